"""A figure of the parts that a forecast is made of."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from horizonband.reporting.bands import shortened, sums_first, times_of
from horizonband.reporting.fonts import make_legible
from horizonband.reporting.style import INK, themed

MOST_SERIES, MOST_PARTS = 3, 8
OTHERS = "other parts"


@themed()
def parts(table: pd.DataFrame) -> Figure:
    """The first series: bars that lead from the first part, the level, up and down to the point."""
    names = sums_first(table["unique_id"].unique())
    shown = names[:MOST_SERIES]
    figure = Figure((10, 0.4 + 3.4 * len(shown)))
    for axes, name in zip(figure.subplots(len(shown), squeeze=False).flat, shown, strict=True):
        rows = table[table["unique_id"] == name]
        wide = rows.pivot(index="ds", columns="part", values="amount")[rows["part"].unique()]
        times = times_of(wide.reset_index()).to_numpy()
        level, others = wide.iloc[:, 0].to_numpy(), _largest(wide.iloc[:, 1:])
        width = 0.8 * np.diff(times).min() if len(times) > 1 else 0.8
        above, below = level.copy(), level.copy()
        for (part, amount), colour in zip(
            others.items(), sns.color_palette("colorblind"), strict=False
        ):
            foot = np.where(amount > 0, above, below)
            axes.bar(times, amount, width, foot, color=colour, linewidth=0, label=f" {part}")
            above, below = above + amount.clip(lower=0), below + amount.clip(upper=0)
        axes.plot(times, level, "--", color=INK, linewidth=1, label=f" {wide.columns[0]}")
        axes.plot(times, wide.sum(axis=1), "o", color=INK, markersize=4, label=" forecast")
        axes.use_sticky_edges = False
        axes.set_title(shortened(str(name), 75), loc="left")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    if len(names) > len(shown):
        figure.suptitle(f"{len(shown)} of {len(names)} series")
    return make_legible(figure)


def _largest(wide: pd.DataFrame) -> pd.DataFrame:
    """The parts that do anything. The smallest of too many are added up."""
    sizes = wide.abs().max()
    order = sizes[sizes > 0].sort_values(ascending=False, kind="stable").index
    if len(order) <= MOST_PARTS:
        return wide.loc[:, sizes > 0]
    rest = wide[order[MOST_PARTS - 1 :]].sum(axis=1).rename(OTHERS)
    return pd.concat([wide.loc[:, wide.columns.isin(order[: MOST_PARTS - 1])], rest], axis=1)

"""Figures that compare methods, with a panel for each level."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horizonband.data.forecasts import main_level as main_place
from horizonband.evaluation.metrics import coverage_by_step, coverage_over_time, latest
from horizonband.evaluation.seeds import over_seeds
from horizonband.reporting.bands import examples, times_of, with_legend
from horizonband.reporting.looks import Look
from horizonband.reporting.style import INK, looks, themed
from horizonband.reporting.terms import common

Looks = dict[str, Look]
MOST_MARKED = 31  # points on a line


def main_level(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the level that is nearest to 90."""
    table = common(table)
    levels = table["percent"].unique()
    return table[table["percent"] == levels[main_place(levels)]]


def overview(intervals: pd.DataFrame, metrics: pd.DataFrame) -> dict[str, Figure]:
    """The figures of a backtest, by file name."""
    metrics = common(over_seeds(metrics))
    size = "width (PINAW)" if "pinaw" in metrics else "pinball loss"
    steps = common(coverage_by_step(intervals)).rename(columns={"step": "x"})
    times = common(coverage_over_time(intervals))
    times["x"] = times_of(times) if "ds" in times else times["place"]
    rolling = f"Moving average of {times['span'].max()} steps"
    own = looks(metrics["method"].unique())
    return {
        "picp_boxplot": _panels(metrics, own, _boxes, "Coverage of each series", ""),
        "coverage_width": _panels(metrics, own, _against_width, "Series and their means", size),
        "coverage_by_step": _panels(steps, own, draw_lines, "Coverage by step", "steps ahead"),
        "rolling_coverage": _panels(
            times, own, draw_lines, rolling, "" if "ds" in times else "steps into the test part"
        ),
        "examples": examples(main_level(latest(intervals)), own),
    }


@themed()
def _panels(
    table: pd.DataFrame,
    own: Looks,
    draw: Callable[[Axes, pd.DataFrame, Looks], None],
    title: str,
    x: str,
) -> Figure:
    levels = sorted(table["percent"].unique()) or [np.nan]
    figure = Figure((8.5, 1 + len(levels) * max(3.2, 0.3 * len(own)) + 0.1 * len(own)))
    grid = figure.subplots(len(levels), squeeze=False)[:, 0]
    for axes, level in zip(grid, levels, strict=True):
        is_sideways = draw is _boxes  # so that names of any length can be read
        rule = axes.axvline if is_sideways else axes.axhline
        rule(level / 100, color=INK, linestyle="--", linewidth=1, zorder=1)
        draw(axes, table[table["percent"] == level], own)
        labels = [x, "coverage (PICP)"][:: -1 if is_sideways else 1]
        axes.set(
            title=f"{title} (dashed: the promised {level:g}%)", xlabel=labels[0], ylabel=labels[1]
        )
    return with_legend(figure, 4)


def _boxes(axes: Axes, rows: pd.DataFrame, own: Looks) -> None:
    colours = {name: look.colour for name, look in own.items()}
    sns.boxplot(
        rows,
        x="coverage",
        y="method",
        hue="method",
        palette=colours,
        saturation=1,
        width=0.6,
        fliersize=3,
        medianprops={"color": "white", "linewidth": 2},
        ax=axes,
    )


def _against_width(axes: Axes, rows: pd.DataFrame, own: Looks) -> None:
    """A series with an infinite bound stands at the right edge, and so does its method's mean."""
    x = rows.get("pinaw", rows["loss"])  # a quantile has no width
    largest = x[np.isfinite(x)].max() if np.isfinite(x).any() else 1
    edge = largest + 0.15 * (np.ptp(x[np.isfinite(x)]) if np.isfinite(x).any() else 1) + 1e-9
    for name, look in own.items():
        own_x, y = (
            column[(rows["method"] == name) & x.notna()] for column in (x, rows["coverage"])
        )
        if len(y):
            style: dict[str, Any] = {"color": look.colour, "marker": look.marker}
            faint: dict[str, Any] = {"alpha": 0.35, "linewidth": 0, "rasterized": len(y) > 2_000}
            axes.scatter(own_x.clip(upper=edge), y, 14, **style, **faint)
            mean = min(own_x.mean(), edge), y.mean()
            axes.scatter(*mean, 110, **style, edgecolor=INK, label=name, zorder=3)
    if np.isinf(x).any():
        low = axes.get_xlim()[0]
        ticks = [tick for tick in axes.get_xticks() if low <= tick <= largest]
        axes.set_xticks([*ticks, edge], [*(f"{tick:.4g}" for tick in ticks), "infinite"])
        axes.axvline((largest + edge) / 2, color=INK, linestyle=":", linewidth=1)


def draw_lines(axes: Axes, rows: pd.DataFrame, own: Looks, y: str = "coverage") -> None:
    for name, look in own.items():
        if len(line := rows[rows["method"] == name].sort_values("x")):
            axes.plot(
                line["x"],
                line[y],
                color=look.colour,
                linestyle=look.dashes,
                marker=look.marker,
                markersize=4,
                markevery=1 if len(line) <= MOST_MARKED else len(line) // 8,
                label=name,
            )
    if rows["x"].dtype.kind != "M":
        axes.locator_params(axis="x", integer=True)

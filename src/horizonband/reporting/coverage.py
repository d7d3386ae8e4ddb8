"""Figures that compare methods, with a panel for each level."""

from collections.abc import Callable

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
    figure = Figure((8.5, 1 + 3.2 * len(levels) + 0.07 * len(own)))
    grid = figure.subplots(len(levels), squeeze=False)[:, 0]
    for axes, level in zip(grid, levels, strict=True):
        axes.axhline(level / 100, color=INK, linestyle="--", linewidth=1, zorder=1)
        draw(axes, table[table["percent"] == level], own)
        axes.set(
            title=f"{title} (dashed: the promised {level:g}%)", xlabel=x, ylabel="coverage (PICP)"
        )
    return with_legend(figure, 4 if max(map(len, own)) < 20 else 2)


def _boxes(axes: Axes, rows: pd.DataFrame, own: Looks) -> None:
    colours = {name: look.colour for name, look in own.items()}
    sns.boxplot(
        rows,
        x="method",
        y="coverage",
        hue="method",
        palette=colours,
        saturation=1,
        width=0.6,
        fliersize=3,
        ax=axes,
    )
    if len(own) * max(map(len, own)) > 115:  # letters that fit side by side
        for label in axes.get_xticklabels():
            label.set(rotation=35, ha="right")


def _against_width(axes: Axes, rows: pd.DataFrame, own: Looks) -> None:
    rows = rows.assign(x=rows.get("pinaw", rows["loss"]))  # a quantile has no width
    for name, look in own.items():
        x, y = (
            rows.loc[(rows["method"] == name) & np.isfinite(rows["x"]), ["x", "coverage"]]
            .to_numpy()
            .T
        )
        if len(x):
            axes.scatter(
                x,
                y,
                14,
                look.colour,
                marker=look.marker,
                alpha=0.35,
                linewidth=0,
                rasterized=len(x) > 2_000,
            )
            axes.scatter(
                x.mean(),
                y.mean(),
                110,
                look.colour,
                marker=look.marker,
                edgecolor=INK,
                label=name,
                zorder=3,
            )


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

"""Figures that compare methods. Each takes the rows of one level."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horizonband.evaluation.metrics import coverage_by_step, coverage_over_time, latest
from horizonband.evaluation.seeds import over_seeds
from horizonband.reporting.bands import examples
from horizonband.reporting.style import INK, palette, themed
from horizonband.reporting.terms import common


def main_level(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the level that is nearest to 90."""
    table = common(table)
    levels = table["percent"].unique()
    return table[table["percent"] == levels[np.abs(levels - 90).argmin()]]


def overview(intervals: pd.DataFrame, metrics: pd.DataFrame) -> dict[str, Figure]:
    """The figures of a backtest, by file name."""
    intervals, metrics = main_level(intervals), main_level(over_seeds(metrics))
    return {
        "picp_boxplot": picp_boxplot(metrics),
        "coverage_width": coverage_against_width(metrics),
        "coverage_by_step": by_step(intervals),
        "rolling_coverage": over_time(intervals),
        "examples": examples(latest(intervals)),
    }


def _canvas(rows: pd.DataFrame, title: str, x: str) -> tuple[Figure, Axes, dict[str, str]]:
    figure, level = Figure((8.5, 4.2)), rows["percent"].iloc[0]
    axes = figure.subplots()
    axes.axhline(level / 100, color=INK, linestyle="--", linewidth=1, zorder=1)
    axes.set(title=f"{title} (dashed: the promised {level:g}%)", xlabel=x, ylabel="coverage (PICP)")
    return figure, axes, palette(rows["method"].unique())


def _legend(axes: Axes) -> None:
    if axes.get_legend():
        sns.move_legend(axes, "center left", bbox_to_anchor=(1, 0.5), frameon=False, title=None)


@themed()
def picp_boxplot(metrics: pd.DataFrame) -> Figure:
    figure, axes, colours = _canvas(metrics, "Coverage of each series", "")
    sns.boxplot(
        metrics,
        x="method",
        y="coverage",
        hue="method",
        palette=colours,
        saturation=1,
        width=0.6,
        fliersize=3,
        ax=axes,
    )
    axes.set_xlabel("")
    return figure


@themed()
def coverage_against_width(metrics: pd.DataFrame) -> Figure:
    label = "width (PINAW)"
    if "pinaw" not in metrics:  # a quantile has no width
        label, metrics = "pinball loss", metrics.assign(pinaw=metrics["loss"])
    figure, axes, colours = _canvas(metrics, "Series and their means", label)
    finite = metrics[np.isfinite(metrics["pinaw"])]
    means = finite.groupby("method", sort=False)[["pinaw", "coverage"]].mean().reset_index()
    alike = {"x": "pinaw", "y": "coverage", "hue": "method", "palette": colours, "ax": axes}
    if len(finite):
        sns.scatterplot(finite, s=14, alpha=0.35, linewidth=0, legend=False, **alike)
        sns.scatterplot(means, s=110, marker="D", edgecolor=INK, **alike)
    _legend(axes)
    return figure


def _lines(table: pd.DataFrame, rows: pd.DataFrame, x: str, title: str, label: str) -> Figure:
    figure, axes, colours = _canvas(rows, title, label)
    marker = "o" if table[x].nunique() <= 31 else None
    sns.lineplot(
        common(table),
        x=x,
        y="coverage",
        hue="method",
        palette=colours,
        marker=marker,
        markersize=4,
        errorbar=None,
        ax=axes,
    )
    axes.locator_params(axis="x", integer=True)
    _legend(axes)
    return figure


@themed()
def by_step(intervals: pd.DataFrame) -> Figure:
    return _lines(coverage_by_step(intervals), intervals, "step", "Coverage by step", "steps ahead")


@themed()
def over_time(intervals: pd.DataFrame) -> Figure:
    table = coverage_over_time(intervals)
    return _lines(table, intervals, "place", "Rolling coverage", "steps into the test part")

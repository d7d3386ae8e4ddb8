"""Figures of series with their intervals."""

from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horizonband.data.table_kinds import covered
from horizonband.reporting.fonts import make_legible
from horizonband.reporting.looks import Look
from horizonband.reporting.style import INK, palette, themed
from horizonband.reporting.terms import common

MOST_SERIES = 6


def times_of(rows: pd.DataFrame) -> pd.Series:
    times = rows["ds"]
    if pd.api.types.is_string_dtype(times):
        times = pd.to_datetime(times, format="ISO8601", utc=True)
    return times.dt.tz_localize(None) if hasattr(times, "dt") else times


def _grid(rows: int, columns: int, height: float = 2.4) -> tuple[Figure, np.ndarray]:
    figure = Figure((max(9, 4.6 * columns), 0.6 + height * rows))
    return figure, figure.subplots(rows, columns, squeeze=False)


def _set_margins(figure: Figure, has_title: bool) -> None:
    """In inches. A layout that is worked out takes as long as the drawing."""
    width, height = figure.get_size_inches()
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    sides = {"left": 0.8 / width, "right": 1 - 0.2 / width, "bottom": 0.85 / height}
    top = 1 - (0.7 if has_title else 0.35) / height
    figure.subplots_adjust(**sides, top=top, hspace=0.45, wspace=0.22)


def with_legend(figure: Figure, columns: int = 6) -> Figure:
    """One legend under all panels."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        entries.update(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    if entries:
        figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False)
    return make_legible(figure)


def _draw_bands(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    levels = sorted(rows["percent"].unique(), reverse=True)
    for depth, level in enumerate(levels):
        band = rows[rows["percent"] == level]
        if "lower" not in band:
            line = ["--", ":", "-."][depth % 3] + ("_" if len(band) == 1 else "")
            axes.plot(
                times_of(band), band["value"], line, color=colour, label=f"quantile {level / 100:g}"
            )
            continue
        style: dict[str, Any] = {
            "color": colour,
            "alpha": 0.3 if len(levels) == 1 else 0.2 + 0.1 * depth,
        }
        bounds = (times_of(band), band["lower"], band["upper"])
        if len(band) == 1:
            axes.vlines(*bounds, linewidth=8, label=f"{level:g}% interval", **style)
        else:
            axes.fill_between(*bounds, linewidth=0, label=f"{level:g}% interval", **style)


def _draw_outcomes(axes: Axes, rows: pd.DataFrame) -> None:
    axes.plot(times_of(rows), rows["y"], color=INK, linewidth=0.7, label="observed")
    missed = rows[covered(rows) == 0]
    axes.plot(times_of(missed), missed["y"], "x", color=INK, markersize=5, label="missed")


@themed()
def forecast(intervals: pd.DataFrame, history: pd.DataFrame, of_totals: bool = False) -> Figure:
    """The first series: their recent past, and the intervals ahead.

    Totals are on another scale than single values, so those are then left out.
    """
    intervals = common(intervals)
    names = intervals["unique_id"].unique()
    shown, columns = names[:MOST_SERIES], 1 if len(names) < 4 else 2
    figure, grid = _grid(-(-len(shown) // columns), columns, 2.6 if len(shown) > 1 else 3.6)
    _set_margins(figure, has_title=len(names) > len(shown))
    method = intervals["method"].iloc[0]
    colour = palette([method])[method]
    for axes, name in zip(grid.flat, shown, strict=False):
        rows = intervals[intervals["unique_id"] == name]
        past = history[history["unique_id"] == name].tail(max(5 * rows["step"].max(), 60))
        if of_totals:
            axes.set_ylabel("running total")
        else:
            axes.plot(times_of(past), past["y"], ".-", color=INK, lw=0.9, ms=2, label="observed")
        _draw_bands(axes, rows, colour)
        points = rows.drop_duplicates("ds")
        axes.plot(times_of(points), points["point"], ".-", color=colour, ms=3, label="forecast")
        axes.set_title(str(name), loc="left")
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    if len(names) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(names)} series")
    return with_legend(figure)


@themed()
def examples(
    intervals: pd.DataFrame, own: dict[str, Look], most: int = 3, last: int = 150
) -> Figure:
    """The end of the test part for the first series, a row for each method."""
    names, methods = intervals["unique_id"].unique()[:most], intervals["method"].unique()
    figure, grid = _grid(len(methods), len(names), 1.6 if len(methods) > 2 else 3)
    for row, method in zip(grid, methods, strict=True):
        for axes, top, name in zip(row, grid[0], names, strict=True):
            rows = intervals[(intervals["unique_id"] == name) & (intervals["method"] == method)]
            _draw_bands(axes, rows.tail(last), own[method].colour)
            _draw_outcomes(axes, rows.tail(last))
            if axes is not top:
                axes.sharey(top)
            top.set_title(name)
        row[0].set_ylabel(method)
    return with_legend(figure)


@themed()
def against_oracle(intervals: pd.DataFrame) -> Figure:
    """The first series: each method's band, and the true one-step interval."""
    rows = intervals[intervals["unique_id"] == intervals["unique_id"].iloc[0]]
    methods = rows["method"].unique()
    figure, grid = _grid(-(-len(methods) // 2), min(2, len(methods)), 2)
    for axes, (method, colour) in zip(grid.flat, palette(methods).items(), strict=False):
        band = rows[rows["method"] == method]
        _draw_bands(axes, band, colour)
        axes.plot(times_of(band), band["y"], ".", color="#777777", markersize=2, label="observed")
        for side in band.columns.intersection(["oracle_lower", "oracle_upper"]):
            axes.plot(times_of(band), band[side], color=INK, linewidth=1, label="oracle")
        axes.set_title(method, loc="left")
        if axes is not grid[0, 0]:
            axes.sharey(grid[0, 0])
    for axes in grid.flat[len(methods) :]:
        axes.set_visible(False)
    return with_legend(figure)


@themed()
def anomalies(table: pd.DataFrame) -> Figure:
    """The series with the most alarms."""
    counts = table.groupby("unique_id", sort=False)["anomaly"].sum().nlargest(4)
    figure, grid = _grid(len(counts), 1, 3)
    figure.set_figwidth(12)
    colour = palette(["aenbmimocqr"])["aenbmimocqr"]
    for axes, (name, count) in zip(grid.flat, counts.items(), strict=True):
        rows = table[table["unique_id"] == name]
        axes.fill_between(
            times_of(rows),
            rows["lower"],
            rows["upper"],
            color=colour,
            alpha=0.3,
            linewidth=0,
            label="expected",
        )
        axes.plot(times_of(rows), rows["y"], color=INK, linewidth=0.4, label="observed")
        alarms = rows[rows["anomaly"]]
        axes.plot(
            times_of(alarms), alarms["y"], "o", color="#D55E00", markersize=4, label="anomaly"
        )
        axes.set_title(f"{name}: {count} of {len(rows)} values flagged", loc="left")
    return with_legend(figure)

"""Figures of series with their intervals."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from horizonband.calibration.bands import BANDS, Band
from horizonband.data.table_kinds import covered, table_kind
from horizonband.data.tables import tidy
from horizonband.live.model import Model
from horizonband.reading.layout import TOTAL
from horizonband.reporting.fonts import make_legible
from horizonband.reporting.looks import Look
from horizonband.reporting.style import INK, palette, themed
from horizonband.reporting.terms import common, past_totals

MOST_SERIES, MOST_CHOSEN = 6, 24
DRAWN_SCENARIOS = 5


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
        letters = 13 * figure.get_figwidth()  # that fit side by side
        columns = min(columns, max(int(letters / (max(map(len, entries)) + 8)), 1))
        figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False)
    return make_legible(figure)


def _draw_bands(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    levels = sorted(rows["percent"].unique(), reverse=True)
    if np.isinf(rows[list(table_kind(rows).bounds)]).any(axis=None):
        box = {"facecolor": "white", "edgecolor": "#CCCCCC"}
        place: dict[str, Any] = {
            "transform": axes.transAxes,
            "ha": "right",
            "va": "bottom",
            "bbox": box,
        }
        axes.text(0.99, 0.04, "infinite bounds are not drawn", size=9, **place)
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


def _draw_points(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    rows = rows.drop_duplicates("ds")
    style: dict[str, Any] = {
        "markersize": 3 if len(rows) > 1 else 8,
        "linewidth": 1.2,
        "color": colour,
    }
    axes.plot(times_of(rows), rows["point"], ".-", label="forecast", **style)


def _draw_outcomes(axes: Axes, rows: pd.DataFrame) -> None:
    axes.plot(times_of(rows), rows["y"], color=INK, linewidth=0.7, label="observed")
    missed = rows[covered(rows) == 0]
    axes.plot(times_of(missed), missed["y"], "x", color=INK, markersize=5, label="missed")


def sums_first(names: Iterable[str]) -> list[str]:
    """The total, then the other sums, which are known by their names, then the rest."""
    return sorted(names, key=lambda name: (str(name).split("/")[0] != TOTAL, "=" not in str(name)))


def shortened(name: str, most: int) -> str:
    """Both ends are kept, since long names often begin alike."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def forecast_of(
    model: Model,
    intervals: pd.DataFrame,
    series: Sequence[str] = (),
    scenarios: pd.DataFrame | None = None,
) -> Figure:
    shown = {*series, *sums_first(intervals["unique_id"].unique())[:MOST_SERIES]}
    history = tidy([one for one in model.panel.series if one.name in shown])
    return forecast(
        intervals, history, series, model.settings.band, model.settings.first_step, scenarios
    )


@themed()
def forecast(
    intervals: pd.DataFrame,
    history: pd.DataFrame,
    series: Sequence[str] = (),
    band: str = "step",
    first_step: int = 1,
    scenarios: pd.DataFrame | None = None,
) -> Figure:
    """The ``series``, or else the first few: their recent past, and the intervals ahead."""
    intervals = common(intervals)
    names = sums_first(intervals["unique_id"].unique())
    shown = [name for name in series if name in names][:MOST_CHOSEN] or names[:MOST_SERIES]
    columns, has_title = 1 if len(shown) < 4 else 2, len(series or names) > len(shown)
    figure, grid = _grid(-(-len(shown) // columns), columns, 2.6 if len(shown) > 1 else 3.6)
    _set_margins(figure, has_title)
    method = intervals["method"].iloc[0]
    colour = palette([method])[method]
    few = None if scenarios is None else scenarios[scenarios["scenario"] <= DRAWN_SCENARIOS]
    for axes, name in zip(grid.flat, shown, strict=False):
        rows = intervals[intervals["unique_id"] == name]
        promise = BANDS[band](rows["step"].max(), first_step)
        _draw_past(axes, history[history["unique_id"] == name], promise)
        _draw_bands(axes, rows, colour)
        if few is not None:
            _draw_scenarios(axes, few[few["unique_id"] == name], promise)
        _draw_points(axes, rows, colour)
        axes.set_title(shortened(str(name), 90 // columns), loc="left")
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    if has_title:
        figure.suptitle(f"{len(shown)} of {len(series or names):,} series")
    return with_legend(figure)


def _draw_scenarios(axes: Axes, rows: pd.DataFrame, band: Band) -> None:
    for _, path in rows.groupby("scenario"):
        values = band.so_far(path["value"].to_numpy())
        if band.over_time:
            values[: band.steps[0] - 1] = np.nan
        style: dict[str, Any] = {"color": "#777777", "linewidth": 0.7, "markersize": 2}
        axes.plot(times_of(path), values, ".-", label="scenarios", **style)


def _draw_past(axes: Axes, past: pd.DataFrame, band: Band) -> None:
    style: dict[str, Any] = {"color": INK, "linewidth": 0.9, "marker": ".", "markersize": 2}
    if band.over_time:
        past = past.assign(y=past_totals(past["y"].to_numpy(), band))
        axes.set_ylabel(band.label)
    horizon, is_running = band.horizon, band.over_time and not band.is_single
    past = past.tail(max(5 * horizon, 60))
    if band.is_single:
        past, style = past.dropna(subset="y"), style | {"markersize": 7, "linestyle": ":"}
    breaks = range(len(past) % horizon, len(past), horizon) if is_running else []
    for rows in np.split(np.arange(len(past)), breaks):
        axes.plot(times_of(past.iloc[rows]), past["y"].iloc[rows], label="observed", **style)


@themed()
def examples(
    intervals: pd.DataFrame, own: dict[str, Look], most: int = 3, last: int = 150
) -> Figure:
    """The end of the test part for the first series, a row for each method."""
    names = sums_first(intervals["unique_id"].unique())[:most]
    methods = intervals["method"].unique()
    figure, grid = _grid(len(methods), len(names), 1.6 if len(methods) > 2 else 3)
    for row, method in zip(grid, methods, strict=True):
        for axes, top, name in zip(row, grid[0], names, strict=True):
            rows = intervals[(intervals["unique_id"] == name) & (intervals["method"] == method)]
            _draw_bands(axes, rows.tail(last), own[method].colour)
            _draw_points(axes, rows.tail(last), own[method].colour)
            _draw_outcomes(axes, rows.tail(last))
            if axes is not top:
                axes.sharey(top)
            top.set_title(shortened(name, 40))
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
def anomalies(table: pd.DataFrame, incidents: pd.DataFrame) -> Figure:
    """The series with an open incident, and then those with the most alarms."""
    counts = table.groupby("unique_id", sort=False)["anomaly"].sum()
    is_open = counts.index.isin(incidents.loc[incidents["status"] == "open", "unique_id"])
    counts = counts.iloc[np.lexsort((-counts, ~is_open))[:4]]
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
        own = incidents[(incidents["unique_id"] == name) & (incidents["end"] >= rows["ds"].min())]
        ends = (times_of(own.assign(ds=own[end])) for end in ("start", "end"))
        for start, end in zip(*ends, strict=True):
            axes.axvspan(start, end, color="#D55E00", alpha=0.15, label="incident")
        alarms = rows[rows["anomaly"]]
        axes.plot(
            times_of(alarms), alarms["y"], "o", color="#D55E00", markersize=4, label="anomaly"
        )
        axes.set_title(f"{shortened(name, 80)}: {count} of {len(rows)} values flagged", loc="left")
    return with_legend(figure)

"""A planner's present forecast, as a forecaster that stands beside ours in a backtest."""

from dataclasses import replace
from typing import Any

import numpy as np

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series, at_times_of, filled_forward
from horizonband.errors import InputError, listing, warn
from horizonband.forecasters.table import ForecastTable
from horizonband.parts.protocols import History
from horizonband.reading.forecasts import has_cutoffs
from horizonband.reading.read import read_panel
from horizonband.reading.sums import sum_of

SHARED_OPTIONS = ("time", "id", "date_format", "language", "zone", "freq", "duplicates", "decimal")


class PointsByTime:
    """One forecast for each series and time, whatever the cutoff."""

    past_origins, min_history, gives_means = 1_000, 1, True

    def __init__(self, points: dict[str, np.ndarray]) -> None:
        self.points = points

    def can_forecast(self, history: History) -> bool:
        return history.name in self.points and not np.isnan(self._ahead(history)).any()

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        return np.stack([self._ahead(history) for history in histories])

    def _ahead(self, history: History) -> np.ndarray:
        return self.points[history.name][len(history.y) :][: history.horizon]


class PointsByCutoff(ForecastTable):
    gives_means = True


def present_forecast(data: Any, panel: Panel, horizon: int) -> PointsByTime | PointsByCutoff:
    """``data`` is a table as for ``calibrate``, or else is laid out like any table of series."""
    if has_cutoffs(data):
        return PointsByCutoff(data)
    theirs, points = _matched(data, panel), {}
    for one in panel.targets():
        if one.members and one.name not in theirs and set(one.members) <= theirs.keys():
            theirs[one.name] = sum_of(one.name, [theirs[name] for name in one.members])
        if one.name in theirs:
            points[one.name] = _aligned(theirs[one.name], one, horizon)
    return PointsByTime(points)


def _matched(data: Any, panel: Panel) -> dict[str, Series]:
    """Read with the options of the history if they fit, and else on its own."""
    given = {k: v for k, v in panel.source.get("options", {}).items() if k in SHARED_OPTIONS}
    try:
        found = read_panel(data, ReadOptions(**given))
    except InputError:
        found = read_panel(data, ReadOptions())
    warn(*found.notes)
    names = [one.name for one in panel.targets()]
    if len(names) == len(found.series) == 1:
        return {names[0]: replace(found.series[0], name=names[0])}
    theirs = {one.name: one for one in found.series}
    if theirs.keys().isdisjoint(names):
        raise InputError(
            f"the present forecast names none of the series: it has {listing(theirs, 3)}, and the "
            f"data {listing(names, 3)}. It needs the same ids, a time and one column of forecasts"
        )
    return theirs


def _aligned(theirs: Series, ours: Series, horizon: int) -> np.ndarray:
    """At our times, and a horizon further. Where nothing will be scored, any number serves."""
    start = theirs.calendar.times(theirs.calendar.positions(np.array(ours.calendar.start)))
    if not ours.calendar.dated or replace(theirs.calendar, start=int(start)) != ours.calendar:
        raise InputError(
            f"the present forecast of '{ours.name}' must be dated at the same times as its values"
        )
    length = len(ours) + horizon
    points = at_times_of(theirs.y, theirs.calendar, ours.calendar, length)
    is_scored = np.append(~np.isnan(ours.y), np.zeros(horizon, bool))
    return np.where(is_scored, points, filled_forward(points))

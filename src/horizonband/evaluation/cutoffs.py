"""Drive a calibrator of the public protocol through a table of forecasts, cutoff by cutoff."""

import copy
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from horizonband.calibration.paper.scores import nested
from horizonband.data.calendar import Calendar
from horizonband.methods.delegation import bounds_of
from horizonband.methods.settings import Settings
from horizonband.parts.loading import CALIBRATOR
from horizonband.parts.protocols import Calibrates, Forecast, History, Outcomes


@dataclass(frozen=True)
class Listed(Calendar):
    """The times that a table happens to have, at whatever spacing."""

    moments: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)

    def times(self, positions: np.ndarray) -> np.ndarray:
        return self.moments[np.minimum(positions, len(self.moments) - 1)]

    def seasons(self) -> tuple[int, ...]:
        return ()


def by_protocol(
    table: pd.DataFrame, raw: np.ndarray, calendar: Calendar, settings: Settings
) -> tuple[np.ndarray, np.ndarray, dict[str, str]]:
    """Lower and upper bounds of (rows, levels), and the cause for each series that has none.

    ``raw`` is (rows, levels, 2): the model's own bounds, or its point.
    """
    made = CALIBRATOR.make(settings.calibrator, settings.calibrator_params)
    bounds, failures = np.full(raw.shape, np.nan), {}
    for name, rows in table.groupby("unique_id", sort=False).indices.items():
        try:
            for at, level in enumerate(settings.levels):
                walk = (table.iloc[rows], raw[rows, at], level, calendar)
                bounds[rows, at] = walk_through(copy.deepcopy(made), *walk)
        except Exception as error:
            failures[name] = CALIBRATOR.fault(settings.calibrator, error)
    lower, upper = nested(bounds[..., 0].T, bounds[..., 1].T, settings)
    return lower.T, upper.T, failures


def walk_through(
    calibrator: Calibrates, rows: pd.DataFrame, raw: np.ndarray, level: float, calendar: Calendar
) -> np.ndarray:
    """(rows, 2) of bounds for one series, from a start without any past."""
    moments, places = np.unique(rows[["cutoff", "ds"]].to_numpy(), return_inverse=True)
    origin, end = places.reshape(-1, 2).T + 1
    step, point, y = end - origin, rows["point"].to_numpy(), rows["y"].to_numpy()
    values, issued = np.full(len(moments), np.nan), np.full(raw.shape, np.nan)
    listed, name = (
        Listed(calendar.unit, zone=calendar.zone, moments=moments),
        rows["unique_id"].iloc[0],
    )

    def fields(at: np.ndarray, seen: int) -> tuple:
        history = History(name, values[:seen].copy(), int(step.max()), calendar=listed)
        return level, history, origin[at], step[at], point[at], *raw[at].T

    def outcomes(at: np.ndarray, seen: int) -> Outcomes:
        return Outcomes(*(*fields(at, seen), y[at], *issued[at].T))

    calibrator.start(outcomes(np.empty(0, int), 0))
    made_at, due_at = (_rows_by(one, step, len(moments)) for one in (origin, end))
    for seen, (new, due) in enumerate(zip(made_at, due_at, strict=True), 1):
        if len(due := due[~np.isnan(y[due])]):
            values[seen - 1] = y[due[0]]
            calibrator.learn(outcomes(due, seen))
        if len(new):
            issued[new] = bounds_of(calibrator, Forecast(*fields(new, seen))).T
    return issued


def _rows_by(position: np.ndarray, step: np.ndarray, count: int) -> list[np.ndarray]:
    """For each position from 1 to ``count``, its rows in the order of their steps."""
    order = np.lexsort((step, position))
    return np.split(order, np.searchsorted(position[order], np.arange(2, count + 1)))

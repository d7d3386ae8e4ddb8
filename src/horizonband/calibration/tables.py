"""Calibrate a table of forecasts that another model made, at whatever cutoffs it was run."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from horizonband.calibration.display import Display
from horizonband.calibration.driver import Driver
from horizonband.calibration.limits import Intervals, floored
from horizonband.calibration.protocol import CalibratesPanel
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice
from horizonband.data.calendar import Calendar
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series


@dataclass(frozen=True)
class Listed(Calendar):
    """The times that a series happens to have in a table, at whatever spacing."""

    moments: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)

    def times(self, positions: np.ndarray) -> np.ndarray:
        return self.moments[np.minimum(positions, len(self.moments) - 1)]

    def seasons(self) -> tuple[int, ...]:
        return ()


class TableDisplay(Display):
    """A table has no history, so the floor at 0 also needs a point that is not negative."""

    def intervals(self, new: Slice, lower: np.ndarray, upper: np.ndarray) -> Intervals:
        found = super().intervals(new, lower, upper)
        has_floor = ((new.origin <= self.first_negative[:, None]) & (found.point >= 0))[:, None]
        lower, upper = floored(found.lower, has_floor), floored(found.upper, has_floor)
        return found._replace(lower=lower, upper=upper)


class ForecastRows:
    """A table with ``unique_id``, ``cutoff``, ``ds`` and ``y``, whose times are whole numbers.

    Each series counts its origins and steps among its own cutoffs and times.
    """

    def __init__(self, table: pd.DataFrame, calendar: Calendar) -> None:
        self.cutoff, time, self.y = (table[name].to_numpy() for name in ("cutoff", "ds", "y"))
        self.row, self.origin, end, self.number = np.zeros((4, len(table)), int)
        self.series, self.moments, spacings = [], [], []
        for row, (name, own) in enumerate(table.groupby("unique_id", sort=False).indices.items()):
            moments, places = np.unique([self.cutoff[own], time[own]], return_inverse=True)
            self.row[own], (self.origin[own], end[own]) = row, places.reshape(2, -1) + 1
            origins, self.number[own] = np.unique(self.origin[own], return_inverse=True)
            values, known = np.full(len(moments), np.nan), own[~np.isnan(self.y[own])]
            values[end[known] - 1] = self.y[known]
            listed = Listed(calendar.unit, zone=calendar.zone, moments=moments)
            self.series.append(Series(name, values, listed))
            self.moments.append(moments)
            spacings.append(np.diff(origins))
        self.step = end - self.origin
        self.horizon = int(self.step.max())
        self.stride = int(np.concatenate(spacings).min(initial=self.horizon))

    def calibrated(
        self, raw: np.ndarray, calibrator: CalibratesPanel, settings: CalibratorSettings
    ) -> np.ndarray:
        """(rows, levels, 2) of bounds, from (rows, columns) of raw forecasts.

        Time moves from cutoff to cutoff, and no series is ever beyond the present one.
        """
        count, forecasts = len(self.series), self._forecasts(raw)
        driver = Driver(calibrator, TableDisplay(settings, self.series), np.zeros(count))
        driver.schedule.start(np.zeros(count, int), 1)
        driver.start(stride=self.stride)
        bounds, cutoffs = np.empty((len(raw), len(settings.levels), 2)), np.unique(self.cutoff)
        reached = np.array([np.searchsorted(one, cutoffs, side="right") for one in self.moments])
        order = np.argsort(self.cutoff, kind="stable")
        made_at = np.split(order, np.searchsorted(self.cutoff[order], cutoffs[1:]))
        for until, rows in zip(reached.T, made_at, strict=True):
            while (driver.schedule.seen < until).any():
                driver.reveal(forecasts, until)
            found = driver.issue(forecasts, np.bincount(self.row[rows], minlength=count) > 0)
            both = np.stack([found.lower, found.upper], axis=-1)
            bounds[rows] = both[self.row[rows], :, self.step[rows] - 1]
        return bounds

    def _forecasts(self, raw: np.ndarray) -> Forecasts:
        shape = (len(self.series), self.number.max() + 1, self.horizon)
        at = self.row, self.number, self.step - 1
        origins, y = np.zeros(shape[:2], int), np.full(shape, np.nan)
        values = np.full((*shape, raw.shape[1]), np.nan)
        origins[at[:2]], y[at], values[at] = self.origin, self.y, raw
        return Forecasts(origins, values[..., None, :], y)

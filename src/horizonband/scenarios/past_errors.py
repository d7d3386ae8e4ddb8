"""The errors of whole past forecasts, which give the draws their shape and their dependence."""

from typing import Any, NamedTuple

import numpy as np

from horizonband.calibration.pending import NO_ORIGIN
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import REMEMBERED, Forecasts, main_level, normal_scores, split_bands
from horizonband.data.panel import Series

BELIEVED_SLOPE = 0.7  # A random walk shows a gentler one by chance.
BELIEVED_SHARE = 0.25  # of the errors' variance, that the slope explains
FEWEST_PATHS = 8  # that are kept, however long the horizon
CHANGE_MEMORY = 50  # values, of a series' usual change
LARGEST_CHANGE = 4.0  # times the usual one, that a change counts for
CHANGE_SHARE = 0.25  # of the usual change in the unit of an error, since a band may have no width


class Past(NamedTuple):
    """Each error is ``slope × (point − middle)``, plus one of ``errors`` times its unit."""

    errors: np.ndarray  # (series, paths, steps), and NaN where there is none
    ages: np.ndarray  # of those, in steps
    slope: np.ndarray  # (series,)
    middle: np.ndarray


class ErrorPaths(Stage):
    """The stage that keeps the errors of whole past forecasts.

    Time is cut into spans of a horizon, and the errors of each span's first forecast are kept. So
    each value counts once. Spans and origins are on the clock that all series share.

    Attributes:
        errors: (series, paths, steps), each over its ``unit``. NaN where there is none.
        latest: The forecasts that were made last.
    """

    STORED = ("origins", "errors", "log_units", "last", "changes", "usual_change")

    def __init__(self, settings: CalibratorSettings, clocks: np.ndarray) -> None:
        self.horizon, self.clocks = settings.horizon, np.floor(clocks + 1e-6).astype(int)
        self.in_blocks = settings.origins == "block"
        self.level = main_level(settings.levels)
        self.reach = -normal_scores(settings.alphas / 2)[self.level]
        self.spans = max(-(-REMEMBERED // self.horizon), FEWEST_PATHS)
        self.origins = np.full((len(clocks), self.spans + 2), NO_ORIGIN)
        self.errors = np.full((*self.origins.shape, self.horizon), np.nan, np.float32)
        self.log_units = np.zeros_like(self.errors)
        self.last = np.full(len(clocks), np.nan)
        self.changes, self.usual_change = np.zeros((2, len(clocks)))  # of those other than 0

    def issue(self, new: Slice) -> Slice:
        origin, rows = self.clocks + new.origin[:, 0], np.arange(len(self.clocks))
        is_first = self.origins[rows, self._slot(origin)] // self.horizon != origin // self.horizon
        rows = rows[is_first & new.active[:, 0] & ~np.isnan(new.values[:, 0, 0])]
        kept = rows, self._slot(origin[rows])
        self.origins[kept], self.errors[kept], self.latest = origin[rows], np.nan, new
        return new

    def learn(self, due: Slice) -> Slice:
        """A value that was set aside is left out. Spikes that recur are not set aside."""
        origin = self.clocks[:, None] + due.origin
        slot, y = self._slot(origin), np.where(due.certain | due.outlier, np.nan, due.y)
        is_kept = ~np.isnan(y) & (np.take_along_axis(self.origins, slot, 1) == origin)
        # A block's values are taken one by one, whatever pieces they came in.
        for step in np.flatnonzero(due.active.any(axis=0)) if self.in_blocks else [None]:
            is_now = ~np.isnan(y) if step is None else np.arange(self.horizon) == step
            self._note(y[np.arange(len(y)), is_now.argmax(axis=-1)])
            rows, steps = np.nonzero(is_kept & is_now)
            at = rows, slot[rows, steps], steps
            self._keep(at, y[rows, steps], due.values[rows, steps], self.usual_change[rows])
        return due

    def learn_all(self, past: Forecasts) -> None:
        """From forecasts that are not lived through. The first member stands for a combination."""
        outcomes = past.y if past.outlier is None else np.where(past.outlier, np.nan, past.y)
        for row, (origins, y) in enumerate(zip(past.origins, outcomes, strict=True)):
            changes = np.abs(np.diff(y, axis=int(y.shape[-1] > 1)))
            usual = np.median(changes[changes > 0]) if (changes > 0).any() else 0.0
            origins, steps = origins + self.clocks[row], y.shape[-1]
            first = np.unique(origins // self.horizon, return_index=True)[1][-self.spans :]
            values, slots = past.values[row, first, :, 0], self._slot(origins[first])
            self.origins[row, slots] = origins[first]
            self._keep((row, slots, slice(steps)), y[first], values, np.array(usual))
            self.usual_change[row], self.changes[row] = usual, (changes > 0).sum()

    def unit(self, values: np.ndarray, usual_change: np.ndarray) -> np.ndarray:
        """The standard deviation that a raw band stands for, and a little more; NaN for none.

        It is taken from the shorter side, since the other leaps as it takes in or drops a spike.
        """
        point, lower, upper = split_bands(values)
        unit = np.minimum(abs(point - lower), abs(upper - point))[..., self.level] / self.reach
        unit = unit + CHANGE_SHARE * usual_change
        return np.where(unit > 0, unit, np.nan)

    def ends(self, seen: np.ndarray) -> np.ndarray:
        """(series,): where the span begins in which each series stands."""
        return (self.clocks + seen) // self.horizon * self.horizon

    def before(self, ends: np.ndarray, series: list[Series]) -> Past:
        """The paths that were over by ``ends``."""
        times = self.origins[..., None] + np.arange(self.horizon)
        ages = ends[:, None, None] - 1 - times
        is_kept = (ages[..., -1:] >= 0) & (ages[..., :1] < self.spans * self.horizon)
        errors = np.where(is_kept, self.errors, np.nan).astype(float)
        slope, middle = np.zeros((2, len(series)))
        for row, (one, own) in enumerate(zip(series, errors, strict=True)):
            if (is_known := ~np.isnan(own)).any():
                unit = np.exp(self.log_units[row][is_known].astype(float))
                y = one.y.take(times[row][is_known] - self.clocks[row], mode="clip")
                points = np.nan_to_num(y - own[is_known] * unit)
                slope[row], middle[row] = _slope(own[is_known] * unit, points), points.mean()
                own[is_known] -= slope[row] * (points - middle[row]) / unit
        return Past(errors, ages, slope, middle)

    def _keep(self, at: Any, y: np.ndarray, values: np.ndarray, usual_change: np.ndarray) -> None:
        """A series that has never changed has no unit yet, and its errors tell nothing."""
        errors, unit = y - values[..., 0], self.unit(values, usual_change)
        self.errors[at] = np.clip(np.where(usual_change > 0, errors / unit, np.nan), -1e12, 1e12)
        self.log_units[at] = np.nan_to_num(np.log(unit))

    def _slot(self, origin: np.ndarray) -> np.ndarray:
        return origin // self.horizon % self.origins.shape[1]

    def _note(self, y: np.ndarray) -> None:
        change, usual = np.abs(y - self.last), self.usual_change
        change = np.minimum(change, np.where(self.changes < 5, np.inf, LARGEST_CHANGE * usual))
        self.changes = self.changes + (change > 0)
        rate = 1 / np.clip(self.changes, 1, CHANGE_MEMORY)
        self.usual_change = np.where(change > 0, usual + rate * (change - usual), usual)
        self.last = np.where(np.isnan(y), self.last, y)


def _slope(errors: np.ndarray, points: np.ndarray) -> float:
    """Of the errors on the point. It is −1 where a point only repeats past noise."""
    apart = points - points.mean()
    slope = float(np.clip(errors @ apart / (apart @ apart + 1e-300), -1, 0))
    explained = slope**2 * (apart @ apart) / (errors @ errors + 1e-300)
    return float(slope * min((slope / BELIEVED_SLOPE) ** 4, (explained / BELIEVED_SHARE) ** 4, 1))

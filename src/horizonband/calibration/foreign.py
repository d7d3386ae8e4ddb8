"""Calibrate forecasts that another model made, from whatever cutoffs it was run at.

They pass the same stages as any forecaster's under the default calibrator. Only the schedule is the
table's: time moves from cutoff to cutoff, and an outcome counts once it is due.
"""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.scale import Rescale
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Correction
from horizonband.calibration.tracker import Slice
from horizonband.data.forecasts import Adjustments, normal_scores, split_bands

FEWEST_SCORES = 1000  # that a series' window holds


class ForecastRows(NamedTuple):
    """Arrays over the rows of one model. Series and steps count from 0."""

    series: np.ndarray
    step: np.ndarray
    cutoff: np.ndarray
    time: np.ndarray
    y: np.ndarray  # NaN where it is not known
    point: np.ndarray
    reach: np.ndarray  # (rows, 2): from the point down and up to its own bounds, or NaN


class RowCalibration:
    """What has been learnt so far. ``settings`` are those of the default calibrator."""

    def __init__(self, rows: ForecastRows, settings: CalibratorSettings) -> None:
        self.rows, self.shape = rows, (int(rows.series.max()) + 1, int(rows.step.max()) + 1)
        (series, steps), (number, slots) = self.shape, _pending(rows)
        window = max((settings.window or 1) * slots, FEWEST_SCORES)
        settings = settings.model_copy(update={"horizon": steps, "window": -(-window // steps)})
        self.slot, self.normal = number % slots, normal_scores(settings.raw_quantiles)
        self.rescale = Rescale(settings, series, follows_bias=False)
        self.correction = Correction(settings, series, PanelSums(), 1, is_adaptive=True)
        self.rescale.start(slots, 1)
        self.correction.start(slots, 1)
        none = np.empty((series, 0, steps, len(self.normal)))
        self.correction.calibrator.start(none, none[..., 0], settings.generator(), series)

    def issue(self, new: np.ndarray) -> np.ndarray:
        """(rows, quantiles), infinite where the errors so far say nothing of their size."""
        part, at = self._slice(new), (self.rows.series[new], self.rows.step[new])
        part.slot[at[0]], part.active[at[0]] = self.slot[new, None], True
        part = self.correction.issue(self.rescale.issue(part))
        unknown = part.certain[at] | np.isinf(part.adjustments.above[at])
        return np.where(unknown[:, None], np.copysign(np.inf, self.normal), part.values[at])

    def learn(self, due: np.ndarray) -> None:
        for turn in _in_turns(due, self.rows):
            part, at = self._slice(turn), (self.rows.series[turn], self.rows.step[turn])
            part.slot[at], part.active[at], part.y[at] = self.slot[turn], True, self.rows.y[turn]
            self.correction.learn(self.rescale.learn(part))

    def _slice(self, chosen: np.ndarray) -> Slice:
        """With the raw forecasts of these rows. The model's own bounds are of the highest level."""
        rows, shape = self.rows, self.shape
        reach = np.nan_to_num(rows.reach[chosen])[:, (self.normal > 0).astype(int)]
        values = np.full((*shape, len(self.normal)), np.nan)
        values[rows.series[chosen], rows.step[chosen]] = (
            rows.point[chosen, None] + reach * self.normal / self.normal.max()
        )
        origin, slot = np.zeros((2, *shape), np.int64)
        active, outlier, certain = np.zeros((3, *shape), bool)
        y, clock = np.full(shape, np.nan), np.zeros(shape[0])
        return Slice(
            clock, origin, slot, active, values, y, outlier, certain, Adjustments.none(shape)
        )


def calibrate_rows(
    rows: ForecastRows, settings: CalibratorSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper bounds of (rows, levels). They are infinite until there are enough scores."""
    cutoffs, known = np.unique(rows.cutoff), np.flatnonzero(~np.isnan(rows.y))
    known = known[np.argsort(rows.time[known], kind="stable")]
    falling_due = np.split(known, np.searchsorted(rows.time[known], cutoffs, side="right"))
    order = np.argsort(rows.cutoff, kind="stable")
    issuing = np.split(order, np.searchsorted(rows.cutoff[order], cutoffs[1:]))
    calibration = RowCalibration(rows, settings)
    bands = np.empty((len(order), len(settings.raw_quantiles)))
    for due, new in zip(falling_due, issuing, strict=False):
        calibration.learn(due)
        bands[new] = calibration.issue(new)
    _, lower, upper = split_bands(bands)
    return np.minimum(lower, rows.point[:, None]), np.maximum(upper, rows.point[:, None])


def _pending(rows: ForecastRows) -> tuple[np.ndarray, int]:
    """Each row's forecast, counted within its series, and the most that are under way at once."""
    number, most = np.zeros(len(rows.y), np.int64), 1
    order = np.argsort(rows.series, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(rows.series[order])) + 1):
        cutoffs, number[own] = np.unique(rows.cutoff[own], return_inverse=True)
        most = max(most, int((np.searchsorted(cutoffs, rows.time[own]) - number[own]).max()))
    return number, most


def _in_turns(due: np.ndarray, rows: ForecastRows) -> list[np.ndarray]:
    """The rows in order of time, in groups that have one time of each series."""
    due = due[np.lexsort((rows.time[due], rows.series[due]))]
    series = rows.series[due]
    times = (np.diff(rows.time[due], prepend=rows.time[due[:1]]) != 0).cumsum()
    turn = times - times[np.searchsorted(series, series)]
    order = np.argsort(turn, kind="stable")
    return np.split(due[order], np.flatnonzero(np.diff(turn[order])) + 1) if len(due) else []

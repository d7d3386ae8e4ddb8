"""The shapes of band that are weighed against each other, from a series' past errors."""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.adaptive.scale import MEMORY, ErrorScale, ratio
from horizonband.calibration.panel_sums import Sums
from horizonband.stored import Stored

RECENT = 15  # values, the memory of the volatility and of the recent bias
CYCLE_MEMORY = 400  # values, that of the noise at each phase
LARGEST_RATIO = 5.0  # that one error adds to the volatility or to its phase
LEAST_HEIGHT = 0.1  # the share of an error that does not grow with the point
DEVIATION = np.sqrt(np.pi / 2)  # of a normal error, in mean absolute errors
OWN_SHAPES = 2  # the first shapes are the forecaster's own band, and the others a normal one
SHAPES = 6


class Features(NamedTuple):
    """What was known of an error at its origin. Each array has a cell for each forecast."""

    deviation: np.ndarray  # its usual standard deviation, NaN before the first error
    doubt: np.ndarray  # the variance of that one's logarithm
    volatility: np.ndarray  # recent errors over usual ones, like the next three
    phase: np.ndarray  # errors at this time of the cycle
    height: np.ndarray  # errors that grow with the point
    unbiased: np.ndarray  # errors less their usual bias
    recent_bias: np.ndarray
    usual_bias: np.ndarray

    def shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """(..., shapes): how far each shape's centre lies from the point, and its width."""
        zero, one = np.zeros_like(self.phase), np.ones_like(self.phase)
        centres, widths = zip(
            (zero, one),  # the forecaster's own band
            (zero, self.volatility),
            (self.recent_bias, self.volatility * self.phase),  # normal bands
            (zero, self.phase),
            (zero, self.height),
            (self.usual_bias, self.unbiased * self.phase),
            strict=True,
        )
        return np.stack(centres, axis=-1), np.stack(widths, axis=-1)


class PastErrors(Stored):
    """Fading sums of each series' errors. The first of each set of sums is the count."""

    STORED = ("scale", "by_step", "recent_bias", "recent", "by_phase", "unbiased")

    def __init__(self, series: int, steps: np.ndarray, season: int, sums: Sums) -> None:
        self.scale, self.season = ErrorScale(series, steps, sums), season
        self.by_step = np.zeros((3, series, len(steps)))  # count, error, and the point's height
        self.recent_bias = np.zeros((2, series, len(steps)))
        self.recent, self.unbiased = np.zeros((2, 2, series, 1))
        self.by_phase = np.zeros((2, series, season))

    def features(self, point: np.ndarray, time: np.ndarray) -> Features:
        """For (series, steps) of points, and the positions that they are for."""
        count, bias, height = self.scale.near(self.by_step)
        recent_count, recent_bias = self.scale.near(self.recent_bias)
        cycle = (self.by_phase[1] + 2) / (self.by_phase[0] + 2)
        cycle = cycle / cycle.mean(axis=1, keepdims=True)
        features = Features(
            deviation=DEVIATION * self.scale.size,
            doubt=self.scale.doubt[:, None],
            volatility=(self.recent[1] + 1) / (self.recent[0] + 1),
            phase=np.take_along_axis(cycle, time % self.season, axis=1),
            height=LEAST_HEIGHT + (1 - LEAST_HEIGHT) * ratio(abs(point) * count, height, 1),
            unbiased=(self.unbiased[1] + 1) / (self.unbiased[0] + 1),
            recent_bias=ratio(recent_bias, recent_count, 0),
            usual_bias=ratio(bias, count, 0),
        )
        return Features(*np.broadcast_arrays(*features))

    def learn(
        self,
        error: np.ndarray,
        point: np.ndarray,
        time: np.ndarray,
        share: np.ndarray,
        clock: np.ndarray,
    ) -> None:
        """``error`` is NaN where none is due. Each counts as its series' ``share`` of a value."""
        known = ~np.isnan(error)
        values = share * known.sum(axis=1)
        count, bias, _ = self.scale.near(self.by_step)
        self.scale.learn(error, values, clock)

        def faded(sums: np.ndarray, memory: int, new: np.ndarray) -> np.ndarray:
            return sums * np.exp(-values / memory)[:, None] + new

        def sized(errors: np.ndarray) -> np.ndarray:
            """(2, series, steps): what each error counts for, and that times its relative size."""
            sizes = np.minimum(ratio(np.abs(errors), self.scale.size, np.nan), LARGEST_RATIO)
            return share[:, None] * np.where(np.isnan(sizes), 0, [np.ones_like(sizes), sizes])

        sizes, debiased = sized(error), sized(error - ratio(bias, count, 0))
        self.recent = faded(self.recent, RECENT, sizes.sum(axis=-1, keepdims=True))
        self.unbiased = faded(self.unbiased, MEMORY, debiased.sum(axis=-1, keepdims=True))
        cells = (np.arange(len(error))[:, None] * self.season + time % self.season).ravel()
        by_phase = [np.bincount(cells, part.ravel(), self.by_phase[0].size) for part in sizes]
        self.by_phase = faded(
            self.by_phase, CYCLE_MEMORY, np.reshape(by_phase, self.by_phase.shape)
        )
        most = LARGEST_RATIO * DEVIATION * self.scale.size
        new = np.where(known, [known, np.clip(error, -most, most), np.abs(point)], 0)
        self.by_step = faded(self.by_step, MEMORY, new)
        self.recent_bias = faded(self.recent_bias, RECENT, new[:2])

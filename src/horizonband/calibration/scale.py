"""A difficulty estimate for any forecaster: how large the error of each forecast is likely to be.

With it, one set of scores can serve all steps, and a point forecast gets a band to be corrected.
"""

import numpy as np

from horizonband.calibration.bias import Bias
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.tracker import Slice, Stage
from horizonband.data.forecasts import normal_scores
from horizonband.stored import Stored

SLOW = 0.005  # smoothing of each step's mean error: higher follows a change sooner, and is noisier
FAST = 0.03  # the same, of the factor by which the errors of all steps have lately been larger
CALMEST, WILDEST = 0.5, 5.0  # the least that this factor is, and the most that one time adds to it
LATEST, OVER = 0.15, 0.2  # the same for the last few times, and the share at which it takes over
NEIGHBOURS, NEIGHBOUR_ERRORS = 1.5, 20  # steps within this ratio count as so many errors of a step
LUCK = 2.0  # over the number of errors: the share by which the first few may be too small
OWN_SHARE = 0.75  # of the band's shape that is the forecaster's own; the rest is a normal one
DEVIATION = np.sqrt(np.pi / 2)  # of a normal error, in mean absolute errors


class ErrorScale(Stored):
    """Running means of the absolute errors and of the forecaster's own spread: (series, steps)."""

    STORED = ("count", "error", "spread", "recent", "latest")

    def __init__(self, series: int, steps: np.ndarray) -> None:
        self.steps = steps
        self.count, self.error, self.spread = np.zeros((3, series, len(steps)))
        self.recent, self.latest = np.ones((2, series, 1))
        self._from = np.searchsorted(steps, steps / NEIGHBOURS)
        self._to = np.searchsorted(steps, steps * NEIGHBOURS, side="right")

    def usual(self) -> np.ndarray:
        """(2, series, steps): the mean error and the mean spread. NaN before the first error."""
        means, weight = np.stack([self.error, self.spread]), np.minimum(self.count, 1 / SLOW)
        with np.errstate(invalid="ignore"):
            near = self._nearby(means * weight) / self._nearby(weight)
        means = (weight * means + NEIGHBOUR_ERRORS * near) / (weight + NEIGHBOUR_ERRORS)
        if not np.isnan(near).any():
            return means
        # Beyond the steps that have been seen, errors are taken to grow as a random walk's do.
        seen = np.maximum.accumulate(
            np.where(self.count > 0, np.arange(len(self.steps)), 0), axis=1
        )
        grown = np.take_along_axis(means, seen[None], -1) * np.sqrt(self.steps / self.steps[seen])
        return np.where(np.isnan(near), grown, means)

    def now(self) -> np.ndarray:
        """As ``usual``, with the error as it has lately been."""
        error, spread = self.usual()
        luck = 1 + LUCK / np.maximum(self.count.sum(axis=1, keepdims=True), 1)
        return np.stack([error * luck * np.maximum(self.recent, CALMEST), spread])

    def learn(self, error: np.ndarray, spread: np.ndarray) -> None:
        """Take absolute errors, NaN where none is due, and the spreads of their forecasts."""
        usual_error, usual_spread = self.usual()
        expected = usual_error * (1 + own_share(usual_spread) * (_over(spread, usual_spread) - 1))
        known = ~np.isnan(error)
        judged = known & (expected > 0)
        ratios = np.where(judged, np.minimum(_over(error, expected), WILDEST), 0)
        count = judged.sum(axis=1, keepdims=True)
        ratio = ratios.sum(axis=1, keepdims=True) / np.maximum(count, 1)
        self.recent = self.recent + FAST * (count > 0) * (ratio - self.recent)
        self._forget(np.where((error == 0).any(axis=1, keepdims=True), 0, ratio))

        self.count = self.count + known
        smoothing = np.maximum(SLOW, 1 / np.maximum(self.count, 1))
        self.error = np.where(known, self.error + smoothing * (error - self.error), self.error)
        self.spread = np.where(known, self.spread + smoothing * (spread - self.spread), self.spread)

    def _forget(self, ratio: np.ndarray) -> None:
        """Start again from the latest errors, once far larger ones are over.

        Exact forecasts say nothing of that: a sparse series has many.
        """
        self.latest = self.latest + LATEST * (ratio > 0) * (ratio - self.latest)
        is_over = self.latest < OVER * np.maximum(self.recent, CALMEST)
        self.error = np.where(is_over, self.error * self.latest, self.error)
        self.recent, self.latest = np.where(is_over, 1, [self.recent, self.latest])

    def _nearby(self, values: np.ndarray) -> np.ndarray:
        sums = np.concatenate([np.zeros_like(values[..., :1]), values.cumsum(axis=-1)], axis=-1)
        return sums[..., self._to] - sums[..., self._from]


def own_share(usual_spread: np.ndarray) -> np.ndarray:
    return np.where(usual_spread > 0, OWN_SHARE, 0)


def _over(values: np.ndarray, unit: np.ndarray) -> np.ndarray:
    return values / np.where(unit > 0, unit, np.inf)


class Rescale(Stage):
    """Gives each forecast a raw band that lies where its error is likely to, and is as wide."""

    STORED = ("scale", "bias", "issued")

    def __init__(
        self, settings: CalibratorSettings, series: int, follows_bias: bool = True
    ) -> None:
        self.follows_bias = follows_bias
        self.steps, self.normal = settings.promise.steps, normal_scores(settings.raw_quantiles)
        self.scale, self.bias = ErrorScale(series, self.steps), Bias(series, len(self.steps))

    def start(self, slots: int, members: int) -> None:
        self.issued = np.full((4, slots, *self.scale.count.shape), np.nan)

    def issue(self, new: Slice) -> Slice:
        scale, kept = self._now(), np.flatnonzero(new.active[:, 0])
        self.issued[:, new.slot[kept, 0], kept] = scale[:, kept]
        return self._rescaled(new, scale)

    def learn(self, due: Slice) -> Slice:
        series, steps = np.indices(due.y.shape)
        scale = self.issued[:, due.slot[:, self.steps - 1], series, steps]
        if np.isnan(scale).any():  # a forecast from before the first error is scored by today's
            scale = np.where(np.isnan(scale), self._now(), scale)
        point = due.values[..., :1]
        spread = np.abs(due.values - point).sum(axis=-1) / np.abs(self.normal).sum()
        error, (mean_error, bias) = due.y - point[..., 0], scale[2:]
        self.scale.learn(np.abs(error - bias) * (error != 0), spread)
        if self.follows_bias:
            self.bias.learn(error, mean_error)
        return self._rescaled(due, scale)

    def _now(self) -> np.ndarray:
        return np.concatenate([self.scale.now(), self.bias.now()])

    def _rescaled(self, part: Slice, scale: np.ndarray) -> Slice:
        error, spread, _, bias = scale[..., None]
        point = part.values[..., :1]
        share = own_share(spread) * (part.values != point).any(axis=-1, keepdims=True)
        shape = share * _over(part.values - point, spread) + (1 - share) * self.normal
        values = point + DEVIATION * np.where(error > 0, error, 1) * shape
        values[..., 1:] += bias
        y = np.where(scale[0] > 0, part.y, np.nan)
        # What the panel knows of the correction is of no use before the first error of one's own.
        unknown, given = np.where(np.isnan(scale[0]), np.inf, 0), part.adjustments
        adjustments = given._replace(below=given.below + unknown, above=given.above + unknown)
        certain = part.certain | (scale[0] == 0)
        return part._replace(values=values, y=y, certain=certain, adjustments=adjustments)

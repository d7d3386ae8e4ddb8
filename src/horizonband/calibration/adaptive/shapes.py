"""The shapes of band that are weighed against each other, from a series' past errors."""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.adaptive.scale import MEMORY, ErrorScale, ratio
from horizonband.calibration.panel_sums import Sums
from horizonband.calibration.pending import at_each
from horizonband.stored import Stored

RECENT = 15  # values, the memory of the volatility and of the recent bias
CYCLE_MEMORY = 1000  # values, that of the noise at each phase
LARGEST_ERROR = 8.0  # times the usual one other than 0, so that a wild value swamps nothing
LARGEST_RATIO = 5.0  # that one error adds to the volatility or to its phase
LEAST_HEIGHT = 0.1  # the share of an error that does not grow with the point
PHASE_CHANCE = 1.0  # the variance of one error's relative size: 0.57 if normal, more if not
FEW_VALUES = 5  # at which the slope of the errors on the point is half believed
CALM = 0.8  # of its usual width: a raw band that is narrower takes the other shapes along
DEVIATION = np.sqrt(np.pi / 2)  # of a normal error, in mean absolute errors
OWN_SHAPES = 2  # the first shapes are the forecaster's own band, and the others a normal one
SHAPES = 6


class Features(NamedTuple):
    """What was known of an error at its origin. Each array has a cell for each forecast."""

    deviation: np.ndarray  # its usual standard deviation, NaN before the first error
    doubt: np.ndarray  # the variance of that one's logarithm
    volatility: np.ndarray  # recent errors over usual ones, like the next four
    phase: np.ndarray  # errors at this time of the cycle
    band_phase: np.ndarray  # the same, as far as the forecaster's band does not allow for them
    height: np.ndarray  # errors that grow with the point
    unbiased: np.ndarray  # errors less their usual bias
    calm: np.ndarray  # less than 1 where the forecaster's band is narrower than it usually is
    recent_bias: np.ndarray
    usual_bias: np.ndarray  # for a point of this size

    def shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """(..., shapes): how far each shape's centre lies from the point, and its width."""
        zero, calm = np.zeros_like(self.phase), self.calm
        centres, widths = zip(
            # The forecaster's own band
            (zero, self.band_phase),
            (zero, self.band_phase * self.volatility),
            # Normal bands
            (zero, calm * self.phase),
            (zero, calm * self.height),
            (calm * self.recent_bias, calm * self.phase * self.volatility),
            (calm * self.usual_bias, calm * self.phase * self.unbiased),
            strict=True,
        )
        return np.stack(centres, axis=-1), np.stack(widths, axis=-1)


class PastErrors(Stored):
    """Fading sums of each series' errors. The first of each set of sums is the count."""

    STORED = (
        "scale",
        "by_step",
        "recent_bias",
        "recent",
        "unbiased",
        "inexact",
        "by_phase",
        "regression",
        "farthest",
    )

    def __init__(self, series: int, steps: np.ndarray, season: int, sums: Sums) -> None:
        self.scale, self.season = ErrorScale(series, steps, sums), season
        self.by_step = np.zeros((5, series, len(steps)))  # count, error, point, |point|, width
        self.regression = np.zeros((3, series, 1))  # count, x² and x × error, of centred points x
        self.farthest = np.zeros((series, 1))  # of those points
        self.recent_bias, self.unbiased = np.zeros((2, 2, series, len(steps)))
        self.recent, self.inexact = np.zeros((2, 2, series, 1))
        self.by_phase = np.zeros((2, 2, series, season))  # of errors, and those over the raw width

    def features(self, raw: np.ndarray, time: np.ndarray) -> Features:
        """For (series, steps) forecasts, and the positions that they are for."""
        count, bias, points, height, width = self.scale.near(self.by_step)
        # Past errors say nothing of a point beyond all past ones, as on a special day.
        centred = np.clip(raw[..., 0] - ratio(points, count, 0), -self.farthest, self.farthest)
        recent_count, recent_bias = self.scale.near(self.recent_bias)
        phase, band_phase = (at_each(cycle, time % self.season) for cycle in self._cycles())
        relative_width = ratio(widest(raw) * count, width, 1)
        features = Features(
            # Where most errors are exactly 0, their mean size understates their deviation.
            deviation=DEVIATION * self.scale.size / np.sqrt(_near_one(self.inexact)),
            doubt=self.scale.doubt[:, None],
            volatility=_near_one(self.recent),
            phase=phase,
            band_phase=band_phase,
            height=LEAST_HEIGHT + (1 - LEAST_HEIGHT) * ratio(abs(raw[..., 0]) * count, height, 1),
            unbiased=_near_one(self.scale.near(self.unbiased)),
            calm=np.minimum(relative_width / CALM, 1),
            recent_bias=ratio(recent_bias, recent_count, 0),
            usual_bias=ratio(bias, count, 0) + self._slope() * centred * (count > 0),
        )
        return Features(*np.broadcast_arrays(*features))

    def learn(
        self,
        error: np.ndarray,
        foretold: np.ndarray,
        raw: np.ndarray,
        time: np.ndarray,
        share: np.ndarray,
        clock: np.ndarray,
    ) -> None:
        """``error`` is NaN where none is due. Each counts as its series' ``share`` of a value.

        ``foretold`` is the usual bias as it stood at each forecast's origin, if that was kept.
        """
        known, width = ~np.isnan(error), widest(raw)
        values = share * known.sum(axis=1)
        count, bias, points, _, usual_width = self.scale.near(self.by_step)
        most = LARGEST_ERROR * self.scale.size / _near_one(self.inexact)
        error = np.where((most > 0) & (abs(error) > most), np.sign(error) * most, error)
        self.scale.learn(error, values, clock)

        def faded(sums: np.ndarray, memory: int, new: np.ndarray | float) -> np.ndarray:
            return sums * np.exp(-values / memory)[:, None] + new

        def sized(errors: np.ndarray) -> np.ndarray:
            """(2, series, steps): what each error counts for, and that times its relative size."""
            sizes = np.minimum(ratio(np.abs(errors), self.scale.size, np.nan), LARGEST_RATIO)
            return share[:, None] * np.where(np.isnan(sizes), 0, [np.ones_like(sizes), sizes])

        phase = at_each(self._cycles()[0], time % self.season)
        centred = (raw[..., 0] - ratio(points, count, 0)) * (count > 0)
        residual = error - ratio(bias, count, 0)
        recent, debiased = sized(error / phase), sized((error - foretold) / phase)
        products = share[:, None] * np.where(known, [known, centred**2, centred * residual], 0)
        farthest = np.where(known, np.abs(centred), 0).max(axis=1, keepdims=True)
        self.farthest = np.maximum(faded(self.farthest, MEMORY, 0), farthest)
        self.regression = faded(self.regression, MEMORY, products.sum(axis=-1, keepdims=True))
        debiased = debiased / share[:, None]  # each step has sums of its own
        inexact = share[:, None] * np.array([known, known & (error != 0)])
        self.recent = faded(self.recent, RECENT, recent.sum(axis=-1, keepdims=True))
        self.unbiased = faded(self.unbiased, MEMORY, debiased)
        self.inexact = faded(self.inexact, MEMORY, inexact.sum(axis=-1, keepdims=True))

        over_band = sized(ratio(error, ratio(width * count, usual_width, 1), np.nan))
        self.by_phase = faded(self.by_phase, CYCLE_MEMORY, 0)
        cells = (np.arange(len(error))[:, None] * self.season + time % self.season).ravel()
        # Errors are measured by their usual size, which means little before whole cycles are seen.
        maturity = np.minimum(self.scale.values / (2 * self.season), 1)[:, None] ** 2
        for sums, new in zip(self.by_phase, zip(sized(error), over_band, strict=True), strict=True):
            totals = [np.bincount(cells, one.ravel(), sums[0].size) for one in new]
            sums += np.reshape(totals, sums.shape) * maturity

        by_step = np.where(known, [known, error, raw[..., 0], abs(raw[..., 0]), width], 0)
        self.by_step = faded(self.by_step, MEMORY, by_step)
        self.recent_bias = faded(self.recent_bias, RECENT, by_step[:2])

    def _slope(self) -> np.ndarray:
        """(series, 1): of the errors on the point. At −1, an unusual point tells nothing."""
        count, squares, products = self.regression
        slope = np.clip(ratio(products, squares, 0), -1, 0)
        return np.asarray(slope * count / (count + FEW_VALUES))

    def _cycles(self) -> np.ndarray:
        """(2, series, season): each phase's errors, as far as they differ by more than chance."""
        count, total = self.by_phase + 0.1
        own, chance = np.log(total / count), PHASE_CHANCE / count
        between = np.maximum(own.var(axis=-1) - chance.mean(axis=-1), 0)[..., None]
        cycle = np.exp((own - own.mean(axis=-1, keepdims=True)) * between / (between + chance))
        return np.asarray(cycle / cycle.mean(axis=-1, keepdims=True))


def widest(raw: np.ndarray) -> np.ndarray:
    """The range of each raw forecast's point and bounds."""
    return np.asarray(np.ptp(np.moveaxis(raw, -1, 0).copy(), axis=0))


def _near_one(sums: np.ndarray) -> np.ndarray:
    """The mean of some ratios, from their count and their sum. It starts at 1."""
    return np.asarray((sums[1] + 1) / (sums[0] + 1))

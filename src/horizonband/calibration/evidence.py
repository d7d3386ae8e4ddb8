"""How much a series' own scores tell: less if they overlap, and nothing of a time that is over."""

import numpy as np

from horizonband.calibration.paper.calibrator import Calibrator
from horizonband.calibration.paper.controllers import Feedback
from horizonband.calibration.pooling import Evidence, log_factor
from horizonband.data.forecasts import UNIT_LEVEL, normal_scores, split_bands
from horizonband.stored import Stored

OVERLAP = 0.6  # of the further forecasts that share a total's values, which tell nothing new
PERSISTENCE = 8.0  # times in a row whose errors tell as much as one, of how far a raw band is off
MISSES, FEWEST_SCORES = 1.3, 12  # a run of scores is long if it should have had so many misses
MARGIN = 1.1  # times the width that would have covered all of a long run
# Raw widths by which a band may narrow for each miss that it should have had. A far tail is thus
# not given up because its rare values have stayed away for a while.
EARNED = 0.2
# A series' own misses move the logarithm of its width without end, whatever it borrows. A higher
# pace corrects it sooner, and is noisier. Ties are always covered, so it may not fall without end.
PACE, LEAST_OFFSET = 0.0004, -0.3
LOOKED_DOWN = 1.6  # standard errors of the rank, over which the scores show their own scatter
LARGE = 0.75  # raw widths
UNLIKE_SUM = 0.3  # the variance of a sum's log correction about that of its members
BLOCKS = 3  # in which such a run is kept


class OwnScores(Stored):
    """``slots`` forecasts of one series are under way at a time."""

    STORED = ("overlap", "unlike", "peaks", "seen", "largest", "offset")

    def __init__(self, calibrator: Calibrator) -> None:
        self.calibrator, self.settings = calibrator, calibrator.settings
        self.alpha, shape = calibrator.score.alpha, calibrator.score.shape
        self.peaks, self.seen = np.full((BLOCKS + 1, *shape), np.inf), np.zeros(shape, np.int64)
        self.largest = np.zeros((shape[0], 1, 1, shape[3]))  # error, in the data's unit
        self.offset = np.zeros(shape)
        self.unlike = np.zeros((shape[0], 1, 1, 1))
        tail = self.alpha.ravel() * self.settings.tails / 2
        bound, unit = -normal_scores(tail), -normal_scores([0.5 - UNIT_LEVEL / 200])
        density = np.exp(-(bound**2) / 2) / np.sqrt(2 * np.pi) * 2 / self.settings.tails
        slope = density * np.maximum(bound, unit if self.settings.quantile else 0)
        # Of the logarithm of a normal law's sample quantile, for one score.
        self.variance = self.alpha * (1 - self.alpha) / slope[:, None, None] ** 2

    def start(self, slots: int) -> None:
        band, horizon = self.settings.promise, self.settings.horizon
        spanned = band.steps / horizon if band.is_sum else np.array([float(band.scores_paths)])
        self.overlap = 1 + OVERLAP * np.maximum(slots * spanned - 1, 0)
        if self.settings.pools_steps and not band.scores_paths:  # each value has so many scores
            self.overlap = np.array([PERSISTENCE * slots])

    def set_apart(self, is_sum: np.ndarray) -> None:
        """In a sum the noise cancels and a shared bias stays, so the panel says less of it."""
        self.unlike[is_sum] = UNLIKE_SUM

    def learn(self, raw: np.ndarray, y: np.ndarray, feedback: Feedback) -> None:
        surprise = feedback.due * (feedback.missed - self.alpha) / (self.alpha * (1 - self.alpha))
        self.offset, scores = (
            np.maximum(self.offset + PACE * surprise, LEAST_OFFSET),
            feedback.scores,
        )
        error = np.abs(y - raw[..., 0])[:, None, None]
        if self.settings.promise.scores_paths:
            error = np.fmax.reduce(error, axis=-1, keepdims=True)
        self.largest, known = np.fmax(self.largest, error), ~np.isnan(scores)
        run = np.maximum(MISSES / self.alpha, FEWEST_SCORES)
        run = run if self.settings.promise.is_about_right else run * self.overlap
        is_new = known & (self.seen % np.ceil(run / BLOCKS) == 0)
        if is_new.any():
            self.peaks[1:] = np.where(is_new, self.peaks[:-1], self.peaks[1:])
        self.peaks[0] = np.where(is_new, scores, np.fmax(self.peaks[0], scores))
        self.seen = self.seen + known

    def within_experience(self, raw: np.ndarray, correction: np.ndarray) -> np.ndarray:
        """Hold a large correction to the largest error so far, once a miss or two was due.

        It comes from spikes that fell on narrow bands, and would multiply a band that is wide.
        """
        point, lower, upper = (part.swapaxes(1, 2)[:, :, None] for part in split_bands(raw))
        largest = np.maximum.accumulate(self.largest, axis=-1)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            room = MARGIN * largest - np.maximum(upper - point, point - lower)
            most = np.fmax(room / np.abs(upper - lower), LARGE)
        if (
            self.settings.tails == 1
        ):  # a lopsided band would lose its short side, unless that is at 0
            short, long = np.sort(np.maximum([upper - point, point - lower], 1e-300), axis=0)
            least = np.where(lower > 0, -((short / long) ** 2), -np.inf)
            correction = np.fmax(correction, least)
        is_held = (self.seen * self.alpha >= MISSES) & np.isfinite(correction)
        return np.where(is_held, np.minimum(correction, most), correction)

    def evidence(self, shift: np.ndarray) -> Evidence:
        """At α plus ``shift``."""
        count = np.maximum(self.calibrator.memory.count(), 1)
        if not (about_right := self.settings.promise.is_about_right):
            # The conformal rank allows for one score more. Here that is one independent score.
            shift = shift - np.maximum(0.5 - self.alpha, 0) * (self.overlap - 1) / count
        correction = self.calibrator.correction(shift)
        # A widening that no recent score, of this step or a nearer one, came close to is dropped.
        peak = np.maximum.accumulate(self.peaks.max(axis=0), axis=-1)
        most = np.maximum((MARGIN * (1 + 2 * peak) - 1) / 2, 0)
        least = -EARNED * self.alpha * count / self.overlap if about_right else -np.inf
        correction = np.where(np.isinf(correction), np.inf, np.clip(correction, least, most))
        variance = self.variance * self.overlap / count
        if not about_right:  # lumpy demand's quantile is far less sure than a normal law's
            error = np.sqrt(self.alpha * (1 - self.alpha) * self.overlap / count)
            lower = self.calibrator.correction(shift + LOOKED_DOWN * error)
            variance = np.maximum(variance, (log_factor(correction) - log_factor(lower)) ** 2)
        return Evidence(correction, count, variance, self.unlike, self.offset)

"""Borrowing from the other series of a panel, as far as they are alike.

A correction is taken as the logarithm of the factor by which it changes the width. The series'
corrections differ by chance and in truth. What is left of their variance once chance is taken out
sets the weight of each one's own (empirical Bayes). A series that lies too far out for either keeps
its own, however alike the rest are (Efron and Morris, 1972).
"""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.panel_sums import Summing
from horizonband.calibration.paper.controllers import Feedback
from horizonband.stored import Stored

ORDINARY = (-1.0, np.log(11))  # a dead or erratic series tells the panel no more than this
LARGEST = 100.0  # raw widths: a larger correction comes from a width that was next to nothing
FAR_OUT = 2.0  # squared standard errors: lower trusts an odd series sooner, and chance too
DOUBT = 0.85  # of the variance that is left, by which a normal 90% band has to grow
HALF_BELIEVED = (100, 30)  # scores at which a narrowing, and a widening, is half believed
HALF_PANEL = 100  # the number of series at which the panel's miss rate is half believed
SLOW = 0.01  # smoothing of the long-run miss rate
GAIN = 2.5


class Evidence(NamedTuple):
    """What each series' own scores say. The arrays are (series, ..., steps)."""

    correction: np.ndarray  # in raw widths, and infinite where the scores are too few
    scores: np.ndarray  # their number
    variance: np.ndarray  # of the correction's logarithm, by chance
    unlike: np.ndarray | float = 0.0  # the variance by which a series is known to differ
    offset: np.ndarray | float = 0.0  # that its misses have added to the logarithm


def borrow(own: Evidence, clocks: np.ndarray, so_far: Summing, about_right: bool) -> np.ndarray:
    """Each series' correction. A raw band that is ``about_right`` is left so by a few scores."""
    known = np.isfinite(own.correction)
    ours, count = log_factor(np.where(known, own.correction, 0)), np.where(known, own.scores, 0)
    told = np.clip(ours, *ORDINARY)
    moments = np.stack([count, count * told, count * told**2, count * own.variance], axis=1)
    total, *rest = np.moveaxis(so_far(moments, clocks), 1, 0)
    mean, square, chance = (part / np.maximum(total, 1) for part in rest)

    between = np.maximum(square - mean**2 - chance, 0)
    apart = between + np.maximum((ours - mean) ** 2 - FAR_OUT * (own.variance + between), 0) * known
    weight = known * apart / (apart + own.variance)
    believed = total / (total + np.where(mean < 0, *HALF_BELIEVED)) if about_right else 1
    estimate = believed * mean + weight * (ours - believed * mean)
    estimate += 0 if about_right else DOUBT * (1 - weight) * apart
    # The panel says little of a series that is known to differ, so it gets the wider of the two.
    weight = known * own.unlike / (own.unlike + own.variance)
    estimate += weight * np.maximum(ours - estimate, 0) + DOUBT * (1 - weight) * own.unlike
    return np.where(total > 0, _correction(estimate + own.offset), np.inf)


def log_factor(correction: np.ndarray) -> np.ndarray:
    """A straight line below 0, since a band may be narrowed to nothing, and one bound further."""
    return np.log1p(2 * np.clip(correction, 0, LARGEST)) + 2 * np.minimum(correction, 0)


def _correction(logarithm: np.ndarray) -> np.ndarray:
    return (np.expm1(np.maximum(logarithm, 0)) + np.minimum(logarithm, 0)) / 2


class PanelDrift(Stored):
    """Moves α when the panel's recent miss rate leaves its long-run one.

    Many series show a drift long before one series' window does. The rate is capped at twice α,
    so that a day on which every series misses counts as one bad day, not as a new regime.
    """

    STORED = ("fast", "slow", "seen")

    def __init__(self, alpha: np.ndarray, shape: tuple[int, ...], horizon: int) -> None:
        self.alpha = alpha
        self.pace = min(1.5 / horizon, 0.15)  # feedback is up to a horizon old
        self.fast, self.slow, self.seen = np.zeros((3, *shape[:-1], 1))

    def learn(self, feedback: Feedback, clocks: np.ndarray, so_far: Summing) -> None:
        due = feedback.due.sum(axis=-1, keepdims=True)
        missed = (feedback.due & feedback.missed).sum(axis=-1, keepdims=True)
        moving = due > 0
        tallies = so_far(np.concatenate([moving, missed, due], axis=-1), clocks)
        series, all_missed, all_due = np.split(tallies, 3, axis=-1)
        rate = all_missed / np.maximum(all_due, 1)
        excess = np.minimum(rate - self.alpha, self.alpha) * series / (series + HALF_PANEL)
        self.seen = self.seen + moving
        early = 1 / np.maximum(self.seen, 1)
        self.fast = self.fast + moving * np.maximum(self.pace, early) * (excess - self.fast)
        self.slow = self.slow + moving * np.maximum(SLOW, early) * (excess - self.slow)

    def shift(self) -> np.ndarray:
        return np.clip(GAIN * (self.slow - self.fast), -self.alpha / 2, self.alpha)

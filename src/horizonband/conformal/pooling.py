"""Borrowing strength across the series of a panel, never from a series that is further on."""

import numpy as np

from horizonband.conformal.controllers import Feedback
from horizonband.stored import Stored

PANEL_SCORES = 30_000  # a series' own scores count as much as the panel once it has this many
ORDINARY = (-0.2, 5.0)  # in raw widths: a dead or wild series tells the panel no more than this
HALF_PANEL = 100  # the number of series at which the panel's miss rate is half believed
SLOW = 0.01  # gain of the long-run miss rate
GAIN = 2.5


def sum_so_far(values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """For each series, the sum over the series whose clock is no later than its own."""
    order = np.argsort(clocks, kind="stable")
    last = np.searchsorted(clocks[order], clocks, side="right") - 1
    return values[order].cumsum(axis=0)[last]


def borrow(correction: np.ndarray, count: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """Shrink each series' correction towards the panel's, by how few scores stand behind it."""
    finite = np.isfinite(correction)
    own, count = np.where(finite, correction, 0), np.where(finite, count, 0)
    total = sum_so_far(count, clocks)
    panel = sum_so_far(np.clip(own, *ORDINARY) * count, clocks) / np.maximum(total, 1)
    shrunk = (count * own + PANEL_SCORES * panel) / (count + PANEL_SCORES)
    return np.where(total > 0, shrunk, np.inf)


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

    def learn(self, feedback: Feedback, clocks: np.ndarray) -> None:
        due = feedback.due.sum(axis=-1, keepdims=True)
        missed = (feedback.due & feedback.missed).sum(axis=-1, keepdims=True)
        moving = due > 0
        series = sum_so_far(moving, clocks)
        rate = sum_so_far(missed, clocks) / np.maximum(sum_so_far(due, clocks), 1)
        excess = np.minimum(rate - self.alpha, self.alpha) * series / (series + HALF_PANEL)
        self.seen = self.seen + moving
        early = 1 / np.maximum(self.seen, 1)
        self.fast = self.fast + moving * np.maximum(self.pace, early) * (excess - self.fast)
        self.slow = self.slow + moving * np.maximum(SLOW, early) * (excess - self.slow)

    def shift(self) -> np.ndarray:
        return np.clip(GAIN * (self.slow - self.fast), -self.alpha / 2, self.alpha)

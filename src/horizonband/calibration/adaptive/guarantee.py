"""The last stage, which widens each series, level and step by the misses that were shown."""

import numpy as np

from horizonband.stored import Stored

TRACKING = 0.005  # of the slow part at level 90: more centres the coverage sooner, and is noisier
OWN_PACE, OWN_START = 2.0, 60  # a step's own n-th independent outcome counts 2 / (60 + n)
LEAST_TRACKED = -0.2  # ties are always covered, so the slow part may not fall without end
BUDGET = 2.0  # standard deviations of excess misses that chance explains
HEAD_START = 10  # independent outcomes that the budget starts with
PENALTY = 0.2  # on the logarithm of the width, for each independent miss beyond the budget
MOST_WIDENING = 50.0  # of that logarithm, which keeps bounds finite


class LastStage(Stored):
    """The factor m on each width, which bounds the miss rate.

    log m = θ + PENALTY × (excess − budget)⁺ / d, where d forecasts of a step overlap. All arrays
    are (series, levels, tails, steps). ``alpha`` is the share that each may miss.
    """

    STORED = ("tracked", "excess", "count")

    def __init__(self, shape: tuple[int, ...], alpha: np.ndarray) -> None:
        self.alpha = alpha[:, None, None]
        self.variance = self.alpha * (1 - self.alpha)
        self.pace = np.sqrt(0.09 / self.variance)  # which is 1 at level 90
        self.tracked, self.excess, self.count = np.zeros((3, *shape))

    def factor(self, overlap: np.ndarray) -> np.ndarray:
        """m, by which the width is multiplied."""
        return np.exp(np.minimum(self.tracked + PENALTY * self.debt(overlap), MOST_WIDENING))

    def debt(self, overlap: np.ndarray) -> np.ndarray:
        """The independent misses beyond the budget."""
        return np.asarray(np.maximum(self.excess - self.budget(overlap), 0) / overlap)

    def budget(self, overlap: np.ndarray) -> np.ndarray:
        return BUDGET * np.sqrt(self.variance * overlap * (self.count + HEAD_START * overlap))

    def learn(
        self, missed: np.ndarray, is_typical: np.ndarray, share: np.ndarray, overlap: np.ndarray
    ) -> None:
        """``missed`` is 1, 0, or NaN where nothing is due. Each is that ``share`` of a value."""
        is_due = ~np.isnan(missed)
        surplus = np.where(is_due, missed - self.alpha, 0)
        self.count = self.count + is_due
        # A long run of hits earns no more credit than chance explains.
        excess = np.maximum(self.excess + surplus, -self.budget(overlap))
        self.excess = np.where(is_due, excess, self.excess)
        # The slow part θ follows the step's own misses, and those of all steps.
        surplus = surplus * is_typical
        own = OWN_PACE / (self.count + OWN_START * overlap) * surplus
        moved = (own + TRACKING * share * surplus.sum(axis=-1, keepdims=True)) * self.pace
        self.tracked = np.maximum(self.tracked + moved, LEAST_TRACKED)

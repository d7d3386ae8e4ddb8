"""Conformal prediction beyond exchangeability (Barber, Candès, Ramdas and Tibshirani, 2023).

As in the paper's experiments, weights decay with age. Unlike there, they end with the window.
"""

import numpy as np
from pydantic import PositiveInt, validate_call

from horizonband.calibration.quantiles import SLACK, weighted_quantile
from horizonband.calibration.rivals.aci import Rate
from horizonband.calibration.rivals.split import Split


class NonExchangeable(Split):
    """Conformal prediction with weights that decay (NexCP).

    The value to come weighs 1 and counts as infinite, so a high level needs a slow decay.

    Args:
        decay: The weight of the newest score, and of each other one against its successor.
    """

    @validate_call
    def __init__(
        self, decay: Rate = 0.99, window: PositiveInt = 100, symmetric: bool = False
    ) -> None:
        super().__init__(window, symmetric)
        self.decay = decay

    def margins(self, rows: np.ndarray) -> np.ndarray:
        scores = self.scores[:, rows]
        weights = ~np.isnan(scores) * self.decay ** np.arange(scores.shape[-1], 0, -1)
        is_enough = (weights.sum(axis=-1) + 1) * self.target >= 1 - SLACK
        return np.where(is_enough, weighted_quantile(scores, weights, self.target), np.inf)

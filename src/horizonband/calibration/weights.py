"""Exponential weights on candidates' losses, with the panel's mean weights as the prior."""

import numpy as np

from horizonband.calibration.panel_sums import Summing
from horizonband.stored import Stored

OWN_PRIOR = 0.2  # the share of a series' prior that stays the first one, so that it can differ


class ExponentialWeights(Stored):
    """Weights of (series, ..., candidates, tails). ``first_prior`` has that shape too."""

    STORED = ("losses", "prior")

    def __init__(self, first_prior: np.ndarray, so_far: Summing) -> None:
        self.first_prior, self.so_far = first_prior, so_far
        self.losses, self.prior = np.zeros(first_prior.shape), first_prior.copy()

    def now(self) -> np.ndarray:
        """weight ∝ prior × exp(−loss)."""
        weights = self.prior * np.exp(self.losses.min(axis=-2, keepdims=True) - self.losses)
        return weights / weights.sum(axis=-2, keepdims=True)

    def learn(
        self, losses: np.ndarray, kept: np.ndarray, clock: np.ndarray, moving: np.ndarray
    ) -> None:
        """Add ``losses`` to the share of the earlier ones that is ``kept``, which is (series, ...).

        Each series that is ``moving`` then takes the mean weights of the others as its prior. Over
        time that is the EM algorithm for the panel's mixture of candidates.
        """
        by_series = (-1, *[1] * (losses.ndim - 1))
        self.losses = self.losses * kept.reshape(kept.shape + (1,) * (losses.ndim - kept.ndim))
        self.losses += losses
        own = self.now()
        others = np.maximum(self.so_far(own, clock) - own, 0) + self.first_prior
        others /= others.sum(axis=-2, keepdims=True)
        prior = (1 - OWN_PRIOR) * others + OWN_PRIOR * self.first_prior
        self.prior = np.where(moving.reshape(by_series), prior, self.prior)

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
        return _shares(self.prior * np.exp(self.least_losses() - self.losses))

    def least_losses(self) -> np.ndarray:
        """Over the candidates. NumPy finds them several times faster along a last axis."""
        return np.asarray(self.losses.swapaxes(-1, -2).copy().min(axis=-1)[..., None, :])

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
        others = _shares(np.maximum(self.so_far(own, clock) - own, 0) + self.first_prior)
        prior = (1 - OWN_PRIOR) * others + OWN_PRIOR * self.first_prior
        self.prior = np.where(moving.reshape(by_series), prior, self.prior)


def _shares(weights: np.ndarray) -> np.ndarray:
    """So that they add up to 1 over the candidates."""
    return np.asarray(weights / weights.swapaxes(-1, -2).copy().sum(axis=-1)[..., None, :])

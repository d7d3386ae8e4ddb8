"""Exponential weights on candidates' losses, with the panel's mean weights as the prior."""

from typing import Any, Self

import numpy as np

from horizonband.calibration.panel_sums import Summing
from horizonband.stored import Stored

OWN_PRIOR = 0.2  # the share of a series' prior that stays the first one, so that it can differ


class ExponentialWeights(Stored):
    """Weights of (series, ..., candidates), with weight ∝ prior × exp(−loss).

    ``first_prior`` has that shape too. No loss is kept more than ``most_behind`` above the least.
    """

    STORED = ("losses", "prior")

    def __init__(
        self, first_prior: np.ndarray, so_far: Summing, most_behind: float = np.inf
    ) -> None:
        self.first_prior, self.so_far, self.most_behind = first_prior, so_far, most_behind
        self.losses, self.now = np.zeros(first_prior.shape), _shares(first_prior)
        self.prior = first_prior.copy()

    def restore(self, state: dict[str, Any]) -> Self:
        super().restore(state)
        self.now = _shares(self.prior * _likelihood(self.losses))
        return self

    def learn(
        self, losses: np.ndarray, kept: np.ndarray, clock: np.ndarray, moving: np.ndarray
    ) -> None:
        """Add ``losses`` to the share of the earlier ones that is ``kept``, which is (series, ...).

        Each series that is ``moving`` then takes the mean weights of the others as its prior. Over
        time that is the EM algorithm for the panel's mixture of candidates.
        """
        losses = losses + self.losses * kept.reshape(kept.shape + (1,) * (losses.ndim - kept.ndim))
        self.losses = np.minimum(losses, losses.min(axis=-1, keepdims=True) + self.most_behind)
        likelihood = _likelihood(self.losses)
        own = _shares(self.prior * likelihood)
        others = np.maximum(self.so_far(own[..., None], clock)[..., 0] - own, 0)
        prior = (1 - OWN_PRIOR) * _shares(others + self.first_prior) + OWN_PRIOR * self.first_prior
        prior[~moving] = self.prior[~moving]
        self.prior, self.now = prior, _shares(prior * likelihood)


def _likelihood(losses: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(losses.min(axis=-1, keepdims=True) - losses))


def _shares(weights: np.ndarray) -> np.ndarray:
    """So that they add up to 1 over the candidates."""
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

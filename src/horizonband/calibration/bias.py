"""A forecaster's bias: what it has lately missed by, as far as that foretells its next errors.

A model that was trained before a drift stays off to one side. Without this, a band around its point
would have to be as wide on the other.
"""

import numpy as np

from horizonband.stored import Stored

SMOOTHING = 0.1  # of each step's mean error: higher follows a drift sooner, and is noisier
JUDGING = 0.02  # the same, of the losses with and without it
SHARPNESS = 20  # higher trusts a small gain more
HANDICAP = 1.15  # the gain at which half of the bias is used


class Bias(Stored):
    STORED = ("mean", "losses")

    def __init__(self, series: int, steps: int) -> None:
        self.mean, self.losses = np.zeros((series, steps)), np.zeros((2, series, 1))

    def now(self) -> np.ndarray:
        """(2, series, steps): the mean error, and the part of it that is to be used."""
        without, with_it = self.losses
        ratio = np.divide(with_it, without, out=np.ones_like(without), where=without > 0)
        share = 1 / (1 + (HANDICAP * np.minimum(ratio, 10)) ** SHARPNESS)
        return np.stack([self.mean, share * self.mean])

    def learn(self, error: np.ndarray, expected: np.ndarray) -> None:
        """Take (series, steps) errors, NaN where none is due, and the mean at their origin."""
        known = ~np.isnan(error)
        losses = np.nansum(np.abs([error, error - expected]), axis=-1, keepdims=True)
        self.losses = self.losses * (1 - JUDGING * known.any(axis=1, keepdims=True)) + losses
        self.mean = np.where(known, self.mean + SMOOTHING * (error - self.mean), self.mean)

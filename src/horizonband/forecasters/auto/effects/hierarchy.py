"""The estimator of every effect: a ridge regression whose prior mean comes from a panel.

A series' evidence is its ``gram``, XᵀX, and its ``moment``, Xᵀy, both over the noise's variance.
Its coefficients are normal about the panel's, and the panel's are normal about no effect.
"""

import numpy as np

from horizonband.forecasters.auto.tuning import DISAGREEMENT

ROUNDS = 12


def posterior_covariance(gram: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Of (..., columns, columns). A column without a prior ``variance`` has none."""
    scale = np.sqrt(np.outer(variance, variance))
    identity = np.eye(len(variance))
    return np.linalg.inv(gram * scale * (1 + 1e-10 * identity) + identity) * scale


def panel_prior(
    grams: np.ndarray, moments: np.ndarray, widest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of one more series' coefficients, from those of (series, ...).

    ``widest`` is the variance of the panel's mean about 0, and the most between its series.
    """
    between = widest / 10
    for _ in range(ROUNDS):  # MacKay's rule for the variance of a prior
        own = posterior_covariance(grams, between)
        passed_on = np.eye(len(widest)) - grams @ own  # the share of the evidence that is common
        covariance = posterior_covariance((passed_on @ grams).sum(axis=0), widest)
        centre = covariance @ np.einsum("sij,sj->i", passed_on, moments)
        apart = np.einsum("sij,sj->si", own, moments - grams @ centre)
        determined = (1 - np.einsum("sii->si", own) / between).sum(axis=0)
        squares = (apart**2).sum(axis=0) + (DISAGREEMENT * centre) ** 2
        between = np.clip(squares / np.maximum(determined, 1), 1e-6 * widest, widest)
    return centre, between + np.diag(covariance)

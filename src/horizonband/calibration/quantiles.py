"""Quantiles of score sets. Scores lie along the last axis, and NaN is an empty slot."""

import numpy as np

SLACK = 1e-9  # (n + 1)(1 − α) is whole for n = 9, 19 or 99, and rounding must not lift it


def scores_needed(alpha: np.ndarray | float) -> np.ndarray:
    """The fewest scores that give a finite bound at 1 − α."""
    return np.maximum(np.ceil(1 / np.asarray(alpha) - 1 - SLACK), 1).astype(int)


def count(scores: np.ndarray) -> np.ndarray:
    return scores.shape[-1] - np.isnan(scores).sum(axis=-1)


def exact_quantile(scores: np.ndarray, alpha: np.ndarray | float) -> np.ndarray:
    """The score of rank ⌈(n + 1)(1 − α)⌉, and infinity if that is more than n."""
    return exact_of_ordered(np.sort(scores), count(scores), alpha)


def exact_of_ordered(ordered: np.ndarray, n: np.ndarray, alpha: np.ndarray | float) -> np.ndarray:
    rank = np.maximum(np.ceil((n + 1) * (1 - alpha) - SLACK).astype(int), 1)
    return np.where(rank > n, np.inf, _at(ordered, np.minimum(rank, n) - 1))


def plain_quantile(scores: np.ndarray, alpha: np.ndarray | float) -> np.ndarray:
    """The 1 − α quantile with linear interpolation, as the paper uses it."""
    return plain_of_ordered(np.sort(scores), count(scores), alpha)


def plain_of_ordered(ordered: np.ndarray, n: np.ndarray, alpha: np.ndarray | float) -> np.ndarray:
    place = (n - 1) * (1 - alpha)
    below, above = _at(ordered, np.floor(place)), _at(ordered, np.ceil(place))
    return np.where(n == 0, np.inf, below + (above - below) * (place % 1))


def weighted_quantile(
    scores: np.ndarray, weights: np.ndarray, alpha: np.ndarray | float
) -> np.ndarray:
    """The least score that holds 1 − α of the weight, counting 1 for the score to come."""
    order = np.argsort(scores)
    held = np.take_along_axis(np.where(np.isnan(scores), 0, weights), order, -1).cumsum(axis=-1)
    index = (held < ((held[..., -1] + 1) * (1 - alpha) - SLACK)[..., None]).sum(axis=-1)
    n = count(scores)
    ordered = np.take_along_axis(scores, order, -1)
    return np.where(n == 0, np.inf, _at(ordered, np.minimum(index, n - 1)))


def share_at_least(scores: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The conformal p-value of ``value``: (1 + scores that are as large) / (n + 1)."""
    return (1 + (scores >= value[..., None]).sum(axis=-1)) / (count(scores) + 1)


def _at(ordered: np.ndarray, index: np.ndarray) -> np.ndarray:
    index = np.maximum(index, 0).astype(int)
    return np.take_along_axis(ordered, index[..., None], -1)[..., 0]

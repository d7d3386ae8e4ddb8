"""A first guess at totals from the forecasts of single steps. Their own scores then correct it."""

import numpy as np

from horizonband.data.forecasts import Adjustments, normal_scores, split_bands

MEAN_FROM = 150  # values that a step's mean is taken to rest on; its error adds up over the steps
LEAST_REACH = 0.7  # of a normal distribution's


def running(values: np.ndarray) -> np.ndarray:
    """Running totals of (..., steps, quantiles), as if the steps were independent."""
    point, lower, upper = split_bands(values)
    below, above = (np.sqrt(((side - point) ** 2).cumsum(axis=-2)) for side in (lower, upper))
    total = point.cumsum(axis=-2)
    return np.concatenate([total, total - below, total + above], axis=-1)


def summed(adjustments: Adjustments, steps: np.ndarray) -> Adjustments:
    """The adjustments of the totals up to each of ``steps``. Times stay closed one by one."""
    below, above, mean, variance = (part.cumsum(-1)[..., steps - 1] for part in adjustments[:4])
    ordinary = np.minimum.accumulate(adjustments.ordinary, axis=-1)[..., steps - 1]
    variance = variance * (1 + steps / MEAN_FROM)
    return Adjustments(below, above, mean, variance, adjustments.closed, ordinary)


def of_counts(totals: np.ndarray, summed: Adjustments, quantiles: np.ndarray) -> np.ndarray:
    """(..., steps, quantiles), with totals of counts from their moments: medians do not add up."""
    is_count = (summed.mean > 0) & (summed.variance > 0)
    if not is_count.any():
        return totals
    counts = summed.mean[..., None] + _count_distances(summed.mean, summed.variance, quantiles)
    return np.where(is_count[..., None], counts, totals)


def _count_distances(mean: np.ndarray, variance: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """(..., quantiles), from the mean of a gamma law, in Wilson and Hilferty's approximation."""
    mean, variance = mean[..., None], variance[..., None]
    skew = np.minimum(variance / np.where(mean > 1e-100, 9 * mean**2, 1), 0.45)
    normal = normal_scores(quantiles)
    bounds = mean * np.maximum(1 - skew + normal * np.sqrt(skew), 0) ** 3
    # A rare demand has upper quantiles near 0, which are too small to measure its misses by.
    least = np.maximum(0.1 * mean, LEAST_REACH * normal * np.sqrt(np.maximum(variance, 0)))
    distance = np.where(quantiles > 0.5, np.maximum(bounds - mean, least), bounds - mean)
    distance[..., 0] = 0
    return distance

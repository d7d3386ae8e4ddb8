"""A first guess at totals from the forecasts of single steps. Their own scores then correct it."""

import numpy as np

from horizonband.conformal.settings import CalibratorSettings
from horizonband.data.forecasts import Asides, Forecasts, normal_scores, split_asides

MEAN_FROM = 150  # values that a step's mean is taken to rest on; its error adds up over the steps
LEAST_REACH = 0.7  # of a normal distribution's


def with_count_totals(raw: np.ndarray, asides: Asides, quantiles: np.ndarray) -> np.ndarray:
    """(series, steps, quantiles), where series of counts have steps that add up to their total.

    Each step gets its mean as its point, and an equal part of the total's distances to its bounds,
    which ``Score`` adds up in squares.
    """
    steps = raw.shape[1]
    mean = asides.mean.sum(axis=1, keepdims=True)
    variance = asides.variance.sum(axis=1, keepdims=True) * (1 + steps / MEAN_FROM)
    parts = asides.mean[..., None] + _count_distances(mean, variance, quantiles) / np.sqrt(steps)
    return np.where(((mean > 0) & (variance > 0))[..., None], parts, raw)


def as_scored(forecasts: Forecasts, settings: CalibratorSettings) -> Forecasts:
    """As they are, or as running totals if the band is cumulative."""
    if settings.band != "cumulative":
        return forecasts
    asides, y = split_asides(forecasts.raw, len(settings.quantiles))[1], forecasts.y
    if asides is not None:
        y = np.where(asides.closed > 0, np.nan_to_num(y), y)
    outlier = (
        None if forecasts.outlier is None else np.logical_or.accumulate(forecasts.outlier, axis=-1)
    )
    return Forecasts(
        forecasts.origins, raw_as_scored(forecasts.raw, settings), y.cumsum(-1), outlier
    )


def raw_as_scored(raw: np.ndarray, settings: CalibratorSettings) -> np.ndarray:
    """Of (..., steps, columns). The steps are taken to be independent."""
    if settings.band != "cumulative":
        return raw
    quantiles = settings.quantiles
    bands, asides = split_asides(raw, len(quantiles))
    experts = bands.reshape(*bands.shape[:-1], bands.shape[-1] // len(quantiles), len(quantiles))
    points = experts[..., :1]
    distances = np.sqrt(((experts - points) ** 2).cumsum(axis=-3)) * np.sign(quantiles - 0.5)
    totals = points.cumsum(axis=-3) + distances
    if asides is None:
        return totals.reshape(bands.shape)
    below, above, mean, variance = (part.cumsum(axis=-1) for part in asides[:4])
    variance = variance * (1 + np.arange(1, raw.shape[-2] + 1) / MEAN_FROM)
    counts = mean[..., None] + _count_distances(mean, variance, quantiles)
    totals = np.where(((mean > 0) & (variance > 0))[..., None, None], counts[..., None, :], totals)
    summed = np.stack(Asides(below, above, mean, variance, asides.closed), axis=-1)
    return np.concatenate([totals.reshape(bands.shape), summed], axis=-1)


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

"""The draws of each step on its own: past errors, stretched to pass through its bounds."""

from typing import NamedTuple

import numpy as np

ENOUGH_ERRORS = 40  # with fewer, their distribution is mixed with a normal one
LONE_EXTREME = 4.0  # times the next largest error, since one wrong value must not lift a mean
# Errors that differ by less than this share of what normal ones would are mostly ties, as the zeros
# of sparse demand are. Those are not stretched.
TIED = 0.3
SQUEEZED = 0.1  # Nor are errors shrunk to less than this, as a spike just beyond a bound would be.
OFF_CENTRE = 0.25  # of the width: a point that is further from the errors' median is no median
RAMP = 0.1  # the share of draws over which they go over to a bound's other reading


class Outlook(NamedTuple):
    """What is known of each coming value. Arrays are (series, steps)."""

    point: np.ndarray
    unit: np.ndarray  # of its errors, and 0 where it is certain
    bounds: np.ndarray  # (series, steps, 2 × levels), rising. NaN or infinite where unknown
    below: np.ndarray  # by how much the lower bounds then move down
    above: np.ndarray


def error_quantiles(errors: np.ndarray, normal: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The quantiles of one series' sorted ``errors``, whose own normal ``scores`` are given.

    They are taken at the ``normal`` scores, and go on beyond the extremes as normal ones would.
    """
    if len(errors) < 3:
        return normal
    most = LONE_EXTREME * max(abs(errors[1]), abs(errors[-2]))
    errors = np.clip(errors, -most, most)
    beyond = normal - np.clip(normal, scores[0], scores[-1])
    own = np.interp(normal, scores, errors) + errors.std() * beyond
    trust = min(len(errors) / ENOUGH_ERRORS, 1)
    return np.asarray(trust * own + (1 - trust) * np.sqrt(np.mean(errors**2)) * normal)


def sorted_draws(
    outlook: Outlook,
    centre: np.ndarray,
    shape: np.ndarray,
    knots: np.ndarray,
    chances: np.ndarray,
    normal: np.ndarray,
) -> np.ndarray:
    """(series, steps, draws), at evenly spaced probabilities.

    ``shape`` is the (series, draws) of the errors about ``centre`` at those. ``knots`` is their
    (series, quantiles) at the ``chances`` of the bounds and the median, whose ``normal`` scores
    are given too. Between two knots, a draw is a linear function of the error.
    """
    unit, middle = outlook.unit, len(chances) // 2
    pinned = _pinned(outlook, centre, knots)
    limits = np.pad(pinned, [(0, 0), (0, 0), (1, 1)], constant_values=(-np.inf, np.inf))
    count, spread = shape.shape[1], shape.std(axis=1, keepdims=True)
    probabilities = (np.arange(count) + 0.5) / count
    edges = [0, *np.searchsorted(probabilities, chances), count]
    pairs = [(0, middle), *((at, at + 1) for at in range(2 * middle)), (middle, 2 * middle)]
    draws = np.empty((*centre.shape, count))
    for piece, (low, high) in enumerate(pairs):
        gap = knots[:, [high]] - knots[:, [low]]
        relative = gap / (spread * (normal[high] - normal[low]) + 1e-100)
        slope = (pinned[..., high] - pinned[..., low]) / np.maximum(gap, spread / 1e6 + 1e-100)
        stretched = _above(relative, TIED) * _above(slope, SQUEEZED * unit)
        slope *= stretched
        start = stretched * pinned[..., low] - slope * knots[:, [low]] + (1 - stretched) * centre
        at = slice(edges[piece], edges[piece + 1])
        part = (slope + (1 - stretched) * unit)[..., None] * shape[:, None, at] + start[..., None]
        np.clip(part, limits[..., piece, None], limits[..., piece + 1, None], out=draws[..., at])

    inner = max(chances[np.flatnonzero(chances < 0.45)].max(initial=0), chances[0])
    ramp = np.clip(1 + (inner - probabilities) / RAMP, 0, 1)
    for side, reach, share in ((-1, outlook.below, ramp), (1, outlook.above, ramp[::-1])):
        draws[reach > 0] += side * reach[reach > 0, None] * share
    return draws


def _above(values: np.ndarray, threshold: np.ndarray | float) -> np.ndarray:
    """From 0 well below the threshold to 1 well above it."""
    return np.asarray(1 / (1 + np.minimum(threshold / np.maximum(values, 1e-200), 1e9) ** 4))


def _pinned(outlook: Outlook, centre: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """(series, steps, quantiles): the bounds, and the median between them."""
    middle = knots.shape[1] // 2
    plain = centre[..., None] + outlook.unit[..., None] * np.delete(knots, middle, 1)[:, None]
    bounds = np.sort(np.where(np.isfinite(outlook.bounds), outlook.bounds, plain), axis=-1)
    lower, upper = bounds[..., middle - 1], bounds[..., middle]
    low, half, high = knots[:, middle - 1 : middle + 2].T[..., None]
    median = lower + (upper - lower) * (half - low) / (high - low + 1e-300)
    is_median = np.abs(outlook.point - median) <= OFF_CENTRE * (upper - lower)
    median = np.where(is_median, np.clip(outlook.point, lower, upper), median)
    return np.insert(bounds, middle, median, axis=-1)

"""The last step from calibrated bounds to intervals: what the target can be at all."""

from typing import NamedTuple

import numpy as np

from horizonband.conformal.settings import CalibratorSettings

NEARLY = 1e-9  # a bound this close to a whole number is that number


class Intervals(NamedTuple):
    point: np.ndarray  # (series, steps)
    lower: np.ndarray  # (series, levels, steps)
    upper: np.ndarray
    closed: np.ndarray  # (series, steps of the horizon): times that get no forecast


def within_limits(
    point: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    closed: np.ndarray,
    never_negative: np.ndarray,
    settings: CalibratorSettings,
) -> Intervals:
    """``point`` is (series, 1, steps)."""
    open_so_far = np.maximum((~closed).cumsum(axis=1), 1)[:, None]
    steps = {"total": open_so_far[..., -1:], "cumulative": open_so_far}.get(settings.band, 1)
    least = -np.inf if settings.minimum is None else settings.minimum * steps
    most = np.inf if settings.maximum is None else settings.maximum * steps
    floored = never_negative[:, None, None] & settings.floor_at_zero & (settings.minimum is None)

    def limited(bound: np.ndarray) -> np.ndarray:
        bound = np.where(floored & np.isfinite(bound), np.maximum(bound, 0), bound)
        if settings.band == "cumulative":  # a total of such values cannot fall
            rising = np.maximum.accumulate(bound, axis=-1)
            bound = np.where(floored & np.isfinite(bound), rising, bound)
        return np.clip(bound, least, most)

    point, lower, upper = map(limited, (point, lower, upper))
    point = np.clip(point[:, 0], lower[:, 0], upper[:, 0])
    if settings.whole:
        point, lower, upper = np.round(point), np.floor(lower + NEARLY), np.ceil(upper - NEARLY) + 0
    return Intervals(point, lower, upper, closed)

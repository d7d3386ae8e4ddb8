"""The last step from calibrated bounds to intervals: what the target can be at all."""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.settings import CalibratorSettings
from horizonband.data.forecasts import main_level

NEARLY = 1e-9  # a bound this close to a whole number is that number


class Intervals(NamedTuple):
    """The points and bounds of one forecast of each series."""

    point: np.ndarray  # (series, steps)
    lower: np.ndarray  # (series, levels, steps)
    upper: np.ndarray
    closed: np.ndarray  # (series, steps of the horizon): times that get no forecast

    def lacking(self) -> np.ndarray:
        """(series,): whether a bound is not a number."""
        return np.asarray((np.isnan(self.lower) | np.isnan(self.upper)).any(axis=(1, 2)))


def nested(
    lower: np.ndarray, upper: np.ndarray, settings: CalibratorSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Put bounds of (..., levels, steps) in order, each level within the next."""
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)
    if settings.nesting == "none":
        return lower, upper
    stays = main_level(settings.levels) if settings.nesting == "from_90" else 0
    for inner in reversed(range(stays)):
        for bound in (lower, upper):
            outer = lower[..., inner + 1, :], upper[..., inner + 1, :]
            bound[..., inner, :] = np.clip(bound[..., inner, :], *outer)
    return np.minimum.accumulate(lower, axis=-2), np.maximum.accumulate(upper, axis=-2)


def floored(bound: np.ndarray, never_negative: np.ndarray) -> np.ndarray:
    """No bound lies below 0 until a value has. An infinite one stays, as it says "unknown"."""
    return np.where(never_negative & np.isfinite(bound), np.maximum(bound, 0), bound)


def given_limits(
    settings: CalibratorSettings, members: np.ndarray | int, terms: np.ndarray | int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most of a total of so many ``terms``, for up to so many ``members``."""
    least = -np.inf if settings.minimum is None else settings.minimum * terms
    most = np.inf if settings.maximum is None else settings.maximum * terms
    members = np.reshape(members, (-1, 1, 1))
    return np.minimum(least, least * members), np.maximum(most, most * members)


def within_limits(
    intervals: Intervals,
    never_negative: np.ndarray,
    settings: CalibratorSettings,
    members: np.ndarray | int = 1,
    moves_point: bool = True,
) -> Intervals:
    """``never_negative`` says for each series whether none of its values has been below 0.

    The limits hold for each of a sum's ``members``, of which some may not have started.
    ``moves_point`` takes a median that lies outside its interval to the nearer bound.
    """
    band = settings.promise
    terms = np.maximum(band.quantity(1.0 * ~intervals.closed), 1)[:, None]  # the values in each sum
    least, most = given_limits(settings, members, terms)
    has_floor = never_negative[:, None, None] & settings.floor_at_zero & (settings.minimum is None)

    def limited(bound: np.ndarray) -> np.ndarray:
        bound = floored(bound, has_floor)
        if band.is_sum:  # a running total of such values cannot fall
            rising = np.maximum.accumulate(bound, axis=-1)
            bound = np.where(has_floor & np.isfinite(bound), rising, bound)
        return np.clip(bound, least, most)

    point, lower, upper = map(limited, (intervals.point[:, None], *intervals[1:3]))
    point = point[:, 0]
    if settings.point == "median":  # a mean need not be whole, nor lie in a narrow interval
        around = main_level(settings.levels) if settings.nesting == "none" else 0
        point = np.clip(point, lower[:, around], upper[:, around]) if moves_point else point
        point = np.round(point) if settings.whole else point
    if settings.whole:
        lower, upper = np.floor(lower + NEARLY), np.ceil(upper - NEARLY) + 0
    return Intervals(point, lower, upper, intervals.closed)

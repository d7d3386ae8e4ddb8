"""Intervals for a series that has only just started, from how the other series went on.

A window of another series is as long as the newcomer, and its score is each later value's distance
from the window's mean, over that mean. There are two sets: the others' own first values, which show
a launch, and their latest ones at the same phase, which show the cycle. The interval holds both.
"""

import numpy as np
import pandas as pd

from horizonband.calibration.limits import Intervals, within_limits
from horizonband.calibration.quantiles import count, exact_quantile, scores_needed
from horizonband.data.panel import Series, paths, start_clocks
from horizonband.errors import listing
from horizonband.forecasters.units import frequency_of, too_short
from horizonband.methods.intervals import interval_table
from horizonband.methods.settings import Settings
from horizonband.scenarios.marginals import Outlook
from horizonband.scenarios.past_errors import ErrorPaths
from horizonband.scenarios.sampler import Sampler

WINDOWS = 2_000  # of the latest kind, over all the other series
LONGEST_WINDOW = 28
FEWEST_LAUNCHES = 4
MOST_DONORS = 1_000


def borrowed(
    series: list[Series],
    method: str,
    settings: Settings,
    test_size: int = 0,
    stride: int | None = None,
) -> dict[str, pd.DataFrame]:
    """A table for each series that is too short to fit, if the panel has enough to lend."""
    short = too_short(series, test_size) if settings.can.serves_newcomers else {}
    donors, tables = _donors(series, short), {}
    for one in [one for one in series if one.name in short and len(one) > test_size]:
        alike = [other for other in donors if frequency_of(other) == frequency_of(one)]
        origins = len(one) - test_size + np.arange(0, max(test_size, 1), stride or settings.horizon)
        found = [_intervals(one.head(at), alike[:MOST_DONORS], settings) for at in origins.tolist()]
        if len(blocks := [block for block in found if block]) == len(found):
            ends = np.array([len(one)]) if test_size else None
            tables[one.name] = interval_table([one], origins[None], blocks, method, settings, ends)
    return tables


def borrowed_draws(series: list[Series], settings: Settings, count: int) -> dict[str, np.ndarray]:
    """(steps, count) for each such series: normal ones, through the bounds of its steps."""
    short = too_short(series) if settings.can.serves_newcomers else {}
    settings = settings.model_copy(update={"band": "step", "first_step": 1, "point": "median"})
    donors, draws = _donors(series, short), {}
    for one in [one for one in series if one.name in short]:
        alike = [other for other in donors if frequency_of(other) == frequency_of(one)]
        if found := _intervals(one, alike[:MOST_DONORS], settings):
            bounds = np.hstack([found.lower[:, ::-1], found.upper]).swapaxes(1, 2)
            unit, none = np.ptp(bounds, axis=-1) / 4, 0 * found.point
            past = ErrorPaths(settings, start_clocks([one]))
            sampler = Sampler(settings, [one], past, lambda own, _: own)
            outlook = Outlook(found.point, unit, bounds, none, none)
            draws[one.name] = sampler.draws(outlook, np.array([len(one)]), count)[0]
    return draws


def _donors(series: list[Series], short: dict[str, str]) -> list[Series]:
    donors = [one for one in series if one.target and not one.members and one.name not in short]
    return sorted(donors, key=lambda one: one.name)


def _intervals(new: Series, donors: list[Series], settings: Settings) -> Intervals | None:
    age, width, horizon = len(new), min(len(new), LONGEST_WINDOW), settings.horizon
    own = new.y[None, -width:]
    if not donors or np.isnan(own).all():
        return None
    cycle, now = min(new.calendar.seasons(), default=1), new.calendar.clock() + age
    launches, latest = [], []
    for one in donors:
        end = int(np.floor(now - one.calendar.clock() + 1e-6))  # nothing after the cutoff is used
        y = one.y[: max(end, 0)]
        if len(y) > age:
            back = (
                (end - len(y)) // cycle + 1 + np.arange(WINDOWS // len(donors) + horizon // cycle)
            )
            origins = end - cycle * back
            launches.append(paths(y, np.array([age - width]), width + horizon))
            latest.append(paths(y, origins[origins >= width] - width, width + horizon))
    if not launches:
        return None
    early, late = (_outcomes(own, np.vstack(part), settings) for part in (launches, latest))
    tails = settings.alphas[:, None] / 2
    if (count(late) < scores_needed(tails.min())).any():
        return None
    tails = tails / horizon if settings.promise.joint_over == "steps" else tails
    lower, upper = _bounds(late, tails)
    if (count(early) >= FEWEST_LAUNCHES).all():
        at_launch = _bounds(early, tails)
        lower, upper = np.minimum(lower, at_launch[0]), np.maximum(upper, at_launch[1])
    middle = np.nanmean if settings.point == "mean" else np.nanmedian
    point, closed = middle(late, axis=-1)[None], np.zeros((1, horizon), dtype=bool)
    never_negative = np.array(
        [not any((one.y[:1] < 0).any() for one in donors) and not (new.y < 0).any()]
    )
    return within_limits(
        Intervals(point, lower[None], upper[None], closed), never_negative, settings
    )


def _outcomes(own: np.ndarray, windows: np.ndarray, settings: Settings) -> np.ndarray:
    """(steps, windows): what followed each window, moved to the newcomer's level and size."""
    before, after = np.hsplit(windows, [own.shape[1]])
    usable = ~np.isnan(before).all(axis=1)
    before, after = before[usable], after[usable]
    level, size = (np.nanmean(part, axis=1, keepdims=True) for part in (before, np.abs(before)))
    own_level, own_size = np.nanmean(own), np.nanmean(np.abs(own))
    if own_size > 0:
        after = own_level + own_size * (after - level) / np.where(size > 0, size, np.nan)
    elif (size == 0).sum() >= 50:  # zeros show no size, so the others' own values stand in
        after = after[size[:, 0] == 0]
    return settings.promise.quantity(after).T


def _bounds(outcomes: np.ndarray, tails: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(levels, steps). Where the outcomes are too few for a level, their extremes."""
    tails = np.maximum(tails, 1 / (count(outcomes) + 1))
    lower, upper = (
        np.stack([exact_quantile(s * outcomes, tail) for tail in tails]) for s in (-1, 1)
    )
    return np.minimum(-lower, upper), np.maximum(-lower, upper)


def borrowing_note(names: list[str]) -> str:
    return (
        f"{listing(names)} had too few values to fit, so the forecast is borrowed from how the "
        "other series went on, and is wide."
    )

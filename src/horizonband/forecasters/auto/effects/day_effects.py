"""How large each special day's effect is, and how far its next occurrence may stray from that.

Each day is a column of the regression, whose target is the excess over the ordinary value. Its
prior comes from the same day in the panel's other series, or else from its fellows in this one. So
a day that was seen once or never is wide, and one that was seen often is not.
"""

from collections import defaultdict
from typing import NamedTuple, TypedDict

import numpy as np

from horizonband.data.covariates import OBSERVED
from horizonband.forecasters.auto.effects.hierarchy import panel_prior, posterior_covariance
from horizonband.forecasters.auto.special.candidates import Candidates, Kind
from horizonband.forecasters.auto.special.search import LATEST, Claim
from horizonband.forecasters.auto.tuning import COMMON, SCATTER_BY_REPEATS, UNKNOWN_SPREAD

CLOSURES = 3  # the latest occurrences that must be zero; two will do if there were no more
# The days that a series needs behind it before it can have found a day of each kind.
SPAN = {Kind.AROUND_HOLIDAY: 730, Kind.YEARLY: 730, Kind.MOVING: 730, Kind.MONTHLY: 120}
Prior = tuple[float, float]  # a mean and a variance


class SpecialDay(TypedDict):
    name: str
    kind: int
    effect: float  # the share by which it lifts the ordinary value
    spread: float  # the standard deviation that it adds, on the same scale
    scatter: float  # the part of that by which its past occurrences differed
    since: int  # the first day from which it has been special
    seen: int  # occurrences
    found: bool


class Sample(NamedTuple):
    """One day's column, fitted alone."""

    periods: int
    seen: int  # runs of periods
    mean: float
    noise: float  # the variance of an ordinary excess
    squares: float  # of what is left, beyond that noise


def exposures(
    claims: list[Claim], excess: np.ndarray, weekdays: np.ndarray, lull: np.ndarray
) -> np.ndarray:
    """(7,): the share of an effect that each weekday feels.

    A holiday takes less from a day that is quiet anyway. ``lull`` says how far each weekday lies
    below the busiest, and one slope on that is fitted for the whole series.
    """
    repeated = [c.periods for c in claims if c.found and len(c.periods) > 2]
    repeated = [periods for periods in repeated if -1 < np.median(excess[periods]) < 0]
    if not repeated or lull.max() <= 0:
        return np.ones(7)
    periods = np.concatenate(repeated)
    group = np.repeat(np.arange(len(repeated)), [*map(len, repeated)])
    choices = np.maximum(1 - np.linspace(0, 1.2, 13)[:, None] * lull / lull.max(), 0)
    misfits = []
    for exposure in choices[:, weekdays[periods]]:
        products = np.bincount(group, exposure * excess[periods])
        fitted = products / np.maximum(np.bincount(group, exposure**2), 1e-9)
        misfits.append(np.abs(excess[periods] - fitted[group] * exposure).sum() + 1e-12)
    gain = (len(periods) - len(repeated)) * np.log(misfits[0] / min(misfits))
    return choices[np.argmin(misfits)] if gain > 3 else choices[0]


def measure(
    claims: list[Claim],
    candidates: Candidates,
    first_day: np.ndarray,
    excess: np.ndarray,
    noise: np.ndarray,
    exposure: np.ndarray,
    panel: dict[str, Prior],
) -> list[SpecialDay]:
    """``first_day``, ``excess``, ``noise`` and ``exposure`` are by period."""
    if not claims:
        return []
    all_names = list(candidates.numbers)
    names = [all_names[claim.number] for claim in claims]
    kinds = np.array([candidates.kinds[claim.number] for claim in claims])
    samples = [_sample(claim.periods, excess, noise, exposure) for claim in claims]
    count, seen, mean, noise, squares = np.array(samples).T
    between = _between(count, seen, mean, noise, squares)
    error = noise / np.maximum(count, 1) + between / np.maximum(seen, 1)
    precision = (seen > 0) / error

    fellows = {kind: _among(kind, mean, precision * (kinds == kind)) for kind in {*kinds}}
    priors = [panel.get(name, fellows[kind]) for name, kind in zip(names, kinds, strict=True)]
    expected, variance = np.array(priors).T
    for at, name in enumerate(names):
        if name.endswith(OBSERVED) and name not in panel and name.removesuffix(OBSERVED) in names:
            # A day off does anything from nothing to all that its holiday does.
            holiday = names.index(name.removesuffix(OBSERVED))
            if seen[holiday]:
                expected[at], variance[at] = (
                    mean[holiday] / 2,
                    mean[holiday] ** 2 / 4 + error[holiday],
                )
    # A day that is plainly unlike what was expected is not pulled towards it.
    variance = np.maximum(variance, (seen > 0) * ((mean - expected) ** 2 - error))
    covariance = posterior_covariance(np.diag(precision), variance)
    effect = expected + covariance @ (precision * (mean - expected))
    spread = np.sqrt(between + np.diag(covariance))

    days = []
    for at, claim in enumerate(claims):
        is_open = seen[at] < 2 or bool((excess[claim.periods[-CLOSURES:]] != -1).any())
        is_new = claim.found and not Kind(kinds[at]).given and len(claim.periods) in LATEST
        days.append(
            SpecialDay(
                name=names[at],
                kind=int(kinds[at]),
                effect=float(effect[at]) if is_open else -1.0,
                spread=is_open * float(spread[at]),
                scatter=is_open * float(between[at] ** 0.5) * (seen[at].item() > 1),
                since=int(first_day[claim.periods[0] if is_new else 0]),
                seen=int(seen[at]),
                found=claim.found,
            )
        )
    return days


def common_days(days: list[list[SpecialDay]], spans: list[int]) -> dict[str, Prior]:
    """The prior of each day that many series have. One that has not found it says that it is 0."""
    by_name: dict[str, list[SpecialDay]] = defaultdict(list)
    for day in (day for own in days for day in own if day["seen"]):
        by_name[day["name"]].append(day)
    priors = {}
    for name, found in by_name.items():
        kind = Kind(found[0]["kind"])
        able = len(found) if kind.given else max(sum(s >= SPAN[kind] for s in spans), len(found))
        if len(found) >= COMMON * able:
            effects = np.pad([day["effect"] for day in found], (0, able - len(found)))
            doubt = np.mean([day["spread"] ** 2 for day in found]) + 1e-6
            mean, variance = _prior(effects, np.full(able, 1 / doubt))
            priors[name] = mean, variance + float(doubt)  # all have seen the same occurrences
    return priors


def _sample(
    periods: np.ndarray, excess: np.ndarray, noise: np.ndarray, exposure: np.ndarray
) -> Sample:
    if not len(periods):
        return Sample(0, 0, 0.0, 1.0, 0.0)
    values, column = excess[periods], exposure[periods]
    if len(periods) > 4:  # one stock-out on a month's end says nothing of the next
        middle = np.median(values[column >= np.median(column)]) * column
        limit = 5 * max(np.median(np.abs(values - middle)), noise[periods].mean())
        values = np.clip(values, middle - limit, middle + limit)
    mean = float(column @ values / max(column @ column, 0.25))
    misses, variance = values - mean * column, float(np.mean(noise[periods] ** 2))
    runs = 1 + int((np.diff(periods) > 1).sum())
    return Sample(
        len(periods), runs, mean, variance, misses @ misses - (len(periods) - 1) * variance
    )


def _between(
    count: np.ndarray, seen: np.ndarray, mean: np.ndarray, noise: np.ndarray, squares: np.ndarray
) -> np.ndarray:
    """The variance of each effect between its occurrences, drawn to a common share of its size."""
    repeats = np.where(mean**2 > 4 * noise, np.maximum(seen - 1, 0), 0)
    shares = squares / np.maximum(count - 1, 1) / (mean**2 + 1e-300)
    first = SCATTER_BY_REPEATS[min(int(repeats.sum()), 2)] ** 2
    share = (max(shares[repeats > 0] @ repeats[repeats > 0], 0) + first) / (repeats.sum() + 1)
    usual = mean**2 * np.maximum(share, (seen == 1) * SCATTER_BY_REPEATS[0] ** 2)
    return np.maximum((squares + 2 * usual) / (count + 1), usual / 2 * (seen < 3))


def _among(kind: int, mean: np.ndarray, precision: np.ndarray) -> Prior:
    """What to expect of a day from those of its kind, which have a ``precision``."""
    unknown, known = UNKNOWN_SPREAD / (2 if kind == Kind.AROUND_EVENT else 1), precision > 0
    if not Kind(kind).given or not known.any():
        return 0.0, unknown**2
    centre, variance = _prior(mean[known], precision[known])
    # A few fellows that agree may still be unlike this one.
    return centre, variance + (unknown**2 + centre**2) / int(1 + known.sum()) ** 2


def _prior(effects: np.ndarray, precision: np.ndarray) -> Prior:
    widest = np.array([UNKNOWN_SPREAD**2 + np.mean(effects**2)])
    mean, variance = panel_prior(precision[:, None, None], (precision * effects)[:, None], widest)
    return mean.item(), variance.item()

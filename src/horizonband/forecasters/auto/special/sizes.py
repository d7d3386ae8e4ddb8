"""How large each special day's effect is, and how far its next occurrence may stray from that.

An effect is shrunk towards what is expected of it: the same day in the panel's other series, or
else its fellows in this one. So a day seen once or never is wide, and one seen often is not.
"""

from typing import NamedTuple, TypedDict

import numpy as np

from horizonband.data.covariates import OBSERVED
from horizonband.forecasters.auto.special.candidates import Candidates, Kind
from horizonband.forecasters.auto.special.search import Claim
from horizonband.forecasters.auto.tuning import SCATTER_BY_REPEATS, UNKNOWN_SPREAD

CLOSURES = 3  # the latest occurrences that must be zero; two will do if there were no more
Prior = tuple[float, float]  # a mean and a standard deviation


class SpecialDay(TypedDict):
    name: str
    kind: int
    effect: float  # the share by which it lifts the ordinary value
    spread: float  # the standard deviation that it adds, on the same scale
    seen: int  # occurrences
    found: bool


class Sample(NamedTuple):
    """One candidate's past, with each period's excess divided by its weekday's exposure."""

    excess: np.ndarray
    noise: float  # the variance of an ordinary excess
    seen: int  # runs of periods
    mean: float
    squares: float  # about the mean

    @property
    def freedom(self) -> int:
        return max(len(self.excess) - 1, 0)


class Sizes(NamedTuple):
    days: list[SpecialDay]
    # For each past special period, its effect and spread as judged from the other occurrences.
    # The network and the first scores must not see a day explained by its own value.
    past: dict[int, tuple[float, float]]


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
    excess: np.ndarray,
    noise: np.ndarray,
    exposure: np.ndarray,
    panel: dict[str, Prior],
) -> Sizes:
    """``excess``, ``noise`` and ``exposure`` are (periods,)."""
    names = list(candidates.numbers)
    usual = float(np.mean(noise**2))
    samples = [_sample(claim.periods, excess, noise, exposure, usual) for claim in claims]
    scatter = _scatter([s for s, claim in zip(samples, claims, strict=True) if claim.found])
    kinds = [candidates.kinds[claim.number] for claim in claims]
    by_name = {names[claim.number]: one for claim, one in zip(claims, samples, strict=True)}
    sizes = Sizes([], {})
    for claim, sample, kind in zip(claims, samples, kinds, strict=True):
        fellows = [s for s, k in zip(samples, kinds, strict=True) if k == kind and s is not sample]
        name = names[claim.number]
        holiday = by_name.get(name.removesuffix(OBSERVED), sample)
        prior = panel.get(name) or _among(fellows if kind.given else [], kind)
        if name.endswith(OBSERVED) and name not in panel and holiday is not sample and holiday.seen:
            # A day off does anything from nothing to all that its holiday does.
            size, doubt = _posterior(holiday, prior, scatter)
            prior = size / 2, abs(size) / 2 + doubt
        effect, spread = _posterior(sample, prior, scatter)
        closed = sample.seen > 1 and (excess[claim.periods[-CLOSURES:]] == -1).all()
        if closed:
            effect, spread = -1.0, 0.0
        sizes.days.append(
            SpecialDay(
                name=name,
                kind=int(kind),
                effect=effect,
                spread=spread,
                seen=sample.seen,
                found=claim.found,
            )
        )
        for period, own in zip(claim.periods.tolist(), sample.excess, strict=True):
            if closed and excess[period] == -1:
                sizes.past[period] = -1.0, 0.0
            elif sample.seen == 1:
                sizes.past[period] = prior
            else:
                others = (len(sample.excess) * sample.mean - own) / sample.freedom
                sizes.past[period] = effect + float(others - sample.mean), spread
    return sizes


def _sample(
    periods: np.ndarray, excess: np.ndarray, noise: np.ndarray, exposure: np.ndarray, usual: float
) -> Sample:
    if not len(periods):
        return Sample(np.empty(0), usual, 0, 0.0, 0.0)
    values, felt = excess[periods], exposure[periods]
    if len(periods) > 4:  # one stock-out on a month's end says nothing of the next
        middle = np.median(values[felt >= np.median(felt)]) * felt
        limit = 5 * max(np.median(np.abs(values - middle)), noise[periods].mean())
        values = np.clip(values, middle - limit, middle + limit)
    mean = float(felt @ values / max(felt @ felt, 0.25))
    misses = values - mean * felt
    runs = 1 + int((np.diff(periods) > 1).sum())
    variance = float(np.mean(noise[periods] ** 2))
    return Sample(mean + felt * misses, variance, runs, mean, float(misses @ misses))


def _scatter(samples: list[Sample]) -> float:
    """The squared share of its size by which an effect varies beyond the noise."""
    clear = [s for s in samples if s.seen > 1 and s.mean**2 > 4 * s.noise]
    repeats = sum(s.seen - 1 for s in clear)
    beyond = sum((s.squares / s.freedom - s.noise) / s.mean**2 * (s.seen - 1) for s in clear)
    return (max(beyond, 0) + SCATTER_BY_REPEATS[min(repeats, 2)] ** 2) / (repeats + 1)


def _among(fellows: list[Sample], kind: Kind) -> Prior:
    """What to expect of a day, from the others of its kind."""
    seen = [sample for sample in fellows if sample.seen]
    unknown = UNKNOWN_SPREAD / (2 if kind == Kind.AROUND_EVENT else 1)
    if not seen:
        return 0.0, unknown
    means = np.array([sample.mean for sample in seen])
    centre = float(np.median(means))
    beyond = sum((s.mean - centre) ** 2 - s.noise / len(s.excess) for s in seen)
    # A few fellows that agree may still be unlike this one.
    doubt = (unknown**2 + centre**2) / (1 + len(seen)) ** 2
    return centre, float(np.sqrt(max(beyond, 0) / max(len(seen) - 1, 1) + doubt))


def _posterior(sample: Sample, prior: Prior, scatter: float) -> tuple[float, float]:
    """The effect, and the standard deviation that it adds to the noise."""
    expected, doubt = prior
    if not sample.seen:
        return expected, doubt
    between = scatter * sample.mean**2
    if sample.seen == 1:
        size = max(abs(sample.mean), abs(sample.mean - expected) / 2)
        between = max(between, (SCATTER_BY_REPEATS[0] * size) ** 2)
    own = sample.squares - sample.freedom * sample.noise
    between = max((own + 2 * between) / (sample.freedom + 2), between / 2 if sample.seen < 3 else 0)
    error = sample.noise / len(sample.excess) + between / sample.seen
    # A day that is plainly unlike what was expected is not pulled towards it.
    variance = max(doubt**2, (sample.mean - expected) ** 2 - error)
    weight = variance / (variance + error)
    effect = expected + weight * (sample.mean - expected)
    return float(effect), float(np.sqrt(between + weight * error))

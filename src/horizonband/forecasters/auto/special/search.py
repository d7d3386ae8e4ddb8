"""Find the candidates whose days stand out alike each time that they come.

The evidence for a candidate is a log Bayes factor: its days share one effect, against their being
noise with heavy tails. The best candidate takes its days, and the others are judged again on what
is left.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from horizonband.compiled import compiled, compiled_part
from horizonband.forecasters.auto.special.candidates import Candidates, Kind
from horizonband.forecasters.auto.special.sheet import Grid

# The evidence that a candidate needs. Lower finds smaller effects, and some in plain noise.
NEEDED_IF_GIVEN = 2.5
NEEDED = {Kind.AROUND_HOLIDAY: 5.5, Kind.YEARLY: 7.5, Kind.MOVING: 10.0, Kind.MONTHLY: 7.5}
SCATTER = 0.15  # share by which occurrences may differ: more finds looser effects, and chance ones
LATEST = (12, 6, 3)  # occurrences that are also tried alone, for a custom that is new
LATEST_PRICE = 3.0
CHANCE = 1e-4  # the most that the series' own odd days may make a find as likely as
UNCLAIMED = 9


class Occurrences(NamedTuple):
    """Each candidate's periods with a known excess: ``periods[starts[k] : starts[k + 1]]``."""

    starts: np.ndarray
    periods: np.ndarray

    def of(self, number: int) -> np.ndarray:
        return self.periods[self.starts[number] : self.starts[number + 1]]


class Claim(NamedTuple):
    number: int  # of the candidate
    periods: np.ndarray
    found: bool  # on evidence, and not only because it was given


def occurrences(candidates: Candidates, grid: Grid, usable: np.ndarray) -> Occurrences:
    period = grid.periods_of(candidates.day)
    keep = (period >= 0) & usable[period]
    keep[1:] &= (np.diff(period) != 0) | (np.diff(candidates.owner) != 0)
    starts = np.searchsorted(candidates.owner[keep], np.arange(len(candidates.kinds) + 1))
    return Occurrences(starts, period[keep])


def search(
    candidates: Candidates,
    grid: Grid,
    excess: np.ndarray,
    noise: np.ndarray,
    given: np.ndarray,
    allowed: np.ndarray,
) -> list[Claim]:
    """Who explains which periods, in order of precedence. Each period has at most one claim.

    ``given`` and ``allowed`` flag the candidates that always count, and those that may.
    """
    seen = occurrences(candidates, grid, np.isfinite(excess))
    kinds = np.array(candidates.kinds)
    ranks = np.array([kind.rank for kind in Kind])[kinds]
    needed = np.array([NEEDED.get(kind, NEEDED_IF_GIVEN) for kind in Kind])[kinds]
    needed = np.where(allowed, np.where(given, NEEDED_IF_GIVEN, needed), np.inf)
    owner, picked = _pursue(seen, excess, noise, ranks, needed, given)
    picked = picked[np.isin(picked, owner)]  # others may have taken all periods of one

    ordinary = np.sort((excess / noise)[(owner < 0) & np.isfinite(excess)])
    claims = []
    for number in sorted(picked.tolist(), key=lambda number: ranks[number]):
        periods = np.flatnonzero(owner == number)
        sizes = excess[periods] / noise[periods]
        if given[number] or (len(periods) > 1 and _chance(sizes, ordinary) < CHANCE):
            claims.append(Claim(number, periods, True))
        else:
            owner[periods] = -1
    for number in np.setdiff1d(np.flatnonzero(given & allowed), picked):
        periods = seen.of(number)
        free = periods[owner[periods] < 0]
        if len(free) or not len(periods):  # else others have explained it whenever it came
            owner[free] = number
            claims.append(Claim(int(number), free, False))
    return sorted(claims, key=lambda claim: ranks[claim.number] > 0)


def _chance(sizes: np.ndarray, ordinary: np.ndarray) -> float:
    """How often as many ordinary days stand out as far, by Fisher's method.

    A series of rare large orders has some on the same date in two years, and that means nothing.
    """
    if np.median(sizes) > 0:
        beyond = len(ordinary) - np.searchsorted(ordinary, sizes, side="left")
    else:
        beyond = np.searchsorted(ordinary, sizes, side="right")
    statistic = max(-np.log((beyond + 1) / (len(ordinary) + 1)).sum(), 1e-9)
    terms = (k * math.log(statistic) - math.lgamma(k + 1) - statistic for k in range(len(sizes)))
    return sum(map(math.exp, terms))


def _pursue(
    seen: Occurrences,
    excess: np.ndarray,
    noise: np.ndarray,
    ranks: np.ndarray,
    needed: np.ndarray,
    given: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The candidate that explains each period, or -1; and the candidates in the order picked.

    A candidate may take periods from one of a higher rank, as a closure does from the month's end.
    """
    owner, rank = np.full(len(excess), -1), np.full(len(excess), UNCLAIMED)
    fit = _log_density(excess, noise, 0.0)  # of each period, as it is explained so far
    open_candidates, picked = np.flatnonzero(np.isfinite(needed)), []
    while len(open_candidates):
        margins, effects, counts = _margins(
            open_candidates, *seen, excess, noise, fit, rank, ranks, needed, given
        )
        if margins[at := margins.argmax()] <= 0:
            break
        own = seen.of(best := open_candidates[at])
        own = own[rank[own] > ranks[best]][-counts[at] :]
        owner[own], rank[own] = best, ranks[best]
        fit[own] = _log_density(excess[own], noise[own], effects[at])
        picked.append(best)
        # Evidence only falls as others claim periods, so one without enough is out for good.
        open_candidates = open_candidates[(margins > 0) & (open_candidates != best)]
    return owner, np.array(picked, int)


@compiled
def _margins(
    numbers: np.ndarray,
    starts: np.ndarray,
    periods: np.ndarray,
    excess: np.ndarray,
    noise: np.ndarray,
    fit: np.ndarray,
    rank: np.ndarray,
    ranks: np.ndarray,
    needed: np.ndarray,
    given: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each of these candidates: its evidence beyond the needed, its effect, and its periods.

    Those are counted from the latest that no candidate of its rank or a lower one has claimed.
    """
    margins, effects = np.zeros(len(numbers)), np.zeros(len(numbers))
    counts, own = np.zeros(len(numbers), np.int64), np.zeros(len(periods), np.int64)
    ordered = np.zeros(len(periods))
    for at in range(len(numbers)):
        number, free = numbers[at], 0
        for place in range(starts[number + 1] - 1, starts[number] - 1, -1):
            if rank[periods[place]] > ranks[number]:
                own[free], free = periods[place], free + 1
        for count in (free, *LATEST):
            partial = count < free
            if count > free or count < 2 - given[number] or (partial and ranks[number] == 0):
                continue
            effect, evidence = _evidence(own[:count], excess, noise, fit, ordered)
            margin = evidence - needed[number] - LATEST_PRICE * partial
            if margin > margins[at]:
                margins[at], effects[at], counts[at] = margin, effect, count
    return margins, effects, counts


@compiled_part
def _evidence(
    periods: np.ndarray, excess: np.ndarray, noise: np.ndarray, fit: np.ndarray, ordered: np.ndarray
) -> tuple[float, float]:
    """The effect that some periods share, and how much better it explains them than ``fit``."""
    count = len(periods)
    for placed in range(count):  # an insertion sort, for the median
        at = placed
        while at > 0 and ordered[at - 1] > excess[periods[placed]]:
            ordered[at], at = ordered[at - 1], at - 1
        ordered[at] = excess[periods[placed]]
    effect, gain, noises = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2, 0.0, 0.0
    for period in periods:
        gain += _log_density(excess[period], noise[period], effect) - fit[period]
        noises += noise[period]
    # The price of a free effect: how much of its prior range the data rules out.
    spread = max(abs(effect) * count / noises, 3.0)
    return effect, gain - np.log(1 + count * spread**2) / 2


@compiled_part
def _log_density(excess: Any, noise: Any, effect: float) -> Any:
    """Of Student's t with four degrees of freedom around an effect, but for a constant."""
    variance = noise**2 + (SCATTER * effect) ** 2
    return -2.5 * np.log1p((excess - effect) ** 2 / variance / 3.2) - np.log(variance) / 2

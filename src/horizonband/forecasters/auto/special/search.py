"""Find the candidates whose days stand out alike each time that they come.

The evidence for a candidate is a log Bayes factor: its days share one effect, against their being
noise with heavy tails. The best candidate takes its days, and the others are judged again on what
is left.
"""

import math
from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled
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
    owner, picked = _pursue(seen.starts, seen.periods, excess, noise, ranks, needed, given)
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


@compiled
def _pursue(
    starts: np.ndarray,
    periods: np.ndarray,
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
    fit = _log_density(excess, noise)  # of each period, as it is explained so far
    margins, effects = np.full(len(ranks), np.inf), np.zeros(len(ranks))
    fresh, picked = np.zeros(len(ranks), dtype=np.bool_), np.empty(0, dtype=np.int64)
    counts = np.zeros(len(ranks), dtype=np.int64)
    margins[np.isinf(needed)] = -np.inf
    while True:
        # Evidence only falls as others claim periods, so only the leader is worked out again.
        best = np.argmax(margins)
        if margins[best] <= 0:
            return owner, picked
        own = periods[starts[best] : starts[best + 1]]
        own = own[rank[own] > ranks[best]]
        if not fresh[best]:
            margins[best], fresh[best] = -np.inf, True
            for count in (len(own), *LATEST):
                partial = count < len(own)
                if count > len(own) or count < 2 - given[best] or (partial and ranks[best] == 0):
                    continue
                latest = own[len(own) - count :]
                effect, evidence = _evidence(excess[latest], noise[latest], fit[latest])
                margin = evidence - needed[best] - LATEST_PRICE * partial
                if margin > margins[best]:
                    margins[best], effects[best], counts[best] = margin, effect, count
            continue
        own = own[len(own) - counts[best] :]
        owner[own], rank[own] = best, ranks[best]
        fit[own] = _shared_fit(excess[own], noise[own], effects[best])
        picked, margins[best] = np.append(picked, best), -np.inf
        fresh[:] = False


@compiled
def _evidence(excess: np.ndarray, noise: np.ndarray, fit: np.ndarray) -> tuple[float, float]:
    """The effect that some periods share, and how much better it explains them than ``fit``."""
    effect = float(np.median(excess))
    gain = (_shared_fit(excess, noise, effect) - fit).sum()
    # The price of a free effect: how much of its prior range the data rules out.
    spread = max(abs(effect) / noise.mean(), 3.0)
    return effect, gain - np.log(1 + len(excess) * spread**2) / 2


@compiled
def _shared_fit(excess: np.ndarray, noise: np.ndarray, effect: float) -> np.ndarray:
    return _log_density(excess - effect, np.sqrt(noise**2 + (SCATTER * effect) ** 2))


@compiled
def _log_density(errors: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Of Student's t with four degrees of freedom, but for a constant."""
    return -2.5 * np.log1p((errors / scale) ** 2 / 3.2) - np.log(scale)

"""Pauses: runs of zeros that are too long for chance, such as a closure or a season without sales.

A pause tells nothing of any effect. One that is over is hidden from the filters, and one that
comes each year is forecast.
"""

from typing import TypedDict

import numpy as np

from horizonband.data.calendar import DAY, Calendar, has_days
from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects.closures import is_closure
from horizonband.forecasters.auto.effects.fits import Drive
from horizonband.forecasters.auto.effects.season_terms import YEAR, day_of_year
from horizonband.forecasters.auto.special.sheet import grid_of

SHORTEST = 8  # days, or steps without dates; shorter ones are left to the special days
CHANCE = 3e-3  # that the series' other zeros would make so long a run
TRICKLE = 0.04  # of the upper quartile of the values
YEARS = 3  # the latest, in each of which an off season must have come
RECURRING = 3  # so many pauses at no fixed time belong to the law, and the filters see them
FEWEST_SALES = 20  # with fewer values other than 0, so do any
EDGE = 14  # days by which its start and its end may differ between the years


class Pauses(TypedDict):
    """One series' past closures and its off season."""

    shortest: float  # steps
    trickle: float  # a smaller value counts as 0
    over: list[list[int]]  # the first position of each, and the one after its last
    off_season: list[float]  # the chance that each day of the year is shut; empty if none is


NO_PAUSES = Pauses(shortest=0.0, trickle=-np.inf, over=[], off_season=[])


def pauses(y: np.ndarray, calendar: Calendar) -> np.ndarray:
    """Whether each value is a zero of a pause. A gap neither ends a run nor lengthens it."""
    run = np.cumsum(np.abs(y) > 0)
    return (y == 0) & (run > 0) & (np.bincount(run, y == 0)[run] >= _shortest(y, calendar))


def idle(y: np.ndarray, calendar: Calendar) -> np.ndarray:
    """Whether each value lies in a pause, where a mere trickle counts as 0."""
    return pauses(np.where(y < _trickle(y), 0, y), calendar)


def _trickle(y: np.ndarray) -> float:
    if not len(sold := np.sort(y[y > 0])) or (y < 0).any():
        return -np.inf
    return TRICKLE * float(np.interp(0.75 * (len(sold) - 1), np.arange(len(sold)), sold))


def find_pauses(series: Series, explained: np.ndarray) -> tuple[Pauses, np.ndarray]:
    """The second result flags the idle values. Zeros that are ``explained`` make no pause."""
    y = np.where(explained & (series.y == 0), np.nan, series.y)
    is_idle = idle(y, series.calendar)
    run = np.cumsum((abs(series.y) > 0) & ~is_idle)
    runs = np.unique(run[is_idle])
    off_season, over = _off_season(y, series.calendar), runs[runs < run[-1]]
    if not off_season and (len(over) >= RECURRING or (y > 0).sum() < FEWEST_SALES):
        over = over[:0]
    spans = np.column_stack([np.searchsorted(run, over) + 1, np.searchsorted(run, over + 1)])
    found = Pauses(
        shortest=_shortest(y, series.calendar),
        trickle=_trickle(y),
        over=spans.tolist(),
        off_season=off_season,
    )
    drive = pause_drive(found, series, 0, len(y))
    is_shut = (drive.factor == 0) | (drive.rival < 0)
    return found, (series.y == 0) & (is_shut | np.isin(run, runs)) | is_idle


def pause_drive(found: Pauses, series: Series, start: int, end: int) -> Drive:
    drive = Drive.none(end - start)
    if found["off_season"]:
        grid = grid_of(series.calendar, np.arange(start, end))
        chance = np.take(found["off_season"], day_of_year(grid.first_day[grid.period]))
        drive.factor[chance == 1] = 0
        drive.rival[(chance > 0) & (chance < 1)] = -1
    for first, after in found["over"]:
        for part in drive:
            part[max(first - start, 0) : max(after - start, 0)] = 0
    return drive


def returns(found: Pauses) -> int:
    """How often the series has come back from a pause that no season foretold."""
    return 0 if found["off_season"] else len(found["over"])


def next_return(found: Pauses, series: Series, start: int, end: int) -> int:
    """The position after the next value from ``start`` on that may end a pause, or ``end``."""
    y = np.where(series.y[:end] < found["trickle"], 0, series.y[:end])
    if len(y) <= start or not (y == 0).any():
        return end
    sold = np.flatnonzero(np.abs(y) > 0)
    zeros_before = np.diff(np.cumsum(y == 0)[sold], prepend=0)[sold >= start]
    sold = sold[sold >= start]
    is_unforeseen = pause_drive(found, series, start, len(y)).factor[sold - start] == 0
    is_return = 2 * zeros_before >= found["shortest"]
    return int((sold[is_unforeseen | is_return] + 1).min(initial=end))


def _shortest(y: np.ndarray, calendar: Calendar) -> float:
    """The length of a pause, from how often a value other than 0 is followed by a 0."""
    is_zero = y[~np.isnan(y)] == 0
    chance = ((is_zero[1:] > is_zero[:-1]).sum() + 0.5) / ((~is_zero).sum() + 1)
    steps = SHORTEST
    if has_days(calendar):
        steps = int(calendar.positions(np.array(calendar.start + SHORTEST * DAY - 1))) + 1
    return float(max(np.log(CHANCE) / np.log(chance), steps))


def _off_season(y: np.ndarray, calendar: Calendar) -> list[float]:
    """From the days of the year that had nothing but zeros in each of the latest years."""
    if not has_days(calendar) or (y == 0).mean() < SHORTEST / YEAR:
        return []
    grid = grid_of(calendar, np.arange(len(y)))
    sold, known = (np.bincount(grid.period, flags) > 0 for flags in (abs(y) > 0, ~np.isnan(y)))
    run, lengths = np.cumsum(sold), np.diff(grid.first_day)
    known &= (run > 0) & (sold | (np.bincount(run, ~sold * lengths)[run] < YEAR - EDGE))
    known &= np.cumsum((known * lengths)[::-1])[::-1] <= YEARS * YEAR
    every_day = day_of_year(np.arange(grid.first_day[0], grid.first_day[-1]))
    open_years, years = (
        np.bincount(every_day, flags.repeat(lengths), YEAR) for flags in (sold & known, known)
    )
    always = (open_years == 0) & (years > 1)
    always = _near(~_near(~always, SHORTEST // 2), SHORTEST // 2)  # without the short stretches
    first = day_of_year(grid.first_day[:-1])
    inside = always[day_of_year(grid.first_day[:-1] + lengths // 2)]
    is_shut = ~sold & np.isin(run, run[inside & known & ~sold])
    is_pause = np.bincount(grid.period, pauses(y, calendar)) > 0
    is_sure = is_pause[inside & known].all() and sold.sum() >= FEWEST_SALES
    is_sure |= is_closure(inside[known], ~sold[known])
    # Frequent stock-outs fall on some of the same days by chance.
    if not is_sure or 2 * (inside & known).sum() <= (known & (is_shut | is_pause)).sum():
        return []
    marked = known & (sold | is_shut)
    shut, counts = (np.bincount(first[marked], w, YEAR) for w in (is_shut[marked], None))
    days = np.flatnonzero(counts)
    chance = np.interp(np.arange(YEAR), days, shut[days] / counts[days], period=YEAR)
    often = np.bincount(every_day, (is_shut & known).repeat(lengths), YEAR) > 1
    return np.where(_near(often, EDGE), chance, 0).tolist()


def _near(flags: np.ndarray, days: int) -> np.ndarray:
    """The days of the year that lie within so many of a flagged one."""
    return np.convolve(np.pad(flags, days, "wrap"), np.ones(2 * days + 1), "valid") > 0

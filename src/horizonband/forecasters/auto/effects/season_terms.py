"""Stretches of the calendar that may act on a series, by their share of each period."""

from collections import defaultdict
from functools import lru_cache
from typing import Literal, TypedDict

import numpy as np

from horizonband.compiled import compiled
from horizonband.data.covariates import (
    EXCHANGED,
    OBSERVED,
    is_working_day,
    public_holidays,
    years_of,
)
from horizonband.data.events import Event
from horizonband.forecasters.auto.special.renaming import YEARS

MOVES = 10  # days by which a holiday's date must vary to be no part of the year's own cycle
NEAR = 14  # days within which two holidays have one season
SHORTEST_SEASON = 28  # days of a weekly pattern
YEAR = 366


class Season(TypedDict):
    """A stretch of the calendar that may have an effect.

    ``first`` and ``last`` are days: from a holiday, from an event's edge, or of the year.
    """

    kind: Literal["holiday", "event", "working days", "week"]
    name: str
    first: int
    last: int


WORKING_DAYS = Season(kind="working days", name="working days", first=0, last=0)
WEEK_NAME = "the season's weekly pattern"


def label_of(season: Season) -> str:
    return f"the season of {season['name']}" if season["kind"] == "holiday" else season["name"]


def holiday_seasons(country: str, before: list[int], after: list[int]) -> list[Season]:
    """So many days up to each moving holiday, and so many from it on."""
    spans = [(-days, -1) for days in before] + [(0, days - 1) for days in after]
    return [
        Season(kind="holiday", name=name, first=first, last=last)
        for name in moving_holidays(country)
        for first, last in spans
    ]


def event_seasons(events: tuple[Event, ...]) -> list[Season]:
    """Each event with the days around it, and its parts: -1 stands for before, and 1 for after."""
    spans = {(event.name, -bool(event.before), int(bool(event.after))) for event in events}
    parts = {(name, side, side) for name, *sides in spans for side in (0, *sides)}
    return [Season(kind="event", name=n, first=a, last=b) for n, a, b in sorted(spans | parts)]


def week_season(days: np.ndarray, errors: np.ndarray) -> tuple[Season, float]:
    """The part of the year in which the weekdays' ``errors`` stand out most, and by how much."""
    cells = (days + 3) % 7 * YEAR + day_of_year(days)
    tables = (np.bincount(cells, w, 7 * YEAR).reshape(7, YEAR) for w in (errors, errors != 0))
    running = (np.hstack([np.zeros((7, 1)), table, table]).cumsum(axis=1) for table in tables)
    first, last, gain = _most_unlike(*running)
    return Season(kind="week", name=WEEK_NAME, first=first, last=last), gain


def shares(
    season: Season, first_day: np.ndarray, country: str | None, events: tuple[Event, ...]
) -> np.ndarray:
    """(periods, columns). ``first_day`` has where each period begins, and where the last ends."""
    days, lengths = np.arange(first_day[0], first_day[-1]), np.diff(first_day)
    by_day = _by_day(season, days, country or "", events).reshape(len(days), -1).astype(float)
    if len(days) == len(lengths):
        return by_day
    sums = np.add.reduceat(by_day, first_day[:-1] - first_day[0])
    if season["kind"] == "working days":  # against those of a usual period of weeks or months
        usual = np.where(lengths < 28, lengths, 30.4 * np.round(lengths / 30.4))
        return np.log((sums + 1) / (usual[:, None] * 5 / 7 + 1))
    return sums / lengths[:, None]


def _by_day(
    season: Season, days: np.ndarray, country: str, events: tuple[Event, ...]
) -> np.ndarray:
    first, last = season["first"], season["last"]
    if season["kind"] == "holiday":
        return within(days, holiday_dates(country, season["name"], days), first, last)
    if season["kind"] == "event":
        inside = np.zeros(len(days), dtype=bool)
        for event in [event for event in events if event.name == season["name"]]:
            start, end = np.array([event.date, event.end or event.date], "M8[D]").astype(int)
            edges = [start - event.before, start, end + 1, end + 1 + event.after]
            inside |= (edges[first + 1] <= days) & (days < edges[last + 2])
        return inside
    if season["kind"] == "working days":
        return is_working_day(country, days)
    weekdays = (days[:, None] + 3) % 7 == np.arange(7)
    return weekdays & ((day_of_year(days)[:, None] - first) % YEAR <= (last - first) % YEAR)


def within(days: np.ndarray, dates: np.ndarray, first: int, last: int) -> np.ndarray:
    """Whether each day lies ``first`` to ``last`` days after one of the sorted ``dates``."""
    return np.searchsorted(dates, days - first, "right") > np.searchsorted(dates, days - last)


def day_of_year(days: np.ndarray) -> np.ndarray:
    """From 0, and as in a leap year, so that a date keeps its number."""
    dates = days.astype("M8[D]")
    year = dates.astype("M8[Y]")
    day = (dates - year).astype(np.int64)
    is_short = ((year + 1).astype("M8[D]") - year).astype(np.int64) < YEAR
    return np.asarray(day + (is_short & (day >= 31 + 28)))


def holiday_dates(country: str, name: str, days: np.ndarray) -> np.ndarray:
    """Where it begins, in and around the years of ``days``."""
    first, last = years_of(days[0], days[-1])
    return _beginnings(country, first - 1, last + 1).get(name, np.empty(0, dtype=np.int64))


@lru_cache(maxsize=64)
def _beginnings(country: str, first_year: int, last_year: int) -> dict[str, np.ndarray]:
    by_name = defaultdict(list)
    for day, name in public_holidays(country, first_year, last_year):
        if not name.endswith((OBSERVED, EXCHANGED)):
            by_name[name].append(day)
    return {n: np.array(d)[np.diff(d, prepend=d[0] - YEAR) > NEAR] for n, d in by_name.items()}


def moving_holidays(country: str) -> list[str]:
    """Those that follow the moon, such as Easter, Eid and the lunar new year."""
    kept: dict[str, np.ndarray] = {}
    # Of several on neighbouring days, the feast itself comes every year, and has the plainest name.
    by_name = _beginnings(country, *YEARS)
    for name in sorted(by_name, key=lambda name: (-len(by_name[name]), len(name))):
        dates = by_name[name]
        moves = len(dates) > (YEARS[1] - YEARS[0]) / 2 and np.ptp(day_of_year(dates)) > MOVES
        if moves and all(within(dates, one, -NEAR, NEAR).mean() < 0.8 for one in kept.values()):
            kept[name] = dates
    return list(kept)


@compiled
def _most_unlike(sums: np.ndarray, counts: np.ndarray) -> tuple[int, int, float]:
    """A span of up to half a year, and the squares that the weekdays' means in it explain.

    The arrays are (weekdays, days): running totals from 0, twice through the year.
    """
    best, gains = (0, 0, 0.0), np.empty(YEAR)
    for length in range(SHORTEST_SEASON + 1, YEAR // 2 + 1):
        gains[:] = 0.0
        for day in range(7):
            sums_after, counts_after = sums[day, length:], counts[day, length:]
            share = 1 / (counts[day, YEAR] + 1)
            for first in range(YEAR):
                inside = sums_after[first] - sums[day, first]
                seen = counts_after[first] - counts[day, first]
                gains[first] += inside**2 / (seen * (1 - seen * share) + 1)
        for first in range(YEAR):
            if gains[first] > best[2]:
                best = (first, (first + length - 1) % YEAR, gains[first])
    return best

"""The days that might be special: each candidate is a name and the dates that it falls on."""

import calendar
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil.easter import easter

from horizonband.data.covariates import EXCHANGED, OBSERVED, public_holidays
from horizonband.data.events import Event

AROUND_HOLIDAY = range(-7, 8)  # days; more finds longer run-ups, and more chance ones
AROUND_EASTER = range(-49, 62)  # from Carnival to Corpus Christi
MOST_DAYS_A_YEAR = 40  # a "holiday" on more days than this is a weekday, as Sweden's Sundays are
# Not the calendar module's names, which follow the locale.
MONTHS = "January February March April May June July August September October November December"


class Kind(IntEnum):
    """The first three are given, and count even without evidence. The others must be found."""

    EVENT = 0
    AROUND_EVENT = 1
    HOLIDAY = 2
    AROUND_HOLIDAY = 3
    YEARLY = 4
    MOVING = 5  # with Easter, or with its weekday
    MONTHLY = 6

    @property
    def given(self) -> bool:
        return self <= Kind.HOLIDAY

    @property
    def rank(self) -> int:
        """Where candidates fall on one day, the lowest rank explains it."""
        return 0 if self <= Kind.AROUND_EVENT else 2 if self == Kind.MONTHLY else 1


class Candidates(NamedTuple):
    """``owner`` and ``day`` list each candidate's days, sorted by both."""

    numbers: dict[str, int]  # by name
    kinds: list[Kind]
    owner: np.ndarray
    day: np.ndarray  # since 1970

    def days_of(self, name: str) -> np.ndarray:
        number = self.numbers.get(name, -1)
        first, after = np.searchsorted(self.owner, [number, number + 1])
        return self.day[first:after]


Entry = tuple[str, Kind, np.ndarray]


@lru_cache(maxsize=64)
def candidates(
    first_year: int, last_year: int, country: str | None, events: tuple[Event, ...]
) -> Candidates:
    """Of two that fall on the same days, the earlier in this list is the one reported."""
    own = list(_events(events))
    taken = {name for name, _, _ in own}
    common = _common(first_year, last_year, country)
    entries = own + [entry for entry in common if entry[0] not in taken]
    names, kinds, days = zip(*entries, strict=True)
    owner = np.repeat(np.arange(len(names)), [*map(len, days)])
    numbers = {name: number for number, name in enumerate(names)}
    return Candidates(numbers, list(kinds), owner, np.concatenate(days))


@lru_cache(maxsize=256)
def _common(first_year: int, last_year: int, country: str | None) -> list[Entry]:
    years = range(first_year - 1, last_year + 2)  # the days around may reach over New Year
    years = range(max(years.start, 1), min(years.stop, 9999))
    entries = [*_holidays(years, country), *_dates(years), *_easter(years)]
    return list({entry[0]: entry for entry in reversed(entries)}.values())[::-1]


def _shifted(name: str, offset: int) -> str:
    if not offset:
        return name
    days = "1 day" if abs(offset) == 1 else f"{abs(offset)} days"
    return f"{days} {'before' if offset < 0 else 'after'} {name}"


def _events(events: tuple[Event, ...]) -> Iterator[Entry]:
    days: dict[tuple[str, Kind], set[int]] = defaultdict(set)
    for event in events:
        first, last = np.array([event.date, event.end or event.date], "M8[D]").astype(int)
        days[event.name, Kind.EVENT].update(range(first, last + 1))
        for offset in range(1, event.before + 1):
            days[_shifted(event.name, -offset), Kind.AROUND_EVENT].add(first - offset)
        for offset in range(1, event.after + 1):
            days[_shifted(event.name, offset), Kind.AROUND_EVENT].add(last + offset)
    unique = {name: (kind, found) for (name, kind), found in days.items()}
    for name, (kind, found) in sorted(unique.items(), key=lambda item: item[1][0]):
        yield name, kind, np.array(sorted(found))


def _holidays(years: range, country: str | None) -> Iterator[Entry]:
    by_name = defaultdict(list)
    for day, name in public_holidays(country, years[0], years[-1]) if country else []:
        by_name[name].append(day)
    holidays = {
        n: np.array(d) for n, d in by_name.items() if len(d) < MOST_DAYS_A_YEAR * len(years)
    }
    for offset in sorted(AROUND_HOLIDAY, key=abs):
        for name, days in holidays.items():
            if not offset:
                yield name, Kind.HOLIDAY, days
            elif not name.endswith((OBSERVED, EXCHANGED)):
                yield _shifted(name, offset), Kind.AROUND_HOLIDAY, days + offset


def _dates(years: range) -> Iterator[Entry]:
    """Dates of the year, days of the month, and the likes of the fourth Thursday of November."""
    dates = np.arange(f"{years[0]:04}", f"{years[-1] + 1:04}", dtype="M8[D]")
    months = dates.astype("M8[M]")
    first, last = months.astype("M8[D]"), (months + 1).astype("M8[D]") - 1
    days, month = dates.astype(np.int64), months.astype(np.int64) % 12
    of_month, weekday = (dates - first).astype(int) + 1, (days + 3) % 7

    yield "the last day of the month", Kind.MONTHLY, days[dates == last]
    for day in range(1, 32):
        yield f"day {day} of the month", Kind.MONTHLY, days[of_month == day]
    working = {
        "the last working day of the month": np.busday_offset(last, 0, roll="backward"),
        "the first working day of the month": np.busday_offset(first, 0, roll="forward"),
        # Paydays move to the Friday before a weekend.
        "day 15 of the month or the Friday before": np.busday_offset(first + 14, 0, "backward"),
        "day 25 of the month or the Friday before": np.busday_offset(first + 24, 0, "backward"),
    }
    for name, chosen in working.items():
        yield name, Kind.MONTHLY, days[dates == chosen]
    for offset in (1, 2):
        name = _shifted("the last day of the month", -offset)
        yield name, Kind.MONTHLY, days[dates == last - offset]

    weeks = {word: (of_month - 1) // 7 == n for n, word in enumerate(_ORDINALS)}
    weeks["last"] = (last - dates).astype(int) < 7
    for number, name in enumerate(MONTHS.split()):
        inside = np.flatnonzero(month == number)
        for day in range(1, calendar.monthrange(2000, number + 1)[1] + 1):
            yield f"{day} {name}", Kind.YEARLY, days[inside[of_month[inside] == day]]
        # Holidays that are set by their weekday fall on Mondays, but for Thanksgiving.
        for word, week in weeks.items():
            mondays = days[inside[week[inside] & (weekday[inside] == 0)]]
            yield f"the {word} Monday of {name}", Kind.MOVING, mondays
    thanksgiving = days[(month == 10) & weeks["fourth"] & (weekday == 3)]
    for offset in range(-1, 5):
        name = _shifted("the fourth Thursday of November", offset)
        yield name, Kind.MOVING, thanksgiving + offset


_ORDINALS = ("first", "second", "third", "fourth")


def _easter(years: range) -> Iterator[Entry]:
    sundays = np.array([easter(year) for year in years], "M8[D]").astype(np.int64)
    for offset in AROUND_EASTER:
        yield _shifted("Easter Sunday", offset), Kind.MOVING, sundays + offset

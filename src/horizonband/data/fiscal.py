"""Fiscal years of 52 or 53 whole weeks, in periods such as those of 4, 4 and 5 weeks.

A unit is named as in ``445-sun-jan28``: each year starts on the first Sunday from 28 January on.
With ``_end`` behind it, a period is dated by its last day. A 53rd week goes to the last period.
"""

import re
from contextlib import suppress
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

WEEKS = {  # of each period
    "445": (4, 4, 5) * 4,
    "454": (4, 5, 4) * 4,
    "544": (5, 4, 4) * 4,
    "13x4": (4,) * 13,
    "4x13": (13,) * 4,
}
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
ORDINARY_YEAR = 2001


class Fiscal(NamedTuple):
    """Days are counted from 1970, and so are periods."""

    pattern: str
    weekday: int  # from Monday
    earliest: date  # start of a year
    by_end: bool

    @property
    def unit(self) -> str:
        start = f"{WEEKDAYS[self.weekday]}-{MONTHS[self.earliest.month - 1]}{self.earliest.day}"
        return f"{self.pattern}-{start}" + "_end" * self.by_end

    @property
    def periods(self) -> int:
        return len(WEEKS[self.pattern])

    def period_of(self, days: np.ndarray) -> np.ndarray:
        year = np.asarray(days).astype("M8[D]").astype("M8[Y]").astype(np.int64) - 2
        year = year + (days >= self._start(year + 1)) + (days >= self._start(year + 2))
        within = np.searchsorted(self._offsets(), days - self._start(year), side="right") - 1
        return year * self.periods + within

    def first_day(self, period: np.ndarray) -> np.ndarray:
        year, within = np.divmod(period, self.periods)
        return self._start(year) + self._offsets()[within]

    def date_of(self, period: np.ndarray) -> np.ndarray:
        return self.first_day(period + 1) - 1 if self.by_end else self.first_day(period)

    def has_extra_week(self, period: np.ndarray) -> np.ndarray:
        usual = 7 * np.take(WEEKS[self.pattern], period % self.periods)
        return np.asarray(self.first_day(period + 1) - self.first_day(period) > usual)

    def _offsets(self) -> np.ndarray:
        return 7 * np.cumsum([0, *WEEKS[self.pattern][:-1]])

    def _start(self, year: np.ndarray) -> np.ndarray:
        month = np.asarray(12 * year + self.earliest.month - 1).astype("M8[M]")
        earliest = month.astype("M8[D]").astype(np.int64) + self.earliest.day - 1
        return np.asarray(earliest + (self.weekday - earliest - 3) % 7)  # 1970 began on a Thursday


@cache
def fiscal(unit: str) -> Fiscal | None:
    if found := re.fullmatch(r"(\w+)-([a-z]{3})-([a-z]{3})(\d\d?)(_end)?", unit):
        with suppress(ValueError):
            earliest = date(ORDINARY_YEAR, MONTHS.index(found[3]) + 1, int(found[4]))
            if found[1] in WEEKS:
                return Fiscal(found[1], WEEKDAYS.index(found[2]), earliest, bool(found[5]))
    return None

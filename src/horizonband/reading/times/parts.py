"""The further columns of a time that is split: a month after a year, an hour after a date."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY, ticks
from horizonband.reading import names
from horizonband.reading.times import clocks, dates, months
from horizonband.reading.times.base import Grain, Times, month_starts, refuse

# In place of a part, these mean the whole of what it divides.
_WHOLE = re.compile(r"|m13|q05|s03|annual.*|ann|year|yearly|total|average|jahr|insgesamt")


class Part(NamedTuple):
    follows: tuple[str, ...]  # the parts, or kinds of first column, that it divides
    column_names: tuple[str, ...]
    prefixes: tuple[str, ...]  # words that tell the part in the cell itself, as Q does in Q1
    numbers: range
    add: Callable[[np.ndarray, np.ndarray], np.ndarray]  # NaN for a time that does not exist
    grain: Grain = Grain.DAY


def _months(size: int) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    def add(times: np.ndarray, count: np.ndarray) -> np.ndarray:
        return month_starts(ticks("month", times.astype(np.int64)) + 1970 * 12 + (count - 1) * size)

    return add


def _seconds(size: int, first: int) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    return lambda times, count: times + (count - first) * size


def _days(within: int) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    def add(times: np.ndarray, day: np.ndarray) -> np.ndarray:
        found, end = times + (day - 1) * DAY, _months(within)(times, np.array(2))
        return np.where(found < end, found, np.nan)

    return add


def _weeks(first_weekday: int) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Week 1 holds 4 January. Monday is 0."""

    def week_one(years: np.ndarray) -> np.ndarray:
        fourth = years // DAY + 3
        return (fourth - (fourth + 3 - first_weekday) % 7) * DAY

    def add(times: np.ndarray, week: np.ndarray) -> np.ndarray:
        found = week_one(times) + (week - 1) * 7 * DAY
        return np.where(found < week_one(_months(12)(times, np.array(2))), found, np.nan)

    return add


def _words(grain: Grain) -> tuple[str, ...]:
    return tuple(word for word, its in dates.PERIOD_WORDS.items() if its == grain)


_DAYS = ("date", "day", "day-of-year")
_SLOT = ("settlementperiod", "halfhour", "tradingperiod", "sp")
PARTS = {
    "month": Part(
        ("year",), names.MONTH, _words(Grain.MONTH), range(1, 13), _months(1), Grain.MONTH
    ),
    "quarter": Part(
        ("year",), names.QUARTER, _words(Grain.QUARTER), range(1, 5), _months(3), Grain.QUARTER
    ),
    "half": Part(("year",), names.HALF, _words(Grain.HALF), range(1, 3), _months(6), Grain.HALF),
    "week": Part(("year",), names.WEEK, _words(Grain.WEEK), range(1, 54), _weeks(0), Grain.WEEK),
    "us-week": Part(("year",), names.WEEK, _words(Grain.WEEK), range(1, 54), _weeks(6), Grain.WEEK),
    "day-of-year": Part(("year",), (*names.DAY_OF_YEAR, "day"), (), range(1, 367), _days(12)),
    "day": Part(("month",), names.DAY, ("d", "day"), range(1, 32), _days(1)),
    "half-month": Part(
        ("month",),
        ("half", "halfmonth", "quincena", "fortnight"),
        ("h",),
        range(1, 3),
        _seconds(15 * DAY, 1),
    ),
    "clock": Part(_DAYS, names.CLOCK, (), range(DAY + 1), _seconds(1, 0)),
    "hour": Part(
        _DAYS,
        (*names.HOUR, "time"),
        ("h", "he", "hr", "hour", "hora"),
        range(25),
        _seconds(3600, 0),
    ),
    "half-hour": Part(_DAYS, _SLOT, ("hh", "sp"), range(1, 49), _seconds(1800, 1)),
    "quarter-hour": Part(
        _DAYS, ("quarterhour", "viertelstunde"), ("qh",), range(1, 97), _seconds(900, 1)
    ),
    "minute": Part(("hour",), names.MINUTE, (), range(60), _seconds(60, 0)),
    "second": Part(("minute",), names.SECOND, (), range(61), _seconds(1, 0)),
}


class PartValue(NamedTuple):
    number: float  # NaN if the cell is not this part
    evident: bool = False  # the cell itself says which part it is


def read_part(cell: str, name: str, language: str | None) -> PartValue:
    part = PARTS[name]
    if name == "clock":
        seconds = clocks.clock_seconds(cell)
        if seconds is None and (packed := re.fullmatch(r"(\d\d?)(\d\d)|0", cell)):
            seconds = clocks.clock_seconds(f"{packed[1] or 0}:{packed[2] or '00'}")
            return PartValue(np.nan if seconds is None else seconds)
        return PartValue(np.nan) if seconds is None else PartValue(seconds, "." not in cell[:3])
    numbers, words = dates.tokens(cell)
    number: int | None = None
    if len(numbers) == 1 and len(numbers[0]) < 4 and set(words) <= set(part.prefixes):
        number = None if cell.startswith("-") else int(numbers[0])
    elif name == "month" and len(words) == 1 and len(numbers) < 2 and len(words[0]) > 2:
        number = months.month_number(words[0], language)
        number = number if number and [*map(int, numbers)] in ([], [number]) else None
    elif name == "quarter" and not numbers and words and words[0] in dates.ROMAN[:4]:
        number = dates.ROMAN.index(words[0]) + 1
        is_quarter = set(words[1:]) <= {*part.prefixes, "kw"}
        return PartValue(number, len(words) > 1) if is_quarter else PartValue(np.nan)
    if number is None or number not in part.numbers:
        return PartValue(np.nan)
    return PartValue(number, bool(words))


def means_whole(cell: str) -> bool:
    return bool(_WHOLE.fullmatch(cell.lower()))


def add_part(times: Times, column: pd.Series, name: str, language: str | None) -> Times:
    """``column`` has a cell for each of the times."""
    part = PARTS[name]
    codes, cells = pd.factorize(column)
    numbers = np.array([read_part(cell, name, language).number for cell in cells], float)[codes]
    whole = np.array([part.grain < Grain.DAY and means_whole(cell) for cell in cells], bool)[codes]
    local = part.add(times.local, np.nan_to_num(numbers, nan=part.numbers[0]))
    if (bad := (np.isnan(numbers) | np.isnan(local)) & ~whole).any():
        raise refuse(column, bad, f"is no {name.replace('-', ' ')} that exists", "Correct it")
    grain = np.where(whole, Grain.YEAR, part.grain)
    return times._replace(local=np.where(whole, times.local, local), grain=grain)

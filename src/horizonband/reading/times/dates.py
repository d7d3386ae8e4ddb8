"""Dates and periods as people write them, one cell at a time."""

import datetime
import re
from functools import lru_cache

from horizonband.reading.times import months
from horizonband.reading.times.base import Grain

ORDERS = {"dmy": "%d{0}%m{0}%Y", "mdy": "%m{0}%d{0}%Y", "ymd": "%Y{0}%m{0}%d"}
_PERIOD_WORDS = {
    Grain.HALF: "h s b half semester halbjahr hj semestre",
    Grain.QUARTER: "q k t qtr quarter quartal trimestre trim kwartaal kvartal kv",
    Grain.MONTH: "m mm month",
    Grain.WEEK: "w wk u v kw cw week woche semaine semana",
}
PERIOD_WORDS = {word: grain for grain, words in _PERIOD_WORDS.items() for word in words.split()}
MONTHS_IN = {Grain.HALF: 6, Grain.QUARTER: 3, Grain.MONTH: 1}
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_FILLERS = r"(?<=\d)(st|nd|rd|th|er|e|o)\b|\b(de|del|of|feira|r|г|года|ending|ended|we|wc)\b"
_EPOCH = datetime.date(1970, 1, 1)

Period = tuple[datetime.date, Grain]


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[6-9]|2[01])\d\d", cell))


@lru_cache(maxsize=2**16)
def read_day(text: str, order: str, language: str | None = None) -> tuple[int, Grain] | None:
    """The first day since 1970, and the period. ``order`` matters where the text leaves it open."""
    try:
        date, grain = _period(text, order, language)
    except (ValueError, OverflowError):
        return None
    return (date - _EPOCH).days, grain


def tokens(text: str) -> tuple[list[str], list[str]]:
    """The numbers and the words of a date."""
    text = re.sub("[年月日년월일‐–]", " ", months.fold(text))
    text = re.sub(r"(?<=[^\W\d])\.(?=[^\W\d])", "", re.sub(_FILLERS, " ", text))
    return re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)


def lacks_century(text: str) -> bool:
    """True of 'Jan 24', which may as well be a day without a year."""
    numbers, words = tokens(text)
    return len(numbers) == len(words) == 1 and len(numbers[0]) == 2


def _period(text: str, order: str, language: str | None) -> Period:
    if len(text) > 60 or re.search(r"[!-&(-+:-@]", text):
        raise ValueError(text)
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", text):
        date = datetime.date(_year(found[1]), int(found[2]), int(found[3] or 1))
        return date, Grain.DAY if found[3] else Grain.MONTH
    numbers, words = tokens(text)
    if len(words) > 3 or not numbers or any(len(number) not in (1, 2, 4) for number in numbers):
        raise ValueError(text)
    if (
        len(numbers) == 1
        and is_year(numbers[0])
        and words in ([], ["y"], ["x"], ["fy"], ["yr"], ["f"])
    ):
        return datetime.date(int(numbers[0]), 1, 1), Grain.YEAR
    grain = PERIOD_WORDS.get(words[0]) if len(words) == 1 else None
    if grain is not None and (len(numbers) == 2 or (len(numbers) > 2 and grain == Grain.WEEK)):
        return _numbered_period(numbers, grain, text[0].isdigit())
    if len(words) == 2 and words[0] in ROMAN[:4] and words[1] in ("kw", "q", "kv", "trim", "кв"):
        return _numbered_period([str(ROMAN.index(words[0]) + 1), *numbers], Grain.QUARTER, False)
    if words == ["x"] and len(numbers) == 3:  # as R names a column
        words = []
    if (
        len(words) + len(numbers) == 4
        and len(numbers) > 1
        and months.is_weekday(words[0] if words else "")
    ):
        words = words[1:]
    return _with_month_name(numbers, words, language) if words else _of_numbers(numbers, order)


def _numbered_period(numbers: list[str], grain: Grain, number_first: bool) -> Period:
    """Such as 2021Q3, Q3 21, 3Q21, 2021M07 or 2021-W05-1."""
    year_first = len(numbers[0]) == 4 or (number_first and len(numbers[0]) > len(numbers[1]))
    year, count = numbers[:2] if year_first else numbers[1::-1]
    if len(year) != 4 and grain != Grain.QUARTER:
        raise ValueError(year)
    if grain == Grain.WEEK:
        (weekday,) = numbers[2:] or ["1"]
        date = datetime.date.fromisocalendar(_year(year), int(count), int(weekday))
        return date, Grain.DAY if numbers[2:] else grain
    return datetime.date(_year(year), (int(count) - 1) * MONTHS_IN[grain] + 1, 1), grain


def _with_month_name(numbers: list[str], words: list[str], language: str | None) -> Period:
    if len(numbers) > 2 or len(words) > 2 or (len(words) == 2 and len(numbers[-1]) != 4):
        raise ValueError(words)
    if re.match("[\u0e01-\u0e7f]", words[0]):  # a Thai year may be of the Buddhist era
        numbers = [str(int(n) - 543) if 2400 < int(n) < 2700 else n for n in numbers]
    if len(numbers) == 2 and words[0] in ROMAN:
        month = last = ROMAN.index(words[0]) + 1
    else:
        month, last = (months.month_number(words[at], language) or 0 for at in (0, -1))
    if len(numbers) == 1:
        # In a range such as Nov-Jan 2021, the year is the last month's.
        span = (last - month) % 12 + 1 if last else 0
        grain = {1: Grain.MONTH, 3: Grain.QUARTER, 6: Grain.HALF, 12: Grain.YEAR}.get(span)
        if grain is None:
            raise ValueError(words)
        return datetime.date(_year(numbers[0]) - (last < month), month, 1), grain
    if len(words) > 1:
        raise ValueError(words)
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return datetime.date(_year(year), month, int(day)), Grain.DAY


def _of_numbers(numbers: list[str], order: str) -> Period:
    if len(numbers) == 2:
        month, year = sorted(numbers, key=len)
        if len(year) != 4:
            raise ValueError(year)
        return datetime.date(_year(year), int(month), 1), Grain.MONTH
    parts = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return datetime.date(_year(parts["y"]), int(parts["m"]), int(parts["d"])), Grain.DAY


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)

"""Tell the numbers that nobody forecasts: codes, places, row numbers and the time again."""

import re

import numpy as np

from horizonband.reading import names
from horizonband.reading.finder.header import is_unnamed
from horizonband.reading.finder.survey import Survey
from horizonband.reading.values.codes import OFTEN

_ROW_NUMBERS = ("rownames", "row", "index", "record", "no", "nr", "x", "")
_NUMBER = ("number", "num", "nummer", "numero", "account", "konto", "gegenkonto", "serial")
_CALENDAR = (*names.TIME, *names.HOUR, "weekday")
_REFERENCE = re.compile(
    r" (id|sku|code|digits)$|(zip|post)code|(order|invoice|receipt|record) ?(num|n[or]$)"
)
_PRICE_OR_BALANCE = re.compile(
    r"price|preis|einzelpreis|prix|precio|saldo|.*(unitprice|itemprice|balance)"
)
LONG_NUMBER = 1e6  # from which a whole number that never changes names something
VERY_LONG_NUMBER = 1e9  # from which whole numbers do so if they share their first five digits
FEWEST_ROWS = 8  # with fewer, a measure may follow any pattern by chance
# Of years, spreadsheet serials, packed months, packed days and Unix times.
_DATE_RANGES = ((1600, 2200), (2e4, 6e4), (1.9e5, 2.2e5), (1.9e7, 2.2e7), (9e8, np.inf))


def describes_rows(survey: Survey, name: str, ids: list[str], dated: bool) -> bool:
    never_measured = survey.numbers(name)[0] in OFTEN and len(survey.cells(name)) == 1
    if never_measured or _describes_series(survey, name, ids):
        return True
    return dated and (_is_reference(survey, name) or _counts_or_dates(survey, name))


def adds_up(survey: Survey, name: str) -> bool:
    """False of a reference, a unit price or a running balance, whose sums mean nothing."""
    without_unit = names.plain(re.sub(r"[(\[].*", "", name))
    return not _PRICE_OR_BALANCE.fullmatch(without_unit) and not _is_named_reference(survey, name)


def _describes_series(survey: Survey, name: str, ids: list[str]) -> bool:
    """It has one value in each series, such as a latitude or a meter's number."""
    values = survey.numbers(name)
    is_named = names.is_code(name) or names.mentions(name, (*names.PLACE, *names.LABEL, *_NUMBER))
    is_serial = survey.is_whole(name) and values.min() == values.max() >= LONG_NUMBER
    return bool(ids or is_named or is_serial) and (
        survey.count([*ids, name]) == survey.count(ids) <= len(survey.table) / 3
    )


def _is_reference(survey: Survey, name: str) -> bool:
    """The number of a document, a payment or a customer, by its name or by its cells."""
    values = survey.numbers(name)
    if len(values) < FEWEST_ROWS or not survey.is_whole(name):
        return False
    if values.min() >= VERY_LONG_NUMBER and np.ptp(values) < 1e-5 * values.min():
        return True
    steps = np.diff(values)
    if name == next(iter(survey.kinds)) and "date" in survey.kinds.values() and (steps == 1).all():
        return True  # a running number before the dates, in whatever language
    is_sorted = np.ptp(np.sign(steps)) < 2
    is_sure = is_sorted or names.words(name)[-1:] == ["id"]  # "Units #" may be a count
    return bool(is_sure) and _is_named_reference(survey, name)


def _is_named_reference(survey: Survey, name: str) -> bool:
    """A bare NO may be a country, and beside sales_CA and sales_TX, sales_ID is a state's."""
    words = names.words(name)
    if not name.endswith("#") and not _REFERENCE.search(" ".join(words)):
        return False
    return not any(
        len(other) > 1 and other[:-1] == words[:-1] and other != words and len(other[-1]) == 2
        for other in map(names.words, survey.kinds)
    )


def _counts_or_dates(survey: Survey, name: str) -> bool:
    values = survey.numbers(name)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if "date" in names.words(name) and any(a <= low <= high <= b for a, b in _DATE_RANGES):
        return True
    if not survey.is_whole(name) or len(values) < 4:
        return False
    if _is_unix_time(np.unique(values)):
        return True
    steps = np.diff(values)
    steps *= 1 if (steps == 1).sum() >= (steps == -1).sum() else -1
    if names.plain(name) in _ROW_NUMBERS or names.is_code(name) or names.mentions(name, _CALENDAR):
        return bool(low > 9e8 or (np.isin(steps, (0, 1)).mean() > 0.7 and -1 not in steps))
    is_year = is_unnamed(name) and set(steps) == {0, 1} and 1600 < low < 2200
    return is_year or ((low, high) == (1, 12) and {1, -11} <= set(steps) <= {0, 1, -11})


def _is_unix_time(distinct: np.ndarray) -> bool:
    """Of these decades, in seconds or milliseconds, and whole minutes apart."""
    return len(distinct) >= FEWEST_ROWS and any(
        9e8 * unit < distinct[0] < distinct[-1] < 2.2e9 * unit
        and not (np.diff(distinct) % (60 * unit)).any()
        for unit in (1, 1000)
    )

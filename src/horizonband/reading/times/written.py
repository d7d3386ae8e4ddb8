"""Dates and periods in words or with marks between their parts, in any order."""

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.errors import InputError
from horizonband.reading.grid.frequency import regularity
from horizonband.reading.times import clocks, dates, months
from horizonband.reading.times.base import Form, Spelling, Times, as_seconds, refuse

_ISO = r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[-+]\d\d:\d\d)?)?"
_ZONE = r"(Z|[-+]\d\d:\d\d)$"


class Written(Form):
    """``written`` takes only cells that need no order of day, month and year."""

    names = ("written", *dates.ORDERS)

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        if read_iso(text) is not None:
            return Spelling("written")
        days, clock, _ = split_cells(text)
        distinct = days.unique()
        language = months.find_language({w for day in distinct for w in dates.tokens(day)[1]})
        read = {order: _days(days, order, language)[0] for order in dates.ORDERS}
        readings = {o: d * DAY + clock for o, d in read.items() if not np.isnan(d).any()}
        if not readings:
            nearest = min(read, key=lambda order: np.isnan(read[order]).sum())
            return Spelling(nearest, language) if np.isnan(read[nearest]).mean() <= 0.5 else None
        first = next(iter(readings.values()))
        may_be_days = len(distinct) > 1 and all(map(dates.lacks_century, distinct))
        if may_be_days and not _are_months(first):
            raise refuse(text, np.array([True]), "has no clear year", "Give --date-format")
        if all(np.array_equal(first, other) for other in readings.values()):
            order = "written" if {"dmy", "mdy"} <= readings.keys() else next(iter(readings))
        else:
            order = _choose(text, readings, notes)
        _check_one_spelling(text, readings.get(order, first))
        return Spelling(order, language)

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        if (iso := read_iso(text)) is not None:
            return iso
        cells, clock, offset = split_cells(text)
        order, language = spelling
        days, grain = _days(cells, "dmy" if order == "written" else order, language)
        bad = days != (_days(cells, "mdy", language)[0] if order == "written" else days)
        if bad.any():
            raise refuse(
                text, bad, "is not a date like the others", "Correct it, or give --date-format"
            )
        return Times(days * DAY + clock, offset=offset, grain=grain)


def looks_like_date(cell: str) -> bool:
    day = clocks.split(cell)[0]
    numbers, words = dates.tokens(day)
    # Most such cells are names, like 'store 12', and the other languages take time to load.
    may_be_name = len(numbers) == 1 and len(numbers[0]) < 4 and bool(words)
    if may_be_name and not any(f" {word}" in f" {months.ENGLISH}" for word in words):
        return False
    has_year = len(numbers) < 3 and any(map(dates.is_year, numbers))
    if has_year and len(words) == 1 and len(words[0]) > 2 and months.languages_of(words[0]):
        return True
    return any(dates.read_day(day, order) is not None for order in dates.ORDERS)


def read_iso(text: pd.Series) -> Times | None:
    """The common spelling, at a speed that suits a million rows."""
    if not text.str.fullmatch(_ISO).all():
        return None
    bare = text.str.replace(_ZONE, "", regex=True)
    zoned = (bare != text).to_numpy(bool)
    times = pd.to_datetime(bare, format="ISO8601", errors="coerce")
    if times.isna().any() or zoned.any() != zoned.all():
        return None
    if not zoned.any():
        return Times(as_seconds(times))
    codes, zones = pd.factorize(text.str.replace("^.*?" + _ZONE, r"\1", regex=True))
    offsets = [clocks.split(f"2000-01-01 00:00{zone}")[2] for zone in zones]
    return Times(as_seconds(times), offset=np.array(offsets, np.int64)[codes])


def split_cells(text: pd.Series) -> tuple[pd.Series, np.ndarray, np.ndarray | None]:
    """Each cell's date, its seconds since midnight, and the offsets if all have one."""
    days, clock, offsets = zip(*map(clocks.split, text.tolist()), strict=True)
    offset = np.array(offsets, dtype=float)
    plain = np.isnan(offset)
    if plain.any() and not plain.all():
        odd = plain != plain[0]
        raise refuse(text, odd, "and the first time differ: only one of them has a time zone")
    return pd.Series(days), np.array(clock, float), None if plain.all() else offset.astype(np.int64)


def _days(cells: pd.Series, order: str, language: str | None) -> tuple[np.ndarray, np.ndarray]:
    codes, distinct = pd.factorize(cells)
    read = [dates.read_day(cell, order, language) or (np.nan, np.nan) for cell in distinct]
    days, grain = np.array(read, dtype=float)[codes].T
    return days, grain


def _choose(text: pd.Series, readings: dict[str, np.ndarray], notes: list[str]) -> str:
    """The only reading that gives a regular series. Dots mean day first."""
    fullness = {order: regularity(times) for order, times in readings.items()}
    best = max(fullness.values())
    orders = [order for order in readings if best < 0.8 or fullness[order] > 0.7 * best]
    if (
        best < 0.8
    ):  # a reading by which the rows are out of order loses to one by which they are not
        orders = [order for order in orders if _is_sorted(readings[order])] or orders
    at = int(np.argmax(np.ptp(list(readings.values()), axis=0) > 0))
    mark = next((char for char in text.iloc[at] if char in "./-"), " ")
    if mark == "." and "dmy" in orders and not text.iloc[at][0].isalpha():
        orders = ["dmy"]
    shown = {o: np.datetime64(int(readings[o][at]), "s").astype("M8[D]") for o in orders}
    if len(orders) == 1:
        notes.append(
            f"Read '{text.iloc[at]}' as {shown[orders[0]]}; --date-format can say otherwise."
        )
        return orders[0]
    year = "%Y" if text.iloc[at : at + 1].str.contains(r"\d{4}").all() else "%y"
    plain = text.str.fullmatch(r"\d+[./-]\d+[./-]\d+").all()
    formats = {o: dates.ORDERS[o].format(mark).replace("%Y", year) if plain else o for o in orders}
    ways = " or ".join(f"{day} (--date-format {formats[order]})" for order, day in shown.items())
    raise refuse(text.iloc[at:], np.array([True]), f"is ambiguous: it may be {ways}")


def _are_months(times: np.ndarray) -> bool:
    return bool(np.median(np.diff(np.unique(times))) <= 100 * DAY and regularity(times) >= 0.9)


def _is_sorted(times: np.ndarray) -> bool:
    return bool((np.diff(times) >= 0).all() or (np.diff(times) <= 0).all())


def _check_one_spelling(text: pd.Series, times: np.ndarray) -> None:
    """A spreadsheet in another locale turns the dates that it can read, and reads them wrongly."""
    year_first = text.str.match(r"\d{4}[./-]\d").to_numpy(bool)
    year_last = text.str.match(r"\d\d?[./-]\d\d?[./-]\d").to_numpy(bool)
    if year_first.any() and year_last.any() and not (_is_sorted(times) and regularity(times) > 0.5):
        one, other = (text.iloc[int(flags.argmax())] for flags in (year_last, year_first))
        raise InputError(
            f"the dates in '{text.name}' have two spellings, '{one}' and '{other}', and are out "
            "of order. A spreadsheet may have turned some of them: export the file again. If "
            "one stands in a title, give --header"
        )

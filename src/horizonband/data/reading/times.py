"""A column of times, read one way throughout."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.data.reading import dates
from horizonband.data.reading.frequency import regularity
from horizonband.data.reading.names import DATE, plain
from horizonband.errors import InputError

EXCEL_EPOCH = 25_569  # 1970-01-01 as a spreadsheet counts days


class Times(NamedTuple):
    local: np.ndarray  # seconds since 1970 on the wall clock, or plain numbers
    kind: str = "dates"  # or "index", or "row"
    offset: np.ndarray | None = None  # seconds ahead of UTC
    zone: str | None = None
    order: str | None = None  # of day, month and year, if the text showed it


def read_times(
    column: pd.Series, date_format: str | None, usual_order: str | None, notes: list[str]
) -> Times:
    blank = column.isna() | (column == "" if pd.api.types.is_string_dtype(column) else False)
    if blank.any():
        raise InputError(f"row {column.index[blank.argmax()]} has no time in '{column.name}'")
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if pd.api.types.is_datetime64_any_dtype(column):
        local = _seconds(column.dt.tz_localize(None))
        if column.dt.tz is None:
            return Times(local)
        zone = getattr(column.dt.tz, "key", "UTC")
        return Times(local, offset=local - _seconds(column.dt.tz_convert(None)), zone=zone)

    codes, unique = pd.factorize(column)
    first_rows = column.index[np.unique(codes, return_index=True)[1]]
    text = pd.Series(unique, first_rows, name=column.name).astype(str).str.strip()
    text = text.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    if date_format:
        times = _by_format(text, date_format)
    else:
        times = (
            _from_numbers(text, notes) or _from_iso(text) or _from_words(text, usual_order, notes)
        )
    offset = None if times.offset is None else times.offset[codes]
    return times._replace(local=times.local[codes], offset=offset)


def _seconds(times: pd.Series) -> np.ndarray:
    return times.dt.round("s").to_numpy("M8[s]").astype(np.int64)


def _refuse(text: pd.Series, bad: np.ndarray, why: str) -> InputError:
    at = int(np.argmax(bad))
    return InputError(f"'{text.iloc[at]}' in row {text.index[at]} of '{text.name}' {why}")


def _by_format(text: pd.Series, date_format: str) -> Times:
    # A format for the date alone also serves dates that have a time behind them.
    try:
        times = pd.to_datetime(text, format=date_format, errors="coerce", utc=True)
        if times.notna().all() and "%z" not in date_format.lower():
            return Times(_seconds(times.dt.tz_localize(None)))
        days, clock, offset = _split(text)
        day_format = date_format.split("%H")[0].rstrip(" T")
        times = pd.to_datetime(days, format=day_format, errors="coerce")
    except (ValueError, KeyError) as error:
        raise InputError(f"--date-format '{date_format}' is no format: {error}") from None
    if times.isna().any():
        raise _refuse(text, times.isna().to_numpy(), f"does not match --date-format {date_format}")
    return Times(_seconds(times) + clock, offset=offset)


def _from_numbers(text: pd.Series, notes: list[str]) -> Times | None:
    if not text.str.fullmatch(r"-?\d{1,18}(\.\d+(e0)?)?").all():
        return None
    values = text.astype(float).to_numpy()
    name = plain(str(text.name))
    if name in DATE[1:] and ((values > 10_000) & (values < 80_000)).all():
        notes.append(f"'{text.name}' holds numbers such as {text.iloc[0]}; read as Excel dates.")
        return Times(np.round((values - EXCEL_EPOCH) * DAY).astype(np.int64))
    packed = text.str.fullmatch(r"(1[6-9]|2\d)\d\d((0[1-9]|1[0-2])([0-3]\d(\d{4}|\d{6})?)?)")
    years = name not in ("t", "step", "index", "ds") and text.map(dates.is_year).all()
    if packed.all() or years:
        return None
    for scale in (1, 1e3, 1e6, 1e9):
        if ((values >= 1e8 * scale) & (values < 1e10 * scale)).all():
            notes.append(f"'{text.name}' holds numbers such as {text.iloc[0]}; read as Unix time.")
            return Times(np.round(values / scale).astype(np.int64))
    return None if (values % 1).any() else Times(values.astype(np.int64), "index")


def _from_iso(text: pd.Series) -> Times | None:
    """The common spelling, at a speed that suits a million rows."""
    if not text.str.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?").all():
        return None
    times = pd.to_datetime(text, format="ISO8601", errors="coerce")
    return None if times.isna().any() else Times(_seconds(times))


def _split(text: pd.Series) -> tuple[pd.Series, np.ndarray, np.ndarray | None]:
    days, clock, offsets = zip(*map(dates.split, text.tolist()), strict=True)
    offset = np.array(offsets, dtype=float)
    plain_times = np.isnan(offset)
    if plain_times.any() and not plain_times.all():
        odd = plain_times != plain_times[0]
        raise _refuse(text, odd, "and the first time differ: only one of them has a time zone")
    seconds = np.round(clock).astype(np.int64)
    return pd.Series(days), seconds, None if plain_times.all() else offset.astype(np.int64)


def _from_words(text: pd.Series, usual_order: str | None, notes: list[str]) -> Times:
    days, clock, offset = _split(text)
    codes, unique = pd.factorize(days)
    read = {
        order: np.array([dates.read_day(day, order) for day in unique], dtype=float)[codes]
        for order in dates.ORDERS
    }
    readings = {
        o: (d * DAY + clock).astype(np.int64) for o, d in read.items() if not np.isnan(d).any()
    }
    if not readings:
        bad = np.isnan(min(read.values(), key=lambda days: np.isnan(days).sum()))
        raise _refuse(text, bad, "is not a date like the others. Correct it, or give --date-format")
    first = next(iter(readings.values()))
    if all(map(dates.lacks_century, unique)) and len(unique) > 1:
        months = np.diff(np.unique(first)) / DAY
        if np.median(months) > 100 or regularity(first) < 0.9:
            raise _refuse(text, np.array([True]), "has no clear year. Give --date-format")
    if all(np.array_equal(first, other) for other in readings.values()):
        return Times(
            first, offset=offset, order=next(iter(readings)) if len(readings) == 1 else None
        )
    order = usual_order if usual_order in readings else _choose(text, readings, notes)
    return Times(readings[order], offset=offset, order=order)


def _choose(text: pd.Series, readings: dict[str, np.ndarray], notes: list[str]) -> str:
    """The only reading that gives a regular series. Dots mean day first."""
    fullness = {order: regularity(times) for order, times in readings.items()}
    best = max(fullness.values())
    orders = [order for order in readings if best < 0.8 or fullness[order] > 0.7 * best]
    at = int(np.argmax(np.ptp(list(readings.values()), axis=0) > 0))
    mark = next((char for char in text.iloc[at] if char in "./-"), " ")
    if mark == "." and "dmy" in orders:
        orders = ["dmy"]
    shown = {
        order: np.datetime64(int(readings[order][at]), "s").astype("M8[D]") for order in orders
    }
    if len(orders) == 1:
        notes.append(
            f"Read '{text.iloc[at]}' as {shown[orders[0]]}; --date-format can say otherwise."
        )
        return orders[0]
    year = "%Y" if text.iloc[at : at + 1].str.contains(r"\d{4}").all() else "%y"
    ways = " or ".join(
        f"{day} (--date-format {dates.ORDERS[order].format(mark).replace('%Y', year)})"
        for order, day in shown.items()
    )
    raise _refuse(text.iloc[at:], np.array([True]), f"is ambiguous: it may be {ways}")

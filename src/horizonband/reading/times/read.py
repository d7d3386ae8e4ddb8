"""The times of a table, by a format that is known."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from horizonband.data.zones import zone_with_offsets
from horizonband.errors import InputError
from horizonband.reading.cells.frames import written
from horizonband.reading.times.base import Spelling, Times, as_seconds
from horizonband.reading.times.parts import PARTS, add_part
from horizonband.reading.times.registry import form_named
from horizonband.reading.times.written import read_iso


def split_format(date_format: str | None) -> tuple[str | None, list[str]]:
    """The form of the first column, and the part that each further one holds."""
    form, parts = date_format or "", list[str]()
    while "+" in form and form.rpartition("+")[2] in PARTS:
        form, _, part = form.rpartition("+")
        parts.insert(0, part)
    return form or None, parts


def read_times(columns: list[pd.Series], date_format: str | None, language: str | None) -> Times:
    form, parts = split_format(date_format)
    if len(parts) != len(columns) - 1:
        raise InputError(
            f"--date-format {date_format} is for {len(parts) + 1} column(s) of time, and there "
            f"are {len(columns)}. Name each with --time"
        )
    times = _first_column(columns[0], Spelling(form or "written", language))
    for column, part in zip(columns[1:], parts, strict=True):
        if times.kind != "dates":
            raise InputError(f"'{columns[0].name}' holds no dates, so it takes no {part}")
        times = add_part(times, as_text(column), part, language)
    return times


def is_typed(column: pd.Series) -> bool:
    return pd.api.types.is_datetime64_any_dtype(column) or isinstance(column.dtype, pd.PeriodDtype)


def as_text(column: pd.Series) -> pd.Series:
    return written(column).str.strip().str.replace(r"^(\d+)\.0+$", r"\1", regex=True)


def distinct_cells(column: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """The distinct cells, indexed by their first rows, and each row's place among them."""
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return as_text(pd.Series(cells, column.index[first], name=column.name)), codes


def _first_column(column: pd.Series, spelling: Spelling) -> Times:
    if is_typed(column):
        _check_filled(column.isna())
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.to_timestamp()
        local = as_seconds(column.dt.tz_localize(None))
        if column.dt.tz is None:
            return Times(local)
        offset = np.round(local - as_seconds(column.dt.tz_convert(None))).astype(np.int64)
        zone = getattr(column.dt.tz, "key", None) or getattr(column.dt.tz, "zone", None)
        return Times(local, offset=offset, zone=zone or _zone_of(local, offset))
    text, codes = distinct_cells(column)
    _check_filled(text == "")
    form = form_named(spelling.form)
    # ISO dates cannot be misread, whatever the earlier files had.
    iso = None if "%" in spelling.form else read_iso(text)
    return (iso or form.read(text, spelling)).take(codes)


def _zone_of(local: np.ndarray, offset: np.ndarray) -> str | None:
    """For times whose zone has no name."""
    if not offset.any():
        return "UTC"
    if np.ptp(offset):
        return zone_with_offsets((local - offset).astype(np.int64), offset)
    return str(timezone(timedelta(seconds=int(offset[0]))))


def _check_filled(blank: pd.Series) -> None:
    if blank.any():
        raise InputError(f"row {blank.index[blank.argmax()]} has no time in '{blank.name}'")

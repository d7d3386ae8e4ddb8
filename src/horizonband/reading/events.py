"""Read a table of events, in our column names or in Prophet's."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from horizonband.data.calendar import DAY
from horizonband.data.events import Event
from horizonband.data.options import ReadOptions
from horizonband.data.tables import unescape
from horizonband.errors import InputError, describe, kind_of, listing, warn
from horizonband.reading.cells.source import CellGrid, open_cells
from horizonband.reading.finder.time_column import find_spelling
from horizonband.reading.names import folded, plain
from horizonband.reading.times import clocks, dates
from horizonband.reading.times.base import Spelling
from horizonband.reading.times.read import read_times
from horizonband.reading.values.numbers import MISSING

COLUMNS = {
    "name": ("name", "holiday", "event", "eventname"),
    "date": ("date", "ds", "start", "startdate", "from"),
    "end": ("end", "enddate", "to", "until", "dsupper"),
    "before": ("before", "daysbefore"),
    "after": ("after", "daysafter", "upperwindow"),
    "series": ("series", "uniqueid", "id"),
    "lower_window": ("lowerwindow",),  # Prophet's days before, which are negative
    "prior_scale": ("priorscale",),  # Prophet's too; here the data sets the size
}
MOST_EVENTS = 1_000_000
_FIELDS = {alias: field for field, aliases in COLUMNS.items() for alias in aliases}


def read_events(source: Any) -> tuple[Event, ...]:
    """``source`` is a path, a DataFrame, or a list of rows."""
    if isinstance(source, list | tuple) and all(isinstance(row, Event) for row in source):
        return tuple(source)
    is_file = isinstance(source, str | os.PathLike)
    try:
        table = _named(_from_file(Path(source)) if is_file else _from_rows(source))
        if len(table) > MOST_EVENTS:
            raise InputError(f"it has {len(table):,} rows, and the limit is {MOST_EVENTS:,}")
        rows = _with_one_spelling(_with_dates(table)).to_dict("index")
        events = {_event(number, row) for number, row in rows.items()}
    except InputError as error:
        raise InputError(f"{source if is_file else 'events'}: {error}") from None
    return tuple(sorted(events, key=lambda event: (event.name, event.date, repr(event))))


def _from_file(path: Path) -> pd.DataFrame:
    notes: list[str] = []
    try:
        opened = open_cells(path, ReadOptions(), notes)
    except InputError as error:
        # The reading flags belong to the data's file, so advice that names one cannot help.
        raise InputError(error.cause, error.advice and "Save it as CSV in UTF-8") from None
    if not isinstance(opened, CellGrid):
        raise InputError("a .tsf file holds no events")
    for note in [note for note in notes if kind_of(note) == "encoding"]:
        warn(f"{path}: {note.rpartition(';')[0]}. If that is wrong, save it as UTF-8.")
    if opened.named:
        return _from_rows(opened.grid)
    cells = opened.grid.astype(object)
    cells = cells[(cells != "").any(axis=1)]
    if cells.empty:
        raise InputError("the file is empty")
    # Title rows may stand above the header.
    header = cells.head(20).map(lambda cell: plain(cell) in _FIELDS).sum(axis=1).idxmax()
    names = cells.loc[header]
    body = cells.loc[header + 1 :].set_axis(names, axis=1)
    body.attrs["epoch"] = opened.epoch
    return body[~(body == names.to_numpy()).all(axis=1)]


def _from_rows(rows: Any) -> pd.DataFrame:
    try:
        table = pd.DataFrame(rows).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError("give a path or a table with the columns name and date") from None
    return table.astype(object).map(lambda cell: "" if pd.isna(cell) else str(cell).strip())


def _named(table: pd.DataFrame) -> pd.DataFrame:
    given = [str(name) for name in table.columns]
    fields = pd.Index([_FIELDS.get(plain(name), "") for name in given])
    for needed in ("name", "date"):
        if needed not in fields:
            raise InputError(f"there is no column '{needed}'; the header has {listing(given, 10)}")
    if twice := [name for name, f in zip(given, fields, strict=True) if f and sum(fields == f) > 1]:
        raise InputError(f"the columns {listing(twice)} say the same thing. Keep one")
    if unused := [name for name, field in zip(given, fields, strict=True) if name and not field]:
        warn(f"Unused columns of the events: {listing(unused)}.")
    return table.set_axis(fields, axis=1).loc[:, ~fields.isin(["", "prior_scale"])]


def _with_dates(table: pd.DataFrame) -> pd.DataFrame:
    """Both columns of dates, read one way. A few scattered dates cannot show their order."""
    if "end" in table:
        table = table.assign(end=table["end"].mask(table["end"].str.lower().isin(MISSING), ""))
    cells = pd.concat([table[name] for name in ("date", "end") if name in table])
    written = cells[cells != ""].drop_duplicates().rename("date")
    if written.empty:
        return table
    orders = [
        order
        for order in ("dmy", "mdy")
        if all(dates.read_day(clocks.split(cell)[0], order) is not None for cell in written)
    ]
    for row, cell in written.items():
        readings = {dates.read_day(clocks.split(cell)[0], order) for order in orders}
        if len(readings) > 1 and "." not in cell:
            raise InputError(f"'{cell}' in row {row} is ambiguous. Write dates as 2024-12-31")
    try:
        spelling = Spelling(orders[0]) if orders else find_spelling(written.astype(str), [])
        form, language = spelling or Spelling("dmy")
        times = read_times(
            [written], (form == "excel" and table.attrs.get("epoch")) or form, language
        )
    except InputError as error:
        raise InputError(error.cause, "Write dates as 2024-12-31") from None
    if times.kind != "dates":
        raise InputError(f"'{written.iloc[0]}' in row {written.index[0]} is not a date")
    days = dict(
        zip(
            written,
            np.datetime_as_string((times.local // DAY).astype(int).astype("M8[D]")),
            strict=True,
        )
    )
    return table.assign(**{n: table[n].map(days).fillna("") for n in ("date", "end") if n in table})


def _with_one_spelling(table: pd.DataFrame) -> pd.DataFrame:
    """'Sale', 'SALE' and 'sale.' are occurrences of one event, named as it first appears."""
    alike = table["name"].map(lambda name: folded(str(name)))
    return table.assign(name=table["name"].groupby(alike.to_numpy()).transform("first"))


def _event(number: int, row: dict[str, str]) -> Event:
    given: dict[str, Any] = {field: cell for field, cell in row.items() if cell}
    for field in given.keys() & {"name", "series"}:
        given[field] = unescape(pd.Series([given[field]]).str.normalize("NFC"))[0]
    if "name" in given:
        given["name"] = " ".join(given["name"].split())
    for field in given.keys() & {"before", "after", "lower_window"}:
        if given[field].lower() in MISSING:
            del given[field]
        elif whole := re.fullmatch(
            r"([-+]?\d+)([.,]0*)?([eE]\+?0+)?", given[field].replace("−", "-")
        ):
            given[field] = int(whole[1])
        else:
            raise InputError(f"'{given[field]}' in row {number} is not a whole number of days")
    if "lower_window" in given:
        if given["lower_window"] > 0:
            raise InputError(f"lower_window is {given['lower_window']} in row {number}, above 0")
        given["before"] = -given.pop("lower_window")
    if lacking := [field for field in ("name", "date") if field not in given]:
        raise InputError(f"row {number} has no {lacking[0]}")
    try:
        return Event(**given)
    except ValidationError as error:
        raise InputError(f"row {number}: {describe(error)}") from None

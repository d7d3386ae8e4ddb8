"""Read a file, a DataFrame, a Series or an array into a panel."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.data.reading import files, text, tsf
from horizonband.data.reading.grid import Block, Grid
from horizonband.data.reading.header import find_table
from horizonband.data.reading.layout import Columns, find_columns
from horizonband.data.reading.numbers import read_numbers
from horizonband.data.reading.times import Times, read_times
from horizonband.errors import InputError, listing

SENTINELS = (-99, -200, -999, -9999, -99999)


def read_panel(data: Any, options: ReadOptions, earlier: Panel | None = None) -> Panel:
    """``earlier`` is data that this continues. It settles what a few rows would leave open."""
    notes: list[str] = []
    source: dict[str, Any] = {"options": options.model_dump(mode="json", exclude_defaults=True)}
    with _naming(data):
        table = _open(data, options, source, notes)
        if isinstance(table, list):
            series, exog = table, []
            if options.exog or options.input or options.target:
                raise InputError("a .tsf file has no columns to choose from")
        else:
            columns = find_columns(table, options, notes)
            blocks = _blocks(columns, options, earlier, source, notes)
            series, exog = _series(blocks, columns), columns.exog
        if options.gaps == "zero":
            series = [replace(one, y=np.nan_to_num(one.y)) for one in series]
        if empty := [one.name for one in series if np.isnan(one.y).all()]:
            notes.append(f"Left out for having no values: {listing(empty)}.")
        series = [_trimmed(one) for one in series if not np.isnan(one.y).all()]
        if not any(one.target for one in series):
            raise InputError("there are no values to forecast")
    for code in SENTINELS:
        if any(np.nanmin(one.y) == code and (one.y == code).sum() > 2 for one in series):
            notes.append(f"{code} occurs often. If it means missing, give --na {code}.")
    return Panel(series, exog, source, notes)


def read_future(data: Any, options: ReadOptions, earlier: Panel) -> dict[str, Block]:
    """Coming values of the covariates, by id; the id is empty if they hold for every series."""
    if not earlier.exog_names:
        raise InputError("future values were given, but no column was named with --exog")
    options = options.model_copy(update={"target": (), "input": (), "exog": earlier.exog_names})
    source: dict[str, Any] = {}
    with _naming(data):
        table = _open(data, options, source, [])
        if isinstance(table, list):
            raise InputError("a .tsf file holds no covariates")
        return _blocks(find_columns(table, options, [], False), options, earlier, source, [])


@contextmanager
def _naming(data: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if isinstance(data, str | os.PathLike):
            raise InputError(f"{data}: {error}") from None
        raise


def _open(
    data: Any, options: ReadOptions, source: dict[str, Any], notes: list[str]
) -> pd.DataFrame | list[Series]:
    if not isinstance(data, str | os.PathLike):
        return _as_table(data)
    content = files.read_bytes(Path(data))
    if content.startswith(b"PAR1"):
        return _as_table(files.read_parquet(content))
    if files.is_workbook(content):
        return find_table(files.read_workbook(content, options), notes)
    decoded = text.decode(content, options.encoding, notes)
    del content
    if tsf.is_tsf(decoded):
        return tsf.read_tsf(decoded, options)
    if decoded[:100].lstrip().startswith(("{", "[{", "<?xml", "<!", "<html")):
        raise InputError("this is JSON or markup. Give CSV, TSV, Excel, Parquet or .tsf")
    cells, source["separator"] = text.read_cells(decoded, options)
    return find_table(cells, notes)


def _as_table(data: Any) -> pd.DataFrame:
    """Bring an index that means something into the columns, and count rows from 0."""
    if isinstance(data, pd.Series):
        counts = pd.api.types.is_integer_dtype(data.index) and data.index.is_monotonic_increasing
        placed = counts and len(data) and not data.index.equals(pd.RangeIndex(len(data)))
        data = data.to_frame("y" if data.name is None else data.name)
        data = data.rename_axis("ds") if placed else data
    elif hasattr(data, "to_pandas"):
        data = data.to_pandas()
    elif not isinstance(data, pd.DataFrame):
        try:
            values = np.asarray(data, dtype=float)
            data = pd.DataFrame(values, columns=["y"] if values.ndim == 1 else None)
        except (TypeError, ValueError):
            raise InputError("give a path, a DataFrame, a Series or an array of numbers") from None
    if data.empty:
        raise InputError("the data is empty")
    index = data.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        if index.names == [None]:
            is_time = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
            data = data.rename_axis("ds" if is_time else "label")
        return data.reset_index(drop=bool(set(data.index.names) <= set(data.columns)))
    return data.reset_index(drop=True)


def _blocks(
    columns: Columns,
    options: ReadOptions,
    earlier: Panel | None,
    source: dict[str, Any],
    notes: list[str],
) -> dict[str, Block]:
    before = earlier.source if earlier else {}
    usual = before.get("decimal") or (None if source.get("separator") == ";" else ".")
    values, source["decimal"] = read_numbers(columns.values, options.na, options.decimal, usual)
    ids = pd.Series("", columns.values.index) if columns.ids is None else columns.ids
    if columns.time is None:
        times = Times(ids.groupby(ids.to_numpy()).cumcount().to_numpy(), "row")
    else:
        times = read_times(columns.time, options.date_format, before.get("date_order"), notes)
    source |= {
        "date_order": times.order,
        "time": None if columns.time is None else columns.time.name,
        "id": None if columns.ids is None else columns.ids.name,
        "targets": columns.targets,
    }
    grid = Grid(options, earlier.series[0].calendar if earlier else None, notes)
    return grid.lay_out(ids, times, values, len(columns.targets) + len(columns.inputs))


def _series(blocks: dict[str, Block], columns: Columns) -> list[Series]:
    """Named by id, by column, or by both where there are several of each."""
    measured, series = columns.targets + columns.inputs, []
    for label, (calendar, values) in blocks.items():
        exog = values[:, len(measured) :] if columns.exog else None
        for at, column in enumerate(measured):
            both = label and len(measured) > 1
            name, group = (f"{label}/{column}", label) if both else (label or column, "")
            target = at < len(columns.targets)
            series.append(Series(name, values[:, at].copy(), calendar, exog, None, group, target))
    return series


def _trimmed(series: Series) -> Series:
    """From the first value to the last. Covariates beyond that are its future."""
    first, last = np.flatnonzero(~np.isnan(series.y))[[0, -1]]
    start = int(series.calendar.times(first))
    exog = None if series.exog is None else series.exog[first:].copy()
    calendar = replace(series.calendar, start=start)
    return replace(series, y=series.y[first : last + 1], calendar=calendar, exog=exog)

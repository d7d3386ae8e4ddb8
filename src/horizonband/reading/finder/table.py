"""Find where the table lies among the cells."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, Note
from horizonband.reading import names
from horizonband.reading.cells.frames import written
from horizonband.reading.cells.source import CellGrid
from horizonband.reading.finder.body import find_body
from horizonband.reading.finder.header import distinct_names, find_header, is_unnamed, name_columns
from horizonband.reading.finder.kinds import kind_of
from horizonband.reading.finder.profile import MOST_ROWS, Profile
from horizonband.reading.finder.records import check_not_a_remnant, check_one_record_type
from horizonband.reading.layout import Layout


class NoRows(InputError):
    """There may be a header, but nothing below it."""


def find_table(
    cells: CellGrid, options: ReadOptions, expected: Collection[str] | None, notes: list[str]
) -> Layout:
    """``expected`` are names that the header is known to have, or None for a first file."""
    grid, layout = cells.grid, Layout(**cells.opening)
    if cells.named:
        if grid.empty:
            raise NoRows("the data is empty")
        return layout.changed(columns=_without_counter(distinct_names(grid.columns), grid, options))
    rows = grid[(grid != "").any(axis=1)]
    low, high = (int(end) if end else None for end in (options.rows or "-").split("-"))
    header = _given_header(rows, options, expected or ())
    below = rows.loc[max(low or 0, max(header or (0,)) + 1) : high]
    if below.empty and (header or options.rows):
        raise NoRows("the file has no rows of data")
    check_one_record_type(below)
    profile = Profile(below, options.na)
    if not header and (profile.used.empty or (profile.numeric.empty and profile.anchor is None)):
        if len(rows) == 1 and rows.shape[1] > 1:
            raise NoRows("the file has no rows of data")
        raise InputError("no column holds numbers. If cells were not told apart, use --separator")
    if header is None:
        header = find_header(rows.loc[:high], profile, low)
        if header and expected is None and not options.rows:
            check_not_a_remnant(rows, header, profile)
    if header:
        below = below.loc[header[-1] + 1 :]
    elif not low and options.header != ("none",):
        records = (n for n, row in below.head(MOST_ROWS).iterrows() if profile.is_record(row))
        below = below.loc[next(records, None) :]
    above = rows.loc[: header[-1] if header else below.index[0] - 1]
    if titles := len(above) - len(header):
        notes.append(Note(f"Skipped {titles} title row(s).", "titles"))
    body = find_body(above, header, below, profile, notes)
    if body is None:
        raise NoRows("the file has no rows of data")
    data = rows.loc[body.first : body.last].drop(list(body.remarks))
    if not header:
        notes.append("There is no header row, so the columns are numbered.")
    if layout.separator == " ":
        _check_aligned(data)
    named = _names(rows.loc[: body.first - 1], header, data, profile)
    return layout.changed(
        header=header,
        rows=(body.first, body.last),
        remarks=body.remarks,
        titles=body.titles,
        columns=_without_counter(named, data, options),
    )


def _given_header(
    rows: pd.DataFrame, options: ReadOptions, expected: Collection[str]
) -> tuple[int, ...] | None:
    if options.header == ("none",):
        return ()
    if header := tuple(sorted({int(number) for number in options.header})):
        if absent := [number for number in header if number not in rows.index]:
            raise InputError(f"--header {absent[0]} names a row that is empty or past the end")
        return header
    wanted = {name.casefold() for name in expected}
    for number in rows.index[:MOST_ROWS] if wanted else []:
        if wanted <= {" ".join(cell.split()).casefold() for cell in rows.loc[number]}:
            return (int(number),)
    return None


def _names(
    above: pd.DataFrame, header: tuple[int, ...], data: pd.DataFrame, profile: Profile
) -> list[str]:
    """A name for each column of cells, or nothing for one that only a title or a note uses."""
    filled = (data != "").any()
    named = pd.Series(name_columns(above.loc[list(header)]), data.columns, dtype=object)
    if (
        header
        and profile.anchor is not None
        and not names.mentions(named[profile.anchor], names.TIME)
    ):
        lower = above.loc[header[0] :, profile.anchor]
        named[profile.anchor] = next(iter(names.called(lower, names.TIME)), named[profile.anchor])
    beyond = data.columns[np.flatnonzero(named != "")[-1] + 1 :] if header else data.columns[:0]
    beyond = beyond[filled[beyond]]
    if len(beyond) == 1 and (data[beyond[0]] != "").all() and _counts_rows(data.iloc[:, 0]):
        named, beyond = named.shift(fill_value=""), beyond[:0]  # R names no column of row numbers
    for place in beyond:
        if (stray := data[place].str.contains(r"\d")).any():
            raise InputError(
                f"row {stray.idxmax()} has more cells than the header. Quote cells that hold the "
                "separator, or name the column"
            )
    kept = (filled | (named != "")) & ~data.columns.isin(beyond)
    named[kept] = distinct_names(named[kept])
    return named.tolist()


def _check_aligned(data: pd.DataFrame) -> None:
    """Between spaces, a blank leaves no cell, and the values after it would move left."""
    cells = (data != "").sum(axis=1)
    short = cells < cells.mode().max()
    if short.any() and len(data) < 10**5:  # a shorter remark moves no value
        values = data.map(lambda cell: cell != "" and kind_of(cell) != "text").sum(axis=1)
        last = data.mask(data == "").ffill(axis=1).iloc[:, -1]
        short &= (values < values.mode().max()) & (last.map(kind_of) != "date")
    if short.iloc[:-1].any():
        raise InputError(
            f"row {short.idxmax()} has fewer cells than the others, and spaces do not show which "
            "are missing. Write NA for each"
        )


def _without_counter(named: list[str], data: pd.DataFrame, options: ReadOptions) -> tuple[str, ...]:
    """Leave out the row numbers that pandas and R write."""
    first = next(place for place, name in enumerate(named) if name)
    others = [name for name in named[first + 1 :] if name]
    is_spare = is_unnamed(named[first]) and not all(map(is_unnamed, others))
    asked = named[first] in (*options.id, *options.time, *options.target)
    if is_spare and not asked and _counts_rows(data.iloc[:, first]):
        named[first] = ""
    return tuple(named)


def _counts_rows(column: pd.Series) -> bool:
    text = written(column)
    if not text.str.fullmatch("[0-9]{1,9}").all() or not text.is_unique:
        return False
    is_small = text.astype(int).min() < max(10_000, 10 * len(text))
    times = text.str.fullmatch(r"(1[6-9]|2[01])\d\d(\d\d){0,2}")
    return bool(is_small and times.mean() < 0.9)

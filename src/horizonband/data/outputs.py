"""Write a table in the format that its file's extension names."""

from pathlib import Path

import numpy as np
import pandas as pd

from horizonband.data.archive import replacing
from horizonband.data.tables import has_clock, iso_times, write_csv
from horizonband.errors import InputError
from horizonband.imports import importing

UNWRITTEN = (".xls", ".xlsm", ".xlsb", ".ods", ".png", ".json", ".html", ".feather")
MOST_ROWS, LONGEST_TEXT = 1_048_575, 32_767  # of a sheet, and of a cell
LONG_NUMBER = 1e11  # from which Excel shows an id as 5.41E+11, and soon loses its last digits
FIRST_YEAR = 1901  # Excel has no earlier dates, and miscounts the days of 1900


def check_table_name(path: Path, flag: str = "--out") -> None:
    if path.suffix.lower() in UNWRITTEN:
        raise InputError(f"{flag} cannot write {path.name}. End it in .csv, .parquet or .xlsx")


def check_room(path: Path, rows: int) -> None:
    if path.suffix.lower() == ".xlsx" and rows > MOST_ROWS:
        raise InputError(f"a sheet holds {MOST_ROWS:,} rows, not {rows:,}. Write .csv or .parquet")


def write_table(table: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() == ".parquet":
        with replacing(path) as scratch:
            table.to_parquet(scratch, index=False)
    elif path.suffix.lower() == ".xlsx":
        _write_workbook(table, path)
    else:
        write_csv(table, path)


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    """Text is never taken for a formula, a link or a number. An infinite bound is text."""
    with importing:
        from xlsxwriter import Workbook
        from xlsxwriter.exceptions import FileCreateError

    check_room(path, len(table))
    with_clock = has_clock(table)
    columns = [_cells(table[name], with_clock) for name in table]
    dates = "yyyy-mm-dd hh:mm:ss" if with_clock else "yyyy-mm-dd"
    with replacing(path) as scratch:
        book = Workbook(scratch, {"constant_memory": True, "default_date_format": dates})
        sheet = book.add_worksheet()
        sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))
        sheet.set_column(0, len(columns) - 1, len(dates) + 4)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, list(table.columns), book.add_format({"bold": True}))
        for number, row in enumerate(zip(*columns, strict=True), 1):
            sheet.write_row(number, 0, row)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _cells(column: pd.Series, with_clock: bool) -> list[object]:
    if pd.api.types.is_datetime64_any_dtype(column):
        if column.dt.tz is not None or (column.dt.year < FIRST_YEAR).any():
            return iso_times(column, with_clock).tolist()
    elif pd.api.types.is_string_dtype(column) and (column.str.len() > LONGEST_TEXT).any():
        raise InputError(f"'{column.name}' has a text too long for a cell. Write .csv or .parquet")
    elif column.dtype.kind in "iu" and (column.astype(float).abs() >= LONG_NUMBER).any():
        column = column.astype("string")
    cells = column.astype(object).where(column.notna(), None)
    if column.dtype.kind == "f":
        cells = cells.mask(column == np.inf, "inf").mask(column == -np.inf, "-inf")
    return cells.tolist()

"""The cells of an Excel or OpenDocument sheet, as text."""

import datetime
import io
import re
import zipfile
import zlib
from typing import IO, Any
from xml.etree import ElementTree

import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.imports import importing
from horizonband.reading.cells.archives import ZIP
from horizonband.reading.cells.limits import check_area, check_bytes

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)><(?!/)')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00"  # the record that says so, and the next one
# A time of 24:00 is a whole day, which comes as the first date of the workbook's count.
_MIDNIGHTS = ("1899-12-31", "1900-01-01", "1904-01-02")
_NO_WORKBOOK = "this is no workbook that opens: damaged, or with a password"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, sheet: str | None) -> tuple[pd.DataFrame, str]:
    """The cells of the one sheet that holds data, indexed by row number, and its name."""
    with importing:
        from python_calamine import CalamineWorkbook

    try:
        _check_areas(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [n for n in book.sheet_names if sheet is None or n.casefold() == sheet.casefold()]
        if not names:
            raise InputError(f"no sheet '{sheet}'; there are {listing(book.sheet_names)}")
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:  # on a damaged file the library may also panic, which is no Exception
        raise InputError(_NO_WORKBOOK) from None
    filled = [name for name, rows in sheets.items() if _holds_data(rows)] or names[:1]
    if len(filled) > 1:
        raise InputError(f"the sheets {listing(filled)} all hold data", "Choose one with --sheet")
    rows = [[as_text(cell) for cell in row] for row in sheets[filled[0]]]
    cells = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=str)
    for place, column in cells.items():
        is_day = column.str.removesuffix(" 00:00:00").isin(_MIDNIGHTS)
        if is_day.any() and column.str.fullmatch(r"\d\d:\d\d:\d\d").any():
            cells.loc[is_day, place] = "24:00"
    for number, row in cells.head(50).iterrows():  # and in a header of times
        if row.str.fullmatch(r"\d\d:\d\d:\d\d").sum() > 2:
            cells.loc[number, row.str.removesuffix(" 00:00:00").isin(_MIDNIGHTS)] = "24:00"
    return cells, filled[0]


def counts_from_1904(data: bytes) -> bool:
    """Of a workbook that has opened."""
    if not data.startswith(ZIP):
        return _XLS_1904 in data[: 2**16]
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return bool(re.search(rb"date1904=.(1|true)", book))


def as_text(cell: Any) -> str:
    if isinstance(cell, float):
        # With an exponent, a number reads the same under either decimal mark.
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return text if cell.is_integer() or not text[-1].isdigit() or "e" in text else text + "e0"
    if isinstance(cell, datetime.timedelta):
        return f"{round(cell.total_seconds()) // 3600}:{round(cell.total_seconds()) // 60 % 60:02}"
    return "" if cell is None else str(cell)


def _holds_data(rows: list[list[Any]]) -> bool:
    numeric = re.compile(r"[-+\d.,\s]+(e0)?")
    return sum(bool(numeric.fullmatch(as_text(c))) for row in rows[:100] for c in row) >= 3


def _check_areas(data: bytes) -> None:
    """One far-off value would make the library allocate every cell before it."""
    if not data.startswith(ZIP):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(item.file_size for item in archive.infolist()), "unpacks to")
            for name in archive.namelist():
                if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                    _check_excel_sheet(archive.open(name))
                elif name == "content.xml":
                    _check_open_document(archive.open(name))
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError):
        raise InputError(_NO_WORKBOOK) from None


def _check_excel_sheet(xml: IO[bytes]) -> None:
    last_row, filled, letters, rest = 0, 0, {b"A"}, b""
    while piece := xml.read(2**22):
        cells = _FILLED_CELL.findall(rest + piece)
        rest = piece[-200:]
        filled += len(cells)
        letters.update(column for column, _ in cells)
        last_row = max([last_row, *(int(row) for _, row in cells)])
    widest = max(letters, key=lambda column: (len(column), column))
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
    check_area(last_row, columns, filled)


def _check_open_document(xml: IO[bytes]) -> None:
    """Here a row or a cell says how often it repeats."""
    row = last_row = last_column = written = 0
    for _, element in ElementTree.iterparse(xml):
        if element.tag == _TABLE + "table-row":
            row += int(element.get(_TABLE + "number-rows-repeated", 1))
            column = 0
            for cell in element:
                column += int(cell.get(_TABLE + "number-columns-repeated", 1))
                if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                    last_row, last_column, written = row, max(last_column, column), written + 1
            element.clear()
        elif element.tag == _TABLE + "table":
            check_area(last_row, last_column, written)
            row = last_row = last_column = written = 0

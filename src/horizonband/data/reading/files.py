"""Open a file by what it holds, whatever its name says, within stated limits."""

import datetime
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, listing

MAX_BYTES = 2**30  # on disk, and unpacked
MAX_CELLS = 200_000_000


def read_bytes(path: Path) -> bytes:
    """The content, unpacked if it is gzip or a zip of one file."""
    try:
        _within_limit(path.stat().st_size, "is")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        _within_limit(len(data), "is")
        if data.startswith(b"\x1f\x8b"):
            return _gunzip(data)
        return _unzip(data) if data.startswith(b"PK\x03\x04") else data
    except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("the archive is damaged, locked or cut off") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_parquet(data: bytes) -> pd.DataFrame:
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        _within_limit(sum(group.total_byte_size for group in groups), "unpacks to")
        _few_enough(about.num_rows * about.num_columns)
        return file.read().to_pandas()
    except (ArrowException, OSError):
        raise InputError("the Parquet file is damaged or cut off") from None


def read_workbook(data: bytes, options: ReadOptions) -> pd.DataFrame:
    """The cells of the one sheet that holds data, as text, indexed by row number."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if options.sheet is not None:
            names = [name for name in names if name.casefold() == options.sheet.casefold()]
            if not names:
                raise InputError(
                    f"no sheet '{options.sheet}'; there are {listing(book.sheet_names)}"
                )
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except CalamineError:
        raise InputError("this is no workbook that opens: damaged, or with a password") from None
    filled = [name for name, rows in sheets.items() if _holds_data(rows)] or names[:1]
    if len(filled) > 1:
        raise InputError(f"the sheets {listing(filled)} all hold data. Choose one with --sheet")
    rows = [[_as_text(cell) for cell in row] for row in sheets[filled[0]]]
    return pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=str)


def _holds_data(rows: list[list[Any]]) -> bool:
    numeric = re.compile(r"[-+\d.,\s]+(e0)?")
    return sum(bool(numeric.fullmatch(_as_text(c))) for row in rows[:100] for c in row) >= 3


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        # With an exponent, a number reads the same under either decimal mark.
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return text if cell.is_integer() or "e" in text else text + "e0"
    if isinstance(cell, datetime.timedelta):
        return f"{round(cell.total_seconds()) // 3600}:{round(cell.total_seconds()) // 60 % 60:02}"
    return str(cell)


def _gunzip(data: bytes) -> bytes:
    pieces, size = [], 0
    with gzip.open(io.BytesIO(data)) as file:
        while piece := file.read(2**24):
            size += len(piece)
            _within_limit(size, "unpacks to")
            pieces.append(piece)
    return b"".join(pieces)


def _unzip(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _within_limit(sum(item.file_size for item in archive.infolist()), "unpacks to")
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) == 1:
            return archive.read(names[0])
        if not {"[Content_Types].xml", "mimetype"} & set(names):
            raise InputError(f"the archive holds {listing(names)}. Unpack the one to read")
        for name in (name for name in names if name.startswith("xl/worksheets/sheet")):
            # One far-off cell would make the reader allocate every cell before it.
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            if corner:
                columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
                _few_enough(columns * int(corner[2]))
    return data


def _within_limit(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file {verb} more than the limit of {MAX_BYTES / 2**30:g} GiB")


def _few_enough(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table spans {cells:,} cells, and the limit is {MAX_CELLS:,}")

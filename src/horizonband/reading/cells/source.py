"""Open any source by what it holds."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.reading.cells import archives, frames, json_tables, tsf, workbooks
from horizonband.reading.cells.delimited import read_delimited
from horizonband.reading.cells.encodings import decode
from horizonband.reading.cells.outlines import without_subtotals


@dataclass
class CellGrid:
    """``grid`` is indexed by row number. Unless it is ``named``, its header is among its rows."""

    grid: pd.DataFrame
    named: bool = False
    typed: bool = False  # made by a program, which has said what its numbers are
    opening: dict[str, Any] = field(default_factory=dict)  # the layout's part on how it was opened
    epoch: str | None = None  # the form of a workbook's serial dates

    def own_form(self, date_format: str | None) -> str | None:
        """The same, with a workbook's own start for serial dates."""
        if not self.epoch or not date_format:
            return date_format
        return re.sub(r"^excel(-1904)?", self.epoch, date_format)


def open_cells(
    data: Any,
    options: ReadOptions,
    notes: list[str],
    encoding: str | None = None,
) -> CellGrid | list[Series]:
    """A .tsf file has no cells, and gives its series at once.

    ``encoding`` is that of earlier data.
    """
    if not isinstance(data, str | os.PathLike):
        return CellGrid(frames.as_frame(data), named=True, typed=True)
    content, member = archives.read_bytes(Path(data), options.member, notes)
    opening: dict[str, Any] = {"member": member}
    if content.startswith(b"PAR1"):
        return CellGrid(frames.as_frame(frames.read_parquet(content)), True, True, opening)
    if workbooks.is_workbook(content):
        grid, opening["sheet"] = workbooks.read_workbook(content, options.sheet)
        epoch = "excel-1904" if workbooks.counts_from_1904(content) else "excel"
        return CellGrid(without_subtotals(_trimmed(grid), notes), opening=opening, epoch=epoch)
    text, opening["encoding"] = decode(content, options.encoding, encoding, notes)
    del content
    if tsf.is_tsf(text):
        return tsf.read_tsf(text, options)
    if json_tables.is_json(text):
        grid, path = json_tables.read_json(text, options.member)
        return CellGrid(grid, named=True, opening=opening | {"member": path or member})
    if text[:100].lstrip().lower().startswith(("<?xml", "<!", "<html", "<table")):
        raise InputError("this is markup. Give CSV, TSV, Excel, Parquet, JSON or .tsf")
    grid, opening["separator"] = read_delimited(text, options.separator, options.decimal)
    return CellGrid(without_subtotals(_trimmed(grid), notes), opening=opening)


def _trimmed(grid: pd.DataFrame) -> pd.DataFrame:
    """Without spaces around cells, empty columns, or the separators that a second export leaves."""
    columns = {}
    for place in grid:
        cells = frames.written(grid[place]).str.strip()
        if cells.str.endswith((",", ";", '"')).any():  # much quicker than the pattern
            cells = cells.str.replace(r'^[,;]+$|^="(.*)"$', r"\1", regex=True)
        if (cells != "").any():
            columns[place] = cells
    if not columns:
        raise InputError("the file is empty")
    return pd.DataFrame(columns)

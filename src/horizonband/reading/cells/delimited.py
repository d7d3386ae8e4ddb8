"""From delimited text to its cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from horizonband.errors import InputError
from horizonband.imports import importing
from horizonband.reading.cells.limits import check_area

SEPARATORS = "\t;|,"  # where two fit, the first is taken: a comma is also a decimal mark
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
SNIFFED = 20_000  # characters
_COMMENT = re.compile(r"#(?![A-Z-]{0,4}\d)")
_ONE_NUMBER = re.compile(r"\s*([-+]?[\d.]+(,\d+)?)?\s*")


def read_delimited(text: str, given: str | None, decimal: str | None) -> tuple[pd.DataFrame, str]:
    """The cells, indexed by line number, and the separator."""
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    separator = SEPARATOR_NAMES.get(given or "", given)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _find_separator(text[:1_000_000].split("\n")[:400], decimal)
    if len(separator) != 1 or separator in '"\n\r\0':
        raise InputError(f"--separator takes one character, 'tab' or 'space', not '{separator}'")
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]*#[ \t]+", "#", text).replace("\t", " ")
    cells = _rectangle(text, separator)
    return _ragged(text, separator) if cells is None else cells, separator


def _rectangle(text: str, separator: str) -> pd.DataFrame | None:
    """A large file whose lines are all alike, at Arrow's speed."""
    if len(text) < 100_000 or not separator.isascii() or separator == " " or ' "' in text:
        return None
    names = [str(place) for place in range(len(_split(text[: text.find("\n")], separator)))]
    lines = text.count("\n") + (not text.endswith("\n"))
    if len(names) < 2:
        return None
    check_area(lines, len(names), text.count(separator) + lines)
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            arrow_csv.ParseOptions(delimiter=separator),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowException:
        return None
    if table.num_rows != lines:
        return None
    cells = table.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    return cells.set_axis(range(len(names)), axis=1).set_axis(pd.RangeIndex(1, lines + 1))


def _ragged(text: str, separator: str) -> pd.DataFrame:
    rows, chunks = _numbered_rows(text, separator), []
    empty_lines: list[int] = []
    height = width = count = 0
    # In pieces, because Python's strings take ten times the room of the table's.
    while piece := dict(islice(rows, 100_000)):
        empty_lines += [line for line, row in piece.items() if len(row) < 2 and not any(row)]
        height, width = height + len(piece), max(width, *map(len, piece.values()))
        count += sum(map(len, piece.values()))
        check_area(height, width, count)
        padded = [row + ("",) * (width - len(row)) for row in piece.values()]
        chunks.append(pd.DataFrame(padded, index=list(piece), dtype="string[pyarrow]"))
    cells = pd.concat(chunks or [pd.DataFrame()]).fillna("")
    # In a lone column, an empty line is how a missing value is saved, unless all are spaced out.
    meant = cells.shape[1] == 1 and len(empty_lines) < 0.4 * len(cells)
    return cells if meant else cells.drop(empty_lines)


def _numbered_rows(text: str, separator: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n")
    # A comment is prose, whose quotation marks need not close.
    unquoted = (
        line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line
        for line in lines
    )
    reader = csv.reader(unquoted, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num - line > 20:
                raise csv.Error
            yield line, tuple(row)  # which, unlike a list, the garbage collector stops watching
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {line} opens a quotation mark that is not closed") from None


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _find_separator(lines: list[str], decimal: str | None) -> str:
    lines = [line[:100_000] for line in lines if line.strip() and not _COMMENT.match(line)]
    if len(lines) > 1 and all(_ONE_NUMBER.fullmatch(line) for line in lines[1:]):
        if "," not in lines[0] or decimal == ",":
            return ";"  # one column, perhaps with decimal commas
        if _ONE_NUMBER.fullmatch(lines[0]) and decimal is None:
            raise InputError(
                f"'{lines[0]}' may be one number or two", "Give --decimal , or --separator ,"
            )

    # Titles and notes are prose, with a few commas of their own. Names and times have spaces.
    marks = [one for one in SEPARATORS if sum(one in line for line in lines) > len(lines) / 4]
    if len(marks) < 2:
        is_spaced = sum(" " in line.strip() for line in lines) > len(lines) / 2
        return marks[0] if marks else " " if is_spaced else ","
    with importing:
        from clevercsv import Sniffer

    dialect = Sniffer().sniff("\n".join(lines)[:SNIFFED], delimiters=marks)
    return (dialect and dialect.delimiter) or marks[0]

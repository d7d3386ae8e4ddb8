"""From the bytes of a text file to its cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError

SEPARATORS = "\t;|,"  # a comma last: it is also a decimal mark
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ONE_NUMBER = re.compile(r"\s*([-+]?[\d.]+(,\d+)?)?\s*")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((e for mark, e in _MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding '{encoding}'") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the file is not {encoding} text. Try --encoding") from None
        loose = data[: 2**24].decode("utf-8", errors="replace")
        if 2 * loose.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", loose)):
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"row {row} is not UTF-8 like the rest. Correct it, or give --encoding"
            ) from None
        encoding = _legacy_encoding(data)
        notes.append(
            f"The file is not UTF-8; read as {encoding}. If names look wrong, use --encoding."
        )
        text = data.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a table: give CSV, TSV, Excel, Parquet or .tsf")
    return text.replace("\ufeff", "")


def _legacy_encoding(data: bytes) -> str:
    # Scattered accents are too little for a detector, and nearly always Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = [line for line in data[: 2**22].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines[:500])).best()
    return best.encoding if best else "latin-1"


def read_cells(text: str, options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """The cells, indexed by line number, and the separator."""
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    separator = "\t" if options.separator in ("tab", "\\t") else options.separator
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _find_separator(text[:1_000_000].split("\n")[:300], options)
    if len(separator) != 1 or separator in '"\n\r':
        raise InputError(f"--separator takes one character or 'tab', not '{separator}'")
    rows, chunks = _numbered_rows(text, separator), []
    empty_lines: list[int] = []
    # In pieces, because Python's strings take ten times the room of the table's.
    while piece := dict(islice(rows, 100_000)):
        empty_lines += [line for line, row in piece.items() if len(row) < 2 and not any(row)]
        width = max(map(len, piece.values()))
        padded = [row + ("",) * (width - len(row)) for row in piece.values()]
        chunks.append(pd.DataFrame(padded, index=list(piece), dtype=str))
    cells = pd.concat(chunks or [pd.DataFrame()]).fillna("")
    # In a lone column, an empty line is how a missing value is saved, unless all are spaced out.
    meant = cells.shape[1] == 1 and len(empty_lines) < 0.4 * len(cells)
    return cells if meant else cells.drop(empty_lines), separator


def _numbered_rows(text: str, separator: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num - line > 20:
                raise csv.Error
            yield line, tuple(row)  # which, unlike a list, the garbage collector stops watching
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {line} opens a quotation mark that is not closed") from None


def _find_separator(lines: list[str], options: ReadOptions) -> str:
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 1 and all(_ONE_NUMBER.fullmatch(line) for line in lines[1:]):
        if "," not in lines[0] or options.decimal == ",":
            return ";"  # one column, perhaps with decimal commas
        if _ONE_NUMBER.fullmatch(lines[0]) and options.decimal is None:
            raise InputError(
                f"'{lines[0]}' may be one number or two. Give --decimal , or --separator ,"
            )

    def agreement(separator: str) -> int:
        rows = (next(csv.reader([line[:100_000]], delimiter=separator)) for line in lines)
        widths = Counter(len(row) for row in rows)
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max(SEPARATORS, key=agreement)
    if agreement(best):
        return best
    return " " if lines and all(" " in line.strip() for line in lines) else ","

"""Numbers as people write them: either decimal mark, grouped digits, currencies, brackets."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.errors import InputError
from horizonband.reading.cells.frames import written
from horizonband.reading.values.marks import unmark

MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "missing", "<na>", "\\n"}
MISSING |= {"-", "--", "–", "—", "?", ".", "..", "#n/a", "#nv", "#div/0!", "#value!", "#ref!"}
MISSING |= {
    ":",
    "...",
    "…",
    "---",
    "/",
    "x",
    "*",
    "**",
    "***",
    "****",
    "*****",
    "n/e",
    "n.d.",
    "nd",
}
MISSING |= {"n/d", "n.v.", "k.a.", "[x]", "[c]", "[z]", "(na)", "(d)", "(s)", "(x)", "#num!"}
FLAGS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
LARGEST = 1e100  # squares must not overflow
FLAGGED_MISSING = r":\s*@?[a-zA-Z]{1,3}"

_CURRENCY = r"(?i)r\$|us\$|[$€£¥₹₩₽%]|usd|eur|gbp|chf|jpy|kr\.?|zł"
_GROUPING = "[ '’\u00a0\u202f\u2009]"
_STEPS = [
    (_CURRENCY, ""),
    (rf"(\d){_GROUPING}(\d\d)", r"\1\2"),
    (rf"(\d){_GROUPING}(\d\d)", r"\1\2"),
    ("[−–]", "-"),
    (rf"^{_GROUPING}+|{_GROUPING}+$", ""),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([^-]*\d)-$", r"-\1"),
    (rf"^([-+]){_GROUPING}+", r"\1"),
]
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_EXPONENT = r"[-+]?[0-9]+(\.[0-9]+)?[eE][-+]?[0-9]+"
_PLAIN = r"(-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?)?"
NUMBER = r"[-+]?([0-9][0-9.,]*|[.,][0-9]+)([eE][-+]?[0-9]+)?"


class Digits(NamedTuple):
    """The cells of some columns, one column after the other, with only the decimal mark open."""

    table: pd.DataFrame
    text: pd.Series
    factor: np.ndarray
    is_plain: bool  # every cell is a number as a program writes it
    notes: list[str]

    def fits(self, decimal: str) -> np.ndarray:
        """(columns, rows): whether each cell is a number under this mark."""
        if self.is_plain and decimal == ".":
            return np.ones(self.table.shape[::-1], bool)
        mark, group = (r"\.", ",") if decimal == "." else (",", r"\.")
        whole = rf"([0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{2,3}})*{group}[0-9]{{3}})"
        valid = rf"([-+]?({whole}({mark}[0-9]*)?|{mark}[0-9]+)([eE][-+]?[0-9]+)?|{_EXPONENT})?"
        return self.matching(valid)

    def matching(self, pattern: str) -> np.ndarray:
        return self.text.str.fullmatch(pattern).to_numpy(bool).reshape(self.table.shape[::-1])

    def first(self, flags: np.ndarray) -> str:
        """The first flagged cell, and where it stands."""
        column, row = np.argwhere(flags)[0]
        cell = str(self.table.iloc[row, column])[:80]
        return f"'{cell}' in row {self.table.index[row]} of '{self.table.columns[column]}'"

    def unclear(self) -> np.ndarray:
        """Cells whose value depends on the mark."""
        return self.matching(".*[.,].*") & ~self.matching(_EXPONENT)


def undressed(cell: str) -> str:
    """One cell without currency, grouping spaces or brackets."""
    cell = cell.translate(_FULL_WIDTH)
    for pattern, replacement in _STEPS:
        cell = re.sub(pattern, replacement, cell)
    return cell


def text_columns(table: pd.DataFrame) -> np.ndarray:
    return np.array([not pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes], dtype=bool)


def digits_of(table: pd.DataFrame, na: tuple[str, ...]) -> Digits:
    cells = pd.concat([written(column) for _, column in table.items()], ignore_index=True)
    factor, notes = np.ones(len(cells)), dict[str, str]()
    dressed = ~cells.str.fullmatch(_PLAIN)
    if not dressed.any():
        return Digits(table, cells, factor, True, [])
    cells[dressed] = _undress(cells[dressed], na)
    marked = ~cells[dressed].str.fullmatch(f"({NUMBER})?")
    for column in np.unique(marked.index[marked.to_numpy(bool)] // len(table)):
        rows = slice(column * len(table), (column + 1) * len(table))
        cells.iloc[rows], factor[rows], said = unmark(cells.iloc[rows])
        notes |= {note.kind: note for note in said}
    return Digits(table, cells, factor, False, list(notes.values()))


def read_numbers(
    table: pd.DataFrame, na: tuple[str, ...], decimal: str | None, notes: list[str]
) -> np.ndarray:
    """(rows, columns). Without a ``decimal`` mark, no cell may depend on one."""
    values, is_text = np.empty(table.shape), text_columns(table)
    values[:, ~is_text] = table.iloc[:, ~is_text].to_numpy(float, na_value=np.nan)
    if is_text.any() and len(table):
        digits = digits_of(table.iloc[:, is_text], na)
        values[:, is_text] = _convert(digits, decimal).reshape(-1, len(table)).T
        notes += digits.notes
    values[np.isin(values, codes_among(na))] = np.nan
    if (huge := np.argwhere(np.abs(values) > LARGEST)).size:
        row, column = huge[0]
        raise InputError(f"row {table.index[row]} of '{table.columns[column]}' is infinite or huge")
    return values


def codes_among(na: tuple[str, ...]) -> np.ndarray:
    """The numbers that stand for a missing value."""
    codes = pd.to_numeric(pd.Series(na, dtype=str).str.replace(",", "."), errors="coerce")
    return codes.dropna().to_numpy(float)


def _convert(digits: Digits, decimal: str | None) -> np.ndarray:
    mark, text = decimal or ".", digits.text
    if (wrong := ~digits.fits(mark)).any():
        other = "," if mark == "." else "."
        if decimal and digits.fits(other).all():
            raise InputError(
                f"{digits.first(wrong)} does not have the decimal mark '{mark}'. If it is right, "
                f"give --decimal {other}"
            )
        raise InputError(f"{digits.first(wrong)} is not a number. If it means missing, use --na")
    if mark == ",":
        text = text.where(text.str.fullmatch(_EXPONENT), text.str.replace(".", "", regex=False))
    if mark == "," or not digits.is_plain:
        text = text.str.replace(",", "." if mark == "," else "", regex=False)
    numbers = text.mask(text == "").astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    # 66.2 × 1000 is not quite 66200.
    return np.where(
        digits.factor > 1, np.round(numbers * digits.factor, 4), numbers * digits.factor
    )


def _undress(cells: pd.Series, na: tuple[str, ...]) -> pd.Series:
    text = cells.str.strip()
    lower = text.str.lower()
    absent = lower.isin(MISSING | {word.strip().lower() for word in na})
    text = text.mask(absent | text.str.fullmatch(FLAGGED_MISSING), "")
    for word, number in FLAGS.items():
        text = text.mask((lower == word) & ~absent, number)
    dressed = ~text.str.fullmatch(r"-?[0-9.,]*")
    if dressed.any():
        rest = text[dressed]
        if rest.str.contains("[！-～]").any():
            rest = rest.str.translate(_FULL_WIDTH)
        for pattern, replacement in _STEPS:
            rest = rest.str.replace(pattern, replacement, regex=True)
        text[dressed] = rest.replace("-", "")
    return text

"""Numbers as people write them: either decimal mark, grouped digits, currencies, brackets."""

import re

import numpy as np
import pandas as pd

from horizonband.errors import InputError

MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "missing", "<na>", "\\n"}
MISSING |= {"-", "--", "–", "—", "?", ".", "..", "#n/a", "#nv", "#div/0!", "#value!", "#ref!"}
FLAGS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
LARGEST = 1e100  # squares must not overflow

_CURRENCY = r"r\$|us\$|[$€£¥₹₩₽%]|usd|eur|gbp|chf|jpy|kr\.?|zł"
_GROUPING = "[ '’\u00a0\u202f\u2009]"
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?")
_STEPS = [
    (_CURRENCY, ""),
    (rf"(\d){_GROUPING}(\d\d)", r"\1\2"),
    (rf"(\d){_GROUPING}(\d\d)", r"\1\2"),
    ("[−–]", "-"),
    (rf"^{_GROUPING}+|{_GROUPING}+$", ""),
    (r"^\((.*)\)$|^([^-]*\d)-$", r"-\1\2"),
    (rf"^([-+]){_GROUPING}+", r"\1"),
]
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_EXPONENT = r"[-+]?\d+(\.\d+)?e[-+]?\d+"


def looks_like_number(cell: str) -> bool:
    cell = cell.lower().translate(_FULL_WIDTH)
    for pattern, replacement in _STEPS:
        cell = re.sub(pattern, replacement, cell)
    return bool(_NUMBER.fullmatch(cell)) and not re.fullmatch(
        r"\d\d?\.\d\d?\.\d+|\d{4}\.\d+\.\d+", cell
    )


def _valid(decimal: str) -> str:
    mark, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}})"
    return rf"[-+]?({whole}({mark}\d*)?|{mark}\d+)(e[-+]?\d+)?|{_EXPONENT}"


def read_numbers(
    table: pd.DataFrame, na: tuple[str, ...], decimal: str | None, usual: str | None
) -> tuple[np.ndarray, str | None]:
    """The values (rows, columns), and the decimal mark if the text showed one.

    ``usual`` is the mark to assume where the text allows both. Without it, that is an error.
    """
    values = np.empty(table.shape)
    typed = np.array([pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes], dtype=bool)
    values[:, typed] = table.iloc[:, typed].to_numpy(float, na_value=np.nan)
    written = np.flatnonzero(~typed)
    if len(written):
        cells = pd.concat([table.iloc[:, at].astype(str) for at in written], ignore_index=True)

        def where(flags: pd.Series) -> str:
            column, row = divmod(int(flags.to_numpy().argmax()), len(table))
            cell = table.iloc[row, written[column]]
            return f"'{cell}' in row {table.index[row]} of '{table.columns[written[column]]}'"

        text = _clean(cells.fillna(""), na)
        fits = {mark: text.str.fullmatch(_valid(mark)) | (text == "") for mark in ".,"}
        wrong = ~fits[decimal] if decimal else ~fits["."] & ~fits[","]
        if wrong.any():
            raise InputError(f"{where(wrong)} is not a number. If it means missing, use --na")
        if not decimal and not fits["."].all() and not fits[","].all():
            raise InputError(f"{where(~fits['.'])} and {where(~fits[','])} differ in decimal mark")
        if not decimal and fits["."].all() != fits[","].all():
            decimal = "." if fits["."].all() else ","
        mark = decimal or _either_mark(text, usual)
        if mark is None:
            doubtful = where(text.str.contains("[.,]"))
            raise InputError(f"{doubtful} may have decimals or thousands. Give --decimal . or ,")
        if mark == ",":
            text = text.where(text.str.fullmatch(_EXPONENT), text.str.replace(".", ""))
        text = text.str.replace(",", "." if mark == "," else "").replace("", "nan")
        numbers = text.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
        values[:, written] = numbers.reshape(len(written), -1).T

    codes = pd.to_numeric(pd.Series(na, dtype=str).str.replace(",", "."), errors="coerce")
    values[np.isin(values, codes.dropna().to_numpy(float))] = np.nan
    if (huge := np.argwhere(np.abs(values) > LARGEST)).size:
        row, column = huge[0]
        raise InputError(f"row {table.index[row]} of '{table.columns[column]}' is infinite or huge")
    return values, decimal


def _clean(cells: pd.Series, na: tuple[str, ...]) -> pd.Series:
    text = cells.str.strip().str.lower()
    text = text.mask(text.isin(MISSING | {word.strip().lower() for word in na}), "")
    dressed = ~text.str.fullmatch(r"-?[\d.,]*")
    if dressed.any():
        rest = text[dressed].replace(FLAGS).str.translate(_FULL_WIDTH)
        for pattern, replacement in _STEPS:
            rest = rest.str.replace(pattern, replacement, regex=True)
        text[dressed] = rest.replace("-", "")
    return text


def _either_mark(text: pd.Series, usual: str | None) -> str | None:
    """Decide for cells such as 1.234 or 1,234, where nothing else shows the mark."""
    text = text[~text.str.fullmatch(_EXPONENT)]
    if not text.str.contains("[.,]").any():
        return "."
    if usual == "." and text.str.contains(",").any():
        # Beside whole numbers in the hundreds, 1,234 is a thousand and more.
        return "." if text.str.fullmatch(r"-?\d{3}").any() else None
    return usual

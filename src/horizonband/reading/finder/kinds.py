"""What kind of thing a cell holds, and a column."""

import re
from collections import Counter
from functools import lru_cache

import numpy as np
import pandas as pd

from horizonband.reading import names
from horizonband.reading.cells.frames import written
from horizonband.reading.times.clocks import clock_seconds
from horizonband.reading.times.dates import is_year
from horizonband.reading.times.read import is_typed
from horizonband.reading.times.written import looks_like_date
from horizonband.reading.values.marks import MARKED, MULTIPLES
from horizonband.reading.values.numbers import FLAGGED_MISSING, MISSING, NUMBER, undressed

NUMBERS, TIMES = ("number", "marked"), ("date", "clock")
_DOTTED_DATE = r"\d\d?\.\d\d?\.\d+|\d{4}\.\d\d?\.\d+"
# With a leading zero, or in groups that are no thousands, as accounts and addresses have.
_CODE = r"0\d\d+|\+?(?=.*(\d{4} \d|\d \d{4}))[\d ]{9,}|(?!\d+(\.\d{3})+$)\d+(\.\d+){3,}"
SAMPLE = 24
COMMENT = r"#(?!\d|\S*\d$|N/A|NV|DIV|VALUE|REF|NUM)"  # but not an order's number, or an error
_TOTAL = r"(grand |sub-?)?totals?|gesamt(ergebnis|summe)?|insgesamt|summe|totale|totaal"
TOTAL_LABEL = re.compile(rf"({_TOTAL}|sums?|averages?|mean)\b.*|.+\s({_TOTAL}|ergebnis)", re.I)


@lru_cache(maxsize=2**14)
def kind_of(cell: str, na: tuple[str, ...] = ()) -> str:
    """'blank', 'number', 'marked' (a number with a flag or unit), 'clock', 'date' or 'text'."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell):
        return "number"
    if cell.lower() in MISSING or re.fullmatch(FLAGGED_MISSING, cell):
        return "blank"
    if any(cell.lower() == word.strip().lower() for word in na):
        return "blank"
    if len(cell) > 80 or not re.search(r"\d", cell):
        return "text"
    bare = undressed(cell)
    if re.fullmatch(NUMBER, bare) and not re.fullmatch(_DOTTED_DATE, bare):
        return "number"
    marked = MARKED.fullmatch(bare)
    if marked and not re.search(r"\d{4}|\.\d+\.|[ap]\.?m", cell.lower()):
        return "marked"
    if looks_like_date(cell):
        return "date"
    if clock_seconds(cell) is not None:
        return "clock"
    return "marked" if marked and not re.match(_DOTTED_DATE, bare) else "text"


def kinds_of(column: pd.Series, na: tuple[str, ...]) -> np.ndarray:
    """The kind of each cell. Cells that differ only in their digits are judged by a few of them."""
    codes, cells = pd.factorize(column)
    if not len(cells):
        return np.array([], dtype=object)
    shapes, _ = pd.factorize(pd.Series(cells).str.replace("[0-9]", "9", regex=True))
    order = np.argsort(shapes, kind="stable")
    found = []
    for alike in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1):
        seen = [kind_of(cells[at], na) for at in {alike[0], alike[len(alike) // 2], alike[-1]}]
        found.append(min(seen, key=["date", "clock", *NUMBERS, "blank", "text"].index))
    return np.array(found, dtype=object)[shapes][codes]


def sample_of(column: pd.Series, na: tuple[str, ...] = ()) -> list[str]:
    """Cells that are not missing, from all over the column."""
    for stride in dict.fromkeys([len(column) // SAMPLE + 1, 1]):
        cells = written(column.iloc[::stride]).str.strip()
        cells = cells[~cells.str.lower().isin({*MISSING, *(word.lower() for word in na)})]
        if len(cells) >= SAMPLE / 3:
            break
    spread = cells.iloc[:: len(cells) // SAMPLE + 1]
    return [cell for cell in spread.tolist() if kind_of(cell, na) != "blank"]


def column_kind(column: pd.Series, na: tuple[str, ...]) -> str:
    """'number', 'date', 'clock', 'text' or 'empty', by most of a sample. 007 and 12A are text."""
    if is_typed(column):
        return "date"
    if pd.api.types.is_numeric_dtype(column):
        return "number"
    if not (sample := sample_of(column, na)):
        return "empty"
    most = 0.75 * len(sample)
    count = Counter("text" if re.fullmatch(_CODE, c) else kind_of(c, na) for c in sample)
    if count["clock"] or names.mentions(str(column.name), names.CLOCK):
        hours = [clock_seconds(cell) for cell in sample]
        by_name = names.plain(str(column.name)) in names.CLOCK and len(set(hours)) > 1
        if None not in hours and (count["clock"] or by_name):
            return "clock"
    if count["date"] and count["date"] + sum(map(is_year, sample)) >= most:
        return "date"
    if count["marked"] and {"code", "id", "sku"} & set(names.words(str(column.name))[-1:]):
        return "text"  # 85123A is no number with a flag
    is_measure = 4 * count["number"] >= len(sample) or any(map(_is_measure, sample))
    return "number" if count["number"] + is_measure * count["marked"] >= most else "text"


def _is_measure(cell: str) -> bool:
    found = MARKED.fullmatch(undressed(cell))
    if not found:
        return False
    return bool(
        found[1] or found[3] or re.search("[.,]", found[2]) or found[4] in MULTIPLES.keys() - {"B"}
    )

"""Find the table among title rows, empty rows and footers."""

import numpy as np
import pandas as pd

from horizonband.data.reading.dates import is_year, looks_like_date
from horizonband.data.reading.names import KNOWN, plain
from horizonband.data.reading.numbers import MISSING, looks_like_number
from horizonband.data.tables import unescape
from horizonband.errors import InputError

_TOTAL = r"(?i)(grand )?(totals?|sum|summe|gesamt|totale|average|mean)\b.*"
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 120, 60


def find_table(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The data rows, under the header's names."""
    # A cell of nothing but separators is what a second export leaves behind.
    cells = cells.apply(lambda column: column.str.strip().str.replace(r"^[,;]+$", "", regex=True))
    filled = cells != ""
    if not filled.any(axis=None):
        raise InputError("the file is empty")
    cells = cells.loc[:, filled.any()]
    rows = filled.any(axis=1)
    header, first, numeric = _find_header(cells[rows].iloc[:_SAMPLE_ROWS, :_SAMPLE_COLUMNS])
    if skipped := int(rows.loc[: (header or first) - 1].sum()):
        notes.append(f"Skipped {skipped} title row(s).")
    body = _without_footer(cells[rows].loc[first:], numeric, notes)
    if body.empty:
        raise InputError("the file has no rows of data")
    body = body.loc[:, filled.loc[[header or first, *body.index]].any()]  # a title's own column
    # Rows of empty cells stay: without dates, they hold the place of missing values.
    body = cells.loc[first : body.index[-1], body.columns]
    if header is None:
        notes.append("There is no header row, so the columns are numbered.")
        return body.set_axis([f"column {i + 1}" for i in range(body.shape[1])], axis=1)

    names = cells.loc[header, body.columns]
    body = body[~(body == names).all(axis=1)]  # the header again, where files were joined
    below = body.iloc[:1].map(_kind)
    if min(body.shape) > 1 and not below.isin(["number", "date"]).any(axis=None):
        notes.append(f"Skipped row {body.index[0]}, which looks like a row of units.")
        body = body.iloc[1:]
    beyond = (body.iloc[:, np.flatnonzero(names != "")[-1] + 1 :] != "").any(axis=1)
    if beyond.any():
        raise InputError(
            f"row {beyond.idxmax()} has more cells than the header. Quote cells that hold the "
            "separator, or name the column"
        )
    return body.set_axis(unescape(names.str.replace(r"\s+", " ", regex=True)), axis=1)


def _kind(cell: str) -> str:
    if cell.lower() in MISSING:
        return "blank"
    return "number" if looks_like_number(cell) else "date" if looks_like_date(cell) else "text"


def _find_header(sample: pd.DataFrame) -> tuple[int | None, int, pd.Index]:
    """The header's row number if there is one, the first row of data, and the data's columns."""
    kinds = sample.map(_kind)
    is_data, is_text = kinds.isin(["number", "date"]), kinds == "text"
    later = slice(len(sample) // 2, None)
    numeric = sample.columns[is_data.iloc[later].sum() > is_text.iloc[later].sum()]
    among_data = is_text.loc[is_data[numeric].any(axis=1), numeric]
    numeric = numeric[among_data.sum() <= max(4, len(among_data) / 4)]
    if numeric.empty:
        raise InputError("no column holds numbers. If cells were not told apart, use --separator")
    used = sample.columns[(sample.iloc[later] != "").any()]
    counts = (sample[used] != "").sum(axis=1)
    wide = (counts >= max(2, 0.6 * len(used))) | (sample[used[-1]] != "") & (
        counts >= len(used) - 1
    )
    texts = is_text[numeric].sum(axis=1)
    body = (texts == 0) & is_data[numeric].any(axis=1)
    settled = body & (body.shift(-1, fill_value=True) | (len(used) == 1))
    start = (settled if settled.any() else body).idxmax()
    # A title may be a bare date or year; data comes after the header.
    if not wide[start] and not wide.loc[:start].any() and wide.any():
        start = (body & wide.cummax()).idxmax()

    if _names_periods(sample.loc[start], kinds.loc[start + 1 :]):
        return start, start + 1, numeric
    candidates = sample.index[(sample.index < start) & wide & ~body]
    if len(candidates):
        known = sample.map(lambda cell: plain(cell) in KNOWN).sum(axis=1)
        header = max(candidates, key=lambda row: (texts[row], known[row], row))
        return header, header + 1, numeric
    corner = sample.loc[start, used[0]]
    if plain(corner) in KNOWN or (corner == "" and (sample[used[0]].loc[start + 1 :] != "").all()):
        return start, start + 1, numeric
    return None, body.idxmax(), numeric


def _names_periods(row: pd.Series, below: pd.DataFrame) -> bool:
    """Whether a row that looks like data is a header of dates, or of consecutive years."""
    dates = row.map(_kind).eq("date") & ~below.eq("date").any()
    years = [int(cell) for cell in row if is_year(cell)]
    consecutive = len(years) >= max(3, len(row) / 2) and set(np.diff(years)) in ({1}, {-1})
    return dates.sum() >= 2 or (consecutive and _kind(row.iloc[0]) != "date")


def _without_footer(body: pd.DataFrame, numeric: pd.Index, notes: list[str]) -> pd.DataFrame:
    while len(body) > 1 and body.shape[1] > 1:
        last = body.iloc[-1]
        words = last[last != ""]
        is_data = not last[numeric].map(_kind).eq("text").any() and len(words) == len(last)
        is_total = words.iloc[:1].str.fullmatch(_TOTAL).all() and not is_data
        is_remark = _kind(words.iloc[0]) == "text" and (len(words) == 1 or words.iloc[0][0] == "#")
        if not (is_total or is_remark):
            break
        notes.append(f"Skipped the footer in row {body.index[-1]}: '{words.iloc[0][:40]}'.")
        body = body.iloc[:-1]
    return body

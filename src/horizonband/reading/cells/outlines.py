"""A pivot table's subtotals, and its outline: years with their months beneath them."""

import re

import pandas as pd

from horizonband.reading.times import months
from horizonband.reading.times.dates import is_year

_QUARTER = re.compile(r"(?:q|qtr|qrtl|quarter|trim)\.? ?([1-4])", re.I)
_SUBTOTAL = r"(?i)((19|20)\d\d|q(tr)? ?[1-4]) (total|ergebnis)$"
_SUBTOTAL_NAME = re.compile(_SUBTOTAL)
MOST_ROWS = 5_000


def without_subtotals(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if len(grid) > MOST_ROWS or grid.shape[1] < 2:
        return grid
    rows = grid.index[grid.iloc[:, :2].apply(lambda cells: cells.str.match(_SUBTOTAL)).any(axis=1)]
    top = grid.head(10).drop(rows, errors="ignore").astype(object)
    columns = [place for place, cells in top.items() if any(map(_SUBTOTAL_NAME.match, cells))]
    if len(rows) + len(columns) and len(rows) < len(grid) / 3 and len(columns) < grid.shape[1] / 3:
        notes.append(f"Left out {len(rows) + len(columns)} total(s) of a year or a quarter.")
        grid = grid.drop(rows).drop(columns=columns)
    return _unnested(grid, notes)


def _unnested(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Each of the shortest periods gets its year. The rows of the longer ones are totals."""
    labels = grid.iloc[:, 0]
    years = labels.where(labels.map(is_year).astype(bool))
    below = labels[years.ffill().notna() & years.isna() & (labels != "")]
    if not 1 < len(below) >= years.count() or below.str.match(r"\d").mean() > 0.4:
        return grid
    quarters = below[below.map(_QUARTER.fullmatch).notna()]
    named = below[below.map(_is_month).astype(bool)]
    if len(quarters) + len(named) < max(0.6 * len(below), 2):
        return grid
    shortest = named if len(named) else "Q" + quarters.str[-1]
    totals = years.dropna().index.union(quarters.index.difference(shortest.index))
    notes.append(f"Took row {totals[0]} and {len(totals) - 1} more for the periods below them.")
    grid = grid.copy()
    grid.loc[shortest.index, grid.columns[0]] = shortest + " " + years.ffill()[shortest.index]
    return grid.drop(totals)


def _is_month(cell: str) -> bool:
    word = months.fold(cell).replace(".", "")
    return len(word) > 2 and word.isalpha() and bool(months.languages_of(word))

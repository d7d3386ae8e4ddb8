"""What the data rows of a table look like, from its first few hundred rows."""

import re

import numpy as np
import pandas as pd

from horizonband.reading.finder.kinds import COMMENT, NUMBERS, TIMES, kind_of

MOST_ROWS, MOST_COLUMNS = 400, 60
_TIME_IN_DIGITS = r"(1[6-9]|2[01])\d\d(\d\d){0,5}|1\d{9}(\d{3})?"


class Profile:
    """``anchor`` is the column of times, if one stands out. ``numeric`` are those of values."""

    def __init__(self, rows: pd.DataFrame, na: tuple[str, ...]) -> None:
        self.na = na
        sample = rows.iloc[:MOST_ROWS, :MOST_COLUMNS].astype(object)
        sample = (
            sample[~sample.iloc[:, 0].str.match(COMMENT).astype(bool)] if sample.size else sample
        )
        kinds = self.kinds(sample)
        # Metadata above and notes below have a number here and there, and data rows have more.
        count = kinds.isin(NUMBERS + TIMES).sum(axis=1)
        valued = kinds.isin(NUMBERS).any(axis=1)
        full = valued & (count > count[valued].quantile(0.75) / 2)
        typical = sample.index[full if full.any() else count > 0]
        later = typical[len(typical) // 2 :]
        cells, kinds = sample.loc[later], kinds.loc[later]
        self.used = cells.columns[(cells != "").any()]
        numeric = cells.columns[kinds.isin(NUMBERS).sum() > kinds.eq("text").sum()]
        dated = [name for name in cells if _holds_dates(cells[name], kinds[name])]
        counted = [name for name in numeric[:-1][:3] if _holds_time_in_digits(cells[name])]
        self.anchor = next(iter(dated + counted), None)
        self.dated = bool(dated)
        self.numeric = numeric.drop([*dated, self.anchor], errors="ignore")

    def kinds(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.astype(object).map(lambda cell: kind_of(cell, self.na)).astype(object)

    def is_record(self, row: pd.Series) -> bool:
        """Whether a row belongs to the data, even if a cell of it is wrong."""
        if next(cell for cell in row if cell).startswith("#") and self.is_comment(row):
            return False
        kinds = [kind_of(cell, self.na) for cell in row[self.numeric]]
        valued = any(kind in NUMBERS for kind in kinds)
        if self.anchor is None:
            return valued and kinds[0] != "text"
        time = row[self.anchor]
        if kind_of(time) in TIMES or re.fullmatch(_TIME_IN_DIGITS, time):
            return True
        return valued and (time[:1].isdigit() or (not time and not self.dated))

    def is_comment(self, row: pd.Series) -> bool:
        return bool(re.match(COMMENT, next(c for c in row if c)))

    def is_wide(self, row: pd.Series) -> bool:
        """Whether a row has cells enough to be a header."""
        filled = row[self.used] != ""
        return bool(filled.iloc[-1] or filled.sum() >= max(2, 0.6 * len(filled)))

    def names_in(self, row: pd.Series) -> int:
        """How many columns of values have a word or a date in this row."""
        return sum(kind_of(cell, self.na) in ("text", *TIMES) for cell in row[self.numeric])


def _holds_dates(cells: pd.Series, kinds: pd.Series) -> bool:
    times = kinds.isin(TIMES)
    years = cells.str.fullmatch(_TIME_IN_DIGITS).astype(bool)
    return bool(
        4 * times.sum() >= len(cells) and (times | years).sum() >= 0.75 * (cells != "").sum()
    )


def _holds_time_in_digits(cells: pd.Series) -> bool:
    cells = cells[cells != ""]
    if not cells.str.fullmatch(_TIME_IN_DIGITS).all():
        return False
    steps = np.diff(cells.to_numpy().astype(float))
    in_order = min((steps > 0).sum(), (steps < 0).sum()) <= len(steps) / 4
    return bool(
        in_order and (len(cells.iloc[0]) > 4 or (np.abs(steps) > 1).sum() <= len(steps) / 4)
    )

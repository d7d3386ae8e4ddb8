"""What a form of time is."""

from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.errors import InputError


class Grain(IntEnum):
    """The length of the period that a cell names."""

    YEAR = 0
    HALF = 1
    QUARTER = 2
    MONTH = 3
    WEEK = 4
    DAY = 5  # or less


class Times(NamedTuple):
    local: np.ndarray  # seconds since 1970 on the wall clock, with fractions; or plain numbers
    kind: str = "dates"  # or "index", or "row"
    offset: np.ndarray | None = None  # seconds ahead of UTC
    zone: str | None = None
    grain: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> Self:
        arrays = {
            n: part[rows] for n, part in self._asdict().items() if isinstance(part, np.ndarray)
        }
        return self._replace(**arrays)


class Spelling(NamedTuple):
    """What the finder settles, and ``Form.read`` needs."""

    form: str
    language: str | None = None


class Form:
    """One way to write a time in one cell.

    ``text`` is always a column's distinct cells, indexed by the row where each first stands, and
    named as the column is.
    """

    names: tuple[str, ...] = ()  # as --date-format takes them

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        """How to read the cells, if they are of this form."""
        raise NotImplementedError

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        """Strictly: a cell that is not of this form is refused."""
        raise NotImplementedError


def refuse(text: pd.Series, bad: np.ndarray, why: str, advice: str = "") -> InputError:
    at = int(np.argmax(bad))
    cell = f"'{text.iloc[at][:80]}' in row {text.index[at]} of '{text.name}'"
    return InputError(f"{cell} {why}", advice)


def as_numbers(text: pd.Series) -> np.ndarray:
    """NaN where a cell is no plain number."""
    is_number = text.str.fullmatch(r"-?[0-9]{1,19}([.,][0-9]+)?([eE]\+?[0-9][0-9]?)?")
    return text.where(is_number, "nan").str.replace(",", ".").to_numpy(object).astype(float)


def numbers_between(text: pd.Series, low: float, high: float, what: str) -> np.ndarray:
    values = as_numbers(text)
    if (bad := ~((low <= values) & (values < high))).any():
        raise refuse(text, bad, f"is not {what}", "Correct it, or give --date-format")
    return values


def as_seconds(times: pd.Series) -> np.ndarray:
    return times.to_numpy("M8[us]").astype(np.int64) / 1e6


def month_starts(months: np.ndarray) -> np.ndarray:
    """Seconds since 1970, from months since the year 0."""
    since_1970 = months.astype(np.int64) - 1970 * 12
    return since_1970.astype("M8[M]").astype("M8[D]").astype(float) * DAY

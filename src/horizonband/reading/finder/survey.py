"""A table's columns as the finder knows them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.kinds import column_kind, kind_of, sample_of
from horizonband.reading.layout import TOTAL
from horizonband.reading.times.base import as_numbers
from horizonband.reading.times.read import distinct_cells


class Survey:
    """``settled`` means that the options are a stored layout's, to which nothing may be added.

    A ``future`` table has covariates and no targets.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        options: ReadOptions,
        notes: list[str],
        *,
        typed: bool,
        settled: bool,
        future: bool,
    ) -> None:
        self.table, self.options, self.notes = table, options, notes
        self.typed, self.settled, self.future = typed, settled, future
        self.kinds = {name: column_kind(column, options.na) for name, column in table.items()}
        self._cells: dict[str, tuple[pd.Series, np.ndarray]] = {}
        self.target = self.named(options.target, "target")
        self.input = self.named(options.input, "input")
        self.exog = self.named(options.exog, "exog")
        self.values = self.target + self.input + self.exog
        if len(set(self.values)) < len(self.values):
            raise InputError("a column can be only one of --target, --input and --exog")
        self.id = self.named(options.id, "id") if options.id != ("none",) else []
        self.sum_by = [self._sum_by(by) for by in options.sum_by]
        self.grouping = {name for by in self.sum_by for name in [by, *by.split("+")]}
        taken = {*self.values, *self.id}
        self.free = [name for name in table if name not in taken]

    def named(self, wanted: Sequence[str], flag: str) -> list[str]:
        found = []
        by_case = {name.casefold(): name for name in reversed(self.kinds)}
        for name in wanted:
            if name not in self.kinds and name.strip().casefold() not in by_case:
                raise InputError(
                    f"no column '{name}' for --{flag}; there are {listing(self.kinds, 15)}"
                )
            found.append(name if name in self.kinds else by_case[name.strip().casefold()])
        return list(dict.fromkeys(found))

    def _sum_by(self, by: str) -> str:
        if by.strip().casefold() in {name.casefold() for name in self.kinds}:
            return self.named([by], "sum-by")[0]
        if by.casefold() in (TOTAL, "all"):
            return TOTAL
        return "+".join(self.named(by.split("+"), "sum-by"))

    def free_besides(self, columns: Sequence[str]) -> list[str]:
        taken = set(columns)
        return [name for name in self.free if name not in taken]

    def of_kind(self, columns: Sequence[str], *kinds: str) -> list[str]:
        return [name for name in columns if self.kinds[name] in kinds]

    def cells(self, name: str) -> pd.Series:
        """The distinct cells of a column, as text."""
        return self._distinct(name)[0]

    def codes(self, name: str) -> np.ndarray:
        """For each row, its cell's place among the distinct ones."""
        return self._distinct(name)[1]

    def numbers(self, name: str) -> np.ndarray:
        """Of the first rows, with NaN for any other cell."""
        cells, codes = distinct_cells(self.table[name].iloc[:5000])
        return as_numbers(cells)[codes]

    def keys(self, columns: Sequence[str], start: np.ndarray | None = None) -> np.ndarray:
        """A number for each row, the same where these columns are."""
        keys = np.zeros(len(self.table), np.int64) if start is None else start
        for name in columns:
            codes = self.codes(name)
            keys = pd.factorize(keys * (codes.max() + 1) + codes)[0]
        return keys

    def count(self, columns: Sequence[str], start: np.ndarray | None = None) -> int:
        """How many different rows these columns tell apart."""
        return int(self.keys(columns, start).max()) + 1

    def runs(self, name: str) -> int:
        return int(np.count_nonzero(np.diff(self.codes(name)))) + 1

    def is_whole(self, name: str) -> bool:
        return bool((self.numbers(name) % 1 == 0).all())

    def _distinct(self, name: str) -> tuple[pd.Series, np.ndarray]:
        if name not in self._cells:
            self._cells[name] = distinct_cells(self.table[name])
        return self._cells[name]


def merged_columns(table: pd.DataFrame) -> tuple[str, ...]:
    """The first columns whose name, year or date is written once for each run of rows."""
    found: list[str] = []
    for name, column in table.iloc[:, :-1].iloc[:, :3].items():
        if not pd.api.types.is_string_dtype(column):
            continue
        filled = (column.fillna("") != "").to_numpy(bool)
        if not filled[0] or filled.mean() > 0.55 or filled[1:][filled[:-1]].mean() > 0.2:
            continue
        is_year = names.mentions(name, names.YEAR) or name == table.columns[0]
        labels = [
            kind_of(cell) in ("text", "date") or (is_year and re.fullmatch(r"(19|20)\d\d", cell))
            for cell in sample_of(column)
        ]
        if labels and all(labels) and (name == table.columns[0] or found or is_year):
            found.append(name)
    return tuple(found)

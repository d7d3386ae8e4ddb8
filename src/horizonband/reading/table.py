"""Apply a layout to cells. Nothing is guessed here: what does not fit is refused."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from horizonband.data.observed import Observed
from horizonband.data.tables import unescape
from horizonband.errors import InputError
from horizonband.reading.cells.frames import written
from horizonband.reading.cells.source import CellGrid
from horizonband.reading.layout import TITLE, Layout
from horizonband.reading.shapes.registry import shape_named
from horizonband.reading.sums import Groups, join_group
from horizonband.reading.times.base import Times
from horizonband.reading.times.read import distinct_cells, read_times
from horizonband.reading.values.categories import number_categories
from horizonband.reading.values.numbers import read_numbers


class Rows(NamedTuple):
    """A long table. ``values`` has the targets, then the inputs, then the covariates."""

    numbers: np.ndarray  # of the rows in the file
    ids: np.ndarray  # each row's place in ``labels``
    labels: list[str]  # a table without ids has one, which is empty
    times: Times
    values: np.ndarray

    def take(self, which: np.ndarray) -> Self:
        times, values = self.times.take(which), self.values[which]
        return self._replace(
            numbers=self.numbers[which], ids=self.ids[which], times=times, values=values
        )


def cut_table(cells: CellGrid, layout: Layout) -> pd.DataFrame:
    """The rows of data under their columns' names, without those that are empty."""
    table = _with_empty_rows(cells, layout)
    if not cells.typed and (empty := (table == "").all(axis=1)).any():
        table = table[~empty]
    for name in layout.merged:
        table = table.assign(**{name: table[name].mask(table[name] == "").ffill().fillna("")})
    if layout.titles:
        titles = pd.Series(layout.titles, dtype="string[pyarrow]").sort_index()
        table = table.copy()
        table.insert(0, TITLE, titles.reindex(table.index, method="ffill"))
    return table


def read_rows(cells: CellGrid, layout: Layout, notes: list[str]) -> Rows:
    table = cut_table(cells, layout)
    if not layout.time and not layout.id and layout.shape == "down":
        every_row = _with_empty_rows(cells, layout).index
        if empty := len(every_row) - len(table):
            notes.append(f"With no dates to go by, {empty} empty row(s) count as missing values.")
            table = table.reindex(every_row)
    table = shape_named(layout.shape).unfold(table, layout)
    columns = [*layout.measured, *layout.exog]
    values = np.empty((len(table), len(columns)))
    numeric = [at for at, name in enumerate(columns) if name not in layout.categories]
    chosen = table[[columns[at] for at in numeric]]
    values[:, numeric] = read_numbers(chosen, layout.na, layout.decimal, notes)
    for name, categories in layout.categories.items():
        values[:, columns.index(name)] = number_categories(table[name], categories)
    if layout.time and layout.shape == "down":
        table, values = _without_undated(table, values, layout, notes)
    ids, labels = _ids(table, layout)
    if layout.time:
        times = read_times(
            [table[name] for name in layout.time], layout.date_format, layout.language
        )
    else:
        times = Times(pd.Series(ids).groupby(ids).cumcount().to_numpy(float), "row")
    return Rows(table.index.to_numpy(), ids, labels, times, values)


def read_groups(cells: CellGrid, layout: Layout, observed: list[Observed]) -> Groups:
    """What each id has in the columns to sum by, as far as the table has those.

    The same goes for the id columns, if a slash in one hides where they were joined.
    """
    columns = layout.summed_columns
    if any((one.group or one.name).count("/") >= len(layout.id) > 1 for one in observed):
        columns += layout.id
    wanted = {name.casefold(): name for name in columns}
    if not wanted:
        return {}
    if not layout.id:
        raise InputError("only series with an id have groups. Give --id, or --sum-by total")
    table, groups = cut_table(cells, layout), Groups()
    ids, labels = _ids(table, layout)
    for column in [name for name in table if name.casefold() in wanted]:
        text, codes = distinct_cells(table[column])
        values = unescape(text.str.normalize("NFC")).tolist()
        pairs = pd.DataFrame({"id": ids, "code": codes}, table.index).drop_duplicates()
        for row, (at, code) in zip(pairs.index, pairs.to_numpy().tolist(), strict=True):
            if values[code]:
                join_group(groups, labels[at], wanted[column.casefold()], values[code], row)
    return groups


def _without_undated(
    table: pd.DataFrame, values: np.ndarray, layout: Layout, notes: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """A row without a time says nothing if it has no value. At either end it may be a total."""
    times = table[layout.time[0]]
    undated = (times.isna() | (times == "")).to_numpy(bool)
    if not undated.any():
        return table, values
    valued = undated & ~np.isnan(values).all(axis=1)
    if valued.any():
        rows, dated = table.index[valued], table.index[~undated]
        at_the_ends = len(dated) and not ((dated[0] < rows) & (rows < dated[-1])).any()
        raise InputError(
            f"row {rows[0]} has no time in '{times.name}'",
            f"If such rows are totals, leave them out with --rows {dated[0]}-{dated[-1]}"
            if at_the_ends and layout.rows
            else "Give it one, or remove the row",
        )
    notes.append(
        f"Skipped {undated.sum()} row(s) with neither a time nor a value, such as row "
        f"{table.index[undated][0]}."
    )
    return table[~undated], values[~undated]


def _with_empty_rows(cells: CellGrid, layout: Layout) -> pd.DataFrame:
    grid = cells.grid
    if layout.rows:
        grid = grid.loc[layout.rows[0] : layout.rows[1]].drop(list(layout.remarks))
    kept = [place for place, name in enumerate(layout.columns) if name]
    return grid.iloc[:, kept].set_axis([layout.columns[place] for place in kept], axis=1)


def _ids(table: pd.DataFrame, layout: Layout) -> tuple[np.ndarray, list[str]]:
    """Several columns are joined by a slash."""
    if not layout.id:
        if layout.shape != "across":
            return np.zeros(len(table), np.int64), [""]
        ids, rows = pd.factorize(table.index)
        return ids, [f"row {row}" for row in rows]
    keys = np.zeros(len(table), np.int64)
    for name in layout.id:
        codes = pd.factorize(table[name], use_na_sentinel=False)[0]
        keys = pd.factorize(keys * (codes.max(initial=0) + 1) + codes)[0]
    firsts = table.iloc[np.flatnonzero(np.diff(np.maximum.accumulate(keys), prepend=-1))]
    first, *rest = (written(firsts[name]).str.strip().reset_index(drop=True) for name in layout.id)
    text = unescape((first.str.cat(rest, sep="/") if rest else first).str.normalize("NFC"))
    if (blank := text.str.fullmatch("/" * len(rest))).any():
        raise InputError(
            f"row {firsts.index[blank.argmax()]} has no series name in '{'/'.join(layout.id)}'"
        )
    same, labels = pd.factorize(text)
    return same[keys], list(labels)

"""Read a file, a DataFrame, a Series or an array into a panel."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from horizonband.data.observed import Observed
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.errors import InputError, listing
from horizonband.reading.cells.source import CellGrid, open_cells
from horizonband.reading.finder.find import find_columns
from horizonband.reading.finder.grids import find_grid
from horizonband.reading.finder.table import find_table
from horizonband.reading.grid.absences import check_absences
from horizonband.reading.grid.checks import (
    RowsToGather,
    check_duplicates,
    check_rows_are_not_counted,
)
from horizonband.reading.grid.derive import as_observed, derive, last_times
from horizonband.reading.grid.observe import observe
from horizonband.reading.grid.opening import describe_open_times, find_open_times
from horizonband.reading.grid.placing import check_for_strays, check_size, place
from horizonband.reading.layout import TOTAL, Layout, flags_for
from horizonband.reading.names import folded
from horizonband.reading.sums import Groups, with_sums
from horizonband.reading.table import read_groups, read_rows
from horizonband.reading.values.codes import check_for_codes

EMPTIEST = 0.5  # share of absent steps from which they get a note


class Reading(NamedTuple):
    """The rows of one file, by series."""

    layout: Layout
    observed: list[Observed]
    notes: list[str]
    groups: Groups


def read_panel(data: Any, options: ReadOptions) -> Panel:
    notes: list[str] = []
    with naming(data):
        cells = open_cells(data, options, notes)
        if isinstance(cells, CellGrid):
            layout, observed = _read_table(cells, options, notes)
            groups = read_groups(cells, layout, observed)
            types = _types_of_numbers(cells, layout)
        else:
            layout, observed = read_series(cells, options)
            groups, types = {}, {}
        series = with_sums(derive(observed, layout, notes), layout, groups, notes)
        notes += _namesakes(observed, options, layout)
        check_for_codes(series, layout.exog, options.na)
        if options.gaps is None:
            check_absences(series, observed, layout)
    notes += _emptiness(series, layout)
    source = {
        "options": options.lasting(),
        "layout": layout.model_dump(mode="json"),
        "groups": groups,
        "id_types": types,
        "ends": [[*grid, time] for grid, time in last_times(observed).items()],
        "seen": [digest(observed)] if layout.grid[0] != "row" else [],
    }
    return Panel(series, list(layout.exog), source, notes, observed if layout.keeps_rows else None)


@contextmanager
def naming(data: Any) -> Iterator[None]:
    """Put the file's name before the cause."""
    try:
        yield
    except InputError as error:
        if isinstance(data, str | os.PathLike):
            raise InputError(f"{data}: {error}") from None
        raise


def read_series(series: list[Series], options: ReadOptions) -> tuple[Layout, list[Observed]]:
    """Those of a .tsf file."""
    if options.exog or options.input or options.target or set(options.sum_by) - {TOTAL}:
        raise InputError("a .tsf file has no columns to choose from")
    if options.zone:
        raise InputError("a .tsf file counts steps on no local clock, so it takes no --zone")
    if not series:
        raise InputError("the file has no rows of data")
    calendar = series[0].calendar
    layout = Layout(
        grid=(calendar.unit, calendar.step),
        gaps=options.gaps or "missing",
        na=options.na,
        sum_by=options.sum_by,
    )
    if options.gaps == "zero":
        series = [replace(one, y=np.nan_to_num(one.y)) for one in series]
    return layout, [one for one in map(as_observed, series) if len(one.times)]


def by_series(ids: list[Observed], layout: Layout, several: bool) -> list[Observed]:
    """Named by id, by column, or by both where there are ``several`` columns."""
    measured, found = layout.measured, []
    covariates = list(range(len(measured), len(measured) + len(layout.exog)))
    for one in ids:
        for at, column in enumerate(measured):
            both = bool(one.name) and several
            name, group = (f"{one.name}/{column}", one.name) if both else (one.name or column, "")
            values = one.values[:, [at, *covariates]] if len(measured) > 1 else one.values
            is_target = at < len(layout.target)
            found.append(replace(one, name=name, values=values, group=group, target=is_target))
    if len({one.name for one in found}) < len(found):
        raise InputError("two series get the same name from their id and their column. Rename one")
    return found


def digest(observed: list[Observed]) -> str:
    """Of the rows, however they were written or ordered."""
    found = hashlib.sha256()
    for one in sorted(observed, key=lambda one: one.name):
        values = np.nan_to_num(one.values, nan=np.inf)
        order = slice(None) if np.diff(one.times).all() else np.lexsort((values[:, 0], one.times))
        found.update(one.name.encode() + one.times.tobytes() + values[order].tobytes())
    return found.hexdigest()[:20]


def _read_table(
    cells: CellGrid, options: ReadOptions, notes: list[str]
) -> tuple[Layout, list[Observed]]:
    layout = find_columns(cells, find_table(cells, options, None, notes), options, notes)
    rows = read_rows(cells, layout, notes)
    if not len(rows.ids):
        raise InputError("there are no values to forecast")
    layout = find_grid(rows, layout, options, notes)
    try:
        ids = observe(rows, layout, {}, notes)
        del rows
        if not options.allow_gap:
            check_for_strays(ids)
        check_size(ids, {})
        check_rows_are_not_counted(ids, layout)
        check_duplicates(ids, layout, notes)
    except RowsToGather as error:
        if len(layout.target) > 1 and layout.unused and not options.target:
            raise error.with_targets(layout.target) from None
        raise
    if not layout.gathered and not all(one.on_grid for one in ids):
        layout = layout.changed(freq=None)  # --freq would also move the periods' starts
    if layout.grid[0] == "second" and layout.gaps != "zero" and not layout.own_grids:
        blocks = [place(one, layout.duplicates) for one in ids]
        if open_times := find_open_times(blocks, len(layout.measured)):
            notes.append(f"Only open times count as steps: {describe_open_times(open_times)}.")
            layout = layout.changed(open_times=open_times)
    return layout, by_series(ids, layout, len(layout.measured) > 1)


def _types_of_numbers(cells: CellGrid, layout: Layout) -> dict[str, str]:
    """Of the ids and the columns to sum by, where a program gave those as numbers."""
    types = {}
    for name, kind in zip(layout.columns, cells.grid.dtypes, strict=True):
        plain = kind.categories.dtype if kind == "category" else kind
        if name in (*layout.id, *layout.summed_columns) and plain.kind in "iuf":
            types[name] = str(plain)
    return types


def _emptiness(series: list[Series], layout: Layout) -> list[str]:
    missing = sum(np.isnan(one.y).sum() for one in series) / sum(map(len, series))
    if missing <= EMPTIEST or not layout.time:
        return []
    return [
        f"{missing:.0%} of the steps ({series[0].calendar.describe()}) have no value. If the steps "
        "are too short, give --freq."
    ]


def _namesakes(observed: list[Observed], options: ReadOptions, layout: Layout) -> list[str]:
    """Codes may differ by their case alone, so such series are never joined.

    If they share no time, one is likely a slip for the other.
    """
    spellings: dict[str, list[Observed]] = {}
    for one in observed:
        spellings.setdefault(folded(one.name), []).append(one)
    groups = [group for group in spellings.values() if len(group) > 1]
    for group in groups if layout.id and layout.time and not options.id else []:
        times = np.concatenate([np.unique(one.times) for one in group])
        if len(np.unique(times)) == len(times):
            raise InputError(
                f"{listing(one.name for one in group)} look alike and share no time",
                f"Spell them one way, or give {flags_for('id', layout.id)} to keep them apart",
            )
    if not groups:
        return []
    alike = listing((one.name for group in groups for one in group), 6)
    return [f"These names look alike, and are read as separate series: {alike}."]

"""Read a file that continues stored data, by the stored layout."""

from dataclasses import replace
from typing import Any

from horizonband.data.calendar import MONTHLY, UNDATED, Calendar
from horizonband.data.observed import Observed
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, kind_of, listing
from horizonband.reading.cells.source import CellGrid, open_cells
from horizonband.reading.finder.again import find_again, learnt
from horizonband.reading.finder.grids import frequencies
from horizonband.reading.finder.header import is_unnamed
from horizonband.reading.finder.table import NoRows
from horizonband.reading.grid.checks import check_duplicates
from horizonband.reading.grid.derive import as_observed, derive
from horizonband.reading.grid.frequency import Frequency
from horizonband.reading.grid.observe import grain_of, observe
from horizonband.reading.layout import Layout
from horizonband.reading.read import Reading, by_series, naming, read_series
from horizonband.reading.table import Rows, read_groups, read_rows

# A file that is like the first one has nothing new to say of its titles or columns.
_USUAL_NOTES = {"titles", "unused_columns", "member", "date_format", "moved_times"}
_USUAL_NOTES |= {"flag", "unit", "multiple"}
_GRID = {"grid", "own_grids", "freq", "gathered", "zone", "shown_zone", "clock_zone", "open_times"}


def stored_layout(panel: Panel) -> Layout:
    return Layout(**panel.source["layout"])


def read_later(data: Any, options: ReadOptions, stored: Panel) -> Reading:
    """``options`` override the stored layout for this file. The result has the one to store."""
    known, notes = stored_layout(stored), list[str]()
    options = options.model_copy(update={"decimal": options.decimal or known.decimal, "sum_by": ()})
    with naming(data):
        try:
            cells = open_cells(data, options, notes, known.encoding)
            if not isinstance(cells, CellGrid):
                return Reading(known, read_series(cells, options)[1], notes, {})
            layout, is_own = find_again(cells, options, known, notes)
        except NoRows:
            return Reading(known, [], ["The data has no rows, so nothing was added."], {})
        ids, layout = on_stored_grid(read_rows(cells, layout, notes), layout, stored, notes)
        several = len(known.measured) > 1 if is_own else len(layout.measured) > 1
        observed = _named_as_stored(by_series(ids, layout, several), layout, stored)
        groups = read_groups(cells, layout.changed(sum_by=known.sum_by), observed)
        if not is_own:
            _check_agreement(observed, layout, stored)
        if (layout.duplicates, layout.gaps) != (
            known.duplicates,
            known.gaps,
        ):  # for this file alone
            observed = [*map(as_observed, derive(observed, layout, notes))]
    if is_own and set(layout.unused) <= set(known.unused):
        notes = [note for note in notes if kind_of(note) not in _USUAL_NOTES]
    return Reading(learnt(known, layout, is_own), observed, notes, groups)


def on_stored_grid(
    rows: Rows, layout: Layout, stored: Panel, notes: list[str]
) -> tuple[list[Observed], Layout]:
    known = stored_layout(stored)
    if (rows.times.kind == "dates") != (known.grid[0] not in UNDATED):
        had = "no " if known.grid[0] in UNDATED else ""
        raise InputError(f"the earlier data had {had}dates, unlike this")
    layout = layout.changed(**known.model_dump(include=_GRID))
    if known.grid[0] in UNDATED:
        layout = layout.changed(
            grid=("row", 1) if rows.times.kind == "row" else ("index", known.grid[1])
        )
    grains = rows.times.grain
    if grains is not None and len(grains) and not known.own_grids:
        grain = grain_of(Frequency(*known.grid))
        if grains.min() < grain and known.grid[0] in MONTHLY:  # a year's row is not January's
            layout = layout.changed(grain=max(grain, int(grains.max())))
    grids: dict[str, Calendar] = {}
    for one in stored.observed or stored.series:
        label = one.group or (one.name if one.name in rows.labels or known.id else "")
        grids.setdefault(label, replace(one.calendar, open_times=()))
    if "row" in (layout.grid[0], known.grid[0]):
        grids = {}
    elif known.own_grids and (new := set(rows.labels) - set(grids)):
        main, own = frequencies(rows, known.gaps != "zero")
        found = {label: tuple(own.get(label) or main or known.grid) for label in new}
        layout = layout.changed(own_grids=known.own_grids | found)
    ids = observe(rows, layout, grids, notes)
    check_duplicates(ids, layout, notes)
    return ids, layout


def _named_as_stored(observed: list[Observed], layout: Layout, stored: Panel) -> list[Observed]:
    """A lone column without a name of its own, or a stored one without, needs none."""
    if len(observed) != 1 or sum(not one.members for one in stored.series) != 1 or layout.id:
        return observed
    own, theirs = observed[0].name, stored.series[0].name
    nameless = any(name in ("y", "0") or is_unnamed(name) for name in (own, theirs))
    known = {name.casefold() for name in (theirs, *stored_layout(stored).target)}
    return [replace(observed[0], name=theirs)] if nameless or own.casefold() in known else observed


def _check_agreement(observed: list[Observed], layout: Layout, stored: Panel) -> None:
    """A layout that was found anew must give the stored quantity, and series of the stored kind."""
    known, names = stored_layout(stored), {one.name for one in stored.series}
    held, given = ({name.casefold() for name in one.target} - {"y"} for one in (known, layout))
    if layout.id and held and not given <= held:
        raise InputError(
            f"the state holds {listing(known.target)}, and this has {listing(layout.target)}"
        )
    same_ids = bool(layout.id) and "/".join(layout.id) in ("/".join(known.id), "unique_id")
    is_guessed = bool(layout.encoding) and not known.columns
    may_be_garbled = is_guessed and not all(one.name.isascii() for one in observed)
    arrived = [one.name for one in observed]
    if arrived and names.isdisjoint(arrived) and (may_be_garbled or not same_ids):
        raise InputError(
            f"the state holds {listing(sorted(names))}, and this has {listing(arrived)}",
            "Send the rows as the first time, or start a new --state",
        )

"""The layout of a later file: the stored one, at the rows and columns that this file has."""

from collections.abc import Iterable
from typing import Any

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, listing
from horizonband.reading.cells.source import CellGrid
from horizonband.reading.finder.find import find_columns
from horizonband.reading.finder.header import is_unnamed
from horizonband.reading.finder.kinds import column_kind
from horizonband.reading.finder.table import find_table
from horizonband.reading.layout import HEADER, START_OVER, TITLE, Layout
from horizonband.reading.table import cut_table
from horizonband.reading.times.read import split_format

OUR_NAMES = {"unique_id", "ds", "y"}


def find_again(
    cells: CellGrid, options: ReadOptions, known: Layout, notes: list[str]
) -> tuple[Layout, bool]:
    """This file's layout, and whether it is the stored one.

    A program may hand over its rows in another form than the first time. Then, and where no
    layout is stored, one is found anew, and must lead to the stored series.
    """
    if known.rows and not known.header and not options.header:
        options = options.model_copy(update={"header": ("none",)})
    layout = _table(cells, options, known, notes)
    settled = _settled(options, known, layout)
    needed = [*settled.time, *settled.id, *settled.input, *settled.exog, *settled.target]
    lacking = [name for name in needed if name != "none" and not has_columns(layout, [name])]
    has_new_time = not known.time and "ds" in set(layout.columns) - set(known.columns)
    if known.columns and not lacking and not (has_new_time and cells.typed):
        return _columns(cells, layout, settled, known, bool(options.target), notes), True
    present = [name for name in layout.columns if name]
    both_are_files = not cells.typed and bool(known.rows or known.separator or known.encoding)
    if known.columns and both_are_files and not set(present) <= OUR_NAMES:
        raise InputError(
            f"the state's layout has the column(s) {listing(lacking)}, and this file has "
            f"{listing(present, 10)}",
            START_OVER,
        )
    return find_columns(
        cells, layout, with_hints(options, known, layout), notes, known=known
    ), False


def with_hints(options: ReadOptions, known: Layout, layout: Layout) -> ReadOptions:
    """What a few rows could not show, from the stored layout as far as its columns are there."""
    ids = known.id if has_columns(layout, known.id) else tuple("/".join(known.id).split("/"))
    hints: dict[str, Any] = {"decimal": known.decimal}
    if has_columns(layout, ids):
        hints["id"] = ids
    if has_columns(layout, known.target) and not (options.exog and len(known.target) > 1):
        hints["target"] = known.target
    if has_columns(layout, known.time):
        hints |= {"time": known.time, "date_format": known.date_format}
    elif known.date_format in ("dmy", "mdy"):
        hints["date_format"] = known.date_format
    return options.model_copy(update={n: getattr(options, n) or hint for n, hint in hints.items()})


def has_columns(layout: Layout, wanted: Iterable[str]) -> bool:
    present = {name.casefold() for name in layout.columns} | ({TITLE} if layout.titles else set())
    return all(name.strip().casefold() in present for name in wanted)


def learnt(known: Layout, layout: Layout, is_own: bool) -> Layout:
    """The stored layout, with what this file is the first to show."""
    if not known.columns:
        is_wide = not (layout.id or known.id) and layout.shape == "down" and len(known.target) > 1
        kept = {"grid", "duplicates", "gaps"} | ({"target"} if is_wide else set())
        return layout.changed(
            **known.model_dump(include=kept), decimal=known.decimal or layout.decimal
        )
    names = dict(zip(layout.exog, known.exog, strict=False))
    known = known.changed(categories={names[n]: c for n, c in layout.categories.items()})
    if not is_own:
        return known
    shown = {
        name: getattr(known, name) or getattr(layout, name)
        for name in ("encoding", "decimal", "date_format", "language")
    }
    old = {name.casefold() for name in known.target}
    added = tuple(name for name in layout.target if name.casefold() not in old)
    return known.changed(**shown, target=known.target + added, own_grids=layout.own_grids)


def _table(cells: CellGrid, options: ReadOptions, known: Layout, notes: list[str]) -> Layout:
    """Rows without a header take the stored names."""
    expected = [name for name in known.time + known.id if name not in (HEADER, TITLE)]
    expected += known.target[:1] if known.shape == "down" else []
    layout = find_table(cells, options, expected if len(known.header) < 2 else [], notes)
    if not layout.rows or layout.header:
        return layout
    ours, theirs = ([name for name in one.columns if name] for one in (layout, known))
    if len(ours) == len(theirs) and known.shape == "down":
        named = iter(theirs)
        return layout.changed(columns=tuple(name and next(named) for name in layout.columns))
    if known.rows and not known.header and len(ours) != len(theirs):
        raise InputError(
            f"the earlier files had {len(theirs)} columns, and this one has {len(ours)}"
        )
    return layout


def _settled(options: ReadOptions, known: Layout, layout: Layout) -> ReadOptions:
    """The options that repeat the stored layout, where none are given."""
    present = tuple(name for name in known.target if has_columns(layout, [name]))
    stored = {
        "shape": known.shape,
        "time": tuple(n for n in known.time if n != HEADER) if known.time else ("none",),
        "id": known.id or ("none",),
        "target": (present or known.target) if known.shape == "down" else (),
        **known.model_dump(include={"date_format", "language", "input", "exog"}),
    }
    settled = {name: getattr(options, name) or value for name, value in stored.items()}
    # The stored layout has all the columns of the time, where the first flags may name only one.
    if parts := split_format(known.date_format)[1]:
        if options.time == known.time[:1]:
            settled["time"] = stored["time"]
        if options.date_format and "+" not in options.date_format:
            settled["date_format"] = "+".join([options.date_format, *parts])
    if len(known.target) > 1 and set(options.target) == set(known.target) and present:
        settled["target"] = present
    return options.model_copy(update=settled)


def _columns(
    cells: CellGrid,
    layout: Layout,
    settled: ReadOptions,
    known: Layout,
    chosen: bool,
    notes: list[str],
) -> Layout:
    """In a wide table whose targets were not ``chosen``, a new column is a new series."""
    table, old = cut_table(cells, layout), {name.casefold() for name in known.columns}
    new = {n: column_kind(table[n], settled.na) for n in table if n.casefold() not in old}
    if not known.time and "date" in new.values():
        raise InputError("the earlier data had no dates, unlike this")
    is_wide = known.shape == "down" and not known.id and not chosen
    if is_wide and (len(known.target) > 1 or cells.typed):
        added = tuple(n for n, kind in new.items() if kind == "number" and not is_unnamed(n))
        settled = settled.model_copy(update={"target": settled.target + added})
    return find_columns(cells, layout, settled, notes, settled=True, known=known)

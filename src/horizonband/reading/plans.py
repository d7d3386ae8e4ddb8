"""Read plans: the coming values of the covariates, as known now or at past cutoffs."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from horizonband.data.calendar import WITHIN_DAY
from horizonband.data.covariates import constant_columns, unseen_note
from horizonband.data.forecasts import MAX_HORIZON
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Block, Panel, Plans, Series, at_times_of, resized
from horizonband.errors import InputError, listing, warn
from horizonband.reading import names
from horizonband.reading.cells.source import CellGrid, open_cells
from horizonband.reading.finder.again import has_columns, with_hints
from horizonband.reading.finder.find import find_columns
from horizonband.reading.finder.table import find_table
from horizonband.reading.future import plan_of, with_future
from horizonband.reading.grid.opening import on_open_times
from horizonband.reading.grid.placing import check_size, place
from horizonband.reading.grid.zoning import in_zone
from horizonband.reading.later import on_stored_grid, stored_layout
from horizonband.reading.layout import Layout
from horizonband.reading.read import naming
from horizonband.reading.sums import sum_of
from horizonband.reading.table import Rows, cut_table, read_rows
from horizonband.reading.times.read import read_times, split_format
from horizonband.reading.values.codes import check_for_codes


def read_future(data: Any, options: ReadOptions, stored: Panel) -> dict[str, Block]:
    """Coming values of the covariates, by id; the id is empty if they hold for every series."""
    cells, layout, options = _opened(data, options, stored)
    with naming(data):
        # A constant attribute of a series need not be given again.
        constant = {stored.exog_names[at] for at in constant_columns(stored.series)}
        given = [n for n in stored.exog_names if n not in constant or has_columns(layout, [n])]
        layout = _with_meanings(cells, layout, options, given, stored)
        blocks = _blocks(read_rows(cells, layout, []), layout, given, stored)
        planned = with_future(stored.series, blocks)
        check_for_codes(planned, stored.exog_names, options.na, stored.series)
    return blocks


def with_past_plans(data: Any, options: ReadOptions, panel: Panel) -> Panel:
    """``data`` is laid out as a plan is, with a column ``cutoff`` that tells the plans apart."""
    cells, whole, options = _opened(data, options, panel)
    with naming(data):
        given = [name for name in panel.exog_names if has_columns(whole, [name])]
        if not given or not (cutoff := names.called(whole.columns, ["cutoff"])):
            raise InputError(
                f"past plans need a column cutoff, and one of {listing(panel.exog_names)}. The "
                "cutoff is the time of the last value that was known when the plan was made"
            )
        if panel.series[0].calendar.unit == "row":
            raise InputError("past plans need times, and the data has none")
        layout = whole.changed(columns=tuple("" if n in cutoff else n for n in whole.columns))
        options = options.model_copy(update={"id": options.id or _no_id(panel)})
        layout = _with_meanings(cells, layout, options, given, panel)
        rows = read_rows(cells, layout, [])
        column = cut_table(cells, whole)[cutoff[0]].loc[rows.numbers]
        times = read_times([column], split_format(layout.date_format)[0], layout.language)
        cutoffs = _moments(rows._replace(times=times), stored_layout(panel))
        found = defaultdict[str, list[tuple[int, np.ndarray]]](list)
        for moment in np.unique(cutoffs):
            blocks = _blocks(rows.take(cutoffs == moment), layout, given, panel)
            for name, plan in _after(moment, blocks, panel.series).items():
                found[name].append(plan)
        if not found:
            raise InputError("no plan is for a series of the data, and for times after its cutoff")
        # Set behind the true covariates, the planned ones are judged by those.
        behind = [
            replace(one, exog=np.vstack([np.asarray(one.exog), *(v for _, v in found[one.name])]))
            for one in panel.series
        ]
        check_for_codes(behind, panel.exog_names, options.na, panel.series)
    return replace(panel, series=[_with_plans(one, found[one.name]) for one in panel.series])


def _opened(data: Any, options: ReadOptions, stored: Panel) -> tuple[CellGrid, Layout, ReadOptions]:
    """The cells, where the table lies among them, and the options that suit a plan."""
    if not stored.exog_names:
        raise InputError("future values were given, but no column was named with --exog")
    known = stored_layout(stored)
    none = dict.fromkeys(["target", "input", "sum_by", "header"], ())
    options = options.model_copy(
        update=none | {"exog": tuple(stored.exog_names), "rows": None, "shape": None}
    )
    with naming(data):
        cells = open_cells(data, options, [], known.encoding)
        if not isinstance(cells, CellGrid):
            raise InputError("a .tsf file holds no covariates")
        layout = find_table(cells, options, stored.exog_names, [])
    options = with_hints(options, known, layout)
    has_ids = has_columns(layout, options.id) or options.id == ("none",)
    return cells, layout, options.model_copy(update={"target": (), "id": options.id * has_ids})


def _no_id(panel: Panel) -> tuple[str, ...]:
    """Times recur in past plans, which is no sign of several series."""
    return () if stored_layout(panel).id else ("none",)


def _with_meanings(
    cells: CellGrid, layout: Layout, options: ReadOptions, given: list[str], stored: Panel
) -> Layout:
    known, options = stored_layout(stored), options.model_copy(update={"exog": tuple(given)})
    layout = find_columns(cells, layout, options, [], future=True, known=known)
    for name, categories in layout.categories.items():
        if new := categories[len(known.categories.get(name, categories)) :]:
            warn(unseen_note(name, new))
    return layout


def _blocks(rows: Rows, layout: Layout, given: list[str], stored: Panel) -> dict[str, Block]:
    """One plan. The covariates that are not ``given`` are NaN."""
    ids, layout = on_stored_grid(rows, layout, stored, [])
    check_size(ids, {})
    blocks = {}
    for one in ids:
        block = place(one, layout.duplicates, 0, layout.categorical)
        values = np.full((len(block.values), len(stored.exog_names)), np.nan)
        values[:, [stored.exog_names.index(name) for name in given]] = block.values
        blocks[one.name] = Block(block.calendar, values)
    if layout.open_times:
        return {name: on_open_times(one, layout.open_times, 0) for name, one in blocks.items()}
    return blocks


def _moments(rows: Rows, layout: Layout) -> np.ndarray:
    """The rows' times, counted as the data's calendar counts them."""
    times = (in_zone(rows, layout.zone, layout.within_day) if layout.zone else rows).times
    if not layout.within_day:
        return np.round(times.local).astype(np.int64)
    if (times.offset is None) != (layout.shown_zone is None):
        raise InputError("the cutoffs need a time zone if, and only if, the data's times have one")
    utc = times.local if times.offset is None else times.local - times.offset
    return np.round(utc * WITHIN_DAY[layout.grid[0]]).astype(np.int64)


def _after(
    moment: np.ndarray, blocks: dict[str, Block], series: list[Series]
) -> dict[str, tuple[int, np.ndarray]]:
    """For each series that has a plan: its last time up to ``moment``, and the steps after it."""
    planned, found = dict[str, Series](), {}
    for one in series:  # sums come last
        origin = int(one.calendar.positions(moment)) + 1
        length = min(max(origin, 0), len(one)) + MAX_HORIZON
        if one.members:
            planned[one.name] = sum_of(one.name, [planned[name] for name in one.members])
        elif block := plan_of(one, blocks):
            exog = at_times_of(block.values, block.calendar, one.calendar, length)
            planned[one.name] = replace(one, exog=exog)
        else:
            planned[one.name] = replace(one, exog=np.asarray(one.exog)[:0])
        ahead = np.asarray(planned[one.name].exog)[origin:]
        if 0 < origin < len(one) and len(steps := np.flatnonzero(~np.isnan(ahead).all(axis=1))):
            cutoff = int(one.calendar.times(np.array(origin - 1)))
            found[one.name] = cutoff, ahead[: steps[-1] + 1].copy()
    return found


def _with_plans(series: Series, plans: list[tuple[int, np.ndarray]]) -> Series:
    if not plans:
        return series
    cutoffs, values = zip(*plans, strict=True)
    steps = max(map(len, values))
    return replace(
        series, plans=Plans(np.array(cutoffs), np.stack([resized(one, steps) for one in values]))
    )

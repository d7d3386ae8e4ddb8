"""From what was observed to the series: periods, sums, zeros and closed times."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from horizonband.data.observed import TOTAL, Observed
from horizonband.data.panel import Block, Series, at_times_of, resized
from horizonband.errors import InputError, listing
from horizonband.reading.grid.opening import on_open_times
from horizonband.reading.grid.periods import unfinished_from
from horizonband.reading.grid.placing import check_size, place, positions_of
from horizonband.reading.layout import Layout


def derive(observed: list[Observed], layout: Layout, notes: list[str]) -> list[Series]:
    """Each runs from its first value to its last. Covariates beyond that are its future."""
    observed, running = _without_running_period(observed, layout, notes)
    ends = last_times(observed, running) if layout.gaps == "zero" else {}
    check_size(observed, ends)
    series, empty = [], []
    for one in observed:
        block = place(one, layout.duplicates, 1, layout.categorical)
        if layout.gaps == "zero":
            block = _with_zeros(block, one, ends.get((one.calendar.unit, one.calendar.step)))
        if layout.open_times:
            block = on_open_times(block, layout.open_times, 1)
        known = np.flatnonzero(~np.isnan(block.values[:, 0]))
        if not len(known):
            empty.append(one.name)
            continue
        calendar, first, last = block.calendar, known[0], known[-1]
        calendar = replace(calendar, start=int(calendar.times(first))) if first else calendar
        exog = block.values[first:, 1:].copy() if block.values.shape[1] > 1 else None
        y = np.ascontiguousarray(block.values[first : last + 1, 0])
        series.append(Series(one.name, y, calendar, exog, None, one.group, one.target))
    if empty:
        notes.append(f"Left out for having no values: {listing(empty)}.")
    if not any(one.target for one in series):
        raise InputError("there are no values to forecast")
    series = (
        [replace(one, categorical=layout.categorical) for one in series]
        if layout.categories
        else series
    )
    return _with_past(series, layout) if layout.input else series


def _with_past(series: list[Series], layout: Layout) -> list[Series]:
    """Give each target the input columns of its id, at its own times."""
    inputs = {one.name: one for one in series if not one.target}
    found = []
    for one in series:
        past = np.full((len(one), len(layout.input)), np.nan)
        for at, column in enumerate(layout.input):
            if other := inputs.get(f"{one.group}/{column}" if one.group else column):
                past[:, at] = at_times_of(other.y, other.calendar, one.calendar, len(one))
        found.append(replace(one, past=past) if one.target else one)
    return found


def as_observed(series: Series) -> Observed:
    """A series whose own rows are not known, as one row for each period that has something."""
    length = max(len(series), 0 if series.exog is None else len(series.exog))
    values = resized(series.y, length)[:, None]
    if series.exog is not None:
        values = np.hstack([values, resized(series.exog, length)])
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    calendar, times = replace(series.calendar, open_times=()), series.calendar.times(filled)
    rows = np.full(len(filled), TOTAL)
    return Observed(series.name, calendar, times, values[filled], rows, series.group, series.target)


def _without_running_period(
    observed: list[Observed], layout: Layout, notes: list[str]
) -> tuple[list[Observed], int | None]:
    start = unfinished_from(observed) if layout.gathered and layout.duplicates != "error" else None
    if start is None:
        return observed, None
    first = replace(observed[0], times=np.array([start]))
    period = first.calendar.label(int(positions_of(first)[0]))
    notes.append(f"The period of {period} is not finished, so it is left out until it is.")
    cut = []
    for one in observed:
        values = one.values.copy()
        values[one.times >= start, 0] = np.nan
        cut.append(replace(one, values=values))
    return cut, start


def last_times(observed: list[Observed], running: int | None = None) -> dict[tuple[str, int], int]:
    """The data's last time for each frequency, be it that of a blank."""
    ends = defaultdict[tuple[str, int], list[int]](list)
    for one in observed:
        times = one.times[one.past]
        if running is not None:
            before = positions_of(replace(one, times=np.array([running]))) - 1
            times = one.calendar.times(before)
        if len(times) and one.calendar.unit != "row":
            ends[one.calendar.unit, one.calendar.step].append(int(times[-1]))
    return {grid: max(times) for grid, times in ends.items()}


def _with_zeros(block: Block, one: Observed, end: int | None) -> Block:
    if end is None:
        past = np.flatnonzero(one.past)
        end = one.times[past[-1]] if len(past) else one.times[0] - 1
    length = int(positions_of(replace(one, calendar=block.calendar, times=np.array([end])))[0]) + 1
    values = resized(block.values, max(length, len(block.values)))
    values[: max(length, 0), 0] = np.nan_to_num(values[: max(length, 0), 0])
    return Block(block.calendar, values)

"""The end of a stream's history: as much as new rows are merged with, however long it has run."""

from dataclasses import replace
from typing import Any

import numpy as np

from horizonband.data.calendar import WEEK
from horizonband.data.observed import Observed
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.errors import warn
from horizonband.reading.grid.derive import derive, last_times
from horizonband.reading.grid.placing import positions_of
from horizonband.reading.later import read_later, stored_layout
from horizonband.reading.merging import merge, rows_of
from horizonband.reading.sums import with_sums

LEAST_KEPT, MOST_KEPT = 500, 10_000  # values of a series; between them, those of a week


def kept_values(series: Series) -> int:
    week = series.calendar.positions(np.array(series.calendar.start + WEEK))
    return int(np.clip(week * series.calendar.dated, LEAST_KEPT, MOST_KEPT))


def shortened(panel: Panel, judged: set[str]) -> Panel:
    """Without the old values of the series that are ``judged``. Undated rows are all needed."""
    if panel.series[0].calendar.unit == "row":
        return panel
    cuts: dict[str, int] = {}
    for one in panel.series:  # a sum comes after its members, and needs as much of them
        first = max(len(one) - kept_values(one), 0) * (one.name in judged)
        cut = int(one.calendar.times(np.array(first)))
        cuts |= {name: min(cuts.get(name, cut), cut) for name in (one.name, *one.members)}
    rows, layout = [], stored_layout(panel)
    for own in rows_of(panel):
        earlier = own.times[own.known & (own.times <= cuts.get(own.name, own.times[0]))]
        rows.append(_since(own, earlier.max(initial=own.times[0])))
    series = with_sums(derive(rows, layout, []), layout, panel.source["groups"], [])
    return replace(panel, series=series, observed=panel.observed and rows)


def with_new_rows(panel: Panel, data: Any, options: ReadOptions) -> Panel:
    """``panel`` itself if nothing changes. Rows from before what it holds are passed over."""
    reading, stored = read_later(data, options, panel), {one.name: one for one in rows_of(panel)}
    rows = [
        _since(replace(one, calendar=old.calendar), old.times[0])
        if (old := stored.get(one.name)) and old.calendar.unit != "row"
        else one
        for one in reading.observed
    ]
    rows = [one for one in rows if len(one.times)]
    merged = merge(panel, reading._replace(observed=rows), options, may_be_rerun=True)
    warn(*reading.notes)
    known = {(unit, step): time for unit, step, time in panel.source["ends"]}
    ends = known | {grid: max(t, known.get(grid, t)) for grid, t in last_times(rows).items()}
    if ends == known:
        return merged
    return replace(merged, source=merged.source | {"ends": [[*g, t] for g, t in ends.items()]})


def steps_without_values(series: Series, panel: Panel) -> int:
    """From its last value to the last time of any row, even a blank one, of its frequency."""
    calendar = series.calendar
    ends = [
        t for *grid, t in panel.source.get("ends", []) if grid == [calendar.unit, calendar.step]
    ]
    return max(int(calendar.positions(np.array(ends[0]))) + 1 - len(series), 0) if ends else 0


def _since(rows: Observed, time: int) -> Observed:
    """From the period of that time on."""
    return rows.take(positions_of(rows) >= positions_of(replace(rows, times=np.array([time]))))

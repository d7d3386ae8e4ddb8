"""Read a file that holds a whole stored history, which may then be read in a new way."""

from dataclasses import replace
from typing import Any

import numpy as np

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError
from horizonband.reading.grid.derive import as_observed
from horizonband.reading.meaning import other_meaning
from horizonband.reading.merging import rows_of
from horizonband.reading.read import read_panel
from horizonband.reading.values.numbers import codes_among


def read_whole_history(data: Any, options: ReadOptions, stored: Panel) -> Panel | None:
    """The file by itself, if it has a value for all that is stored. Any other has to be merged."""
    try:
        panel = read_panel(data, options)
    except InputError:
        if other_meaning(options, stored):  # then it cannot be merged either
            raise
        return None
    if not _holds(panel, stored, options):
        return None
    seen = stored.source["seen"] + panel.source["seen"]
    return replace(panel, source=panel.source | {"seen": seen})


def _holds(panel: Panel, stored: Panel, options: ReadOptions) -> bool:
    """A stored value that ``na`` now calls missing is not needed."""
    steps = {one.name: as_observed(one) for one in panel.series}
    rows = {one.name: one for one in panel.observed or []}
    places = {name: at for at, name in enumerate(panel.exog_names, 1)}
    columns = [(0, 0)] + [
        (at, places[n]) for at, n in enumerate(stored.exog_names, 1) if n in places
    ]
    for old in rows_of(stored):
        if old.name not in steps:
            return False
        new, given = steps[old.name], rows.get(old.name, steps[old.name])
        needed = ~np.isnan(old.values) & ~np.isin(old.values, codes_among(options.na))
        for was, now in columns:
            times = [one.times[~np.isnan(one.values[:, now])] for one in (new, given)]
            if not np.isin(old.times[needed[:, was]], np.concatenate(times)).all():
                return False
        # Without dates, only the values can show that these are the stored rows.
        values = old.values[needed[:, 0], 0]
        same_rows = new.values[np.isin(new.times, old.times[needed[:, 0]]), 0]
        if new.calendar.unit == "row" and not np.array_equal(same_rows, values):
            return False
    return True

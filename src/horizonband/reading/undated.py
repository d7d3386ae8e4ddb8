"""Where later rows belong if they have no times."""

from dataclasses import replace

import numpy as np

from horizonband.data.observed import Observed
from horizonband.data.panel import Panel, Series, resized
from horizonband.errors import InputError

GROWN = 0.9  # share of the stored values that a file repeats if it is the first one, grown
TELLING = 8  # different values, which hardly come again in the same order by chance


def at_their_rows(
    arrivals: list[Observed], old: Panel, is_long: bool, overlap: str | None, may_be_rerun: bool
) -> list[Observed]:
    """They are the grown file if they mostly repeat what is stored, and else new.

    New rows that begin as the stored ones end may also be the latest window of a file, or a file
    that is sent again by a call that ``may_be_rerun``. Then ``overlap`` has to say.
    """
    stored = {one.name: one for one in old.series}
    known = [(stored[one.name], one) for one in arrivals if one.name in stored]
    is_grown = bool(known) and np.concatenate([_repeated(*pair) for pair in known]).mean() >= GROWN
    shared = {one.name: _shared_rows(series, one, may_be_rerun) for series, one in known}
    if is_grown or not shared or not all(shared.values()) or overlap == "add":
        shared = dict.fromkeys(shared, 0)
    elif overlap is None:
        raise InputError(
            "the rows have no dates, and begin as the stored ones end. Give --overlap add if they "
            "are all new values, or --overlap replace if those were sent before"
        )
    end, moved = max(one.calendar.start + len(one) for one in old.series), []
    for one in arrivals:
        if series := stored.get(one.name):
            grid, again = series.calendar, shared[one.name]
            if grid.unit != "row":
                first = 0 if is_grown else len(series) - again
                one = replace(one, times=grid.times(first + one.times))
            elif not is_grown:  # the columns of a wide file go on from its last row
                first = grid.start + len(series) - again if is_long or again else end
                one = replace(one, times=one.times + first)
        moved.append(one)
    return moved


def _shared_rows(series: Series, arrival: Observed, may_be_rerun: bool) -> int:
    """How many of the first new rows equal the last stored ones, if that is more than chance."""
    new, last = arrival.values[:, 0], series.y[-1]
    for count in np.flatnonzero(new[: len(series)] == last)[::-1] + 1:
        if np.array_equal(new[:count], series.y[-count:], equal_nan=True):
            is_all = may_be_rerun and not arrival.known[count:].any()
            return int(count) if is_all or len(np.unique(new[:count])) >= TELLING else 0
    return 0


def _repeated(series: Series, arrival: Observed) -> np.ndarray:
    first = series.calendar.start if series.calendar.unit == "row" else np.argmax(arrival.known)
    values = resized(arrival.values[first:, 0], len(series))
    return np.isclose(values, series.y, rtol=1e-9, atol=0, equal_nan=True)

"""Where later rows belong if they have no times."""

from dataclasses import replace

import numpy as np

from horizonband.data.observed import Observed
from horizonband.data.panel import Panel, Series, resized

GROWN = 0.9  # share of the stored values that a file repeats if it is the first one, grown


def at_their_rows(arrivals: list[Observed], old: Panel, is_long: bool) -> list[Observed]:
    """They are the grown file if they mostly repeat what is stored, and else new."""
    stored = {one.name: one for one in old.series}
    same = [_repeated(stored[one.name], one) for one in arrivals if one.name in stored]
    is_grown = bool(same) and np.concatenate(same).mean() >= GROWN
    end = max(one.calendar.start + len(one) for one in old.series)
    moved = []
    for one in arrivals:
        if series := stored.get(one.name):
            grid = series.calendar
            if grid.unit != "row":
                first = 0 if is_grown else len(series)
                one = replace(one, times=grid.times(first + one.times))
            elif not is_grown:  # the columns of a wide file go on from its last row
                one = replace(one, times=one.times + (grid.start + len(series) if is_long else end))
        moved.append(one)
    return moved


def repeat_the_end(arrivals: list[Observed], old: Panel) -> bool:
    """Whether rows that would be added behind the stored values equal the last of those."""
    stored = {one.name: one for one in old.series}
    for one in arrivals:
        series, values = stored.get(one.name), one.values[one.known, 0]
        if series is None or one.times[0] <= series.calendar.times(np.array(len(series) - 1)):
            return False
        last = series.y[~np.isnan(series.y)][::-1][: len(values)][::-1]
        if not np.array_equal(last, values):
            return False
    return True


def _repeated(series: Series, arrival: Observed) -> np.ndarray:
    first = series.calendar.start if series.calendar.unit == "row" else np.argmax(arrival.known)
    values = resized(arrival.values[first:, 0], len(series))
    return np.isclose(values, series.y, rtol=1e-9, atol=0, equal_nan=True)

"""Tell whether the last period of gathered rows is still running."""

from dataclasses import replace

import numpy as np

from horizonband.data.calendar import DAY, WITHIN_DAY
from horizonband.data.observed import Observed
from horizonband.reading.grid.placing import positions_of

RECENT = 60  # periods that show how late in one the last row usually comes
SLACK = 1.25


def unfinished_from(series: list[Observed]) -> int | None:
    """The first time in the last period, if the rows stop well before its end.

    The series share their periods, and the rows of all count.
    """
    times = np.unique(np.concatenate([one.times[one.known] for one in series]))
    if len(times) < 2:
        return None
    rows = replace(series[0], times=times)
    calendar, positions = rows.calendar, positions_of(rows)
    if np.diff(positions).all():
        return None  # a period has one time, so it is all there or not at all
    lasts = np.flatnonzero(np.diff(positions, append=positions[-1] + 1))[-RECENT:]
    if calendar.by_end or calendar.unit == "business_day":
        ends = calendar.times(positions[lasts]) // DAY * DAY + DAY
    else:
        ends = calendar.times(positions[lasts] + 1)
    left, gaps = ends - times[lasts], np.diff(times)
    if calendar.unit not in WITHIN_DAY and (calendar.step > 1 or not calendar.unit.endswith("day")):
        # Long periods go by whole days, and by those weekdays alone that ever have a row.
        days = np.unique(times // DAY)
        weekdays = (
            np.isin(range(7), (days + 3) % 7)
            | (len(days) < 10)
            | (np.median(np.diff(days, append=days[-1] + 1)) > 1)
        )
        dates = [(part // DAY).astype("M8[D]") for part in (times[lasts], ends, times)]
        left = np.busday_count(dates[0], dates[1], weekdays)
        gaps = np.busday_count(dates[2][:-1], dates[2][1:], weekdays)
        gaps = gaps[gaps > 0] if gaps.any() else np.ones(1)
    usual = np.quantile(left[:-1], 0.9) if len(left) > 3 else gaps.max()
    is_running = left[-1] > SLACK * max(usual, np.median(gaps))
    return int(times[positions == positions[-1]][0]) if is_running else None

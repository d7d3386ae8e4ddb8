"""Refuse new rows whose times leap implausibly far from the stored ones."""

from dataclasses import replace

import numpy as np

from horizonband.data.calendar import DAY, WITHIN_DAY
from horizonband.data.observed import Observed
from horizonband.reading.grid.placing import is_stray, positions_of, refuse_row

# A pause may last this long, or four steps, or as long as one that the history has had.
PAUSE = 90 * DAY
LONE_PAUSE = 27 * DAY  # before one or two times that leave the file's other new rows behind
FEWEST_STEPS = 4


def check_for_leaps(stored: list[Observed], arrivals: list[Observed]) -> None:
    """Series of one frequency count together: one that was silent for long may well return."""
    for grid in {(one.calendar.unit, one.calendar.step) for one in arrivals}:
        old, new = (
            [o for o in part if (o.calendar.unit, o.calendar.step) == grid]
            for part in (stored, arrivals)
        )
        if old:
            _check(old, new)


def _check(stored: list[Observed], arrivals: list[Observed]) -> None:
    calendar = stored[0].calendar
    old, new = (
        np.unique(np.concatenate([one.times[one.past] for one in part]))
        for part in (stored, arrivals)
    )
    if not len(old):
        return
    later, earlier = np.r_[old[-1], new[new > old[-1]]], np.r_[old[0], new[new < old[0]][::-1]]
    steps = int(np.ptp(positions_of(replace(stored[0], times=old[[0, -1]]))))
    usual = 1.2 * np.diff(old).max(initial=0)
    for times, side in ((later, "after"), (earlier, "before")):
        gaps = np.abs(np.diff(positions_of(replace(stored[0], times=times))))
        for at in np.flatnonzero(gaps > FEWEST_STEPS):
            span = abs(times[at + 1] - times[at])
            is_lone = len(times) - at <= 3 and at > 0
            longest = (LONE_PAUSE if is_lone else PAUSE) * WITHIN_DAY.get(calendar.unit, 1)
            if span > usual and ((calendar.dated and span > longest) or is_stray(gaps[at], steps)):
                one = next(one for one in arrivals if times[at + 1] in one.times)
                raise refuse_row(
                    one,
                    int(np.argmax(one.times == times[at + 1])),
                    f"lies {gaps[at]:,} steps {side} all other times. Correct it, or give "
                    "--allow-gap if the pause is real",
                )

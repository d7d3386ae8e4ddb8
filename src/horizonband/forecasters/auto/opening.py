"""Times of the week, or months of the year, at which a series never has a value."""

import numpy as np

from horizonband.compiled import compiled_in_place
from horizonband.data.calendar import Calendar
from horizonband.stored import Stored

FEWEST_ABSENCES = 3  # in a row
CHANCE = 1e-4  # of so many: higher closes a time sooner, and sometimes on mere gaps


class Opening(Stored):
    """A phase is closed once it has lacked a value too often for chance, until it has one."""

    STORED = ("absences", "tallies")

    def __init__(self, series: int, calendar: Calendar) -> None:
        drifts = calendar.unit == "day" and calendar.step > 1  # 52 weeks are not quite a year
        cycle = 1 if drifts else max(calendar.seasons(), default=1)
        self.absences = np.zeros((series, cycle), dtype=np.int32)
        # Values and gaps a cycle after a value, steps since the last value, and steps in all.
        self.tallies = np.zeros((series, 4), dtype=np.int64)

    def advance(self, values: np.ndarray, clock: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Take in (series, new values), and flag the closed cells of (series, origins, steps)."""
        horizon = clock.shape[1] - values.shape[1]
        closed = np.zeros((len(values), values.shape[1] + 1, horizon), dtype=bool)
        if self.absences.shape[1] > 1:
            _advance(self.absences, self.tallies, values, clock, counts, closed)
        return closed


@compiled_in_place
def _advance(
    absences: np.ndarray,
    tallies: np.ndarray,
    values: np.ndarray,
    clock: np.ndarray,
    counts: np.ndarray,
    closed: np.ndarray,
) -> None:
    cycle = absences.shape[1]
    for series in range(len(values)):
        tally = tallies[series]
        for time in range(counts[series]):
            phase = clock[series, time] % cycle
            missing = np.isnan(values[series, time])
            if absences[series, phase] == 0 and tally[2] < cycle <= tally[3]:
                tally[1 if missing else 0] += 1
            tally[2] = tally[2] + 1 if missing else 0
            tally[3] += 1
            if not missing:
                absences[series, phase] = 0
            elif tally[2] < cycle:  # a longer silence is an outage, and closes nothing
                absences[series, phase] += 1
            chance = (tally[1] + 1) / (tally[0] + tally[1] + 2)
            needed = max(FEWEST_ABSENCES, np.log(CHANCE / cycle) / np.log(chance))
            for step in range(closed.shape[2]):
                ahead = clock[series, time + 1 + step] % cycle
                closed[series, time + 1, step] = absences[series, ahead] >= needed

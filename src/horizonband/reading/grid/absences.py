"""Refuse series whose absent times may be zeros that the file leaves out."""

import numpy as np

from horizonband.data.calendar import DAY, ticks
from horizonband.data.observed import Observed
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.reading.layout import Layout

FEWEST_ABSENT = 5
# The share of the open times that may be absent: of counts, and of amounts that come close to 0.
OF_COUNTS, OF_AMOUNTS = 0.2, 0.5
CLOSE = 3  # standard deviations
SELDOM = 0.1  # of the fullest hour, weekday or month. One that has values less often is closed


def check_absences(series: list[Series], observed: list[Observed], layout: Layout) -> None:
    """In a long table a blank says that a value is missing. In others it may be a pivot's zero."""
    is_long = layout.shape == "down" and (layout.id or len(layout.target) == 1)
    blanks_are_meant = is_long or layout.na
    rows = {one.name: one for one in observed}
    for one in series if layout.time else []:
        absent = np.isnan(one.y)
        if one.members or absent.sum() < FEWEST_ABSENT:
            continue
        most = _most_absent(one.y[~absent])
        if blanks_are_meant:
            given = one.calendar.positions(rows[one.name].times)
            absent[given[(given >= 0) & (given < len(one))]] = False
        if absent.mean() <= most:
            continue
        absent = absent[_is_open(one, ~absent)]
        if absent.mean() > most and absent.sum() >= FEWEST_ABSENT:
            raise InputError(
                f"'{one.name}' is never 0, and has no value at {absent.mean():.0%} of its times "
                f"({one.calendar.describe()})",
                "Give --gaps zero if those are zeros, or --gaps missing if they are unknown",
            )


def _most_absent(values: np.ndarray) -> float:
    if (values == 0).any() or np.median(values) < 0:
        return 1.0
    if not (values % 1).any():
        return OF_COUNTS
    return OF_AMOUNTS if 0 < values.min() <= CLOSE * values.std() else 1.0


def _is_open(series: Series, present: np.ndarray) -> np.ndarray:
    """False at the hours, weekdays and months that came round twice, and had hardly any value."""
    is_open = np.ones(len(series), bool)
    if not series.calendar.dated:
        return is_open
    local = series.calendar.local_times(np.arange(len(series)))
    cycles = [(local // 3600, 24), (local // DAY, 7), (ticks("month", local), 12)]
    for count, length in cycles[2 * series.calendar.by_months :]:
        phase = count % length
        filled = np.bincount(phase, present) / np.maximum(np.bincount(phase), 1)
        rounds = np.bincount(np.unique(count) % length)
        is_open &= ((filled >= SELDOM * filled.max()) | (rounds < 2))[phase]
    return is_open

"""A series laid out by the calendar, and how far each period stands from the ordinary."""

from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled
from horizonband.data.calendar import DAY, Calendar
from horizonband.data.covariates import period_days

NEIGHBOURS = 4  # like periods on either side: more is steadier, fewer follows the level closer
FARTHEST = 10  # cycles that the search for them goes
MOST_DAYS = 12 * 366  # of history; older special days say little, and cost time


class Grid(NamedTuple):
    """Positions as periods and slots. Within the day a period is a day, and otherwise a step."""

    first_day: np.ndarray  # (periods + 1,): where each begins, and where the last one ends
    period: np.ndarray  # (positions,)
    slot: np.ndarray  # (positions,)
    slots: int
    daily: bool

    def periods_of(self, days: np.ndarray) -> np.ndarray:
        """The period that each day falls in, or -1."""
        if self.daily:
            found = days - self.first_day[0]
        else:
            found = np.searchsorted(self.first_day, days, side="right") - 1
        return np.where((found >= 0) & (found < len(self.first_day) - 1), found, -1)

    @property
    def weekdays(self) -> np.ndarray:
        return (self.first_day[:-1] + 3) % 7 if self.daily else 0 * self.first_day[:-1]


def grid_of(calendar: Calendar, positions: np.ndarray) -> Grid:
    if calendar.by_months or (calendar.unit != "second" and calendar.step > 1):
        first, after = period_days(calendar, positions)
        return Grid(np.append(first, after[-1]), np.arange(len(first)), 0 * first, 1, False)
    days, second = np.divmod(calendar.local_times(positions), DAY)
    step = calendar.step if calendar.unit == "second" else DAY
    first_day = np.arange(days.min(), days.max() + 2)
    return Grid(first_day, days - first_day[0], second // step, DAY // step, True)


class Sheet:
    """``values`` is (periods, slots). ``lag`` periods lie between two that are alike."""

    def __init__(self, y: np.ndarray, calendar: Calendar, seasons: list[int]) -> None:
        positions = np.arange(len(y))
        if not calendar.by_months:
            cut = calendar.positions(calendar.times(positions[-1]) - MOST_DAYS * DAY)
            positions = positions[max(int(cut), 0) :]
        self.grid = grid_of(calendar, positions)
        self.values = np.full((len(self.grid.first_day) - 1, self.grid.slots), np.nan)
        self.values[self.grid.period, self.grid.slot] = y[positions]
        self.monthly = calendar.by_months
        if calendar.unit == "day" and calendar.step == 1 and seasons[0] <= 31:
            self.lag = 7 if 7 in seasons else seasons[0]
        else:
            self.lag = 7 if self.grid.daily else seasons[0] if self.monthly and seasons else 1
        known = y[np.isfinite(y)]
        # Effects multiply a series that keeps above zero, and add to any other.
        self.relative = bool(known.min() >= 0 and np.mean(known > 0) > 0.6)
        self.unit = float(max(np.abs(known).mean(), 2 * known.std(), 1e-300))

    def ordinary(self, hidden: np.ndarray) -> np.ndarray:
        """(periods, slots): what like periods on both sides suggest, without ``hidden`` ones."""
        visible = np.where(hidden[:, None], np.nan, self.values)
        ordinary = _middle_of_neighbours(visible, self.lag, NEIGHBOURS)
        if self.monthly and self.lag > 1:  # years apart, the level has moved
            ordinary += np.nan_to_num(_middle_of_neighbours(visible - ordinary, 1, 2))
        return ordinary

    def excess(self, ordinary: np.ndarray, by_slot: bool = False) -> np.ndarray:
        """Each period's values over the ordinary, less 1; or their difference, in ``unit``."""
        difference = self.values - ordinary
        size = ordinary if self.relative else np.full_like(ordinary, self.unit)
        if not by_slot:
            size = np.where(np.isnan(difference), 0, size).sum(axis=1)
            difference = np.nansum(difference, axis=1)
        return np.divide(difference, size, out=np.full_like(size, np.nan), where=size > 0)

    def noise(self, excess: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        """(periods,): the standard deviation of an ordinary excess."""
        return np.full(len(excess), robust_deviation(np.abs(excess[~hidden])))


def robust_deviation(sizes: np.ndarray) -> float:
    """From absolute errors. Their median suits normal ones, and their mean sparse counts."""
    sizes = np.sort(sizes[np.isfinite(sizes)])
    if not len(sizes):
        return 1.0
    median, most = sizes[len(sizes) // 2], sizes[len(sizes) * 85 // 100]
    return float(max(1.48 * median, 0.6 * most if most else 1.25 * sizes.mean(), 1e-4))


@compiled
def _middle_of_neighbours(values: np.ndarray, lag: int, each_side: int) -> np.ndarray:
    """The mean of the middle half of the nearest known values, whole lags away."""
    middle = np.full(values.shape, np.nan)
    ordered = np.empty(2 * each_side)
    for period in range(len(values)):
        for slot in range(values.shape[1]):
            count = 0
            for direction in (-lag, lag):
                wanted = count + each_side
                for distance in range(1, FARTHEST + 1):
                    other = period + direction * distance
                    if count == wanted or not 0 <= other < len(values):
                        break
                    if not np.isnan(values[other, slot]):
                        place = count
                        while place > 0 and ordered[place - 1] > values[other, slot]:
                            ordered[place] = ordered[place - 1]
                            place -= 1
                        ordered[place] = values[other, slot]
                        count += 1
            if count >= 2:
                cut, total = (count + 1) // 4, 0.0
                for place in range(cut, count - cut):
                    total += ordered[place]
                middle[period, slot] = total / (count - 2 * cut)
    return middle

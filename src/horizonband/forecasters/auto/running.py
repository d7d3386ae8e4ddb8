"""Running statistics that can stop after any observation and go on from there.

Every table is (series, origins) over one stretch of new values. Column j holds what was known
after j of them, so column 0 repeats the end of the stretch before. Each statistic keeps what it
needs to go on under a name of its own.
"""

from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled, compiled_part
from horizonband.forecasters.auto.tuning import LARGE_ERROR, USUAL_WINDOW
from horizonband.stored import Stored


class Past(NamedTuple):
    """A table with ``depth`` earlier columns in front of it."""

    table: np.ndarray
    depth: int

    def before(self, lag: int) -> np.ndarray:
        """The table as it stood ``lag`` origins earlier."""
        return self.table[:, self.depth - lag : self.table.shape[1] - lag]


class Running(Stored):
    """Running means, quantiles and lags, with what each needs to go on.

    Set ``counts`` to the number of new values of each series, then ask for each table once.
    """

    STORED = ("kept",)

    def __init__(self, series: int) -> None:
        self.counts = np.zeros(series, dtype=np.int64)
        self.kept: dict[str, np.ndarray] = {}

    def mean(self, name: str, table: np.ndarray, smoothing: float) -> np.ndarray:
        """Exponentially weighted, passing over NaN. A smoothing of 1 gives the last known value."""
        table = np.ascontiguousarray(table, float)
        return _mean(table, float(smoothing), self.counts, self._kept(name, 2))

    def count(self, name: str, table: np.ndarray) -> np.ndarray:
        """The known values so far."""
        counts = np.nancumsum(self.past(name, np.isfinite(table), 0).table, axis=1)
        self.kept[name] = np.take_along_axis(counts, self.counts[:, None], axis=1)
        return counts

    def least(self, name: str, table: np.ndarray) -> np.ndarray:
        least = np.fmin.accumulate(self.past(name, table, 0).table, axis=1)
        self.kept[name] = np.take_along_axis(least, self.counts[:, None], axis=1)
        return least

    def most(self, name: str, table: np.ndarray) -> np.ndarray:
        return -self.least(name, -table)

    def past(self, name: str, table: np.ndarray, depth: int) -> Past:
        joined = np.hstack([self._kept(name, depth + 1), table[:, 1:]])
        windows = np.lib.stride_tricks.sliding_window_view(joined, depth + 1, axis=1)
        self.kept[name] = windows[np.arange(len(joined)), self.counts]
        return Past(joined, depth)

    def quantiles(
        self, name: str, table: np.ndarray, window: int, levels: list[float], fewest: int = 1
    ) -> np.ndarray:
        """(levels, series, origins), over the known values of a sliding window."""
        return _quantiles(
            self.past(name, table, window - 1).table, window, np.array(levels), fewest
        )

    def winsorised(self, name: str, errors: np.ndarray) -> np.ndarray:
        """Absolute errors, among which an outlier counts as a merely large one."""
        size = np.abs(errors)
        limit = LARGE_ERROR * self.quantiles(name, size, USUAL_WINDOW, [0.9], fewest=8)[0]
        return np.where((limit > 0) & (size > limit), limit, size)

    def _kept(self, name: str, columns: int) -> np.ndarray:
        if name not in self.kept:
            self.kept[name] = np.full((len(self.counts), columns), np.nan)
        return self.kept[name]


@compiled
def _mean(table: np.ndarray, smoothing: float, counts: np.ndarray, kept: np.ndarray) -> np.ndarray:
    means = np.empty_like(table)
    for series in range(len(table)):
        mean, weight = kept[series, 0], kept[series, 1]
        means[series, 0] = mean
        for origin in range(1, table.shape[1]):
            value = table[series, origin]
            if not np.isnan(value):
                if np.isnan(mean) or smoothing == 1:
                    mean, weight = value, 1.0
                else:
                    weight = weight * (1 - smoothing) + 1
                    mean += (value - mean) / weight
            means[series, origin] = mean
            if origin == counts[series]:
                kept[series, 0], kept[series, 1] = mean, weight
    return means


@compiled
def _quantiles(table: np.ndarray, window: int, levels: np.ndarray, fewest: int) -> np.ndarray:
    """The window is kept sorted: each step takes one value out and puts one in."""
    found = np.full((len(levels), len(table), table.shape[1] - window + 1), np.nan)
    ordered = np.empty(window)
    for series in range(len(table)):
        values, count = table[series], 0
        for column in range(len(values)):
            new, old = values[column], values[column - window] if column >= window else np.nan
            if new != old and not (np.isnan(new) and np.isnan(old)):
                # A missing value counts as infinite, so it lies just after the known ones.
                place = count if np.isnan(old) else _place(ordered, count, old)
                count += np.isnan(old) - 1 * np.isnan(new)
                _replace(ordered, place, count + np.isnan(new), np.inf if np.isnan(new) else new)
            if column >= window - 1 and count >= fewest:
                for level in range(len(levels)):
                    rank = levels[level] * (count - 1)
                    below, above = ordered[int(rank)], ordered[min(int(rank) + 1, count - 1)]
                    found[level, series, column - window + 1] = below + (rank - int(rank)) * (
                        above - below
                    )
    return found


@compiled_part
def _place(ordered: np.ndarray, count: int, value: float) -> int:
    """Where a value stands among the first ``count``, by bisection."""
    first = 0
    while count > 1:
        half = count // 2
        first, count = first + half * (ordered[first + half] <= value), count - half
    return first


@compiled_part
def _replace(ordered: np.ndarray, place: int, count: int, value: float) -> None:
    """Put a value in place of another, and move it until the first ``count`` are in order again."""
    while place > 0 and ordered[place - 1] > value:
        ordered[place], place = ordered[place - 1], place - 1
    while place + 1 < count and ordered[place + 1] < value:
        ordered[place], place = ordered[place + 1], place + 1
    ordered[place] = value

"""Sums over the series of a panel, never over one that is further on than the one that asks."""

from collections.abc import Callable
from functools import cache

import numpy as np

from horizonband.stored import Stored

MOST_STEPS = 24  # that a table keeps; a further step takes the sums of a nearby one
LATEST_TIMES = 8  # that a live model keeps, for the series that lag behind its sample

Table = tuple[np.ndarray, np.ndarray, np.ndarray]  # times, the series summed, and the sums
Tables = dict[str, Table]
Sums = Callable[[str, np.ndarray, np.ndarray], np.ndarray]  # such as ``PanelSums.so_far``
Summing = Callable[[np.ndarray, np.ndarray], np.ndarray]  # the same, under one name


def each_alone(name: str, values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """The sums of series that borrow nothing."""
    return values


def all_together(name: str, values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """The sums of series that all stand at one time."""
    return np.broadcast_to(values.sum(axis=0), values.shape)


class PanelSums(Stored):
    """Sums over the series of a panel that are no further on than a given one.

    The sample of a panel adds them up itself, and keeps them for each time. Any other series looks
    up those small tables and adds its own part, so shards can run apart and in any order.
    """

    STORED = ("tables",)

    def __init__(self) -> None:
        self.sample: Tables | None = None  # set where the series follow one
        self._kept: dict[str, list[Table]] = {}

    def so_far(self, name: str, values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
        """``values`` is (series, ..., steps), and ``clocks`` says where each series stands."""
        steps = _kept_steps(values.shape[-1])
        if self.sample is not None:
            if name not in self.sample:
                return values + 0.0
            nearby = np.searchsorted(steps, np.arange(values.shape[-1]))
            return values + _looked_up(self.sample[name], clocks)[..., nearby]
        if (clocks == clocks[0]).all():  # as is usual, and much quicker
            times, counts, sums = clocks[:1], np.array([len(clocks)]), values.sum(0, float)[None]
        else:
            order = np.argsort(clocks, kind="stable")
            counts = np.flatnonzero(np.diff(clocks[order], append=np.inf) > 0) + 1
            times, sums = clocks[order[counts - 1]], values[order].cumsum(0, float)[counts - 1]
        parts = self._kept.setdefault(name, [])
        parts.append((times, counts, sums[..., steps]))
        if len(parts) > 100:
            parts[:] = [_joined(parts)]
        return sums[np.searchsorted(times, clocks)]

    def forget(self, now: float) -> None:
        """Keep only the times just before ``now``, and later ones."""
        for name, (times, series, sums) in self.tables.items():
            first = max(np.searchsorted(times, now - LATEST_TIMES, side="right") - 1, 0)
            self._kept[name] = [(times[first:], series[first:], sums[first:])]

    @property
    def tables(self) -> Tables:
        return {name: _joined(parts) for name, parts in self._kept.items()}

    @tables.setter
    def tables(self, tables: Tables) -> None:
        self._kept = {name: [table] for name, table in tables.items()}


def _joined(parts: list[Table]) -> Table:
    """For each time, the latest of the sums that have the most series behind them."""
    clocks, series, sums = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.lexsort((series, clocks))
    best = order[np.diff(clocks[order], append=np.inf) > 0]
    return clocks[best], series[best], sums[best]


def _looked_up(table: Table, clocks: np.ndarray) -> np.ndarray:
    times, _, sums = table
    rows = np.searchsorted(times, clocks, side="right") - 1
    return np.where((rows >= 0).reshape(-1, *[1] * (sums.ndim - 1)), sums[rows], 0)


@cache
def _kept_steps(count: int) -> np.ndarray:
    if count <= MOST_STEPS:
        return np.arange(count)
    return np.unique(np.geomspace(1, count, MOST_STEPS).round().astype(int)) - 1

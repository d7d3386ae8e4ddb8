"""Borrowing strength across the series of a panel, never from a series that is further on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from horizonband.conformal.controllers import Feedback
from horizonband.stored import Stored

PANEL_SCORES = 30_000  # a series' own scores count as much as the panel once it has this many
ORDINARY = (-0.2, 5.0)  # in raw widths: a dead or erratic series tells the panel no more than this
LARGEST = 100.0  # raw widths: a larger correction comes from a width that was next to nothing
FACTORS = (0.3, 11.0)  # the same limits, for the factor by which a width is corrected
HALF_BELIEVED = (100, 30)  # scores at which a narrowing, and a widening, is half believed
HALF_PANEL = 100  # the number of series at which the panel's miss rate is half believed
SLOW = 0.01  # smoothing of the long-run miss rate
GAIN = 2.5
_BY_STEP = ("scores", "corrections")

Table = tuple[np.ndarray, np.ndarray, np.ndarray]  # times, the series summed, and the sums
Tables = dict[str, Table]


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
        """``values`` has a row for each series, and ``clocks`` says where each stands."""
        if self.sample is not None:
            return values + _looked_up(self.sample.get(name), clocks)
        order = np.argsort(clocks, kind="stable")
        ordered, sums = clocks[order], values[order].cumsum(axis=0, dtype=float)
        ends = np.flatnonzero(np.diff(ordered, append=np.inf) > 0)
        # Corrections differ little between steps, so the table keeps their mean.
        kept = sums[ends].mean(axis=-1, keepdims=True) if name in _BY_STEP else sums[ends]
        parts = self._kept.setdefault(name, [])
        parts.append((ordered[ends], ends + 1, kept))
        if len(parts) > 100:
            parts[:] = [_joined(parts)]
        return sums[np.searchsorted(ordered, clocks, side="right") - 1]

    @property
    def sample_size(self) -> int:
        return max((int(table[1].max()) for table in (self.sample or {}).values()), default=1)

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


def _looked_up(table: Table | None, clocks: np.ndarray) -> np.ndarray | float:
    if table is None:
        return 0.0
    times, _, sums = table
    rows = np.searchsorted(times, clocks, side="right") - 1
    return np.where((rows >= 0).reshape(-1, *[1] * (sums.ndim - 1)), sums[rows], 0)


class Pooling(NamedTuple):
    """How the corrections of a panel's series become one."""

    link: Callable[[np.ndarray], np.ndarray]  # what is averaged, from a series' correction
    inverse_link: Callable[[np.ndarray, np.ndarray], np.ndarray]  # from that mean, and its scores


def _shrunk(mean: np.ndarray, scores: np.ndarray) -> np.ndarray:
    believed = scores / (scores + np.where(mean < 0, *HALF_BELIEVED))
    return np.expm1(believed * mean) / 2


PLAIN = Pooling(lambda own: np.clip(own, *ORDINARY), lambda mean, _: mean)
# For corrections that are skewed: the geometric mean of their factors.
SKEWED = Pooling(lambda own: np.log1p(np.maximum(own, -0.5)), lambda mean, _: np.expm1(mean))
# For raw bands that are about right already, which a few scores would only make noisier.
SHRINKAGE = Pooling(lambda own: np.log(np.clip(1 + 2 * own, *FACTORS)), _shrunk)
POOLINGS = {"plain": PLAIN, "skewed": SKEWED, "shrinkage": SHRINKAGE}


def borrow(
    correction: np.ndarray,
    count: np.ndarray,
    clocks: np.ndarray,
    sums: PanelSums,
    pooling: Pooling = PLAIN,
) -> np.ndarray:
    """Shrink each series' correction towards the panel's, by how few scores stand behind it."""
    finite = np.isfinite(correction)
    own, count = np.where(finite, np.minimum(correction, LARGEST), 0), np.where(finite, count, 0)
    total = sums.so_far("scores", count, clocks)
    mean = sums.so_far("corrections", pooling.link(own) * count, clocks) / np.maximum(total, 1)
    shrunk = (count * own + PANEL_SCORES * pooling.inverse_link(mean, total)) / (
        count + PANEL_SCORES
    )
    return np.where(total > 0, shrunk, np.inf)


class PanelDrift(Stored):
    """Moves α when the panel's recent miss rate leaves its long-run one.

    Many series show a drift long before one series' window does. The rate is capped at twice α,
    so that a day on which every series misses counts as one bad day, not as a new regime.
    """

    STORED = ("fast", "slow", "seen")

    def __init__(self, alpha: np.ndarray, shape: tuple[int, ...], horizon: int) -> None:
        self.alpha = alpha
        self.pace = min(1.5 / horizon, 0.15)  # feedback is up to a horizon old
        self.fast, self.slow, self.seen = np.zeros((3, *shape[:-1], 1))

    def learn(self, feedback: Feedback, clocks: np.ndarray, sums: PanelSums) -> None:
        due = feedback.due.sum(axis=-1, keepdims=True)
        missed = (feedback.due & feedback.missed).sum(axis=-1, keepdims=True)
        moving = due > 0
        tallies = sums.so_far("misses", np.concatenate([moving, missed, due], axis=-1), clocks)
        series, all_missed, all_due = np.split(tallies, 3, axis=-1)
        rate = all_missed / np.maximum(all_due, 1)
        excess = np.minimum(rate - self.alpha, self.alpha) * series / (series + HALF_PANEL)
        self.seen = self.seen + moving
        early = 1 / np.maximum(self.seen, 1)
        self.fast = self.fast + moving * np.maximum(self.pace, early) * (excess - self.fast)
        self.slow = self.slow + moving * np.maximum(SLOW, early) * (excess - self.slow)

    def shift(self) -> np.ndarray:
        return np.clip(GAIN * (self.slow - self.fast), -self.alpha / 2, self.alpha)

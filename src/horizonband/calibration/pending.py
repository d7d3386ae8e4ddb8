"""What is kept of a forecast from its origin until its outcome is known."""

import numpy as np

from horizonband.stored import Stored

MOST_PENDING = 64  # forecasts of a series, so that a state grows no faster than the horizon
NO_ORIGIN = -(2**40)


class Pending(Stored):
    """Holds an array of (steps, ...) for each series and recent origin.

    Time is cut into spans of ``spacing`` values, and the first forecast in each span is kept.
    """

    STORED = ("spacing", "origins", "values")

    def start(self, shape: tuple[int, ...], horizon: int, stride: int, most: int) -> None:
        """``shape`` is (series, steps, ...). About ``most`` forecasts of a series are held."""
        self.spacing = max(stride, -(-horizon // most))
        slots = -(-(horizon - 1) // self.spacing) + 1
        self.origins = np.full((shape[0], slots), NO_ORIGIN)
        self.values = np.full((shape[0], slots, *shape[1:]), np.nan)

    def keep(self, origin: np.ndarray, active: np.ndarray, values: np.ndarray) -> None:
        """``origin`` and ``active`` are (series,)."""
        span, slot = origin // self.spacing, self._slot(origin)
        held = self.origins[np.arange(len(slot)), slot]
        rows = np.flatnonzero(active & ((held // self.spacing != span) | (held == origin)))
        self.origins[rows, slot[rows]], self.values[rows, slot[rows]] = origin[rows], values[rows]

    def recall(self, origin: np.ndarray) -> np.ndarray:
        """What was kept for each of (series, steps) origins, or NaN."""
        slot = self._slot(origin)
        values = at_each_step(self.values, slot)
        values[at_each(self.origins, slot) != origin] = np.nan
        return values

    def _slot(self, origin: np.ndarray) -> np.ndarray:
        return origin // self.spacing % self.origins.shape[1]


def at_each(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From (series, places, ...), those at (series, steps). It is far faster than indexing."""
    rows = table.reshape(table.shape[0] * table.shape[1], *table.shape[2:])
    return rows.take(places + np.arange(len(table))[:, None] * table.shape[1], axis=0)


def at_each_step(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The same from (series, places, steps, ...), where each step takes its own entry."""
    (series, count, steps), own = table.shape[:3], np.arange(places.shape[1])
    if not table.flags.c_contiguous:  # which would be copied whole
        return table[np.arange(series)[:, None], places, own]
    return at_each(table.reshape(series, count * steps, *table.shape[3:]), places * steps + own)

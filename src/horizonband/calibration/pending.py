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
        series, steps = np.arange(len(origin))[:, None], np.arange(origin.shape[1])
        slot = self._slot(origin)
        values = self.values[series, slot, steps]
        values[self.origins[series, slot] != origin] = np.nan
        return values

    def _slot(self, origin: np.ndarray) -> np.ndarray:
        return origin // self.spacing % self.origins.shape[1]

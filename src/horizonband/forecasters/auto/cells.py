"""A cell is one step of one forecast: a series, an origin and a step."""

from functools import cache

import numpy as np

from horizonband.forecasters.auto.filters import FAR, NEAR, far_step
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.running import Past

CELLS_AT_ONCE = 8_000  # so many stay in the processor's cache
DEVIATION = 1.25  # of a normal distribution, per mean absolute error


class Cells:
    """Any cells of a stretch, with the baseline's ``centre`` and its usual error, ``scale``.

    ``series``, ``origin`` and ``step`` are (cells,), and count from 0 within the stretch.
    ``fold`` names the member of the network that never saw each cell, where that is wanted.
    """

    def __init__(
        self,
        history: RunningHistory,
        series: np.ndarray,
        origin: np.ndarray,
        step: np.ndarray,
        fold: np.ndarray | None = None,
    ) -> None:
        self.history, self.fold = history, fold
        self.series, self.origin, self.step = series, origin, step
        # Where each lies in a flattened table of some width, which is far quicker to look up.
        self._origins = origins = cache(lambda width: series * width + origin)
        self._times = cache(lambda width: origins(width) + step)
        self.near, self.far = (
            history.paths.take(
                (2 * origins(history.paths.shape[1]) + reach) * history.horizon + step
            )
            for reach in (NEAR, FAR)
        )
        depth = depth_of(step, history.horizon)
        self.centre = self.near + np.minimum(depth, 1) * (self.far - self.near)
        growth = np.maximum(self.now(history.far_slow) / self.now(history.near_slow) - 1, 0)
        self.scale = self.now(history.scale) * (1 + depth * growth)

    def now(self, table: np.ndarray) -> np.ndarray:
        """A table of (series, origins) at each cell's origin."""
        return table.take(self._origins(table.shape[1]))

    def ahead(self, table: np.ndarray) -> np.ndarray:
        """A table of (series, times) at the time that each cell forecasts."""
        return table.take(self._times(table.shape[1]))

    def same_phase(self, past: Past, season: int, cycles: int) -> np.ndarray:
        """(cycles, cells): the latest known entries whole cycles before the time forecast."""
        back = (np.arange(self.history.horizon) % season - season).take(self.step)
        time = self.origin + back - season * np.arange(cycles)[:, None]
        if self.history.clock_changes:  # the same hour of the day, across a change of the clock
            lead = self.history.clock_lead
            now = lead.table[self.series, lead.depth + self.origin + self.step + 1]
            then = lead.table[self.series, lead.depth + time + 1]
            time = time + np.nan_to_num(now - then).astype(int)
            time = np.where(time < self.origin, time, time - season)
            time = np.clip(time, self.origin - past.depth - 1, self.origin - 1)
        time += self.series * past.table.shape[1] + past.depth + 1  # known from the origin after it
        return past.table.take(time)


def depth_of(step: np.ndarray, horizon: int) -> np.ndarray:
    """0 at the first step and 1 at the far one. Errors grow roughly with a step's square root."""
    return np.sqrt(step / max(far_step(horizon) - 1, 1))

"""Large values that recur, such as bulk orders. They belong to the law, and set its far quantiles.

The filters go on without them, so the scale stays that of the ordinary values.
"""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.tuning import SPIKE_WINDOW


class Spikes:
    def __init__(self, history: RunningHistory, quantiles: np.ndarray) -> None:
        self.sides = np.sign(quantiles - 0.5)
        found = history.running.quantiles("spikes", history.spikes, SPIKE_WINDOW, [*quantiles])
        recurs = history.spikes_recur[(self.sides > 0).astype(int)]
        self.reach = np.where(recurs, self.sides[:, None, None] * found, 0)
        self.unit = history.spike_unit

    def widen(self, cells: Cells, band: np.ndarray) -> np.ndarray:
        """The experts' (..., cells, quantiles), reaching as far as that share of the spikes has."""
        reach = self.reach[:, cells.series, cells.origin].T * cells.now(self.unit)[:, None]
        wanted = cells.centre[:, None] + self.sides * reach
        return np.where((reach > 0) & (self.sides * (wanted - band) > 0), wanted, band)

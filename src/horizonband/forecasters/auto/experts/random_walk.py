"""The last value, with errors that grow as the square root of the step."""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import Expert


class RandomWalk(Expert):
    def forecast(self, cells: Cells) -> np.ndarray:
        mean_error = cells.now(self.history.step_size) * np.sqrt(cells.step + 1)
        return self.normal_band(cells.now(self.history.last), mean_error)

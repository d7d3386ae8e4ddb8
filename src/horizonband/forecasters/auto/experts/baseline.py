"""The filters' forecast with normal errors."""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import Expert


class Baseline(Expert):
    def forecast(self, cells: Cells) -> np.ndarray:
        return self.normal_band(cells.centre, cells.scale)

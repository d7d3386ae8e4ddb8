"""The quantiles of the network that ships with the package."""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import Expert


class Pretrained(Expert):
    def forecast(self, cells: Cells) -> np.ndarray:
        return cells.centre[:, None] + cells.scale[:, None] * self.briefing.guess(cells).errors

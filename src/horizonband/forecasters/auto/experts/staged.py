"""The experts that forecast the steady series, from which effects and level shifts are gone."""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import Expert
from horizonband.forecasters.auto.inputs import DATE_INPUTS
from horizonband.forecasters.auto.training import one_member
from horizonband.forecasters.auto.tuning import MEMBERS
from horizonband.learners.exact_forward import exact_forward


class Baseline(Expert):
    """The filters' forecast with normal errors."""

    NAME = "baseline"

    def forecast(self, cells: Cells) -> np.ndarray:
        return self.normal_band(cells.centre, cells.scale)


class Pretrained(Expert):
    """The quantiles of the network that ships with the package."""

    NAME = "pretrained network"

    def forecast(self, cells: Cells) -> np.ndarray:
        return cells.centre[:, None] + cells.scale[:, None] * self.briefing.guess(cells).errors


class Network(Expert):
    """Those quantiles, corrected by the network that was trained on the panel."""

    NAME = "panel's network"

    def forecast(self, cells: Cells) -> np.ndarray:
        errors, unit, inputs = self.briefing.guess(cells)
        errors = errors + unit * self._learnt(inputs, cells.fold)
        return cells.centre[:, None] + cells.scale[:, None] * errors

    def _learnt(self, x: np.ndarray, fold: np.ndarray | None) -> np.ndarray:
        """The members' mean; or, in the training part, the one member that never saw each cell."""
        weights = self.briefing.weights
        if fold is None:
            return exact_forward(weights, x).mean(axis=0, dtype=float)
        x[:, :DATE_INPUTS] = 0
        learnt = np.empty((len(x), len(self.briefing.quantiles)))
        for member in range(MEMBERS):
            rows = fold == member
            learnt[rows] = exact_forward(one_member(weights, member), x[rows])[0]
        return learnt

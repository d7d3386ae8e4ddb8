"""What an expert is."""

from typing import ClassVar

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.cells import DEVIATION, Cells
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.inputs import Inputs
from horizonband.forecasters.auto.pretrained import Guess, guess


class Briefing:
    """What the experts of a stretch share besides its history."""

    def __init__(
        self, history: RunningHistory, quantiles: np.ndarray, weights: list[np.ndarray]
    ) -> None:
        self.quantiles = quantiles
        self.weights = weights  # of the panel's network
        self._inputs = Inputs(history)
        self._latest: tuple[Cells, Guess] | None = None

    def guess(self, cells: Cells) -> Guess:
        """The pretrained network's, worked out once for all experts that ask."""
        if self._latest is None or self._latest[0] is not cells:
            self._latest = cells, self._guess(cells)
        return self._latest[1]

    def _guess(self, cells: Cells) -> Guess:
        """In a strange cell it may widen the baseline's band, and neither move nor correct it."""
        errors, unit, inputs = guess(self._inputs.of(cells), self.quantiles)
        strange, plain = self._inputs.features.strange(cells), normal_bounds(self.quantiles)
        outwards = np.sign(plain)
        errors[strange] = outwards * np.maximum(outwards * errors[strange], np.abs(plain))
        unit[strange] = 0
        return Guess(errors, unit, inputs)


class Expert:
    """One member of ``auto``. It is made anew for each stretch, so what must last goes through
    ``history.running``."""

    NAME: ClassVar[str]
    PRIOR: ClassVar[float] = 1.0  # its weight before any loss is known, beside the others'

    def __init__(self, history: RunningHistory, briefing: Briefing) -> None:
        self.history, self.briefing = history, briefing

    def forecast(self, cells: Cells) -> np.ndarray:
        """(cells, quantiles). NaN leaves a cell to the other experts."""
        raise NotImplementedError

    def normal_band(self, centre: np.ndarray, mean_error: np.ndarray) -> np.ndarray:
        return centre[:, None] + mean_error[:, None] * normal_bounds(self.briefing.quantiles)


def normal_bounds(quantiles: np.ndarray) -> np.ndarray:
    """The quantiles of a normal distribution whose mean absolute error is 1."""
    return DEVIATION * normal_scores(quantiles)

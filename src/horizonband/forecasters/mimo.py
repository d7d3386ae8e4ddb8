"""Strategies that forecast every step from observed values only."""

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.windows import WindowForecaster


class Mimo(WindowForecaster):
    """One model gives all steps at once."""

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        return self.to_raw(unit, self.aggregated(unit, self.inputs(unit, origins[0])))


class Direct(Mimo):
    """A model of its own for each step."""

    def output_groups(self, outputs: int) -> list[slice]:
        return [slice(output, output + 1) for output in range(outputs)]

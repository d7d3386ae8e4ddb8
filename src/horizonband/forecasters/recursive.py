"""The recursive strategy: a one-step model that is fed its own forecasts."""

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.forecasters.windows import WindowForecaster
from horizonband.learners.base import Quantile


class Recursive(WindowForecaster):
    """Feeds back the mean, or the median if it learns quantiles. Held-out rows are one step."""

    def __init__(self, settings: ForecasterSettings) -> None:
        super().__init__(settings)
        self.steps = 1

    def quantiles(self) -> list[Quantile]:
        return [None] if self.settings.loss == "squared" else self.settings.raw_quantiles.tolist()

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        x, steps = self.inputs(unit, origins[0]), []
        for _ in range(self.settings.horizon):
            steps.append(self.aggregated(unit, x))
            x = np.hstack([x[:, 1:], steps[-1][0]])
        return self.to_raw(unit, np.concatenate(steps, axis=-1))

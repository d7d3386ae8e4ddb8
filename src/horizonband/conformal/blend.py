"""Online weights for a forecaster that offers several experts."""

import numpy as np

from horizonband.conformal.settings import CalibratorSettings
from horizonband.stored import Stored


class Blend(Stored):
    STORED = ("experts", "series")

    def __init__(self, settings: CalibratorSettings) -> None:
        self.settings = settings

    def start(self, series: int, columns: int) -> None:
        self.series, self.experts = series, columns // len(self.settings.quantiles)

    def weights(self, clocks: np.ndarray) -> np.ndarray:
        return np.ones((self.series, self.settings.horizon, self.experts)) / self.experts

    def combine(self, raw: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return raw

    def learn(self, raw: np.ndarray, y: np.ndarray, weights: np.ndarray) -> None:
        pass

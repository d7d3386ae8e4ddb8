"""What a forecaster is."""

import pkgutil

import numpy as np

from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, paths
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.stored import Stored

# By name, so that a strategy's code is loaded, and counts as a reason to retrain, only where used.
STRATEGIES = {
    "mimo": "horizonband.forecasters.mimo:Mimo",
    "direct": "horizonband.forecasters.mimo:Direct",
    "recursive": "horizonband.forecasters.recursive:Recursive",
    "arima": "horizonband.forecasters.arima:Arima",
    "auto": "horizonband.forecasters.auto.forecaster:Auto",
}


class Forecaster(Stored):
    """Trained once on a unit: one series, a group modelled together, or a whole panel.

    Results have a row for each target series of the unit.
    """

    def __init__(self, settings: ForecasterSettings) -> None:
        self.settings = settings

    def fit(self, unit: list[Series]) -> Forecasts:
        """Train, and return forecasts for training rows that the model was not trained on."""
        raise NotImplementedError

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        """(series, origins, steps, columns), from the observations before each origin alone."""
        raise NotImplementedError

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        """``predict``, beside what then happened."""
        return Forecasts(origins, self.predict(unit, origins), self.outcomes(unit, origins))

    def outcomes(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        pairs = zip(targets(unit), origins, strict=True)
        return np.stack([paths(series.y, at, self.settings.horizon) for series, at in pairs])


def make_forecaster(settings: ForecasterSettings) -> Forecaster:
    return pkgutil.resolve_name(STRATEGIES[settings.strategy])(settings)


def targets(unit: list[Series]) -> list[Series]:
    return [series for series in unit if series.target]


def lengths(unit: list[Series]) -> np.ndarray:
    return np.array([len(series) for series in targets(unit)])


def centre_and_spread(values: np.ndarray) -> np.ndarray:
    """(2, columns): each column's mean and standard deviation, or its size if it is constant."""
    known = np.ma.masked_invalid(values)
    centre, spread = known.mean(axis=0).filled(0.0), known.std(axis=0).filled(0.0)
    fallback = np.where(centre == 0, 1.0, np.abs(centre))
    return np.stack([centre, np.where(spread > 1e-12 * np.abs(centre), spread, fallback)])

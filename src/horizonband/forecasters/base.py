"""What a forecaster is."""

from typing import Any

import numpy as np

from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, paths
from horizonband.forecasters.findings import Explanation, Findings
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.imports import import_object
from horizonband.stored import Stored

EACH_LEVEL = "horizonband.forecasters.levels:EachLevel"


class Forecaster(Stored):
    """Trained once on a unit: one series, a group modelled together, or a whole panel.

    Results have a row for each target series of the unit.
    """

    def __init__(self, settings: ForecasterSettings) -> None:
        self.settings = settings
        self.jobs: int | None = 1  # threads that it may use within its unit
        self.may_thin = False  # whether the calibrator passes over most older held-out forecasts
        self.findings = Findings.none()  # as of the data that it last forecast from

    def fit(self, unit: list[Series]) -> Forecasts:
        """Train, and return forecasts for training rows that the model was not trained on."""
        raise NotImplementedError

    def global_model(self) -> dict[str, Any]:
        """What it has learnt from the sample of a panel, as plain data."""
        return {}

    def follow(self, unit: list[Series], global_model: dict[str, Any]) -> Forecasts:
        """As ``fit``, for further series of the panel, and without training."""
        raise NotImplementedError

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        """(series, origins, steps, quantiles), from the observations before each origin alone."""
        raise NotImplementedError

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        """``predict``, beside what then happened."""
        values = self.predict(unit, origins)[..., None, :]
        return Forecasts(origins, values, self.outcomes(unit, origins))

    def explain(self, unit: list[Series]) -> Explanation:
        """Of the forecast from the end of each series, if it ``explains``."""
        raise NotImplementedError

    def outcomes(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        pairs = zip(targets(unit), origins, strict=True)
        return np.stack([paths(series.y, at, self.settings.horizon) for series, at in pairs])


def make_forecaster(
    settings: ForecasterSettings, jobs: int | None = 1, may_thin: bool = False
) -> Forecaster:
    kind = import_object(EACH_LEVEL if settings.trains_levels_apart else settings.can.forecaster)
    forecaster = kind(settings)
    forecaster.jobs, forecaster.may_thin = jobs, may_thin
    return forecaster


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

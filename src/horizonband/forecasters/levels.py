"""Trains each level apart, so that asking for one more changes none of the others."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from horizonband.data.forecasts import Forecasts, main_level, split_bands
from horizonband.data.panel import Series
from horizonband.forecasters.base import Forecaster, make_forecaster
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.imports import import_object


def joined(values: list[np.ndarray], levels: tuple[float, ...]) -> np.ndarray:
    """From each part's point and bounds to the raw columns. The main level gives the point."""
    points, lower, upper = zip(*map(split_bands, values), strict=True)
    point_of_level = [
        point for point, bounds in zip(points, lower, strict=True) for _ in range(bounds.shape[-1])
    ]
    return np.concatenate([point_of_level[main_level(levels)], *lower, *upper], axis=-1)


def joined_forecasts(parts: list[Forecasts], levels: tuple[float, ...]) -> Forecasts:
    """Every level draws the same bags, so their held-out rows are the same."""
    return replace(parts[0], values=joined([one.values for one in parts], levels))


class EachLevel(Forecaster):
    def __init__(self, settings: ForecasterSettings) -> None:
        super().__init__(settings)
        self.parts = [make_forecaster(one) for one in settings.by_level()]

    def fit(self, unit: list[Series]) -> Forecasts:
        return joined_forecasts([one.fit(unit) for one in self.parts], self.settings.levels)

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        return joined([one.predict(unit, origins) for one in self.parts], self.settings.levels)

    def state(self) -> dict[str, Any]:
        """Each part, with the levels that it was trained for."""
        return {"parts": [[one.settings.levels, one.state()] for one in self.parts]}

    def restore(self, state: dict[str, Any]) -> Self:
        kind = import_object(self.settings.can.forecaster)
        self.parts = [
            kind(self.settings.model_copy(update={"levels": tuple(levels)})).restore(part)
            for levels, part in state["parts"]
        ]
        return self

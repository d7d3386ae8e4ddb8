"""Trains each level apart, so that asking for one more changes none of the others."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from horizonband.data.forecasts import Forecasts, main_level
from horizonband.data.panel import Series
from horizonband.forecasters.base import Forecaster, make_forecaster
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.imports import import_object


def joined(values: list[np.ndarray], levels: tuple[float, ...]) -> np.ndarray:
    """From each level's point and bounds to the raw columns. The main level gives the point."""
    columns = [
        values[main_level(levels)][..., 0],
        *(one[..., side] for side in (1, 2) for one in values),
    ]
    return np.stack(columns, axis=-1)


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
        values = [one.predict(unit, origins) for one in self.parts]
        return joined(values, self.settings.levels) if len(values) > 1 else values[0]

    def state(self) -> dict[str, Any]:
        return {"levels": [one.state() for one in self.parts]}

    def restore(self, state: dict[str, Any]) -> Self:
        """Formats 1 and 2 hold one forecaster for all levels, which serves until the next fit."""
        stored = state.get("levels", [state])
        if len(stored) == 1:
            self.parts = [import_object(self.settings.can.forecaster)(self.settings)]
        for part, one in zip(self.parts, stored, strict=True):
            part.restore(one)
        return self

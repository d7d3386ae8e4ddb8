"""Scaled scores for any calibrator of the public protocol."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from horizonband.calibration.adapters import Adapter
from horizonband.calibration.pending import Pending
from horizonband.calibration.protocol import Bounds, PanelForecast, PanelOutcomes
from horizonband.data.forecasts import main_level, split_bands
from horizonband.stored import Stored

MEMORY = 30  # values, of the running error
LEAST_WIDTH = 0.1  # of that error, that a band's width counts for

Given = TypeVar("Given", bound=PanelForecast)


class Scaled(Stored):
    """A calibrator that works on scaled errors.

    The calibrator sees each value as (value − point) / unit, and its bounds are turned back. The
    unit is the width of the forecaster's band. Without a band it is the series' running mean
    absolute error, as it stood at the forecast's origin.
    """

    STORED = ("calibrator", "count", "error", "errors_then")

    def __init__(self, calibrator: Adapter) -> None:
        self.calibrator, self.errors_then = calibrator, Pending()
        self.count, self.error = np.zeros((2, len(calibrator.names)))

    def start(self, past: PanelOutcomes) -> None:
        horizon = self.calibrator.settings.horizon
        self.errors_then.start((len(self.count), len(past.steps)), horizon, past.stride, horizon)
        errors, then = [np.full(len(self.count), np.nan)], np.empty(past.y.shape)
        for y, point in zip(past.typical_y, past.point, strict=True):
            self._note(y - point)
            errors.append(np.where(self.count > 0, self.error, np.nan))
        times = np.maximum.accumulate(((past.origin + past.steps) * ~np.isnan(past.y)).max(axis=-1))
        for row, own in enumerate(np.transpose(errors)):
            then[:, row] = own[np.searchsorted(times[:, row], past.origin[:, row], side="right")]
        self.calibrator.start(self._scaled(past, self._unit(past, then)))

    def interval(self, forecast: PanelForecast) -> Bounds:
        errors = np.broadcast_to(self.error[:, None], forecast.point.shape)
        self.errors_then.keep(forecast.seen, forecast.active & (self.count > 0), errors)
        unit = self._unit(forecast, errors)
        lower, upper = self.calibrator.interval(self._scaled(forecast, unit))
        point, unit = forecast.point[:, None], unit[:, None]
        return point + unit * lower, point + unit * upper

    def learn(self, outcomes: PanelOutcomes) -> None:
        unit = self._unit(outcomes, self.errors_then.recall(outcomes.origin))
        self.calibrator.learn(self._scaled(outcomes, unit))
        self._note(outcomes.typical_y - outcomes.point)

    def failures(self) -> dict[str, str]:
        return self.calibrator.failures()

    def _note(self, errors: np.ndarray) -> None:
        known = (~np.isnan(errors)).sum(axis=1)
        self.count = self.count + (known > 0)
        change = np.nansum(np.abs(errors), axis=1) / np.maximum(known, 1) - self.error
        self.error = self.error + (known > 0) * change / np.clip(self.count, 1, MEMORY)

    def _unit(self, forecast: PanelForecast, errors: np.ndarray) -> np.ndarray:
        """NaN where there was neither a band nor an error yet. It is never 0."""
        _, lower, upper = split_bands(forecast.raw)
        width = (upper - lower)[..., main_level(forecast.levels)]
        unit = np.where(width > 0, np.fmax(width, LEAST_WIDTH * errors), errors)
        return np.where(unit == 0, np.where(forecast.point == 0, 1, np.abs(forecast.point)), unit)

    def _scaled(self, given: Given, unit: np.ndarray) -> Given:
        point = given.point
        changes: dict[str, Any] = {"raw": (given.raw - point[..., None]) / unit[..., None]}
        if isinstance(given, PanelOutcomes):
            changes["y"] = (given.y - point) / unit
            changes["is_typical"] = given.is_typical & ~np.isnan(unit)
            for name in ("shown_lower", "shown_upper"):
                changes[name] = (getattr(given, name) - point[..., None, :]) / unit[..., None, :]
        return replace(given, **changes)

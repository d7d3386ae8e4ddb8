"""Non-seasonal ARIMA with Gaussian intervals: parameters stay fixed, the state follows the data."""

import warnings
from typing import Any

import numpy as np

from horizonband.data.forecasts import Forecasts, normal_scores
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.forecasters.base import Forecaster, centre_and_spread
from horizonband.forecasters.past_origins import past_origins
from horizonband.imports import importing
from horizonband.parallel import one_blas_thread, outside_the_lock

FEWEST_VALUES = 10
FARTHEST = 1e30  # in standard deviations; single precision ends soon after


class Arima(Forecaster):
    STORED = ("scaling", "order", "trend", "parameters")

    def fit(self, unit: list[Series]) -> Forecasts:
        """The paper's ARIMA is not calibrated, so it tries past origins only if it has a budget."""
        settings, origins = self.settings, np.empty((1, 0), int)
        shape, shortest = (
            (1, 0, settings.horizon),
            np.array([max(len(unit[0]) // 2, FEWEST_VALUES)]),
        )
        held_out = Forecasts(
            origins, np.empty((*shape, 1, len(settings.raw_quantiles))), np.empty(shape)
        )
        if settings.past_origins and len(unit[0]) > shortest[0]:
            origins, _ = past_origins(unit, settings.horizon, settings.past_origins, shortest)
            self._estimate(unit[0].y[: origins[0, 0]])
            held_out = self.forecasts(unit, origins)
        self._estimate(unit[0].y)
        return held_out

    def _estimate(self, y: np.ndarray) -> None:
        if (count := np.isfinite(y).sum()) < FEWEST_VALUES:
            raise InputError(f"too short: ARIMA needs {FEWEST_VALUES} values, and it has {count}")
        self.scaling = centre_and_spread(y[:, None])[:, 0] if self.settings.scale else np.r_[0, 1.0]
        self.order, self.trend, self.parameters = outside_the_lock(search, self._scaled(y))

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        model = state_space(self._scaled(unit[0].y), self.order, self.trend)
        with one_blas_thread():
            run = model.filter(self.parameters, return_ssm=True)
        design, transition = run.design[0, :, 0], run.transition[..., 0]
        noise = run.selection[..., 0] @ run.state_cov[..., 0] @ run.selection[..., 0].T
        state = run.predicted_state[:, origins[0]].T
        covariance = np.moveaxis(run.predicted_state_cov[..., origins[0]], -1, 0)
        z = normal_scores(self.settings.raw_quantiles)
        steps = []
        for _ in range(self.settings.horizon):
            deviation = np.sqrt(np.maximum(covariance @ design @ design, 0))
            steps.append((state @ design)[:, None] + deviation[:, None] * z)
            state = state @ transition.T + run.state_intercept[:, 0]
            covariance = transition @ covariance @ transition.T + noise
        return np.stack(steps, axis=1)[None] * self.scaling[1] + self.scaling[0]

    def _scaled(self, y: np.ndarray) -> np.ndarray:
        # Single precision hides the rounding of the division, so the unit cannot sway the search.
        scaled = (y - self.scaling[0]) / self.scaling[1]
        if (np.abs(scaled) > FARTHEST).any():
            raise InputError(
                f"{y[np.nanargmax(np.abs(scaled))]:g} is too far from its other values"
            )
        return scaled.astype(np.float32).astype(float)


def state_space(y: np.ndarray, order: list[int], trend: str | None) -> Any:
    with importing:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

    return SARIMAX(y, order=tuple(order), trend=trend)


def search(y: np.ndarray) -> tuple[list[int], str | None, np.ndarray]:
    """The order, the trend and the parameters that ``auto_arima`` chooses."""
    with importing:
        from pmdarima import auto_arima

    observed = y[np.isfinite(y)]
    if np.ptp(observed) == 0:
        return [0, 0, 0], "c", np.array([observed[0], 1e-18])
    with one_blas_thread(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the search tries many orders that do not converge
        best = auto_arima(observed, seasonal=False, error_action="ignore")
        order, trend = list(best.order), best.arima_res_.model.trend
        if len(observed) == len(y):
            return order, trend, np.asarray(best.params())
        # The search cannot take gaps, but the Kalman filter can.
        return order, trend, state_space(y, order, trend).fit(disp=False).params

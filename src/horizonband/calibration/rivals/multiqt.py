"""Multi-level quantile tracking (Ding, Gibbs and Tibshirani, 2025), for each series and step apart.

Its quantiles are the two bounds of each level. The residuals that set the step size are those of
the point, and the held-out forecasts are its burn-in.
"""

import numpy as np
from pydantic import PositiveFloat, PositiveInt, validate_call
from scipy.optimize import isotonic_regression

from horizonband.calibration.protocol import Bounds, PanelForecast, PanelOutcomes
from horizonband.calibration.quantiles import plain_quantile


class MultiQuantileTracker:
    """Multi-level quantile tracking (MultiQT).

    It issues the isotonic regression q of the forecast plus θ. Then θ ← θ − η(1[y ≤ q] − τ).

    Args:
        rate: η, as a share of the 0.9 quantile of the latest absolute residuals.
        window: The number of those residuals.
        symmetric: Move both bounds of a level by one amount, which the misses of both steer.
    """

    takes_panel = True

    @validate_call
    def __init__(
        self, rate: PositiveFloat = 0.1, window: PositiveInt = 50, symmetric: bool = False
    ) -> None:
        self.rate, self.window, self.symmetric = rate, window, symmetric

    @property
    def tails_apart(self) -> bool:
        return not self.symmetric

    def start(self, past: PanelOutcomes) -> None:
        tails = (100 - np.array(past.levels)) / 200
        self.quantiles = np.concatenate([tails[::-1], 1 - tails])
        series, steps, slots = len(past.seen), len(past.steps), int(past.steps[-1]) + 1
        self.residuals = np.full((series, steps, self.window), np.nan)
        # θ as it has lately been, since an outcome is judged by the quantiles of its own origin.
        self.offsets = np.zeros((series, slots, steps, len(self.quantiles)))
        self.since = np.tile(np.arange(-slots, 0), (series, 1))
        for origin, raw, y in zip(past.origin, past.raw, past.typical_y, strict=True):
            self._learn(origin, past.steps, raw, y)

    def interval(self, forecast: PanelForecast) -> Bounds:
        lower, upper = np.split(self._issued(forecast.origin, forecast.raw).swapaxes(1, 2), 2, 1)
        return lower[:, ::-1], upper

    def learn(self, outcomes: PanelOutcomes) -> None:
        self._learn(outcomes.origin, outcomes.steps, outcomes.raw, outcomes.typical_y)

    def _issued(self, origin: np.ndarray, raw: np.ndarray) -> np.ndarray:
        """(series, steps, quantiles), rising."""
        since = self.since[:, None]
        slot = np.where(since <= origin[..., None], since, -np.inf).argmax(axis=-1)
        offsets = np.take_along_axis(self.offsets, slot[:, None, :, None], axis=1)[:, 0]
        lower, upper = np.split(raw[..., 1:], 2, axis=-1)
        values = np.concatenate([lower[..., ::-1], upper], axis=-1) + offsets
        for cell in zip(*np.nonzero((np.diff(values) < 0).any(axis=-1)), strict=True):
            values[cell] = isotonic_regression(values[cell]).x
        return np.asarray(values)

    def _learn(self, origin: np.ndarray, steps: np.ndarray, raw: np.ndarray, y: np.ndarray) -> None:
        residual = np.abs(y - raw[..., 0])
        is_due = ~np.isnan(residual)
        self.residuals[is_due] = np.column_stack([self.residuals[is_due][:, 1:], residual[is_due]])
        issued = self._issued(origin, raw)[is_due]
        surplus = (y[is_due, None] <= issued) - self.quantiles
        if self.symmetric:
            surplus = surplus - surplus[:, ::-1]
        rows = np.arange(len(y))
        offsets = self.offsets[rows, self.since.argmax(axis=1)]
        offsets[is_due] -= (
            self.rate * plain_quantile(self.residuals[is_due], 0.1)[:, None] * surplus
        )
        rows = rows[is_due.any(axis=1)]
        oldest, now = self.since[rows].argmin(axis=1), ((origin + steps) * is_due).max(axis=1)
        self.offsets[rows, oldest], self.since[rows, oldest] = offsets[rows], now[rows]

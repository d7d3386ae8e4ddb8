"""A scikit-learn regressor as a forecaster of the whole panel."""

import inspect
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone

from horizonband.errors import InputError
from horizonband.parts.protocols import History

LEAST_LAGS = 14
MOST_ROWS = 50_000  # that it is trained on: the latest of each series


class OnLags:
    """A copy for each step learns from the last ``lags`` values and that step's covariates.

    Values are taken less the mean of their lags, over their series' standard deviation so far.
    ``regressor`` is an instance, or a class that is made with ``params``.
    """

    def __init__(self, regressor: Any, lags: int | None = None, **params: Any) -> None:
        is_class = inspect.isclass(regressor)
        self.regressor = regressor(**params) if is_class else clone(regressor).set_params(**params)
        if lags is not None and lags < 1:
            raise InputError(f"lags is at least 1, not {lags}")
        self.lags = lags

    def fit(self, histories: list[History], horizon: int, seed: int) -> None:
        usual = max(2 * histories[0].season, LEAST_LAGS)
        self.width = self.lags or max(min(usual, max(len(one.y) for one in histories) // 3), 1)
        most, parts = max(MOST_ROWS // len(histories), 1), []
        for one in [one for one in histories if len(one.y) >= self.width + horizon]:
            origins = np.arange(self.width, len(one.y) - horizon + 1)[-most:]
            lags, known, centre, unit = self._inputs(one, origins, horizon)
            parts.append(
                (lags, known, (sliding_window_view(one.y, horizon)[origins] - centre) / unit)
            )
        if not parts:
            raise InputError(f"no series has the {self.width + horizon} values of one training row")
        lags, known, targets = map(np.concatenate, zip(*parts, strict=True))
        given = self.regressor.get_params()
        seeds = {n: seed for n in given if n.endswith("random_state") and given[n] is None}
        self.by_step = [
            clone(self.regressor).set_params(**seeds).fit(np.hstack([lags, known[:, step]]), y)
            for step, y in enumerate(targets.T)
        ]

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """(histories, steps)."""
        parts = [self._inputs(one, np.array([len(one.y)]), horizon) for one in histories]
        lags, known, centre, unit = map(np.concatenate, zip(*parts, strict=True))
        scaled = [self.by_step[h].predict(np.hstack([lags, known[:, h]])) for h in range(horizon)]
        return np.asarray(centre + unit * np.column_stack(scaled))

    def _inputs(
        self, history: History, origins: np.ndarray, horizon: int
    ) -> tuple[np.ndarray, ...]:
        """For each origin: its scaled lags, its (steps, covariates), and the centre and unit."""
        lags = history.y[np.maximum(origins[:, None] + np.arange(-self.width, 0), 0)]
        centre, unit = (
            lags.mean(axis=1, keepdims=True),
            np.full((len(lags), 1), history.y.std() or 1),
        )
        known = np.empty((len(lags), horizon, 0))
        if history.covariates is not None:
            known = np.nan_to_num(history.covariates[origins[:, None] + np.arange(horizon)])
        return (lags - centre) / unit, known, centre, unit

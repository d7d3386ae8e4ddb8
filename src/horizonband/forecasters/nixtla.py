"""A model of Nixtla's statsforecast, fitted anew at each origin."""

import inspect
import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np

from horizonband.errors import InputError
from horizonband.imports import importing
from horizonband.parts.protocols import History


class StatsForecastModel:
    """``params`` go to the model. Its ``season_length`` is by default each series' own."""

    past_origins = 30
    parallel = True

    def __init__(self, name: str, /, **params: Any) -> None:
        try:
            with importing:
                from statsforecast import models
        except ImportError:
            raise InputError(
                "statsforecast is not installed. Install horizonband's extra `statsforecast`"
            ) from None
        self.kind: Any = getattr(models, name, None)
        if not (inspect.isclass(self.kind) and hasattr(self.kind, "forecast")):
            raise InputError(f"statsforecast has no model '{name}'. Try AutoETS or AutoTheta")
        self.params = params
        self._model(season=2)  # so that a wrong parameter is refused before any work

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """(histories, steps, quantiles). A model without intervals repeats its point."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # its search tries models that do not converge
            return np.array([self._forecast(one, horizon, quantiles) for one in histories])

    def _model(self, season: int) -> Any:
        is_seasonal = "season_length" in inspect.signature(self.kind).parameters
        return self.kind(**({"season_length": season} if is_seasonal else {}) | self.params)

    def _forecast(self, history: History, horizon: int, quantiles: np.ndarray) -> np.ndarray:
        levels = np.abs(200 * quantiles - 100).round(8).tolist()
        model = self._model(history.season)
        is_unseasonal_mstl = self.kind.__name__ == "MSTL" and np.min(model.season_length) == 1
        if is_unseasonal_mstl and find_spec("supersmoother") is None:
            raise InputError("MSTL found no cycle. Give a season, or install supersmoother")
        if self.kind.__name__ == "ConformalSeasonalPool":  # whose forecast takes no seed
            paths = model.simulate(horizon, model.n_samples, history.y, seed=0)
            point = model.predict(horizon)["mean"]
            return np.where(
                quantiles == 0.5, point[:, None], np.quantile(paths, quantiles, axis=0).T
            )
        try:
            found = model.forecast(y=history.y, h=horizon, level=sorted(set(levels) - {0}))
        except Exception:  # which is what a model without intervals of its own raises
            found = model.forecast(y=history.y, h=horizon)
        names = [
            f"{'lo' if q < 0.5 else 'hi'}-{level}"
            for q, level in zip(quantiles, levels, strict=True)
        ]
        return np.column_stack([found.get(name, found["mean"]) for name in names])

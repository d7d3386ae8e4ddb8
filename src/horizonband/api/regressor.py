"""Prediction intervals for tabular regression whose errors drift."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from horizonband.api.arguments import Levels, as_levels
from horizonband.calibration.display import Display
from horizonband.calibration.driver import Driver
from horizonband.calibration.paper.panel import PaperCalibrator
from horizonband.errors import InputError, warn
from horizonband.forecasters.base import centre_and_spread
from horizonband.forecasters.resampling import aggregate, as_bands, draw_bags, out_of_bag
from horizonband.learners.registry import ensemble_class
from horizonband.methods.catalog import method_settings

# Regression is forecasting one step from given inputs, so these are the paper's methods.
_METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "adaptive": ("aenbmimocqr", {"window": 200, "rate": 0.01}),
    "split_cqr": ("mimocqr", {}),
    "split": ("mimocqr", {"loss": "squared"}),
}


class IntervalRegressor(RegressorMixin, BaseEstimator):
    """Bagged conformalised quantile regression that keeps learning from its errors.

    Args:
        learner: "mlp", "lightgbm", a scikit-learn regressor, a Keras model, or a function from a
            quantile to a regressor.
        level: Coverage in percent, or several.
        method: "adaptive", or the baselines "split_cqr" and "split", which ignore ``update``.
        settings: Any other part, such as ``{"members": 5, "controller": "pid"}``.
        random_state: Seed of the bags and the learner.
    """

    def __init__(
        self,
        learner: Any = "mlp",
        level: Levels = 90,
        method: str = "adaptive",
        settings: dict[str, Any] | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.learner = learner
        self.level = level
        self.method = method
        self.settings = settings
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        """Rows are taken to be in time order."""
        x, y = validate_data(self, X, y, dtype=float, y_numeric=True, ensure_min_samples=2)
        if self.method not in _METHODS:
            raise InputError(f"there is no method '{self.method}'. Choose from {list(_METHODS)}")
        base, parts = _METHODS[self.method]
        own = {"learner": self.learner, "levels": as_levels(self.level)}
        settings = method_settings(base, parts | own | (self.settings or {}))
        rng = np.random.default_rng(check_random_state(self.random_state).randint(2**31))

        y = np.asarray(y, dtype=float)[:, None]
        self.x_scaling_, self.y_scaling_ = centre_and_spread(x), centre_and_spread(y)[:, 0]
        if not isinstance(self.learner, str) and hasattr(self.learner, "steps"):
            self.x_scaling_[:] = [[0.0], [1.0]]  # a pipeline prepares its inputs itself
        x = (x - self.x_scaling_[0]) / self.x_scaling_[1]
        quantiles = [None] if settings.loss == "squared" else settings.raw_quantiles.tolist()
        bags = draw_bags(len(x), settings, rng)
        self.ensemble_ = ensemble_class(self.learner)(settings, quantiles)
        self.ensemble_.fit(x, (y - self.y_scaling_[0]) / self.y_scaling_[1], bags, rng)
        self.aggregation_ = settings.aggregation

        rows, unseen = out_of_bag(self.ensemble_.predict(x), bags, settings.aggregation)
        calibrator = PaperCalibrator(settings, 1, rng)
        self.driver_ = Driver(calibrator, Display(settings, []), np.zeros(1))
        self.calibrator_ = calibrator.calibrator
        self.driver_.schedule.start(np.zeros(1, int), 1)
        self.driver_.start([rows[:, None, None], self._bands(unseen)[:, None], y[rows, None]])
        return self

    def predict(self, X: Any, interval: bool = False) -> np.ndarray:
        """The median (the mean for "split"). ``interval=True`` reaches through a Pipeline."""
        return self.predict_interval(X) if interval else self._raw(X)[:, 0, 0]

    def predict_interval(self, X: Any) -> np.ndarray:
        """(rows, 2) of lower and upper bounds; for several levels (rows, levels, 2), rising."""
        raw = self._raw(X)
        correction = self.calibrator_.correction()
        if np.isinf(correction).any():
            warn("Too few held-out rows for this level, so the bounds are infinite.")
        _, lower, upper = self.calibrator_.score.interval(raw, correction)
        bounds = np.concatenate([lower, upper], axis=-1)
        return bounds if np.ndim(self.level) else bounds[:, 0]

    def update(self, X: Any, y: Any) -> Self:
        """Learn from rows whose outcome is now known, oldest first. NaN is passed over."""
        raw, y = self._raw(X), np.asarray(y, dtype=float).ravel()
        if len(y) != len(raw) or np.isinf(y).any():
            raise InputError(f"y must be {len(raw)} finite or missing values, one for each row")
        self.driver_.walk(raw[:, 0], y)
        return self

    def _raw(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        x = validate_data(self, X, dtype=float, reset=False)
        members = self.ensemble_.predict((x - self.x_scaling_[0]) / self.x_scaling_[1])
        return self._bands(aggregate(members, self.aggregation_))

    def _bands(self, predictions: np.ndarray) -> np.ndarray:
        bands = as_bands(predictions, len(self.calibrator_.settings.levels))
        return bands * self.y_scaling_[1] + self.y_scaling_[0]

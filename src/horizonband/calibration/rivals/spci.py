"""Sequential predictive conformal inference (Xu and Xie, 2023).

For each step, a quantile forest on the latest one-step errors gives the law of the next error. The
paper grows it anew at each origin, on 100 lags and a bootstrap ensemble's errors. Here the errors
are any forecaster's, the lags are fewer, and between two fits new errors join the leaves. A leaf
also holds no fewer errors than a conformal quantile needs, and the quantiles have the conformal
rank, because a forest on a few hundred errors would otherwise take chance for a pattern.
"""

import numpy as np
from pydantic import NonNegativeInt, PositiveInt, validate_call
from sklearn import config_context
from sklearn.tree import DecisionTreeRegressor

from horizonband.calibration.quantiles import SLACK, scores_needed
from horizonband.calibration.rivals.memory import ByOrigin
from horizonband.parts.protocols import Forecast, Outcomes

SHARES_BELOW = np.linspace(0, 1, 5)  # of α: the paper's β, of which the narrowest is taken


class SequentialPredictive(ByOrigin):
    """Sequential predictive conformal inference (SPCI).

    The trees have depth 2. It starts from the point, and leaves the forecaster's bounds unused.

    Args:
        lags: Past errors that a tree may split on.
        trees: In each step's forest.
        refit: Outcomes between two fits. The paper's is 1.
        window: Past origins that are kept.
        symmetric: Learn the size of the errors, and move both bounds by its quantile.
        seed: Of the trees' samples.
    """

    @validate_call
    def __init__(
        self,
        lags: PositiveInt = 14,
        trees: PositiveInt = 10,
        refit: PositiveInt = 100,
        window: PositiveInt = 300,
        symmetric: bool = False,
        seed: NonNegativeInt = 0,
    ) -> None:
        self.lags, self.trees, self.refit, self.window = lags, trees, refit, window
        self.symmetric, self.seed = symmetric, seed

    def start(self, past: Outcomes) -> None:
        self.alpha, self.fewest = past.alpha, int(scores_needed(past.alpha / 2))
        self.start_table(past.history.horizon, max(self.window, self.fewest) + past.history.horizon)
        self.enter(past, self.errors_of(past))
        self._grow()

    def learn(self, outcomes: Outcomes) -> None:
        self.enter(outcomes, self.errors_of(outcomes))
        self.age += 1
        if self.age >= self.refit:
            self._grow()

    def interval(self, forecast: Forecast) -> tuple[np.ndarray, np.ndarray]:
        rows = forecast.step - 1
        errors = self.table.T[rows]
        known = ~np.isnan(errors)
        if not known.any():
            return np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
        leaves = self.leaves(self.inputs(np.append(self.origins, forecast.origin[0])), rows)
        alike = (leaves[..., :-1] == leaves[..., -1:]) & known[:, None]
        alike = np.where(alike.any(axis=-1, keepdims=True), alike, known[:, None])
        # In each leaf the error to come counts as one more, which may lie on either side.
        weights = (alike / (alike.sum(axis=-1, keepdims=True) + 1)).mean(axis=1)
        order = np.argsort(errors)
        ordered, weights = (np.take_along_axis(part, order, -1) for part in (errors, weights))
        lower = -_quantiles(-ordered[:, ::-1], weights[:, ::-1], 1 - self.alpha * SHARES_BELOW)
        upper = _quantiles(ordered, weights, 1 - self.alpha * (1 - SHARES_BELOW))
        if self.symmetric:
            upper = _quantiles(ordered, weights, np.array([1 - self.alpha]))
            lower = -upper
        narrowest = np.arange(len(rows)), (upper - lower).argmin(axis=1)
        has_enough = known.sum(axis=1) >= self.fewest
        return (
            forecast.point + np.where(has_enough, lower[narrowest], -np.inf),
            forecast.point + np.where(has_enough, upper[narrowest], np.inf),
        )

    def errors_of(self, outcomes: Outcomes) -> np.ndarray:
        errors = outcomes.y - outcomes.point
        return np.abs(errors) if self.symmetric else errors

    def inputs(self, origins: np.ndarray) -> np.ndarray:
        """(origins, lags): the nearest step's latest errors at each origin, padded with 0."""
        known = ~np.isnan(self.table)
        nearest = known.any(axis=0).argmax()
        times, errors = (part[known[:, nearest]] for part in (self.origins, self.table[:, nearest]))
        ends = np.searchsorted(times + nearest + 1, origins, side="right")
        return np.pad(errors, (self.lags, 0))[ends[:, None] + np.arange(self.lags)]

    def leaves(self, inputs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(rows, trees, origins): in which of its four leaves each tree puts each input."""
        right = inputs.T[self.columns[rows]] > self.thresholds[rows][..., None]
        first, after_left, after_right = np.moveaxis(right, 2, 0).view(np.int8)
        return first * (2 + after_right) + (1 - first) * after_left

    def _grow(self) -> None:
        """Keep each tree as three splits: its root, and the left and the right branch."""
        shape, rng = (self.table.shape[1], self.trees, 3), np.random.default_rng(self.seed)
        self.columns, self.thresholds, self.age = np.zeros(shape, int), np.full(shape, np.inf), 0
        inputs, unit = self.inputs(self.origins), np.nanmax(np.abs(self.table), initial=1e-300)
        inputs = (inputs / unit).astype(np.float32)  # scikit-learn's tolerances are absolute
        tree = DecisionTreeRegressor(max_depth=2, min_samples_leaf=self.fewest, random_state=0)
        for step, errors in enumerate(self.table.T / unit):
            known = np.flatnonzero(~np.isnan(errors))
            for number in range(self.trees if len(known) >= 3 * self.fewest else 0):
                draws = rng.multinomial(len(known), np.full(len(known), 1 / len(known)))
                with config_context(skip_parameter_validation=True):
                    grown = tree.fit(inputs[known], errors[known], draws, check_input=False).tree_
                for place, node in enumerate([0, grown.children_left[0], grown.children_right[0]]):
                    if node >= 0 and grown.feature[node] >= 0:
                        self.columns[step, number, place] = grown.feature[node]
                        self.thresholds[step, number, place] = grown.threshold[node] * unit


def _quantiles(ordered: np.ndarray, weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """(rows, shares): the least value that holds each share of the weight, or else the largest."""
    held = weights.cumsum(axis=1)
    wanted = np.minimum(shares, held[:, -1:]) - SLACK
    return np.take_along_axis(ordered, (held[:, None] >= wanted[..., None]).argmax(axis=-1), -1)

"""A difficulty estimate: how large the error of another model's forecast is likely to be."""

import numpy as np

SMOOTHING = 0.005  # of a series' mean error: higher follows a change sooner, and is noisier
LARGE = 4.0  # times the expected error, at which an outlier is cut
SETTLED = 10  # errors of a series, from which it can tell an outlier
EVEN_STEPS = 200.0  # errors by which the steps are first taken to be alike
SHARPNESS = 30.0  # an estimate that loses 0.03 more on average gets under half the weight


class Difficulty:
    """Three estimates of the absolute error, weighted by how well each has done in the panel.

    They are the model's own half width times the panel's ratio of errors to that; the same with
    the series' own ratio; and the series' mean error times the panel's growth with the step.
    """

    def __init__(self, series: int, steps: int) -> None:
        self.count = np.zeros(series)
        self.error, self.reach, self.level = np.zeros((3, series))  # running means
        self.ratio = np.zeros(2)  # the sum of the errors over their reach, and their number
        self.by_step = np.full((2, steps), EVEN_STEPS)  # the same, over their series' level
        self.losses = np.zeros(4)  # each estimate's sum, and their number

    def estimates(self, series: np.ndarray, step: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """(rows, 3), NaN where one cannot be made. ``reach`` is NaN without own bounds."""
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = self.ratio[0] / self.ratio[1], self.error[series] / self.reach[series]
            found = np.column_stack(
                [*(reach * r for r in ratios), self.level[series] * self._growth(step)]
            )
        return np.where((found > 0) & np.isfinite(found), found, np.nan)

    def weights(self, estimates: np.ndarray) -> np.ndarray:
        """(rows, 3)."""
        mean = self.losses[:3] / (self.losses[3] + 20)
        weights = np.where(np.isnan(estimates), 0, np.exp(-SHARPNESS * (mean - mean.min())) + 1e-9)
        total = weights.sum(axis=1, keepdims=True)
        return np.divide(weights, total, out=np.full_like(weights, np.nan), where=total > 0)

    def judge(self, estimates: np.ndarray, errors: np.ndarray) -> None:
        """By the log likelihood of a Laplace law, for estimates that were made in advance."""
        whole = ~np.isnan(estimates).any(axis=1)
        losses = np.log(estimates[whole]) + np.minimum(errors[whole, None] / estimates[whole], 10)
        excess = np.minimum(losses - losses.min(axis=1, keepdims=True), 10)
        self.losses += np.append(excess.sum(axis=0), whole.sum())

    def learn(
        self, series: np.ndarray, step: np.ndarray, reach: np.ndarray, errors: np.ndarray
    ) -> None:
        """No series comes twice."""
        level, growth = self.level[series], self._growth(step)
        settled = (self.count[series] >= SETTLED) & (level > 0)
        errors = np.where(settled, np.minimum(errors, LARGE * level * growth), errors)
        np.add.at(self.by_step[0], step[settled], errors[settled] / level[settled])
        np.add.at(self.by_step[1], step[settled], 1)
        self.count[series] += 1
        smoothing, bounded = np.maximum(SMOOTHING, 1 / self.count[series]), reach > 0
        self.level[series] += smoothing * (errors / growth - level)
        self.error[series] += smoothing * np.where(bounded, errors - self.error[series], 0)
        self.reach[series] += smoothing * np.where(bounded, reach - self.reach[series], 0)
        ratios = self.error[series][bounded] / self.reach[series][bounded]
        self.ratio += ratios.sum(), len(ratios)

    def _growth(self, step: np.ndarray) -> np.ndarray:
        sums, counts = self.by_step
        return sums[step] / counts[step] * counts.sum() / sums.sum()

"""A robust ridge regression of one series, in which each term must earn its place."""

from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled
from horizonband.forecasters.auto.effects.hierarchy import posterior_covariance
from horizonband.forecasters.auto.effects.residuals import (
    CLIP,
    Autoregression,
    Timing,
    moving_mean,
    robust_errors,
    without_level,
)
from horizonband.forecasters.auto.effects.selection import Folds, Terms, select
from horizonband.forecasters.auto.tuning import SUSPICION

SPARSE = 0.1  # the share of zeros from which they are demand, and no stock-outs
REWEIGHTINGS = 2
LARGEST_LOG = 6.0  # of a factor


class Prior(NamedTuple):
    """Arrays of (columns,)."""

    mean: np.ndarray
    variance: np.ndarray  # 0 where a column must earn its weight
    suspected: np.ndarray  # the variance of the plainest terms, which may matter even if unproven


class Solution(NamedTuple):
    coefficients: np.ndarray  # (columns,)
    doubt: np.ndarray  # (columns, columns): the mean square of their errors
    noise: float  # the standard deviation of what is left
    deviance: float  # of the target in its own unit, so that the two links compare; NaN if sparse
    folds: Folds


class Regression:
    """A robust ridge regression of one series on the columns of its effects.

    ``y`` is (rows,), with NaN where unknown, and ``columns`` is (rows, columns). The effects
    multiply if ``relative``, and are then logarithms. Otherwise they add so many ``unit``.
    """

    def __init__(self, y: np.ndarray, columns: np.ndarray, timing: Timing, relative: bool) -> None:
        self.columns, self.timing, self.relative = columns, timing, relative
        values = y[np.isfinite(y)]
        self.unit = 1.0 if relative else float(max(np.abs(values).mean(), 2 * values.std()))
        self.is_sparse = relative and (values == 0).mean() > SPARSE
        if relative and not self.is_sparse:
            y = np.log(np.where(y > 0, y, np.nan))
        self.y, self.known = y / self.unit, np.isfinite(y)
        self.count = int(self.known.sum())
        self.x = without_level(columns, self.known, timing.reach, timing.phase)
        self.autoregression: Autoregression | None = None
        # The share of the noise that the level and the phases have not taken up.
        phases = np.count_nonzero(np.bincount(timing.phase[self.known]))
        self.freedom = max(1 - phases / self.count - 1 / min(2 * timing.reach, self.count), 0.2)

    def errors(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """(rows,) of what is left and of Huber's weights, and its standard deviation."""
        effect, (reach, phase, _) = self.columns @ coefficients, self.timing
        if self.is_sparse:  # zeros have no logarithm, so this is a step of Fisher's scoring
            rest = self.y / np.exp(np.clip(effect, -LARGEST_LOG, LARGEST_LOG))
            level = moving_mean(rest[:, None], self.known, reach)[:, 0]
            rest = rest / (level + 0.1 * rest[self.known].mean() + 1e-300)
        else:
            rest = self.y - effect
        errors, weight, noise = robust_errors(rest, self.known, reach, phase)
        if self.autoregression:
            errors = self.autoregression.errors(errors[:, None])[:, 0]
            sizes = np.abs(errors)
            noise = max(1.25 * np.minimum(sizes, 2 * CLIP * noise).sum() / self.count, 1e-7)
            weight = self.known * (CLIP * noise / np.maximum(sizes, CLIP * noise))
        return errors, weight, noise / self.freedom**0.5

    def evidence(self) -> np.ndarray:
        """(columns,): the square of each one's t statistic, taken alone."""
        errors, weight, noise = self.errors(np.zeros(self.x.shape[1]))
        return ((weight * errors) @ self.x) ** 2 / (weight @ self.x**2 + 1e-12) / noise**2

    def solve(self, terms: Terms, prior: Prior, ahead: tuple[int, int] | None = None) -> Solution:
        """With a horizon and a cycle in ``ahead``, it is the errors of forecasts that count."""
        suspected = np.maximum(prior.variance, prior.suspected)
        first = self._refined(prior.mean, prior.mean, suspected)
        errors, weight, noise = self.errors(first)
        if ahead:
            self.autoregression = Autoregression.fitted(errors * weight, self.known, *ahead)
            self.x = self.autoregression.errors(self.x)
            errors, weight, noise = self.errors(first)
        spent = min((suspected > prior.variance).sum() / (self.freedom * self.count), 0.8)
        weight = weight * (1 - spent) / (noise**2 * self._redundancy(errors))
        target = errors + self.x @ (first - prior.mean)
        folds = Folds(*_sums_by_fold(self.x, target, weight, self.timing.fold))
        variance = select(folds, terms, prior.variance)
        kept, doubt = _posterior(folds, variance, np.maximum(variance, suspected))

        coefficients = self._refined(prior.mean + kept, prior.mean, variance)
        noise = self.errors(coefficients)[2]
        size = self.y[self.known].mean() if self.relative else np.log(self.unit)
        deviance = np.nan if self.is_sparse else float(np.log(noise) + size)
        return Solution(coefficients, doubt, noise, deviance, folds)

    def _refined(self, start: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """Huber's regression, by reweighted least squares."""
        coefficients, used = start.copy(), np.flatnonzero(variance)
        x, single = self.x.take(used, axis=1), np.zeros(len(self.x), dtype=np.int64)
        for _ in range(REWEIGHTINGS if len(used) else 0):
            errors, weight, noise = self.errors(coefficients)
            target = errors + x @ (coefficients - mean)[used]
            gram, moment = _sums_by_fold(x, target, weight / noise**2, single)
            precision = gram[0] * (1 + 1e-10 * np.eye(len(used))) + np.diag(1 / variance[used])
            coefficients[used] = mean[used] + np.linalg.solve(precision, moment[0])
        return coefficients

    def _redundancy(self, errors: np.ndarray) -> float:
        """How many rows say as much as an independent one, if errors and columns both persist."""
        x = self.x
        of_errors = errors[1:] @ errors[:-1] / (errors @ errors + 1e-300)
        both = np.clip(of_errors * np.vdot(x[1:], x[:-1]) / (np.vdot(x, x) + 1e-300), 0, 0.95)
        return float((1 + both) / (1 - both))


def _posterior(
    folds: Folds, variance: np.ndarray, suspected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients less their prior mean, and their doubt.

    What was left out cannot be ruled out, the less so the more it stands out in the rows fitted.
    """
    gram, moment = folds.grams.sum(axis=0), folds.moments.sum(axis=0)
    narrow, wide = (posterior_covariance(gram, one) for one in (variance, suspected))
    passed_over = (wide - narrow) @ moment
    excess = max(passed_over @ gram @ passed_over - (suspected > variance).sum(), 0)
    believed = (excess + 10 * SUSPICION) / (excess + 10)
    # The more covariates have proved idle, the less is feared of one that has yet to be tried.
    idle = (np.diag(wide) < suspected / 2)[variance == 0].sum()
    tried = 1 + min(int(np.count_nonzero(variance)), 2)
    feared = SUSPICION * (tried / (tried + idle)) ** 2
    doubt = narrow + feared * (wide - narrow) + believed * np.outer(passed_over, passed_over)
    return narrow @ moment, doubt


@compiled
def _sums_by_fold(
    x: np.ndarray, target: np.ndarray, weight: np.ndarray, fold: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    count = x.shape[1]
    grams, moments = np.zeros((fold.max() + 1, count, count)), np.zeros((fold.max() + 1, count))
    for row in range(len(x)):
        gram, values = grams[fold[row]], x[row]
        for i in range(count):
            weighted = weight[row] * values[i]
            moments[fold[row], i] += weighted * target[row]
            for j in range(i + 1):
                gram[i, j] += weighted * values[j]
    for gram in grams:
        for i in range(count):
            for j in range(i):
                gram[j, i] = gram[i, j]
    return grams, moments

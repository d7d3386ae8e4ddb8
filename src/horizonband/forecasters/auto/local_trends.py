"""Forecasts from a short window of values, by a mixture of simple models of the trend.

A model is a Gaussian process: noise about a level that may wander, slope or level off. It is fitted
to the values since some break, and the mixture weights models and breaks by their likelihood.
"""

from functools import cache
from math import lgamma
from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled
from horizonband.data.panel import filled_forward

WINDOWS = (12, 15, 20, 28, 40)  # values since the break; the longest has none
BREAK, JUMP = 3.0, 6.0  # what each costs, in log likelihood
FADING = 0.9  # what is left of a slope that comes and goes, after a step
UNKNOWN_LEVEL, UNKNOWN_RISE = 1e4, 1e3  # variances, in that of the noise
MOST_GAPS = 0.25  # of a window


class Trend(NamedTuple):
    """The first three are variances, in that of the noise."""

    wander: float = 0  # of the level's steps
    lasting: float = 0  # of a slope that stays, as in steady growth or decline
    fading: float = 0  # of one that comes and goes
    pace: float = 0  # of a logistic curve, for each step
    progress: float = 0  # the log odds of the share of its ceiling that the curve has reached


TRENDS = [
    Trend(),
    Trend(wander=0.3),
    Trend(wander=5),
    Trend(lasting=1),
    Trend(wander=0.3, lasting=1),
    Trend(wander=0.1, fading=0.3),
    Trend(wander=3, lasting=1, fading=3),
]
CURVES = [
    Trend(pace=pace, progress=at)
    for pace in (0.06, 0.1, 0.16)
    for at in (-2, -0.7, 0.5, 1.7, 2.8, 4)
]


class Model(NamedTuple):
    whitening: np.ndarray  # (window, window − 1): from values to their standardised innovations
    cost: np.ndarray  # (1,): the log spread of those, less the log of the model's prior
    ahead: np.ndarray  # (window, steps): from the values to the forecasts
    variance: np.ndarray  # (1, steps), in that of the noise


def predicted(latest: np.ndarray, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """From (rows, longest window) to means and deviations of (rows, steps); NaN for too few."""
    gaps, latest = np.isnan(latest), filled_forward(latest.T).T
    last, merits, noises, means = latest[:, -1:], [], [], []
    for window in WINDOWS:
        models, count, values = _models(window, horizon), window - 1, latest[:, -window:] - last
        innovations = (values @ models.whitening).reshape(len(values), -1, count)
        squares = np.einsum("rmw,rmw->rm", innovations, innovations) + 1e-12
        merit = _evidence(squares, count) - models.cost
        merit += _before_break(latest[:, : 1 - window])[:, None]
        usable = (gaps[:, -window:].mean(axis=1, keepdims=True) <= MOST_GAPS) & ~np.isnan(merit)
        merits.append(np.where(usable, merit, -np.inf))
        noises.append(squares / (count - 2))
        means.append(values @ models.ahead)
    merit = np.hstack(merits)
    with np.errstate(invalid="ignore"):
        weights = np.exp(merit - merit.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    variances = np.vstack([_models(window, horizon).variance for window in WINDOWS])
    by_model = np.hstack(means).reshape(len(last), *variances.shape)
    mean, deviation = _mixed(weights, by_model, np.hstack(noises), variances)
    return last + mean, deviation


@compiled
def _mixed(
    weights: np.ndarray, means: np.ndarray, noises: np.ndarray, variances: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mixture's mean and deviation, each (rows, steps).

    ``weights`` and ``noises`` are (rows, models), ``means`` is (rows, models, steps), and
    ``variances`` is (models, steps). The deviations are averaged, and not their squares, so that an
    unlikely model with a huge one counts for little.
    """
    rows, models, steps = means.shape
    mean, deviation = np.zeros((rows, steps)), np.zeros((rows, steps))
    for row in range(rows):
        for model in range(models):
            if weights[row, model] != 0:
                for step in range(steps):
                    mean[row, step] += weights[row, model] * means[row, model, step]
        for model in range(models):
            if weights[row, model] != 0:
                for step in range(steps):
                    apart = means[row, model, step] - mean[row, step]
                    variance = noises[row, model] * variances[model, step] + apart**2
                    deviation[row, step] += weights[row, model] * np.sqrt(variance)
    return mean, deviation


def _before_break(values: np.ndarray) -> np.ndarray:
    """The log likelihood of the values up to a window's first, as a walk that may jump once."""
    squares = np.diff(values) ** 2
    count, squares = (~np.isnan(squares)).sum(axis=1), np.nan_to_num(squares)
    total, jump = squares.sum(axis=1) + 1e-12, squares.max(axis=1, initial=0)
    steady = _evidence(total, np.maximum(count, 1))
    jumping = _evidence(total - jump + 1e-12, np.maximum(count - 1, 1)) - JUMP
    return np.where(count > 0, np.where(count > 2, np.maximum(steady, jumping), steady) - BREAK, 0)


def _evidence(squares: np.ndarray, count: np.ndarray | int) -> np.ndarray:
    """The log likelihood of so many normal innovations, whatever their variance."""
    return np.asarray(_LOG_GAMMA[count] - count / 2 * np.log(np.pi * squares))


_LOG_GAMMA = np.array([0, *(lgamma(count / 2) for count in range(1, WINDOWS[-1]))])


@cache
def _models(window: int, horizon: int) -> Model:
    """All those of one window, side by side. Only the longest has the curves."""
    trends = TRENDS + CURVES * (window == WINDOWS[-1])
    *parts, variances = zip(*(_model(window, one, horizon) for one in trends), strict=True)
    return Model._make([*map(np.hstack, parts), np.vstack(variances)])


def _model(window: int, trend: Trend, horizon: int) -> Model:
    time = np.arange(window + horizon, dtype=float)
    seen, coming = time[:window, None], time[window:]

    def curve(at: np.ndarray) -> np.ndarray:
        return np.asarray(np.logaddexp(0, trend.pace * (window - at) - trend.progress))

    def kernel(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        level = UNKNOWN_LEVEL + trend.wander * np.minimum(a, b)
        fading = trend.fading * (_travel(a) + _travel(b) - _travel(abs(a - b))) / 2
        rise = UNKNOWN_RISE * curve(a) * curve(b) if trend.pace else 0
        return np.asarray((a == b) + level + trend.lasting * a * b + fading + rise)

    factor = np.linalg.cholesky(kernel(seen, seen.T))
    ahead = np.linalg.solve(factor, kernel(seen, coming))
    variance = kernel(coming, coming) - (ahead**2).sum(axis=0)
    cost = np.log(np.diag(factor)[1:]).sum(keepdims=True) + np.log(len(CURVES) if trend.pace else 1)
    whitening = np.linalg.inv(factor).T  # the first innovation only finds the level
    return Model(whitening[:, 1:], cost, whitening @ ahead, variance[None])


def _travel(steps: np.ndarray) -> np.ndarray:
    """The variance of what a fading slope of variance 1 adds up to."""
    rest = 2 * FADING * (1 - FADING**steps) / (1 - FADING)
    return (steps * (1 + FADING) - rest) / (1 - FADING)

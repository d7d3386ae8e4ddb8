"""Choose the terms of a ridge regression by how well they predict held-out blocks of time.

A term is a prior variance for some columns. A column without any keeps its prior mean.
"""

from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled

# Standard errors, over the folds, by which a term must gain. At 1, about one useless term in fifty
# gets in. Lower finds weaker effects, and more that are chance.
CONSISTENT = 1.0
PASSES = 3


class Terms(NamedTuple):
    variances: np.ndarray  # (terms, columns)
    prices: np.ndarray  # (terms,): the least gain of each, in variances of the noise


class Folds(NamedTuple):
    """The sums of each fold of rows, over the variance of the noise."""

    grams: np.ndarray  # (folds, columns, columns)
    moments: np.ndarray  # (folds, columns): of the target, less what the prior mean explains


def select(folds: Folds, terms: Terms, variance: np.ndarray) -> np.ndarray:
    """(columns,): the prior ``variance``, raised by each term that pays."""
    (grams, moments), (variances, prices) = folds, terms
    losses = _held_out(grams, moments, variance)
    for _ in range(PASSES):
        margins = np.zeros(len(prices))
        for term in np.flatnonzero((variances > variance).any(axis=1)).tolist():
            tried = _held_out(grams, moments, np.maximum(variance, variances[term]))
            margins[term] = _margin(losses - tried, prices[term])
        if not (margins > 0).any():
            break
        # The best goes in first, and each of the others must still pay after it.
        while margins.max() > 0:
            term = int(margins.argmax())
            margins[term], raised = 0, np.maximum(variance, variances[term])
            tried = _held_out(grams, moments, raised)
            if _margin(losses - tried, prices[term]) > 0:
                variance, losses = raised, tried
    return variance


def _margin(gains: np.ndarray, price: float) -> float:
    """By how much the folds' gains exceed the price, or 0 if they may be chance."""
    count, total = len(gains), float(gains.sum())
    error = (max(count * (gains @ gains) - total**2, 0) / max(count - 1, 1)) ** 0.5
    return total - price if total > CONSISTENT * error else 0.0


@compiled
def _held_out(grams: np.ndarray, moments: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """(folds,): each one's squared error under the others' fit, less that under the prior mean."""
    used = np.flatnonzero(variance > 0)
    count, losses = len(used), np.zeros(len(grams))
    whole, total = np.zeros((count, count)), np.zeros(count)
    for fold in range(len(grams)):
        for i in range(count):
            total[i] += moments[fold, used[i]]
            for j in range(i + 1):
                whole[i, j] += grams[fold, used[i], used[j]]
    root, fit = np.empty((count, count)), np.empty(count)
    for fold in range(len(grams)):
        for i in range(count):  # Cholesky's method, row by row
            for j in range(i + 1):
                entry = whole[i, j] - grams[fold, used[i], used[j]]
                for k in range(j):
                    entry -= root[i, k] * root[j, k]
                if j < i:
                    root[i, j] = entry / root[j, j]
                else:
                    root[i, i] = np.sqrt(max(entry, 1e-10 * whole[i, i]) + 1 / variance[used[i]])
            entry = total[i] - moments[fold, used[i]]
            for k in range(i):
                entry -= root[i, k] * fit[k]
            fit[i] = entry / root[i, i]
        for i in range(count - 1, -1, -1):
            fit[i] /= root[i, i]
            for k in range(i):
                fit[k] -= root[i, k] * fit[i]
        for i in range(count):
            entry = fit[i] * grams[fold, used[i], used[i]] - 2 * moments[fold, used[i]]
            for j in range(i):
                entry += 2 * fit[j] * grams[fold, used[i], used[j]]
            losses[fold] += fit[i] * entry
    return losses

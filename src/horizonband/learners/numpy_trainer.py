"""Adam on a stack of networks, in NumPy. It suits batches large enough for BLAS."""

from collections.abc import Iterable

import numpy as np

from horizonband.parallel import check_for_stop

BETA_1, BETA_2, EPSILON = 0.9, 0.999, 1e-7


def train(
    weights: list[np.ndarray],
    x: np.ndarray,
    y: np.ndarray,
    quantiles: np.ndarray | None,
    schedule: Iterable[tuple[np.ndarray, np.ndarray]],
) -> list[np.ndarray]:
    """Return the trained weights.

    x is (rows, inputs) and y is (rows, outputs or 1), NaN where missing. ``quantiles`` broadcasts
    to (networks, 1, outputs); without it the loss is squared. ``schedule`` yields row numbers of
    (steps, networks, batch), where -1 fills a short batch, and a learning rate for each step.
    """
    # All weights lie in one array, so that Adam's update is a handful of calls.
    flat = np.concatenate([w.ravel() for w in weights])
    gradient, mean, variance, scratch = np.zeros((4, len(flat)), dtype=flat.dtype)
    layers, gradients = _views(flat, weights), _views(gradient, weights)
    x, y = np.ascontiguousarray(x, flat.dtype), np.ascontiguousarray(y, flat.dtype)
    quantiles = None if quantiles is None else quantiles.astype(flat.dtype)
    steps = (step for part in schedule for step in zip(*part, strict=True))
    for step, (rows, rate) in enumerate(steps, 1):
        check_for_stop()
        targets = y.take(rows, axis=0)
        targets[rows < 0] = np.nan
        _backpropagate(layers, x.take(rows, axis=0), targets, quantiles, gradients)
        mean += (1 - BETA_1) * (gradient - mean)
        variance += (1 - BETA_2) * (gradient * gradient - variance)
        if step % 100 == 0:  # the mean of a dead unit would decay into slow, subnormal numbers
            mean[np.abs(mean) < 1e-20] = 0
        np.sqrt(variance, out=scratch)
        scratch += EPSILON
        np.divide(mean, scratch, out=scratch)
        scratch *= float(rate * np.sqrt(1 - BETA_2**step) / (1 - BETA_1**step))
        flat -= scratch
    return [layer.copy() for layer in layers]


def _views(flat: np.ndarray, like: list[np.ndarray]) -> list[np.ndarray]:
    parts = np.split(flat, np.cumsum([w.size for w in like[:-1]]))
    return [part.reshape(w.shape) for part, w in zip(parts, like, strict=True)]


def _backpropagate(
    weights: list[np.ndarray],
    x: np.ndarray,
    y: np.ndarray,
    quantiles: np.ndarray | None,
    gradients: list[np.ndarray],
) -> None:
    """Fill ``gradients``, starting from the slope of the loss; the loss itself is never needed."""
    activations = [x]
    for kernel, bias in zip(weights[:-2:2], weights[1:-2:2], strict=True):
        hidden = activations[-1] @ kernel
        hidden += bias
        activations.append(np.maximum(hidden, 0, out=hidden))
    error = activations[-1] @ weights[-2] + weights[-1] - y
    known = ~np.isnan(error)
    slope = np.where(known, 2 * error if quantiles is None else (error > 0) - quantiles, 0)
    slope /= np.maximum(known.sum(axis=(1, 2), keepdims=True, dtype=x.dtype), 1)
    ones = np.ones((1, x.shape[1]), dtype=x.dtype)
    for depth in reversed(range(len(activations))):
        np.matmul(activations[depth].swapaxes(1, 2), slope, out=gradients[2 * depth])
        np.matmul(ones, slope, out=gradients[2 * depth + 1])
        if depth:
            slope = slope @ weights[2 * depth].swapaxes(1, 2)
            slope *= activations[depth] > 0

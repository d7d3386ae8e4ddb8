"""A stack of ReLU networks as plain arrays, so that predicting needs no TensorFlow.

Weights alternate between a kernel (networks, inputs, outputs) and a bias (networks, 1, outputs).
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np


def initial_weights(
    networks: int, sizes: Sequence[int], rng: np.random.Generator
) -> list[np.ndarray]:
    """Glorot-uniform kernels and zero biases, as in Keras."""
    weights = []
    for inputs, outputs in pairwise(sizes):
        limit = np.sqrt(6 / (inputs + outputs))
        weights.append(rng.uniform(-limit, limit, (networks, inputs, outputs)).astype(np.float32))
        weights.append(np.zeros((networks, 1, outputs), dtype=np.float32))
    return weights


def forward(weights: Sequence[np.ndarray], x: np.ndarray) -> np.ndarray:
    """(networks, rows, outputs) for x of (rows, inputs), in the precision of x."""
    networks, outputs = len(weights[0]), weights[-1].shape[-1]
    weights = [w.astype(x.dtype, copy=False) for w in weights]
    out = np.empty((networks, len(x), outputs), dtype=x.dtype)
    rows = max(16, 4096 // networks)  # keeps the hidden layers in cache, and memory flat
    for start in range(0, len(x), rows):
        hidden = x[start : start + rows]
        for layer in range(0, len(weights), 2):
            if layer:
                np.maximum(hidden, 0, out=hidden)
            hidden = hidden @ weights[layer]
            hidden += weights[layer + 1]
        out[:, start : start + rows] = hidden
    return out

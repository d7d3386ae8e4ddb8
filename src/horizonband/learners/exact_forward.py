"""A forward pass that gives a row the same bits, whichever rows it comes with.

BLAS rounds a row by its place in the matrix. An update would then differ from the backtest, and
a shard from the whole.
"""

from collections.abc import Sequence

import numpy as np

from horizonband.compiled import compiled, compiled_fused, compiled_part

BLOCK = 256  # rows that go through a layer together; fewer spend more time between loops
TILE = 4  # layers are padded to a multiple of this


def exact_forward(weights: Sequence[np.ndarray], x: np.ndarray) -> np.ndarray:
    """(networks, rows, outputs) for x of (rows, inputs), in single precision."""
    sizes = np.array([x.shape[1], *(kernel.shape[2] for kernel in weights[::2])])
    sizes += -sizes % TILE
    kernels = np.zeros((len(weights[0]), len(sizes) - 1, sizes.max(), sizes.max()), np.float32)
    biases = np.zeros(kernels.shape[:-1], np.float32)
    for layer, (kernel, bias) in enumerate(zip(weights[::2], weights[1::2], strict=True)):
        kernels[:, layer, : kernel.shape[2], : kernel.shape[1]] = kernel.swapaxes(1, 2)
        biases[:, layer, : kernel.shape[2]] = bias[:, 0]
    outputs = np.empty((len(kernels), weights[-1].shape[-1], len(x)), np.float32)
    _forward(kernels, biases, sizes, np.ascontiguousarray(x.T, np.float32), outputs)
    return outputs.swapaxes(1, 2)


@compiled
def _forward(
    kernels: np.ndarray, biases: np.ndarray, sizes: np.ndarray, x: np.ndarray, outputs: np.ndarray
) -> None:
    """Here the rows lie along the last axis."""
    layers = np.zeros((len(sizes), sizes.max(), BLOCK), np.float32)
    for start in range(0, x.shape[1], BLOCK):
        rows = min(BLOCK, x.shape[1] - start)
        for unit in range(len(x)):
            _copy(x[unit, start : start + rows], layers[0, unit])
        for network in range(len(kernels)):
            for layer in range(len(sizes) - 1):
                below, above = layers[layer, : sizes[layer]], layers[layer + 1, : sizes[layer + 1]]
                if layer:
                    _rectify(below.reshape(-1))
                _layer(below, kernels[network, layer], biases[network, layer], above)
            for unit in range(outputs.shape[1]):
                _copy(layers[-1, unit, :rows], outputs[network, unit, start : start + rows])


@compiled_fused
def _layer(below: np.ndarray, kernel: np.ndarray, bias: np.ndarray, above: np.ndarray) -> None:
    """Each pass over the rows adds four units of one layer to two of the next."""
    for j in range(0, len(above), 2):
        first, second = above[j], above[j + 1]
        for row in range(BLOCK):
            first[row], second[row] = bias[j], bias[j + 1]
        for k in range(0, len(below), TILE):
            a, b, c, d = _four(below, k)
            a1, b1, c1, d1 = _four(kernel[j], k)
            a2, b2, c2, d2 = _four(kernel[j + 1], k)
            for row in range(BLOCK):
                p, q, r, s = a[row], b[row], c[row], d[row]
                first[row] = first[row] + a1 * p + b1 * q + c1 * r + d1 * s
                second[row] = second[row] + a2 * p + b2 * q + c2 * r + d2 * s


@compiled_part
def _four(values: np.ndarray, at: int) -> tuple[np.ndarray, ...]:
    return values[at], values[at + 1], values[at + 2], values[at + 3]


@compiled_part
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@compiled_part
def _rectify(values: np.ndarray) -> None:
    for at in range(len(values)):
        values[at] = max(values[at], np.float32(0))

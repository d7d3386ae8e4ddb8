"""Adam on a stack of networks, compiled by XLA. The only module that imports TensorFlow.

Stacking changes no arithmetic: each network keeps its own weights, batches and Adam moments.
"""

import os
import queue
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from joblib import cpu_count

from horizonband.parallel import check_for_stop

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")  # unused by XLA, and announced on stderr
os.environ.setdefault("TF_OVERRIDE_GLOBAL_THREADPOOL", "true")  # a thread pool per device
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_prefer_vector_width=512")

import tensorflow as tf

BETA_1, BETA_2, EPSILON = 0.9, 0.999, 1e-7  # Keras' defaults
STEPS_PER_CALL = 512
Tensors = list[tf.Tensor]


def _devices() -> queue.LifoQueue[str]:
    """The GPUs, or else one single-threaded device per core.

    These products are too small to share between threads, so a core trains a stack of its own.
    That is faster, and it makes the result independent of the number of cores.
    """
    tf.get_logger().setLevel("ERROR")
    with suppress(RuntimeError):  # TensorFlow is running already, with its user's choices
        cpu = tf.config.list_physical_devices("CPU")[0]
        has_threads = tf.config.threading.get_intra_op_parallelism_threads()
        if not has_threads and tf.config.get_logical_device_configuration(cpu) is None:
            tf.config.threading.set_intra_op_parallelism_threads(1)
            cores = [tf.config.LogicalDeviceConfiguration()] * cpu_count()
            tf.config.set_logical_device_configuration(cpu, cores)
    found = tf.config.list_logical_devices("GPU") or tf.config.list_logical_devices("CPU")
    free: queue.LifoQueue[str] = queue.LifoQueue()
    for turn in range(max(cpu_count(), len(found))):
        free.put(found[turn % len(found)].name)
    return free


_FREE_DEVICES = _devices()


def train(
    weights: list[np.ndarray],
    x: np.ndarray,
    y: np.ndarray,
    quantiles: np.ndarray | None,
    schedule: Iterable[tuple[np.ndarray, np.ndarray]],
) -> list[np.ndarray]:
    """As ``numpy_trainer.train``, and faster on small batches."""
    # Shapes are rounded up, so that series of many lengths share one compilation.
    rows, inputs = x.shape
    spare_rows, spare_inputs = max(512, 1 << rows.bit_length()) - rows, -inputs % 8
    x = np.pad(x.astype(np.float32), [(0, spare_rows), (0, spare_inputs)])
    y = np.pad(y.astype(np.float32), [(0, spare_rows), (0, 0)], constant_values=np.nan)
    known = np.isfinite(y).mean(axis=1, dtype=np.float32) * weights[-1].shape[-1]
    weights = [np.pad(weights[0], [(0, 0), (0, spare_inputs), (0, 0)]), *weights[1:]]

    device = _FREE_DEVICES.get()
    try:
        with tf.device(device):
            data = [tf.constant(array) for array in (x, y, known)]
            tau = None if quantiles is None else tf.constant(quantiles, tf.float32)
            zeros = [tf.zeros(w.shape) for w in weights]
            state, done = ([tf.constant(w) for w in weights], zeros, zeros), 0
            for batches, rates in schedule:
                for start in range(0, len(batches), STEPS_PER_CALL):
                    check_for_stop()
                    part = slice(start, start + STEPS_PER_CALL)
                    state = _steps(
                        *state, *data, tau, *_pad(batches[part], rates[part], done, rows)
                    )
                    done += len(batches[part])
            trained = [w.numpy() for w in state[0]]
    finally:
        _FREE_DEVICES.put(device)
    return [trained[0][:, :inputs].copy(), *trained[1:]]


def _pad(batches: np.ndarray, rates: np.ndarray, done: int, empty_row: int) -> Tensors:
    """One call's batches, its rates with Adam's bias correction, and its number of steps."""
    count, spare = len(batches), STEPS_PER_CALL - len(batches)
    step = done + 1 + np.arange(count)
    rates = rates * np.sqrt(1 - BETA_2**step) / (1 - BETA_1**step)
    batches = np.pad(np.where(batches < 0, empty_row, batches), [(0, spare), (0, 0), (0, 0)])
    return [
        tf.constant(batches.astype(np.int32)),
        tf.constant(np.pad(rates, (0, spare)).astype(np.float32)),
        tf.constant(count),
    ]


@tf.function(jit_compile=True, autograph=False)
def _steps(
    weights: Tensors,
    mean: Tensors,
    variance: Tensors,
    x: tf.Tensor,
    y: tf.Tensor,
    known: tf.Tensor,
    tau: tf.Tensor | None,
    batches: tf.Tensor,
    rates: tf.Tensor,
    count: tf.Tensor,
) -> tuple[Tensors, Tensors, Tensors]:
    # The loss is a mean over the known targets of a batch.
    shares = 1 / tf.maximum(tf.reduce_sum(tf.gather(known, batches), axis=2), 1)

    def step(i: tf.Tensor, weights: Tensors, mean: Tensors, variance: Tensors) -> tuple:
        rows, share = batches[i], shares[i][:, None, None]
        slopes = _gradients(weights, tf.gather(x, rows), tf.gather(y, rows), tau, share)
        mean = [m + (g - m) * (1 - BETA_1) for m, g in zip(mean, slopes, strict=True)]
        variance = [v + (g * g - v) * (1 - BETA_2) for v, g in zip(variance, slopes, strict=True)]
        weights = [
            w - rates[i] * m / (tf.sqrt(v) + EPSILON)
            for w, m, v in zip(weights, mean, variance, strict=True)
        ]
        return i + 1, weights, mean, variance

    return tuple(tf.while_loop(lambda i, *_: i < count, step, (0, weights, mean, variance))[1:])


def _gradients(
    weights: Tensors, x: tf.Tensor, y: tf.Tensor, tau: tf.Tensor | None, share: tf.Tensor
) -> Tensors:
    """Backpropagation, starting from the slope of the loss; the loss itself is never needed."""
    layers = [x]
    for kernel, bias in zip(weights[:-2:2], weights[1:-2:2], strict=True):
        layers.append(tf.nn.relu(layers[-1] @ kernel + bias))
    error = layers[-1] @ weights[-2] + weights[-1] - y
    slope = 2 * error if tau is None else tf.cast(error > 0, tf.float32) - tau
    slope = tf.where(tf.math.is_nan(y), 0.0, slope * share)

    gradients: Tensors = []
    for depth in reversed(range(len(layers))):
        of_kernel = tf.matmul(layers[depth], slope, transpose_a=True)
        gradients[:0] = [of_kernel, tf.reduce_sum(slope, axis=1, keepdims=True)]
        if depth:
            back = tf.matmul(slope, weights[2 * depth], transpose_b=True)
            slope = tf.where(layers[depth] > 0, back, 0.0)
    return gradients

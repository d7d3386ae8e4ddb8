"""CPU seconds per network of the study: our trainer, plain Keras, and the floor.

The floor is the time of the same matrix products at the rate that BLAS reaches on large matrices.
The three are measured in turn, several times over, because a shared machine's speed drifts.
"""

import os
import subprocess
import sys
import time

import numpy as np

from horizonband.learners.base import LearnerSettings
from horizonband.learners.mlp import MlpEnsemble

LAGS, HIDDEN, EPOCHS, ROUNDS = 40, 64, 1000, 5
SHAPES = {  # rows, outputs, quantiles, members
    "aenbmimocqr": (332, 30, [0.05, 0.95], 10),
    "enbcqr": (361, 1, [0.05, 0.5, 0.95], 10),
    "enbpi": (361, 1, [None], 10),
}
BLAS = """
import time, numpy
a = numpy.ones((2000, 2000), "f")
a @ a
start = time.process_time()
for _ in range(4):
    a @ a
print(8 * 2000**3 / (time.process_time() - start))
"""


def blas_rate(as_configured: bool) -> float:
    """Single-precision operations per CPU second. Some machines pin OpenBLAS to older kernels."""
    environment = {k: v for k, v in os.environ.items() if as_configured or "OPENBLAS" not in k}
    environment["OPENBLAS_NUM_THREADS"] = "1"
    return float(subprocess.check_output([sys.executable, "-c", BLAS], env=environment))


def operations(rows: int, outputs: int) -> float:
    """Forward, and backward to the weights; the first layer passes nothing further back."""
    weights = HIDDEN * (LAGS + HIDDEN + outputs)
    return 2 * rows * EPOCHS * (3 * weights - LAGS * HIDDEN)


def ours(x: np.ndarray, y: np.ndarray, quantiles: list, members: int, epochs: int) -> float:
    rng = np.random.default_rng(0)
    bags = rng.integers(len(x), size=(members, len(x)))
    start = time.process_time()
    MlpEnsemble(LearnerSettings(epochs=epochs), quantiles).fit(x, y, bags, rng)
    return (time.process_time() - start) * EPOCHS / epochs / (members * len(quantiles))


def keras_fit(x: np.ndarray, y: np.ndarray, tau: float | None, epochs: int) -> float:
    """One network through `fit`. Its tracing is left out, as our compilation is."""
    import keras

    def pinball(y, predicted):
        return keras.ops.mean(keras.ops.maximum(tau * (y - predicted), (tau - 1) * (y - predicted)))

    layers = [keras.layers.Dense(HIDDEN, "relu") for _ in range(2)]
    model = keras.Sequential([keras.Input((LAGS,)), *layers, keras.layers.Dense(y.shape[1])])
    model.compile("adam", pinball if tau else "mse")
    marks: list[float] = []
    clock = keras.callbacks.LambdaCallback(
        on_epoch_end=lambda *_: marks.append(time.process_time())
    )
    model.fit(x, y, epochs=epochs + 1, verbose=0, callbacks=[clock])
    return (marks[-1] - marks[0]) * EPOCHS / epochs


def main() -> None:
    rng = np.random.default_rng(0)
    print("networks      ours   Keras  Keras/ours  floor  ours/floor  best floor  ours/best floor")
    for name, (rows, outputs, quantiles, members) in SHAPES.items():
        x, y = rng.normal(20, 8, (rows, LAGS)), rng.normal(20, 8, (rows, outputs))
        ours(x, y, quantiles, members, 1)
        rounds = [
            (
                ours(x, y, quantiles, members, 200),
                keras_fit(x, y, quantiles[0], 20),
                *(operations(rows, outputs) / blas_rate(kind) for kind in (True, False)),
            )
            for _ in range(ROUNDS)
        ]
        we, keras, floor, best = np.median(rounds, axis=0)
        print(
            f"{name:12}{we:6.3f}{keras:8.1f}{keras / we:12.0f}{floor:7.3f}{we / floor:12.2f}"
            f"{best:12.3f}{we / best:17.2f}"
        )


if __name__ == "__main__":
    main()

"""The paper's learner: a multilayer perceptron for each quantile and bag, trained as one stack."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np

from horizonband.errors import InputError, warn
from horizonband.imports import importing
from horizonband.learners import numpy_trainer
from horizonband.learners.base import Ensemble
from horizonband.learners.network import forward, initial_weights
from horizonband.parallel import forked_with


class MlpEnsemble(Ensemble):
    STORED = ("weights",)

    def fit(self, x: np.ndarray, y: np.ndarray, bags: np.ndarray, rng: np.random.Generator) -> None:
        settings = self.settings
        rows = np.tile(bags, (len(self.quantiles), 1))
        taus = None
        if None not in self.quantiles:
            taus = np.repeat(np.array(self.quantiles), len(bags))[:, None, None]
        weights = initial_weights(len(rows), [x.shape[1], *settings.hidden, y.shape[1]], rng)
        batches = shuffled_batches(rows, settings.epochs_for(len(x)), settings.batch_size, rng)
        schedule = ((part, np.full(len(part), settings.learning_rate)) for part in batches)
        self.weights = _trainer()(weights, x, y, taus, schedule)
        if not all(np.isfinite(w).all() for w in self.weights):
            raise InputError("training diverged. Scale the data, or lower learning_rate")

    def predict(self, x: np.ndarray) -> np.ndarray:
        out = forward(self.weights, x)
        return out.reshape(len(self.quantiles), len(out) // len(self.quantiles), *out.shape[1:])


def _trainer() -> Callable[..., list[np.ndarray]]:
    if forked_with("tensorflow"):
        warn("TensorFlow hangs in a forked process, so NumPy trains. Start processes with 'spawn'.")
    elif find_spec("tensorflow") is None:
        warn("TensorFlow is not installed, so NumPy trains, which is slower and rounds otherwise.")
    else:
        with importing:
            from horizonband.learners.trainer import train

        return train
    return numpy_trainer.train


def shuffled_batches(
    rows: np.ndarray, epochs: int, size: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield (steps, networks, size), a few epochs at a time; -1 fills an epoch's last batch."""
    networks, count = rows.shape
    steps = -(-count // size)
    together = max(1, 512 // steps)
    for done in range(0, epochs, together):
        order = np.full((min(together, epochs - done), networks, steps * size), -1)
        order[..., :count] = rows
        rng.permuted(order[..., :count], axis=2, out=order[..., :count])
        yield order.reshape(-1, networks, steps, size).swapaxes(1, 2).reshape(-1, networks, size)

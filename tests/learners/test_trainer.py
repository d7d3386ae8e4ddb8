import numpy as np
import pytest

from horizonband.learners import numpy_trainer, trainer
from horizonband.learners.base import LearnerSettings
from horizonband.learners.mlp import MlpEnsemble, shuffled_batches
from horizonband.learners.network import forward, initial_weights


def problem():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(21, 5)).astype("f")
    y = (x[:, :3] + rng.normal(size=(21, 3))).astype("f")
    batches = np.concatenate(list(shuffled_batches(rng.integers(21, size=(2, 21)), 4, 8, rng)))
    return initial_weights(2, [5, 6, 6, 3], rng), x, y, batches


def train(weights, x, y, taus, batches):
    return trainer.train(weights, x, y, taus, [(batches, np.full(len(batches), 0.01))])


@pytest.mark.parametrize("quantiles", [None, (0.05, 0.95)])
def test_equals_plain_keras_step_for_step(quantiles):
    import keras

    weights, x, y, batches = problem()
    taus = quantiles and np.array(quantiles)[:, None, None]
    ours = [train(weights, x, y, taus, batches[: step + 1]) for step in range(len(batches))]
    for member in range(2):
        layers = [
            keras.layers.Dense(6, "relu"),
            keras.layers.Dense(6, "relu"),
            keras.layers.Dense(3),
        ]
        model = keras.Sequential([keras.Input((5,)), *layers])
        model.set_weights([w[member].squeeze() for w in weights])
        tau = quantiles and quantiles[member]

        def pinball(y, predicted, tau=tau):
            return keras.ops.mean(
                keras.ops.maximum(tau * (y - predicted), (tau - 1) * (y - predicted)), -1
            )

        model.compile(keras.optimizers.Adam(0.01), pinball if quantiles else "mse")
        for step, rows in enumerate(batches[:, member]):
            model.train_on_batch(x[rows[rows >= 0]], y[rows[rows >= 0]])
            for mine, theirs in zip(ours[step], model.get_weights(), strict=True):
                np.testing.assert_allclose(mine[member].squeeze(), theirs, atol=2e-5)
        np.testing.assert_allclose(forward(ours[-1], x)[member], model(x), atol=1e-4)


@pytest.mark.parametrize("taus", [None, np.array([0.05, 0.95])[:, None, None]])
def test_numpy_trains_as_tensorflow_does(taus):
    weights, x, y, batches = problem()
    y[::4, 1] = np.nan
    ours = numpy_trainer.train(weights, x, y, taus, [(batches, np.full(len(batches), 0.01))])
    for mine, theirs in zip(ours, train(weights, x, y, taus, batches), strict=True):
        np.testing.assert_allclose(mine, theirs, atol=2e-5)


def test_members_are_independent():
    weights, x, y, batches = problem()
    before = train(weights, x, y, None, batches)
    batches[:, 1] = 0
    after = train([np.stack([w[0], -w[1]]) for w in weights], x, y, None, batches)
    assert all(np.array_equal(a[0], b[0]) for a, b in zip(before, after, strict=True))
    assert not np.allclose(before[0][1], after[0][1])


def test_adam_carries_on_from_one_compiled_call_to_the_next():
    weights, x, y, batches = problem()
    pieces = [(part, np.full(len(part), 0.01)) for part in np.array_split(batches, 3)]
    for a, b in zip(
        train(weights, x, y, None, batches), trainer.train(weights, x, y, None, pieces), strict=True
    ):
        np.testing.assert_array_equal(a, b)


def test_each_network_learns_its_own_quantile_and_no_missing_target():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(2000, 2)), rng.normal(10, 1, size=(2000, 1))
    y[::3] = np.nan
    ensemble = MlpEnsemble(
        LearnerSettings(hidden=[8], epochs=60, learning_rate=0.005), [0.05, 0.5, 0.95]
    )
    ensemble.fit(x, y, rng.integers(2000, size=(2, 2000)), rng)
    np.testing.assert_allclose(
        ensemble.predict(x).mean(axis=(1, 2, 3)), [8.355, 10, 11.645], atol=0.15
    )


def test_an_epoch_visits_each_drawn_row_once_in_a_new_order():
    rows = np.arange(40).reshape(2, 20)
    epochs = np.concatenate(list(shuffled_batches(rows, 600, 8, np.random.default_rng(0))))
    epochs = epochs.reshape(600, 3, 2, 8).swapaxes(1, 2).reshape(600, 2, 24)
    assert (np.sort(epochs[..., :20]) == rows).all() and (epochs[..., 20:] == -1).all()
    assert len(np.unique(epochs[:, 0], axis=0)) == 600

"""The network that ships with the package, and how it is made."""

from statistics import NormalDist

import numpy as np
import pytest

from horizonband.forecasters.auto.features import FEATURES
from horizonband.forecasters.auto.pretrained import QUANTILES, WEIGHTS, compressed, guess
from horizonband.forecasters.auto.pretraining.course import examples_of, trained
from horizonband.forecasters.auto.pretraining.generator import FREQUENCIES, simulate
from horizonband.learners.network import forward

UNSEEN = range(10_000, 10_012)  # seeds


@pytest.fixture(scope="module")
def unseen():
    return tuple(map(np.concatenate, zip(*map(examples_of, UNSEEN), strict=True)))


def pinball(errors, bounds, quantiles):
    miss = errors[:, None] - bounds
    return np.maximum(quantiles * miss, (quantiles - 1) * miss).mean()


def test_the_weights_are_small():
    assert WEIGHTS.stat().st_size < 500_000


def test_the_weights_still_fit_the_features(unseen):
    """If this fails after a change to `auto`, run `make pretrain`."""
    features, errors = unseen
    quantiles = np.array([0.02, 0.1, 0.3, 0.5, 0.75, 0.9, 0.98])  # some it was not trained on
    bounds = guess(features, quantiles).errors
    assert features.shape[1] == FEATURES
    np.testing.assert_allclose((errors[:, None] <= bounds).mean(axis=0), quantiles, atol=0.03)
    best_constant = np.quantile(compressed(errors), quantiles)
    ours = pinball(compressed(errors), compressed(bounds), quantiles)
    assert ours < 0.95 * pinball(compressed(errors), best_constant, quantiles)


def test_quantiles_beyond_those_it_was_trained_on_go_on_widening(unseen):
    bounds = guess(unseen[0], np.array([0.0005, 0.005, 0.995, 0.9995])).errors
    assert (np.diff(bounds, axis=1) > 0).all(axis=1).mean() > 0.99


@pytest.mark.parametrize("frequency", FREQUENCIES, ids=lambda one: f"{one.step} {one.unit}")
def test_simulated_series_are_finite_and_come_from_their_seed_alone(frequency):
    for seed in range(60):
        length = frequency.lengths[seed % 2]
        first, again = (simulate(frequency, length, np.random.default_rng(seed)) for _ in range(2))
        assert len(first) == length and not np.isinf(first).any() and np.isnan(first).mean() < 0.3
        np.testing.assert_array_equal(first, again)


def test_pretraining_learns_a_known_law():
    rng = np.random.default_rng(0)
    features = np.zeros((20_000, FEATURES), np.float32)
    features[:, 0] = rng.choice([-1, 1], len(features))
    errors = (features[:, 0] + rng.normal(size=len(features))).astype(np.float32)
    learnt = forward(trained(features, errors, 400), np.eye(1, FEATURES, dtype=np.float32))[0, 0]
    true = compressed(np.array([NormalDist(1).inv_cdf(quantile) for quantile in QUANTILES]))
    np.testing.assert_allclose(learnt[1:-1], true[1:-1], atol=0.15)

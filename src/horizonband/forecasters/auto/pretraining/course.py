"""What the pretrained network learns from, and how."""

import numpy as np

from horizonband.data.calendar import DAY, Calendar
from horizonband.data.panel import Series
from horizonband.forecasters.auto.examples import draw_examples
from horizonband.forecasters.auto.features import FEATURES
from horizonband.forecasters.auto.pipeline import Cycles, Pipeline
from horizonband.forecasters.auto.pretrained import QUANTILES, compressed
from horizonband.forecasters.auto.pretraining.generator import FREQUENCIES, between, simulate
from horizonband.forecasters.base import lengths
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.learners.network import initial_weights
from horizonband.learners.numpy_trainer import train
from horizonband.parallel import one_blas_thread

SERIES = 96  # of a panel
CELLS = 4.5  # drawn from a series, times the root of its length
HIDDEN = (64, 64, 64)  # larger fits the simulations better, and real series no better
BATCH = 512
RATE = 0.004
NOISE = 0.05  # on the inputs, so that the network does not lean on details of the simulations
GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, so each frequency gets its share


def examples_of(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The features of some cells of one simulated panel, and the baseline's errors in them."""
    rng = np.random.default_rng(seed)
    shares = np.cumsum([frequency.share for frequency in FREQUENCIES])
    frequency = FREQUENCIES[np.searchsorted(shares, seed * GOLDEN % 1)]
    length = round(between(*frequency.lengths, rng))
    horizon = min(round(between(*frequency.horizons, rng)), length // 3)
    calendar = Calendar(frequency.unit, frequency.step, 0 if frequency.unit == "row" else 365 * DAY)
    panel = [Series(str(i), simulate(frequency, length, rng), calendar) for i in range(SERIES)]
    cycles, settings = list(frequency.cycles), ForecasterSettings(horizon=horizon)
    pipeline = Pipeline(panel, lengths(panel), Cycles(cycles, cycles), {}, settings)
    examples = draw_examples(pipeline, min(1, CELLS / length**0.5 / horizon), rng)
    inputs, errors, _ = map(np.concatenate, zip(*examples, strict=True))
    return inputs[:, -FEATURES:], errors.astype(np.float32)


def trained(features: np.ndarray, errors: np.ndarray, steps: int) -> list[np.ndarray]:
    rng = np.random.default_rng(0)
    weights = initial_weights(1, [FEATURES, *HIDDEN, len(QUANTILES)], rng)
    weights[-2][:] = 0
    weights[-1][:] = compressed(np.quantile(errors, QUANTILES))
    blurred = features + NOISE * rng.standard_normal(features.shape, dtype=np.float32)
    rates = RATE * np.interp(np.linspace(0, 1, steps), [0, 0.02, 0.25, 1], [0, 1, 1, 0])
    schedule = [(rng.integers(len(features), size=(steps, 1, BATCH)), rates)]
    with one_blas_thread():
        return train(weights, blurred, compressed(errors)[:, None], QUANTILES, schedule)

"""The network that ships with the package. It has seen simulated series only."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.features import AGE_FEATURES, FEATURES
from horizonband.learners.exact_forward import exact_forward

WEIGHTS = Path(__file__).with_suffix("") / "weights.npz"
QUANTILES = np.array([0.005, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.975, 0.995])
OUTLINE = (0.1, 0.5, 0.9)  # the quantiles that the panel's network is told
KNEE = 2.0  # usual errors beyond which the network gives an error's logarithm
UNITS = (0.2, 10.0)  # the least and the most, in usual errors


class Guess(NamedTuple):
    """What the panel's network starts from. Errors are the baseline's, in its usual ones."""

    errors: np.ndarray  # (cells, quantiles)
    unit: np.ndarray  # (cells, 1): their spread, in which they are corrected
    inputs: np.ndarray  # (cells, inputs)


def guess(inputs: np.ndarray, quantiles: np.ndarray) -> Guess:
    """``inputs`` ends with the features.

    The age of a series is not passed on: it would tell the date, and so the panel's shared shocks.
    """
    outputs = exact_forward(_weights_for((*quantiles, *OUTLINE)), inputs[:, -FEATURES:])[0]
    errors = KNEE * np.sinh(np.clip(outputs.astype(float) / KNEE, -8, 8))
    count = len(quantiles)
    unit = np.clip((errors[:, [-1]] - errors[:, [count]]) / 3.2, *UNITS)  # 1 if normal
    passed_on = np.vstack([inputs[:, :-AGE_FEATURES].T, outputs[:, count:].T]).T
    return Guess(errors[:, :count], unit, passed_on)


def compressed(errors: np.ndarray) -> np.ndarray:
    """The scale of the network's outputs. It keeps the order, and so the quantiles."""
    return KNEE * np.arcsinh(errors / KNEE)


@cache
def _weights_for(quantiles: tuple[float, ...]) -> list[np.ndarray]:
    """With a last layer that gives these quantiles, by straight lines between normal scores."""
    with np.load(WEIGHTS) as file:
        weights = [file[name] for name in file.files]
    known = compressed(normal_scores(QUANTILES))
    wanted = compressed(normal_scores(quantiles))
    mix = np.zeros((len(known), len(wanted)))
    for column, score in enumerate(wanted):
        above = np.clip(np.searchsorted(known, score), 1, len(known) - 1)
        share = (score - known[above - 1]) / (known[above] - known[above - 1])
        mix[above - 1 : above + 1, column] = 1 - share, share
    return [*weights[:-2], *((part @ mix).astype(np.float32) for part in weights[-2:])]

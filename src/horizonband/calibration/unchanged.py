"""Bounds for a series that has not changed for a while, and so has no errors to go by.

Changes are taken to come at an unknown rate, with Jeffreys' prior. Their number in the time that an
interval covers is then negative binomial. Each is taken to be as large as the series' usual value
other than 0, or else 1.
"""

import numpy as np

from horizonband.calibration.settings import CalibratorSettings
from horizonband.data.panel import Series
from horizonband.errors import listing
from horizonband.imports import importing

FEWEST_REPEATS = 5


def reach_of_unchanged(
    y: np.ndarray, point: np.ndarray, settings: CalibratorSettings
) -> np.ndarray:
    """(levels, steps): how far the bounds lie from the (steps,) ``point``, after the values y."""
    band, y = settings.promise, y[~np.isnan(y)]
    repeats = int((y[::-1] == y[-1:]).cumprod().sum())
    terms = band.quantity(np.ones(settings.horizon))
    tails, is_whole = settings.alphas[:, None] / 2, band.joint_over == "steps" or band.is_single
    span = settings.horizon + 1 - band.first_step if is_whole else terms
    if repeats < FEWEST_REPEATS or ((repeats / (repeats + span)) ** 0.5 >= 1 - tails).all():
        return np.zeros((len(tails), len(terms)))
    with importing:
        from scipy.stats import nbinom

    changes = nbinom.ppf(1 - tails, 0.5, repeats / (repeats + span))
    size = np.abs(y[y != 0]).mean() if y.any() else 1.0
    return np.asarray(size * changes * np.isclose(point, y[-1] * terms))


def unchanged_notes(series: list[Series]) -> list[str]:
    names = [one.name for one in series if np.fmin.reduce(one.y) == np.fmax.reduce(one.y)]
    note = "never changed so far, so the size of a change is a guess, and the bounds say little."
    return [f"{listing(names)} {note}"] if names else []

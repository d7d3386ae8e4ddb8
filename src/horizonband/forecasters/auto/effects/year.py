"""The smooth curve of the year in daily data, as a few Fourier terms.

It is fitted to changes over four weeks, so a wandering level cannot pass for a season, and kept
only as far as the other years predict each one.
"""

import numpy as np

from horizonband.forecasters.auto.effects.regression import Prior, Regression
from horizonband.forecasters.auto.effects.residuals import Timing
from horizonband.forecasters.auto.effects.selection import Terms
from horizonband.forecasters.auto.tuning import APART, FOLDS, GENTLE, HARMONICS, YEAR_PRICE

FEWEST_WEEKS = 90


def waves(days: np.ndarray, harmonics: int) -> np.ndarray:
    """(days, 2 × harmonics)."""
    turns = np.exp(2j * np.pi / 365.2425 * days)[:, None].repeat(harmonics, axis=1).cumprod(axis=1)
    return np.stack([turns.imag, turns.real], axis=-1).reshape(len(days), -1)


def curve(days: np.ndarray, coefficients: list[float]) -> np.ndarray:
    if not coefficients:
        return np.zeros(len(days))
    return waves(days, len(coefficients) // 2) @ np.array(coefficients)


def fit_year(values: np.ndarray, days: np.ndarray) -> list[float]:
    """The coefficients of ``curve`` for consecutive days, or none if it does not recur."""
    weeks = len(values) // 7
    if weeks < FEWEST_WEEKS:
        return []
    by_week = values[-7 * weeks :].reshape(weeks, 7)
    changes = by_week[APART:] - by_week[:-APART]
    counts = np.isfinite(changes).sum(axis=1)
    change = np.nansum(changes, axis=1) / np.where(counts >= 3, counts, np.nan)
    if (np.abs(change) > 0).sum() < FEWEST_WEEKS / 3:
        return []
    terms = waves(days[-7 * weeks + 3 :: 7], HARMONICS[-1])
    age, harmonic = np.arange(len(change))[::-1], np.arange(1, HARMONICS[-1] + 1).repeat(2)
    timing = Timing(len(change), 0 * age, age // 52 % FOLDS)
    regression = Regression(change, terms[APART:] - terms[:-APART], timing, relative=False)
    variances = np.array([(harmonic <= count) * 4 / harmonic**2 for count in HARMONICS])
    variances = np.vstack([variances, GENTLE**2 * variances])
    prices = YEAR_PRICE + (variances > 0).sum(axis=1) / 2
    none = np.zeros(len(harmonic))
    found = regression.solve(Terms(variances, prices), Prior(none, none, variances[1])).coefficients
    return (regression.unit * found).tolist() if found.any() else []

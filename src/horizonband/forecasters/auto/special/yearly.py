"""The smooth curve of the year in daily data, as a few Fourier terms.

It is fitted to changes over four weeks, so a wandering level cannot pass for a season, and kept
only as far as the other years predict each one.
"""

import numpy as np

from horizonband.forecasters.auto.tuning import APART, HARMONICS, YEAR_EVIDENCE

FEWEST_WEEKS = 90


def waves(days: np.ndarray, harmonics: int) -> np.ndarray:
    """(days, 2 × harmonics)."""
    angles = 2 * np.pi / 365.2425 * days[:, None] * np.arange(1, harmonics + 1)
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(len(days), -1)


def curve(days: np.ndarray, coefficients: list[float]) -> np.ndarray:
    return waves(days, len(coefficients) // 2) @ np.array(coefficients)


def fit_year(values: np.ndarray, days: np.ndarray) -> list[float]:
    """The coefficients of ``curve`` for consecutive days, or none if it does not recur."""
    weeks = len(values) // 7
    if weeks < FEWEST_WEEKS:
        return []
    by_week = values[-7 * weeks :].reshape(weeks, 7)
    changes = by_week[APART:] - by_week[:-APART]
    counts = np.isfinite(changes).sum(axis=1)
    known = np.flatnonzero(counts >= 3)
    if len(known) < 0.8 * FEWEST_WEEKS:
        return []
    change = np.nansum(changes[known], axis=1) / counts[known]
    change -= np.median(change)
    limit = 4 * np.quantile(np.abs(change), 0.75)  # a shift of the level is no season
    if limit == 0:
        return []
    change = np.clip(change, -limit, limit)
    terms = waves(days[-7 * weeks + 3 :: 7], HARMONICS[-1])
    x = np.column_stack([np.ones(len(known)), (terms[APART:] - terms[:-APART])[known]])
    year = (known[-1] - known) // 52

    guesses = [_from_other_years(x[:, : 1 + 2 * count], change, year) for count in (0, *HARMONICS)]
    squares = np.array([np.sum((change - guess) ** 2) for guess in guesses]) + 1e-300
    best = int(np.argmin(squares * 1.01 ** np.arange(len(squares))))
    if len(known) / APART * np.log(squares[0] / squares[best]) < YEAR_EVIDENCE:
        return []
    predicted = guesses[best] - guesses[0]
    recurring = np.clip(predicted @ (change - guesses[0]) / (predicted @ predicted), 0, 1)
    fitted = np.linalg.lstsq(x[:, : 1 + 2 * HARMONICS[best - 1]], change)[0]
    return (recurring * fitted[1:]).tolist()


def _from_other_years(x: np.ndarray, change: np.ndarray, year: np.ndarray) -> np.ndarray:
    guess = np.empty(len(change))
    products, moments = x.T @ x + 0.1 * np.eye(x.shape[1]), x.T @ change
    for number in np.unique(year):
        own = year == number
        others = products - x[own].T @ x[own], moments - x[own].T @ change[own]
        guess[own] = x[own] @ np.linalg.solve(*others)
    return guess

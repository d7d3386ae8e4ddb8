"""What is left of a series, or of a column, once a simple forecast has been taken from it.

A covariate that merely drifts along with the series, or shares its week, then explains nothing.
"""

from typing import NamedTuple, Self

import numpy as np

from horizonband.compiled import compiled

CLIP = 2.5  # standard deviations from which an error weighs less: lower resists more outliers
CYCLES = 3  # that the simple forecast looks back
RIDGE_ROWS = 9  # how many rows' worth of doubt its coefficients start with


class Timing(NamedTuple):
    """How the rows lie in time."""

    reach: int  # rows on either side that make the level
    phase: np.ndarray  # (rows,): in the longest cycle; all 0 without one
    fold: np.ndarray  # (rows,): rows of one fold are held out together


class Autoregression(NamedTuple):
    """A forecast of each row from earlier ones, at steps that take turns through the horizon.

    What the filters would foresee anyway must not count for a covariate. Arrays are (lags, rows).
    """

    earlier: np.ndarray
    shares: np.ndarray

    @classmethod
    def fitted(cls, errors: np.ndarray, known: np.ndarray, horizon: int, season: int) -> Self:
        """From the value at the origin, and those whole cycles before it and before the row."""
        rows = np.arange(len(errors))
        step = 1 + (rows % (horizon + 0.618)).astype(int)  # never in time with a cycle
        products = np.fft.irfft(np.abs(np.fft.rfft(errors, 2 * (len(errors) + horizon))) ** 2)
        lasting = np.clip(products[step] / (products[0] + 1e-300), 0, 1)
        back = season * np.arange(CYCLES if season > 1 else 0)[:, None]
        lags = np.vstack([season * -(-step // season) + back, step, step + season + back])
        earlier, shares = np.maximum(rows - lags, 0), (rows >= lags) * known * 1.0
        shares[len(back) :] *= lasting
        x = shares * errors[earlier]
        ridge = (RIDGE_ROWS * np.mean(errors**2) + 1e-300) * np.eye(len(lags))
        return cls(earlier, shares * np.linalg.solve(x @ x.T + ridge, x @ errors)[:, None])

    def errors(self, table: np.ndarray) -> np.ndarray:
        """(rows, columns) less their forecasts."""
        return _less_earlier(table, *self)


@compiled
def _less_earlier(table: np.ndarray, earlier: np.ndarray, shares: np.ndarray) -> np.ndarray:
    rest = table.copy()
    for lag in range(len(earlier)):
        for row in range(len(table)):
            for column in range(table.shape[1]):
                rest[row, column] -= shares[lag, row] * table[earlier[lag, row], column]
    return rest


@compiled
def robust_errors(
    values: np.ndarray, known: np.ndarray, reach: int, phase: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each value less a level and a cycle that no outlier has moved; Huber's weights; the noise."""
    kept, errors, weight = np.empty((len(values), 1)), np.zeros(len(values)), np.zeros(len(values))
    limit, count = np.inf, 0
    for row in range(len(values)):
        kept[row, 0], count = values[row], count + known[row]
    for _ in range(3):
        filtered, total = without_level(kept, known, reach, phase), 0.0
        for row in range(len(values)):
            if known[row]:
                errors[row] = filtered[row, 0] + values[row] - kept[row, 0]
                total += min(abs(errors[row]), 2 * limit)
        limit = max(CLIP * 1.25 * total / count, 1e-7)
        for row in range(len(values)):
            if known[row]:
                weight[row] = limit / max(abs(errors[row]), limit)
                kept[row, 0] = values[row] - (1 - weight[row]) * errors[row]
    return errors, weight, limit / CLIP


@compiled
def without_level(
    table: np.ndarray, known: np.ndarray, reach: int, phase: np.ndarray
) -> np.ndarray:
    """(rows, columns) less the moving mean, and then less each phase's mean. 0 where unknown."""
    rest = moving_mean(table, known, reach)
    sums, counts = np.zeros((phase.max() + 1, table.shape[1])), np.zeros(phase.max() + 1)
    for row in range(len(table)):
        counts[phase[row]] += known[row]
        for column in range(table.shape[1]):
            rest[row, column] = table[row, column] - rest[row, column] if known[row] else 0.0
            sums[phase[row], column] += rest[row, column]
    for row in range(len(table)):
        if known[row]:
            for column in range(table.shape[1]):
                rest[row, column] -= sums[phase[row], column] / counts[phase[row]]
    return rest


@compiled
def moving_mean(table: np.ndarray, known: np.ndarray, reach: int) -> np.ndarray:
    means, sums, count = np.zeros(table.shape), np.zeros(table.shape[1]), 0
    for row in range(-reach, len(table)):
        entering, leaving = row + reach, row - reach - 1
        if entering < len(table) and known[entering]:
            count += 1
            for column in range(len(sums)):
                sums[column] += table[entering, column]
        if leaving >= 0 and known[leaving]:
            count -= 1
            for column in range(len(sums)):
                sums[column] -= table[leaving, column]
        if row >= 0 and count:
            for column in range(len(sums)):
                means[row, column] = sums[column] / count
    return means

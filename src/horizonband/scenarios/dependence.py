"""Which scenario gets which of a step's draws, so that steps and series go together.

Each scenario takes, for each step, the errors that all series had at one past time. So series
share their shocks as they did then, at a cost that is linear in their number. Each series' steps
are then mixed to have the correlation of its past paths, and the result ranks its draws.
"""

import numpy as np

from horizonband.calibration.panel_sums import Summing

SOFT_LIMIT = 2.0  # standard deviations, beyond which an error counts by its logarithm
PANEL_PATHS = 5  # that the panel's correlation counts for, beside a series' own paths
FIRST_PERSISTENCE = 0.2  # the correlation of neighbouring steps that one more path is taken to have
FEW_ERRORS = 5  # A series with n errors adds noise of its own, with this over n as its variance.


def standardised(errors: np.ndarray) -> np.ndarray:
    """(series, paths, steps), with mean 0 and variance 1 in each series."""
    is_known = ~np.isnan(errors)
    count = np.maximum(is_known.sum(axis=(1, 2), keepdims=True), 1)

    def scaled(values: np.ndarray) -> np.ndarray:
        values = values - np.nansum(values, axis=(1, 2), keepdims=True) / count
        return values / (np.sqrt(np.nansum(values**2, axis=(1, 2), keepdims=True) / count) + 1e-150)

    return scaled(np.arcsinh(scaled(errors) / SOFT_LIMIT))


def correlation_by_lag(
    scores: np.ndarray, persistence: np.ndarray, ends: np.ndarray, so_far: Summing
) -> np.ndarray:
    """(series, lags): between two steps of one path, drawn towards that of the panel."""
    horizon = scores.shape[-1]
    waves = np.fft.rfft([np.nan_to_num(scores), ~np.isnan(scores)], 2 * horizon)
    products, pairs = np.fft.irfft((np.abs(waves) ** 2).sum(axis=2))[..., :horizon]
    # The mean error is unknown: taking it off hid a path's share of it, and it errs by as much.
    of_totals = np.nansum(scores, axis=-1) ** 2
    products += (
        2 * pairs * horizon * (of_totals.sum(axis=1) / (pairs[:, 0] ** 2 * horizon + 1e-9))[:, None]
    )
    one_path = horizon - np.arange(horizon)
    first = persistence[:, None] * one_path / horizon
    all_products, all_pairs = so_far(np.stack([products, pairs], axis=1), ends).swapaxes(0, 1)
    panel = (all_products + one_path * first) / (all_pairs + one_path)
    own = (products + PANEL_PATHS * one_path * panel) / (pairs + PANEL_PATHS * one_path)
    own[:, 0] = 1
    return np.asarray(own)


def past_times(
    rng: np.random.Generator, shape: tuple[int, int], most: int, span: int
) -> np.ndarray:
    """Ages, uniform below ``span``. With one seed, a shorter span keeps all those that it holds."""
    ages = np.full(shape, float(most))
    while (too_old := ages >= span).any():
        ages *= np.where(too_old, rng.random(shape), 1)
    return ages.astype(int)


def order_of_draws(
    shocks: np.ndarray, known: int, correlation: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """(steps, draws): the scenarios from the lowest to the highest, for one series.

    ``shocks`` is its standardised errors at the scenarios' past times, of which it has ``known``.
    """
    noise, steps = rng.standard_normal(shocks.shape), np.arange(len(shocks))
    shocks = np.where(np.isnan(shocks), noise, shocks + noise * np.sqrt(FEW_ERRORS / max(known, 1)))
    variances, axes = np.linalg.eigh(correlation[np.abs(steps[:, None] - steps)])
    root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
    return np.argsort(root @ shocks, axis=1)

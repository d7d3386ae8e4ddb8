"""Which rows each member trains on, and the forecasts for the rows that it leaves out."""

import numpy as np

from horizonband.forecasters.settings import ForecasterSettings

FEWEST_ROWS = 5
FEWEST_BLOCKS = 5


def block_length(rows: int, settings: ForecasterSettings) -> int:
    """Neighbouring windows share values, so a row is unseen only if its neighbours are too."""
    return max(min(2 * settings.horizon, rows // FEWEST_BLOCKS), 1) if settings.blocks else 1


def draw_bags(
    rows: int, settings: ForecasterSettings, rng: np.random.Generator, block: int = 1
) -> np.ndarray:
    """(members, draws): circular bootstrap samples, or the one training part of a split."""
    if settings.holdout == "bagging":
        starts = rng.integers(rows, size=(settings.members, -(-rows // block), 1))
        return (starts + np.arange(block)).reshape(settings.members, -1)[:, :rows] % rows
    held_out = int(np.clip(round(rows * settings.calibration_share), 1, rows - 1))
    order = rng.permutation(rows) if settings.holdout == "shuffled" else np.arange(rows)
    return order[None, : rows - held_out]


def aggregate(predictions: np.ndarray, how: str) -> np.ndarray:
    """Combine the members of (quantiles, members, rows, outputs)."""
    return predictions.mean(axis=1) if how == "mean" else np.median(predictions, axis=1)


def out_of_bag(
    predictions: np.ndarray, bags: np.ndarray, how: str
) -> tuple[np.ndarray, np.ndarray]:
    """The rows that some member left out, and for them the aggregate of only those members."""
    left_out = np.ones(predictions.shape[1:3], dtype=bool)
    np.put_along_axis(left_out, bags, False, axis=1)
    rows = np.flatnonzero(left_out.any(axis=0))
    unseen = np.where(left_out[:, rows, None], predictions[:, :, rows], np.nan)
    return rows, (np.nanmean if how == "mean" else np.nanmedian)(unseen, axis=1)


def as_bands(predictions: np.ndarray, levels: int) -> np.ndarray:
    """Turn (quantiles, ...) into the raw columns (..., point and bounds).

    A lone mean is a band of no width. Without a median, the point is the narrowest band's middle.
    """
    if len(predictions) == 1:
        predictions = np.repeat(predictions, 1 + 2 * levels, axis=0)
    elif len(predictions) == 2 * levels:
        predictions = np.concatenate([[(predictions[0] + predictions[levels]) / 2], predictions])
    return np.moveaxis(predictions, 0, -1)

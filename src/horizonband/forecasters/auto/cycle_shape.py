"""The shape of a cycle, from those past cycles that agree with each other."""

import numpy as np

CYCLES = 8
FEWEST_CYCLES = 3


def cycle_shape(values: np.ndarray, season: int) -> tuple[np.ndarray, np.ndarray]:
    """From (rows, 1 + whole cycles) to the next cycle's (rows, season), and the (rows,) of doubt.

    The doubt is the share of the noise's variance by which the shape adds to a forecast's. The
    shape is found from the changes, so that neither a trend nor a level shift enters it.
    """
    rows = len(values)
    changes = np.diff(values).reshape(rows, CYCLES, season)
    known = ~np.isnan(changes)
    usable = known.mean(axis=2) >= 0.7
    if season == 1:
        return np.zeros((rows, 1)), np.zeros(rows)
    typical = np.nan_to_num(_median(np.where(usable[..., None], changes, np.nan)))[:, None]
    changes = np.where(known, changes, typical)
    changes -= changes.mean(axis=2, keepdims=True)
    misfit = np.where(usable, (changes - typical).var(axis=2) + 1e-12, np.nan)
    weights = np.nan_to_num(np.minimum(1.5 * _median(misfit)[:, None] / misfit, 1) ** 3)
    weights *= (usable.sum(axis=1) >= FEWEST_CYCLES)[:, None]
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    share = (weights**2).sum(axis=1, keepdims=True)  # one over the number of cycles that count

    # Each harmonic is kept as far as it stands out from its own scatter between the cycles.
    waves = np.fft.rfft(changes.cumsum(axis=2))[..., 1:]
    mean = (weights[..., None] * waves).sum(axis=1)
    scatter = (weights[..., None] * np.abs(waves - mean[:, None]) ** 2).sum(axis=1)
    scatter = np.maximum(scatter, _median(scatter)[:, None]) / np.maximum(1 - share, 0.01)
    kept = np.maximum(1 - 3 * share * scatter / (np.abs(mean) ** 2 + 1e-300), 0)
    kept = np.sqrt(kept)
    shape = np.fft.irfft(np.pad(kept * mean, [(0, 0), (1, 0)]), season)
    return shape, 2 * share[:, 0] * kept.mean(axis=1)


def _median(table: np.ndarray) -> np.ndarray:
    """Along the second axis, passing over NaN, and far faster than NumPy's own."""
    ordered, count = np.sort(table, axis=1), (~np.isnan(table)).sum(axis=1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, 1) for at in ((count - 1) // 2, count // 2))
    return (low + high)[:, 0] / 2

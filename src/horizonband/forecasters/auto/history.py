"""What is known of some series at each origin, as arrays of (series, origins 0..n)."""

import numpy as np
import pandas as pd

from horizonband.data.covariates import covariates
from horizonband.data.panel import Series, filled_forward, resized
from horizonband.forecasters.auto.baseline import FAST, SLOW, far_step, run_baseline


def running_mean(values: np.ndarray, gain: float) -> np.ndarray:
    """Exponentially weighted along the second axis, passing over NaN."""
    return pd.DataFrame(values.T).ewm(alpha=gain, ignore_na=True).mean().to_numpy().T


def running_size(errors: np.ndarray, gain: float) -> np.ndarray:
    """The running mean of absolute errors. One wild error counts as a merely large one."""
    size = np.abs(errors)
    usual = pd.DataFrame(size.T).rolling(100, min_periods=8).quantile(0.9).to_numpy().T
    return running_mean(np.where((usual > 0) & (size > 4 * usual), 4 * usual, size), gain)


class History:
    """Column t of every array depends on the first t values alone.

    The exceptions are ``outcome``, and the times and covariates, which are known in advance.
    """

    def __init__(
        self, series: list[Series], seasons: list[int], horizon: int, holidays: str | None
    ) -> None:
        n = max(map(len, series))
        self.seasons, self.horizon, self.calendar = seasons, horizon, series[0].calendar
        self.outcome = np.stack([resized(one.y, n + horizon) for one in series])
        self.times = np.stack([one.calendar.times(np.arange(n + horizon)) for one in series])
        self.covariates = np.stack([covariates(one, n + horizon, holidays) for one in series])
        y = self.outcome[:, :n]
        self.baseline = run_baseline(y, seasons, horizon)

        observed = np.pad(y, [(0, 0), (1, 0)], constant_values=np.nan)
        self.last = filled_forward(observed.T).T
        self.observed = observed
        # Until a series has moved there is nothing to measure its errors by.
        self.flat = np.fmax.accumulate(observed, axis=1) == np.fmin.accumulate(observed, axis=1)
        near, far = self.baseline.near_error, self.baseline.far_error
        # Never zero, so that a constant stretch still has a scale, in the series' own unit.
        size = running_mean(np.abs(observed), SLOW)
        self.least = np.fmax(0.05 * running_size(near, 0.002), 1e-13 * size)
        self.least = np.fmax(self.least, 1e-150)
        self.near_fast, self.near_slow = self.size(near, FAST), self.size(near, SLOW)
        far_slow = running_size(far, SLOW / max(1, far_step(horizon) / 10))
        self.far_slow = np.fmax(far_slow, 0.8 * self.near_slow)
        self.scale = 0.65 * self.near_slow + 0.35 * self.near_fast  # of the next error

    def size(self, errors: np.ndarray, gain: float) -> np.ndarray:
        return np.fmax(running_size(errors, gain), self.least)

    def change(self, lag: int) -> np.ndarray:
        """Each value less the one ``lag`` before it."""
        out = np.full_like(self.observed, np.nan)
        out[:, lag:] = self.observed[:, lag:] - self.observed[:, :-lag]
        return out

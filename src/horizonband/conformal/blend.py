"""Online weights for a forecaster that offers several experts."""

import numpy as np

from horizonband.conformal.pooling import sum_so_far
from horizonband.conformal.settings import CalibratorSettings
from horizonband.stored import Stored

SPREAD = 0.25  # of the log loss: 10% more loss costs little weight, 60% more nearly all
PANEL_SHARE = 0.5  # of the losses that a series is judged by
MEMORY = 2  # horizons


class Blend(Stored):
    """Weights each expert by its recent pinball loss, on this series and across the panel.

    Near steps and far steps have weights of their own. With one expert, it does nothing.
    """

    STORED = ("losses",)

    def __init__(self, settings: CalibratorSettings) -> None:
        self.settings, self.quantiles = settings, settings.quantiles
        depth = np.sqrt(np.linspace(0, 1, settings.horizon))
        self.ranges = np.stack([1 - depth, depth])  # how near and how far each step is
        self.decay = 1 - 1 / max(40, MEMORY * settings.horizon)
        # Each bound counts as it does in the Winkler score, and the point a little.
        self.importance = 1 / np.minimum(self.quantiles, 1 - self.quantiles)

    @property
    def experts(self) -> int:
        return self.losses.shape[-1]

    def start(self, series: int, columns: int) -> None:
        self.losses = np.zeros((series, len(self.ranges), columns // len(self.quantiles)))

    def weights(self, clocks: np.ndarray) -> np.ndarray:
        """(series, steps, experts)."""
        if self.experts == 1:
            return np.ones((len(clocks), self.settings.horizon, 1))
        loss = np.log(self.losses + 1e-300)
        loss -= loss.min(axis=-1, keepdims=True)
        series = np.ones((len(clocks), 1, 1))
        if self.settings.shared:
            series = sum_so_far(series, clocks)
            loss += PANEL_SHARE * (sum_so_far(np.minimum(loss, 1), clocks) / series - loss)
        weights = np.exp(-((loss / SPREAD) ** 2)) + 1e-300
        weights[..., :1] *= np.sqrt(series)  # the first expert learns from the whole panel
        return self.ranges.T @ (weights / weights.sum(axis=-1, keepdims=True))

    def combine(self, raw: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if self.experts == 1:
            return raw
        raw = raw.reshape(*weights.shape, -1)
        first = raw[..., :1, :]  # measured from this, experts that agree combine without rounding
        return (first + weights[..., None, :] @ (raw - first))[..., 0, :]

    def flat(self, raw: np.ndarray) -> np.ndarray:
        """Where all experts give one point, as for a series that has never moved.

        Such a forecast has no width to scale a score by, so it is neither scored nor corrected.
        """
        if self.experts == 1:
            return np.zeros(raw.shape[:-1], dtype=bool)
        return np.ptp(raw, axis=-1) == 0

    def learn(self, raw: np.ndarray, y: np.ndarray) -> None:
        """``raw`` is (series, steps, columns); ``y`` is NaN where nothing is due."""
        if self.experts == 1:
            return
        miss = y[..., None, None] - raw.reshape(*y.shape, self.experts, -1)
        loss = np.maximum(self.quantiles * miss, (self.quantiles - 1) * miss) @ self.importance
        due = ~np.isnan(loss).all(axis=(1, 2), keepdims=True)
        loss = self.ranges @ np.nan_to_num(loss)
        # One wild value may count for at most half of all that went before.
        most, least = self.losses.min(axis=-1, keepdims=True) / 2, loss.min(axis=-1, keepdims=True)
        loss *= np.divide(most, least, out=np.ones_like(least), where=(least > most) & (most > 0))
        self.losses = self.losses * self.decay**due + loss

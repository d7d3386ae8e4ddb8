"""Online weights for a forecaster that offers several experts."""

import numpy as np

from horizonband.conformal.pooling import PanelSums
from horizonband.conformal.settings import CalibratorSettings
from horizonband.data.forecasts import split_bands
from horizonband.stored import Stored

SPREAD = 0.25  # of the log loss: 10% more loss costs little weight, 60% more nearly all
PANEL_SHARE = 0.65  # of the losses that a series is judged by
# The first expert learns from the whole panel, and is trusted by how much that is.
HEAD_START = 0.35  # power of the number of series
SHORT = 150  # training values: a series with more gives it as many times the weight
MEMORY = 2  # horizons


class Blend(Stored):
    """Weights each expert by its recent pinball loss, on this series and across the panel.

    Near steps and far steps have weights of their own. With one expert, it does nothing.
    """

    STORED = ("losses", "taught")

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

    def start(self, trained: np.ndarray, columns: int) -> None:
        """``trained`` is the length of each series' training part."""
        self.taught = np.clip(trained / SHORT, 1, 4)[:, None, None]
        self.losses = np.zeros((len(trained), len(self.ranges), columns // len(self.quantiles)))

    def weights(self, clocks: np.ndarray, sums: PanelSums) -> np.ndarray:
        """(series, ranges, experts). ``by_step`` spreads them over the horizon."""
        if self.experts == 1:
            return np.ones_like(self.losses)
        loss = np.log(self.losses + 1e-300)
        loss -= loss.min(axis=-1, keepdims=True)
        series = np.ones((len(clocks), 1, 1))
        if self.settings.shared:
            series = sums.so_far("series", series, clocks)
            panel = sums.so_far("losses", np.minimum(loss, 1), clocks) / series
            loss += PANEL_SHARE * (panel - loss)
        weights = np.exp(-((loss / SPREAD) ** 2)) + 1e-300
        weights[..., :1] *= self.taught * series**HEAD_START
        return weights / weights.sum(axis=-1, keepdims=True)

    def by_step(self, weights: np.ndarray) -> np.ndarray:
        """From (series, steps or 1, ranges, experts) to (series, steps, experts)."""
        near, far = self.ranges[:, :, None]
        return near * weights[:, :, 0] + far * weights[:, :, 1]

    def combine(self, raw: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Average the experts' quantiles, from (series, steps, experts × quantiles).

        An expert that lies far from the leading one must widen the interval and not carry it off.
        So no lower bound counts as above the leader's point, no upper bound as below it, and no
        point as outside the leader's interval.
        """
        if self.experts == 1:
            return raw
        bands = raw.reshape(*weights.shape, -1)  # (series, steps, experts, quantiles)
        weights = np.where(np.isnan(bands[..., 0]), 0, weights)
        weights = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
        leader = np.take_along_axis(bands, weights.argmax(axis=-1)[..., None, None], axis=-2)
        point, lower, upper = split_bands(bands)
        point = np.clip(point, leader.min(axis=-1)[..., None], leader.max(axis=-1)[..., None])
        lower, upper = np.minimum(lower, leader[..., :1]), np.maximum(upper, leader[..., :1])
        # Measured from the leader, experts that agree combine without rounding.
        distances = np.nan_to_num(np.concatenate([point, lower, upper], axis=-1) - leader)
        return (leader + weights[..., None, :] @ distances)[..., 0, :]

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
        # An expert that gave no forecast is taken to have done as badly as the worst.
        loss = np.where(np.isnan(loss), np.fmax.reduce(loss, axis=-1, keepdims=True), loss)
        due = ~np.isnan(loss).all(axis=(1, 2), keepdims=True)
        loss = self.ranges @ np.nan_to_num(loss)  # (series, ranges, experts)
        # One outlier may count for at most half of all that went before.
        most, least = self.losses.min(axis=-1, keepdims=True) / 2, loss.min(axis=-1, keepdims=True)
        loss *= np.divide(most, least, out=np.ones_like(least), where=(least > most) & (most > 0))
        self.losses = self.losses * self.decay**due + loss

"""One forecast from those of several members, with weights that are learnt online."""

import numpy as np

from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import split_bands

SPREAD = 0.25  # of the log loss: 10% more loss costs little weight, 60% more nearly all
PANEL_SHARE = 0.65  # of the losses that a series is judged by
# The first member is a global model, and is trusted by how much it had to learn from.
HEAD_START = 0.35  # power of the number of series
SHORT = 150  # training values: a series with more gives it as many times the weight
SPECIALIST = 0.3  # the weight of the last member, which is for rare times, at an equal loss
MEMORY = 2  # horizons


class Combination(Stage):
    """Weights each member by its recent pinball loss, on this series and across the panel.

    Near steps and far steps have weights of their own. ``trained`` is the length of each series'
    training part. Without ``sums``, each series is judged alone.
    """

    STORED = ("losses", "issued")

    def __init__(
        self, settings: CalibratorSettings, trained: np.ndarray, sums: PanelSums | None
    ) -> None:
        self.settings, self.quantiles, self.sums = settings, settings.raw_quantiles, sums
        self.ranges = near_and_far(settings.horizon)
        self.decay = 1 - 1 / max(40, MEMORY * settings.horizon)
        self.head_start = np.clip(trained / SHORT, 1, 4)[:, None, None]

    def start(self, slots: int, members: int) -> None:
        self.losses = np.zeros((len(self.head_start), len(self.ranges), members))
        self.issued = np.zeros((len(self.losses), slots, *self.losses.shape[1:]))

    def issue(self, new: Slice) -> Slice:
        weights, kept = self._weights(new.clock), new.active[:, 0]
        self.issued[kept, new.slot[kept, 0]] = weights[kept]
        return self._combined(new, weights[:, None])

    def learn(self, due: Slice) -> Slice:
        combined = self._combined(due, self.issued[np.arange(len(due.y))[:, None], due.slot])
        y = np.where(combined.certain | due.outlier, np.nan, due.y)
        loss = pinball(y, due.values, self.quantiles)
        # A member that gave no forecast is taken to have done as badly as the worst.
        loss = np.where(np.isnan(loss), np.fmax.reduce(loss, axis=-1, keepdims=True), loss)
        scored = ~np.isnan(loss).all(axis=(1, 2), keepdims=True)
        loss = self.ranges @ np.nan_to_num(loss)  # (series, ranges, members)
        # One outlier may count for at most half of all that went before.
        most, least = self.losses.min(axis=-1, keepdims=True) / 2, loss.min(axis=-1, keepdims=True)
        loss *= np.divide(most, least, out=np.ones_like(least), where=(least > most) & (most > 0))
        self.losses = self.losses * self.decay**scored + loss
        return combined

    def _weights(self, clock: np.ndarray) -> np.ndarray:
        """(series, ranges, members)."""
        loss = np.log(self.losses + 1e-300)
        loss -= loss.min(axis=-1, keepdims=True)
        series = np.ones((len(clock), 1, 1))
        if self.sums:
            series = self.sums.so_far(f"series of {self.settings.band}", series, clock)
            panel = (
                self.sums.so_far(f"losses of {self.settings.band}", np.minimum(loss, 1), clock)
                / series
            )
            loss += PANEL_SHARE * (panel - loss)
        weights = np.exp(-((loss / SPREAD) ** 2)) + 1e-300
        weights[..., :1] *= self.head_start * series**HEAD_START
        weights[..., -1] *= SPECIALIST
        return weights / weights.sum(axis=-1, keepdims=True)

    def _combined(self, part: Slice, weights: np.ndarray) -> Slice:
        """``weights`` is (series, steps or 1, ranges, members)."""
        near, far = self.ranges[:, :, None]
        values = combine(part.values, near * weights[:, :, 0] + far * weights[:, :, 1])
        # All members give one point, as for a series that has never moved.
        certain = (part.values == part.values[:, :, :1, :1]).all(axis=(2, 3))
        return part._replace(values=values, certain=certain)


def near_and_far(horizon: int) -> np.ndarray:
    """(2, steps): how near and how far each step is."""
    depth = np.sqrt(np.linspace(0, 1, horizon))
    return np.stack([1 - depth, depth])


def pinball(y: np.ndarray, values: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """(series, steps, members). A bound counts as in the Winkler score, and the point a little."""
    miss, importance = y[..., None, None] - values, 1 / np.minimum(quantiles, 1 - quantiles)
    return np.maximum(quantiles * miss, (quantiles - 1) * miss) @ importance


def combine(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Average (series, steps, members, quantiles) with weights of (series, steps, members).

    A member that lies far from the leading one must widen the interval and not carry it off. So no
    lower bound counts as above the leader's point, no upper bound as below it, and no point as
    outside the leader's interval.
    """
    weights = np.where(np.isnan(values[..., 0]), 0, weights)
    weights = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
    leader = np.take_along_axis(values, weights.argmax(axis=-1)[..., None, None], axis=-2)
    point, lower, upper = split_bands(values)
    point = np.clip(point, leader.min(axis=-1)[..., None], leader.max(axis=-1)[..., None])
    lower, upper = np.minimum(lower, leader[..., :1]), np.maximum(upper, leader[..., :1])
    # Measured from the leader, members that agree combine without rounding.
    distances = np.nan_to_num(np.concatenate([point, lower, upper], axis=-1) - leader)
    return (leader + weights[..., None, :] @ distances)[..., 0, :]

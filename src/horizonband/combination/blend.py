"""Blend a forecast with a partner's, which is known at few origins, in the data's units.

The stages after this one learn from the main forecaster alone, which has every origin. So the
blend is stretched until its errors are as large for its width as that one's, where both are known.
"""

import numpy as np

from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.combination.members import near_and_far, pinball

WEIGHTS = np.linspace(0, 1, 6)  # of the partner, whose losses are kept
PRIOR = -(((WEIGHTS - 0.45) / 0.3) ** 2) / 2  # of each, as a logarithm
MEMORY = 40  # forecasts
TELLING = 2.0  # independent errors that one forecast is worth; more moves the weight sooner
MOST_PANEL = 20  # forecasts that a panel counts for, since its series share their shocks
FEW = 8  # forecasts at which a stretch is half believed
STRETCHES = (0.4, 1.5)
FARTHEST = 3.0  # widths of the band: a value further out counts as only that far
# In widths of the main band, the distance and the width at which the partner is half trusted. It
# may not know of a stock-out or a closure.
APART, WIDER = 2.0, 2.5


class Blend(Stage):
    """``sums`` has (series, ranges, 3, weights): counts, losses, and sizes of error."""

    STORED = ("sums",)

    def __init__(self, settings: CalibratorSettings, series: int, panel: PanelSums) -> None:
        self.settings, self.panel, self.ranges = settings, panel, near_and_far(settings.horizon)
        self.sums = np.zeros((series, len(self.ranges), 3, len(WEIGHTS)))

    def issue(self, new: Slice) -> Slice:
        """Only what is shown is blended, and not what is kept to be scored."""
        panel = self.panel.so_far(f"blends of {self.settings.band}", self.sums, new.clock)
        if new.partner is None or new.active.any():
            return new
        weight, stretch = (part @ self.ranges for part in _chosen(self.sums, panel))
        towards, trust = _towards(new)
        values = new.values + weight[..., None] * towards
        values += (trust * (stretch - 1))[..., None] * (values - values[..., :1])
        # In a series of many zeros, a lower bound that rose just above 0 would miss them all.
        has_zeros = ~np.isnan(new.adjustments.mean)[..., None] & (self.settings.raw_quantiles < 0.5)
        return new._replace(values=np.where(has_zeros, np.minimum(values, new.values), values))

    def learn(self, due: Slice) -> Slice:
        if due.partner is None or not (due.partner.scored & due.active).any():
            return due
        towards, trust = _towards(due)
        scored = due.partner.scored & (trust > 0) & np.isfinite(due.y) & ~due.outlier
        width = np.where(scored, np.ptp(due.values, axis=-1), np.nan)
        point = due.values[..., 0]
        y = np.clip(due.y, point - FARTHEST * width, point + FARTHEST * width)
        blends = due.values[..., None, :] + WEIGHTS[:, None] * towards[..., None, :]
        losses = pinball(y, blends, self.settings.raw_quantiles) / width[..., None]
        sizes = np.abs(y[..., None] - blends[..., 0]) / (np.ptp(blends, axis=-1) + 1e-300)
        seen = np.nan_to_num([0 * losses + 1, losses, np.minimum(sizes, FARTHEST / 2) ** 1.5])
        shares = self.ranges / np.maximum(self.ranges.sum(axis=1, keepdims=True), 1e-300)
        added = np.einsum("rh,kshw->srkw", shares, seen)
        self.sums = self.sums * (1 - added[:, :, :1] / MEMORY) + added
        return due


def _towards(part: Slice) -> tuple[np.ndarray, np.ndarray]:
    """(series, steps, quantiles): the way to the partner, times the trust; and the trust."""
    assert part.partner is not None
    ours, theirs = part.values, part.partner.values
    points_only = np.ptp(theirs, axis=-1, keepdims=True) == 0
    theirs = theirs + points_only * (ours - ours[..., :1])
    width = np.ptp(ours, axis=-1)
    with np.errstate(all="ignore"):
        apart, wider = (theirs - ours)[..., 0] / width, np.ptp(theirs, axis=-1) / width
        trust = part.partner.share / (1 + (apart / APART) ** 4 + (wider / WIDER) ** 6)
    trust = np.nan_to_num(trust) * ~part.certain
    return trust[..., None] * np.nan_to_num(theirs - ours), trust


def _chosen(own: np.ndarray, panel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(series, ranges) of the partner's weight and of the stretch, from sums as ``Blend`` keeps."""
    (count, losses, sizes), (all_count, all_losses, all_sizes) = np.moveaxis(
        np.stack([own, panel]), 3, 1
    )

    def excess(losses: np.ndarray) -> np.ndarray:
        return (losses + 1e-300) / (losses.min(axis=-1, keepdims=True) + 1e-300) - 1

    odds = PRIOR - TELLING * count * excess(losses)
    odds -= TELLING * np.minimum(all_count**0.75, MOST_PANEL) * excess(all_losses)
    belief = np.exp(odds - odds.max(axis=-1, keepdims=True))
    belief /= belief.sum(axis=-1, keepdims=True)
    sizes = sizes + MEMORY * all_sizes / np.maximum(all_count, 1e-300) + 1e-300
    stretch = np.clip((belief * sizes).sum(axis=-1) / sizes[..., 0], 0, None) ** (1 / 1.5)
    believed = all_count[..., 0] / (all_count[..., 0] + FEW)
    return belief @ WEIGHTS, np.clip(1 + believed * (stretch - 1), *STRETCHES)

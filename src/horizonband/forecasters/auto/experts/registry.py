"""The experts in use, and their forecasts in the series' own terms."""

import numpy as np

from horizonband.data.forecasts import Adjustments, Members
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.counts import Counts
from horizonband.forecasters.auto.experts import plain, recent_trend, staged
from horizonband.forecasters.auto.experts.base import Briefing, Expert
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.inverse_transform import InverseTransform
from horizonband.forecasters.auto.spikes import Spikes

# These forecast the steady series, and the effects and level shifts are then put back.
STAGED: list[type[Expert]] = [staged.Network, staged.Pretrained, staged.Baseline]
# These forecast the values themselves.
PLAIN: list[type[Expert]] = [
    plain.LastValue,
    plain.UsualRange,
    plain.RecentCycles,
    plain.LastYear,
    recent_trend.RecentTrend,
]
HEAD_START = 0.35  # the power of the number of series
SHORT = 150  # values: a series with more gives the network as many times the weight, up to four


class Experts:
    """All experts of one stretch. ``weights`` are those of the panel's network."""

    def __init__(
        self, history: RunningHistory, quantiles: np.ndarray, weights: list[np.ndarray]
    ) -> None:
        briefing = Briefing(history, quantiles, weights)
        self.staged, self.plain = ([one(history, briefing) for one in of] for of in (STAGED, PLAIN))
        self.counts, self.spikes = Counts(history), Spikes(history, quantiles)

    def forecast(self, cells: Cells) -> tuple[np.ndarray, Adjustments]:
        """(cells, experts, quantiles). Where the value is certain, all experts give it."""
        history, inverse = cells.history, InverseTransform(cells)
        steady = [self.spikes.widen(cells, one.forecast(cells)) for one in self.staged]
        staged = inverse.restore(np.stack(steady, axis=1))
        bands = np.hstack([staged, np.stack([one.forecast(cells) for one in self.plain], axis=1)])
        mean, variance = self.counts.moments(cells)
        mean = inverse.restore(mean[:, None, None])[:, 0, 0]
        variance = variance * (inverse.scale / cells.scale) ** 2

        closed = history.closed[cells.series, cells.origin, cells.step] | (
            inverse.effects.absent > 0
        )
        certain = closed | cells.now(history.flat) | (inverse.scale == 0)
        value = np.where(cells.now(history.flat), cells.now(history.last), inverse.centre)
        bands[certain] = np.where(closed, 0, np.nan_to_num(value))[certain, None, None]
        below, above = np.where(closed, 0, np.nan_to_num(inverse.stretches()))
        mean, variance = np.where(certain, bands[:, 0, 0], mean), np.where(certain, 0, variance)
        return bands, Adjustments(below, above, mean, variance, closed, inverse.ordinariness())


def members_of(trained: np.ndarray, taught_by: np.ndarray) -> Members:
    """The panel's network has more weight the more series it was ``taught_by``, and the longer."""
    experts = [*STAGED, *PLAIN]
    prior = np.tile([expert.PRIOR for expert in experts], (len(trained), 1))
    prior[:, 0] *= np.clip(trained / SHORT, 1, 4) * taught_by**HEAD_START
    return Members(
        names=[expert.NAME for expert in experts],
        source=np.zeros(len(experts), int),
        prior=prior / prior.sum(axis=1, keepdims=True),
        knows_effects=np.arange(len(experts)) < len(STAGED),
        forgets=np.array([expert is recent_trend.RecentTrend for expert in experts]),
    )

"""The experts in use, and their forecasts in the series' own terms."""

import numpy as np

from horizonband.data.forecasts import Adjustments, Members
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts import plain
from horizonband.forecasters.auto.experts.recent_trend import RecentTrend
from horizonband.forecasters.auto.experts.staged import STAGED, staged_forecasts
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.inputs import Inputs
from horizonband.forecasters.auto.inverse_transform import InverseTransform
from horizonband.forecasters.auto.spikes import Spikes

PLAIN: list[type[plain.PlainExpert]] = [
    plain.LastValue,
    plain.UsualRange,
    plain.LastCycle,
    plain.LastLongCycle,
    RecentTrend,
]
HEAD_START = 0.35  # the power of the number of series
SHORT = 150  # values: a series with more gives the network as many times the weight, up to four


class Experts:
    """All experts of one stretch. ``weights`` are those of the panel's network."""

    def __init__(
        self, history: RunningHistory, quantiles: np.ndarray, weights: list[np.ndarray]
    ) -> None:
        self.quantiles, self.weights, self.inputs = quantiles, weights, Inputs(history)
        self.plain = [expert(history, quantiles) for expert in PLAIN]
        self.spikes = Spikes(history, quantiles)

    def forecast(self, cells: Cells) -> tuple[np.ndarray, Adjustments]:
        """(cells, experts, quantiles). Where the value is certain, all experts give it."""
        history, inverse = cells.history, InverseTransform(cells)
        steady = staged_forecasts(cells, self.inputs, self.quantiles, self.weights)
        widened = self.spikes.widen(cells, steady)
        staged = inverse.restore(widened.swapaxes(0, 1))
        plain = np.stack([one.forecast(cells) for one in self.plain], axis=1)
        has_spikes = (widened != steady)[-1, :, None]  # which the plain experts hold too
        bands = np.hstack([staged, np.where(has_spikes, staged[:, -1:] + 0 * plain, plain)])

        closed = history.closed[cells.series, cells.origin, cells.step] | (
            inverse.effects.absent > 0
        )
        certain = closed | cells.now(history.flat) | (inverse.scale == 0)
        value = np.where(cells.now(history.flat), cells.now(history.last), inverse.centre)
        bands[certain] = np.where(closed, 0, np.nan_to_num(value))[certain, None, None]
        below, above = np.where(closed, 0, np.nan_to_num(inverse.stretches()))
        return bands, Adjustments(below, above, closed, inverse.ordinariness())


def members_of(trained: np.ndarray, taught_by: np.ndarray) -> Members:
    """The panel's network has more weight the more series it was ``taught_by``, and the longer."""
    names = [*STAGED, *(expert.NAME for expert in PLAIN)]
    prior = np.tile([1.0] * len(STAGED) + [expert.PRIOR for expert in PLAIN], (len(trained), 1))
    prior[:, 0] *= np.clip(trained / SHORT, 1, 4) * taught_by**HEAD_START
    prior /= prior.sum(axis=1, keepdims=True)
    flags = np.isin(names, STAGED), np.isin(names, RecentTrend.NAME)
    return Members(names, np.zeros(len(names), int), prior, *flags)

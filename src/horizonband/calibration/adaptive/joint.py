"""Widen the cells of a joint band together, until all are covered at once as often as promised."""

import numpy as np

from horizonband.calibration.adaptive.mixture import FACTORS, WIDTH_PRIOR, loss_rate
from horizonband.calibration.adaptive.scale import ratio
from horizonband.calibration.panel_sums import Summing
from horizonband.calibration.pending import Pending
from horizonband.calibration.protocol import PanelForecast, PanelOutcomes
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.weights import ExponentialWeights
from horizonband.data.forecasts import normal_scores
from horizonband.stored import Stored

INDEPENDENT_CELLS = 0.8  # the n cells of a band are first taken for n^0.8 independent ones
SHORTEST_SIDE = 0.2  # of the width, so that both sides of a lopsided band can grow
MEMORY, HORIZONS = 90, 3  # of the weights: so many values, or horizons if that is longer
RATE = 20.0  # of the weights, whose losses are in logarithms of the width


class JointWidening(Stored):
    """One factor on the widths of all cells of a joint band.

    Weighs factors on the width, by the one that would just have covered each past forecast.
    """

    STORED = ("weights", "issued")

    def __init__(self, settings: CalibratorSettings, series: int, so_far: Summing) -> None:
        self.settings, self.issued = settings, Pending()
        cells = settings.horizon if settings.promise.scores_paths else series
        tails = settings.alphas / 2
        first_factor = normal_scores(tails / cells**INDEPENDENT_CELLS) / normal_scores(tails)
        self.first_factor = first_factor[:, None]
        prior, shape = WIDTH_PRIOR / WIDTH_PRIOR.sum(), (series, len(tails), len(FACTORS))
        self.weights = ExponentialWeights(np.broadcast_to(prior, shape), so_far)

    def start(self, past: PanelOutcomes, most_pending: int) -> None:
        shape = (len(past.seen), len(past.steps), len(past.levels), 2)
        self.issued.start(shape, self.settings.horizon, past.stride, most_pending)

    def largest(self, cells: np.ndarray) -> np.ndarray:
        """Of (series, ..., steps), over the cells that have to be covered at once."""
        if self.settings.promise.scores_paths:
            return np.fmax.reduce(cells, axis=-1, keepdims=True)
        return np.broadcast_to(np.fmax.reduce(cells, axis=0), cells.shape)

    def widened(self, bounds: np.ndarray, forecast: PanelForecast) -> np.ndarray:
        """``bounds`` is (series, levels, 2, steps)."""
        self.issued.keep(forecast.seen, forecast.active, np.moveaxis(bounds, -1, 1))
        factor = self.first_factor * np.exp(self.weights.now @ np.log(FACTORS))[..., None]
        centre = _centre(bounds[:, :, 0], bounds[:, :, 1], forecast.point)[:, :, None]
        return centre + factor[..., None] * (bounds - centre)

    def learn(self, outcomes: PanelOutcomes, share: np.ndarray, spacing: np.ndarray) -> None:
        """Each forecast counts as a ``share`` of one, and ``spacing`` values have passed."""
        lower, upper = self.issued.recall(outcomes.origin).transpose(3, 0, 2, 1)
        centre, y = _centre(lower, upper, outcomes.point), outcomes.typical_y[:, None]
        reach = np.where(y < centre, centre - lower, upper - centre)
        needed = self.largest(ratio(np.abs(y - centre), reach * self.first_factor, np.nan))
        gap = np.log(np.clip(needed, FACTORS[0], FACTORS[-1])[..., None] / FACTORS)
        alphas = self.settings.alphas
        losses = np.nansum(np.maximum(gap, 0) - alphas[:, None, None] * gap, axis=2)
        losses *= RATE * loss_rate(alphas)[:, None] * share[:, None, None]
        kept = np.exp(-spacing / max(MEMORY, HORIZONS * self.settings.horizon))
        self.weights.learn(losses, kept, outcomes.clock, outcomes.active)


def _centre(lower: np.ndarray, upper: np.ndarray, point: np.ndarray) -> np.ndarray:
    """(series, levels, steps): where a band is widened from."""
    margin = SHORTEST_SIDE * (upper - lower)
    return np.asarray(np.clip(point[:, None], lower + margin, upper - margin))

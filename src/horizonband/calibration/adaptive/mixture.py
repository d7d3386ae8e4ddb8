"""A weighted mean of candidate bounds: several shapes of band, each at several widths."""

import numpy as np

from horizonband.calibration.adaptive.shapes import OWN_SHAPES, SHAPES, Features
from horizonband.calibration.panel_sums import Summing
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.weights import ExponentialWeights
from horizonband.data.forecasts import UNIT_LEVEL, main_level, normal_scores, split_bands
from horizonband.imports import importing
from horizonband.stored import Stored

FACTORS = np.exp(np.linspace(-0.9, 1.8, 13))  # on a shape's width; the fifth is 1
WIDTH_PRIOR = np.exp(-2 * np.log(FACTORS) ** 2) + 0.02
RATE = 0.15  # of the weights, as a share of the rate that suits independent normal errors
LOSS_MEMORY = 200  # values
FARTHEST_MISS = 2.5  # standard deviations beyond the shown bounds, that a value counts as lying
BAND_DOUBT = 0.1  # the variance of the logarithm of that band's width over the right one
SIDES = np.array([-1, 1])


def loss_rate(misses: np.ndarray) -> np.ndarray:
    """The rate at which a normal error's pinball loss is a log-likelihood of its quantile."""
    density = np.exp(-(normal_scores(misses) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(density / (misses * (1 - misses)))


class Mixture(Stored):
    """The weighted mean of the candidate bounds.

    Each series, level and tail has weights of its own. ``alphas`` are the miss rates sought.
    """

    STORED = ("weights", "has_band")

    def __init__(
        self, settings: CalibratorSettings, series: int, alphas: np.ndarray, so_far: Summing
    ) -> None:
        self.settings, self.tails = settings, alphas / 2
        self.normal = -normal_scores(self.tails)
        self.raw_normal = -normal_scores(settings.alphas / 2)
        self.rate = RATE * loss_rate(self.tails)
        self.has_band = np.zeros(series, bool)  # whether the forecaster has ever given bounds
        prior = np.tile(WIDTH_PRIOR / WIDTH_PRIOR.sum() / SHAPES, (SHAPES, 1))
        prior[0, np.isclose(FACTORS, 1)] += 1  # so that half of the prior lies on it
        prior = np.broadcast_to(prior.ravel() / prior.sum(), (series, len(alphas), 2, prior.size))
        self.weights = ExponentialWeights(prior, so_far)

    def informed(self, features: Features, raw: np.ndarray, has_band: np.ndarray) -> Features:
        """While errors are few, their deviation is drawn to that of the forecaster's own band."""
        own, is_first = self._deviation_of_band(raw), np.isnan(features.deviation)
        trust = np.where(has_band[:, None], BAND_DOUBT / (BAND_DOUBT + features.doubt), 1)
        deviation = np.where(is_first, own, own + trust * (features.deviation - own))
        return features._replace(deviation=deviation, doubt=trust * features.doubt)

    def _deviation_of_band(self, raw: np.ndarray) -> np.ndarray:
        """The standard deviation that the forecaster's own bounds stand for."""
        (_, lower, upper), at = split_bands(raw), main_level(self.settings.levels)
        return np.asarray(np.abs(upper - lower)[..., at] / (2 * self.raw_normal[at]))

    def bounds(self, raw: np.ndarray, features: Features, has_band: np.ndarray) -> np.ndarray:
        """(series, steps, levels, 2), from (series, steps) forecasts."""
        weights = self.weights.now.reshape(len(raw), -1, SHAPES, len(FACTORS))
        share, growth = (np.einsum("sbhf,f->shb", weights, of) for of in (FACTORS**0, FACTORS - 1))
        centres, widths = features.shapes()

        def mean(weight: np.ndarray, values: np.ndarray) -> np.ndarray:
            return (values @ weight).reshape(*values.shape[:2], -1, 2)

        bounds = raw[..., 0, None, None] + mean(share, centres)
        own, normal = self._reaches(raw, features, has_band[:, None])
        for shapes, reach in ((slice(OWN_SHAPES), own), (slice(OWN_SHAPES, None), normal)):
            bounds += SIDES * reach * mean(share[:, shapes], widths[..., shapes])
            bounds += SIDES * self._step(reach) * mean(growth[:, shapes], widths[..., shapes])
        return bounds

    def losses(
        self,
        series: np.ndarray,
        raw: np.ndarray,
        features: Features,
        y: np.ndarray,
        shown: np.ndarray,
    ) -> np.ndarray:
        """Those of the due cells, summed by series, in units of each cell's likely error.

        ``shown`` is (2, cells). A passing shock thus argues for little more than was shown.
        """
        with importing:
            from horizonband.calibration.adaptive.losses import add_losses

        unit, point = features.deviation * features.phase * features.volatility, raw[:, 0]
        unit = np.maximum(unit * features.unbiased, self._deviation_of_band(raw))
        lowest, highest = shown + SIDES[:, None] * FARTHEST_MISS * unit
        error = (np.fmin(np.fmax(y, lowest), highest) - point) / unit
        centres, widths = ((part / unit[:, None])[:, None, :, None] for part in features.shapes())
        reaches = np.stack(self._reaches(raw, features, self.has_band[series]))
        family = (np.arange(SHAPES) >= OWN_SHAPES).astype(int)
        reach, step = (
            np.moveaxis(of[family], 0, 2) * widths for of in (reaches, self._step(reaches))
        )
        beyond = SIDES * (error[:, None, None, None] - centres) - reach
        losses = np.zeros((len(self.has_band), len(self.tails), 2, SHAPES, len(FACTORS)))
        beyond, step = np.ascontiguousarray(beyond), np.ascontiguousarray(step)
        add_losses(losses, series.copy(), beyond, step, FACTORS, self.tails)
        return np.asarray(losses.reshape(self.weights.losses.shape) * self.rate[:, None, None])

    def _reaches(
        self, raw: np.ndarray, features: Features, has_band: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """(..., levels, 2) from the centre outwards: of the forecaster's band, and a normal one."""
        # A deviation that is in doubt widens a normal band as it does Student's.
        student = 1 + (self.normal**2 + 1) / 2 * features.doubt[..., None]
        normal = (features.deviation[..., None] * self.normal * student)[..., None].repeat(2, -1)
        point, lower, upper = split_bands(raw)
        own = np.stack([point - lower, upper - point], axis=-1)
        own *= (self.normal / self.raw_normal)[:, None]  # where a joint band shares α
        return np.where(has_band[..., None, None], own, normal), normal

    def _step(self, reach: np.ndarray) -> np.ndarray:
        """What a factor multiplies. A quantile near the median has too little reach of its own."""
        if not self.settings.quantile:
            return np.abs(reach)
        wide = reach[..., [self.settings.levels.index(UNIT_LEVEL)], :]
        return np.maximum(np.abs(reach), np.abs(wide) / 2)

"""The default calibrator: a mixture of candidate bands, then a stage that holds the level."""

from functools import partial

import numpy as np

from horizonband.calibration.adaptive.guarantee import LastStage
from horizonband.calibration.adaptive.joint import JointWidening
from horizonband.calibration.adaptive.mixture import LOSS_MEMORY, SIDES, Mixture
from horizonband.calibration.adaptive.shapes import Features, PastErrors, widest
from horizonband.calibration.panel_sums import Sums
from horizonband.calibration.pending import MOST_PENDING, Pending
from horizonband.calibration.protocol import Bounds, PanelForecast, PanelOutcomes
from horizonband.calibration.quantiles import scores_needed
from horizonband.calibration.settings import CalibratorSettings
from horizonband.data.forecasts import UNIT_LEVEL
from horizonband.stored import Stored

# Neighbouring forecasts err alike, so the weights learn from only this many in each horizon.
WEIGHED = 8
LEAST_WIDTH = 0.1  # standard deviations of the error, that the last stage widens from
NEAR_ZERO = 0.2  # of the upper bound: a lower bound below it goes to 0 where zeros are common


class Adaptive(Stored):
    """The default calibrator.

    ``sums`` adds up over the series that may borrow from each other.
    """

    STORED = ("past", "mixture", "joint", "last", "issued", "origin", "spacing", "zeros")

    def __init__(self, settings: CalibratorSettings, series: int, season: int, sums: Sums) -> None:
        self.settings, band = settings, settings.promise
        alphas = settings.alphas / band.shares(series)
        is_joint = bool(band.joint_over) and band.by_largest_score
        self.tails = 1 if is_joint else settings.tails
        self.needed = scores_needed(alphas / self.tails)[:, None]
        self.past = PastErrors(series, band.steps, 1 if band.over_time else season, sums)
        self.mixture = Mixture(settings, series, alphas, partial(sums, "weights"))
        self.joint = JointWidening(settings, series, partial(sums, "joint")) if is_joint else None
        self.steps_ahead = band.steps[-1:] if band.scores_paths else band.steps
        shape = (series, len(alphas), self.tails, len(self.steps_ahead))
        self.last, self.issued = LastStage(shape, alphas / self.tails), Pending()
        self.origin = np.full(series, -settings.horizon)  # of the latest forecast to be scored
        self.spacing = np.full(series, settings.horizon)  # from the one before, up to a horizon
        self.zeros = np.zeros((2, series))  # fading counts: of outcomes, and of those that were 0

    def start(self, past: PanelOutcomes) -> None:
        """It needs no past, as it lives through the held-out forecasts."""
        shape = (len(self.origin), len(past.steps), len(Features._fields))
        self.issued.start(shape, self.settings.horizon, past.stride, WEIGHED)
        if self.joint:
            self.joint.start(past, WEIGHED)

    def interval(self, forecast: PanelForecast) -> Bounds:
        raw, active = forecast.raw, forecast.active & ~np.isnan(forecast.point).all(axis=1)
        has_band = self.mixture.has_band.copy()
        has_band[(widest(raw) > 0).any(axis=1)] = True
        features = self.past.features(raw, forecast.origin + forecast.steps)
        is_first = np.isnan(features.deviation)
        features = self.mixture.informed(features, raw, has_band)
        bounds = self.mixture.bounds(raw, features, has_band)
        bounds = np.sort(bounds).transpose(0, 2, 3, 1)  # (series, levels, 2, steps)
        if self.joint:
            bounds[:, :, 0] = self._keeping_zeros(bounds[:, :, 0], bounds[:, :, 1])
            bounds = self.joint.widened(bounds, forecast)
        lower, upper = self._held_to_the_level(bounds, features.deviation, forecast.point)

        self.issued.keep(forecast.seen, active, np.stack(features, axis=-1))
        self.mixture.has_band[active] = has_band[active]
        gap = np.clip(forecast.seen - self.origin, 1, self.settings.horizon)
        self.spacing = np.where(active, gap, self.spacing)
        self.origin = np.where(active, forecast.seen, self.origin)

        too_few = is_first[:, None] | (self.past.scale.panel_errors[:, None, None] < self.needed)
        unknown = too_few & ~has_band[:, None, None] & ~np.isnan(lower)
        return np.where(unknown, -np.inf, lower), np.where(unknown, np.inf, upper)

    def learn(self, outcomes: PanelOutcomes) -> None:
        share, y = self.spacing / self.settings.horizon, outcomes.typical_y
        error = np.where(np.isfinite(y - outcomes.point), y - outcomes.point, np.nan)
        kept = np.exp(-share * (~np.isnan(error)).sum(axis=1) / LOSS_MEMORY)
        self.zeros = kept * self.zeros + np.sum([~np.isnan(y), y == 0], axis=-1)

        issued = self.issued.recall(outcomes.origin)
        then = Features(*np.moveaxis(issued, -1, 0))
        was_kept = np.isfinite(issued).all(axis=-1) & (then.deviation > 0)
        cells = np.nonzero(was_kept & ~np.isnan(error))
        features = Features(*issued[cells].T)
        shown = np.stack([outcomes.shown_lower[:, -1][cells], outcomes.shown_upper[:, -1][cells]])
        losses = self.mixture.losses(cells[0], outcomes.raw[cells], features, y[cells], shown)
        weighed = self._spacing(WEIGHED) / self.settings.horizon
        losses *= weighed[:, None, None, None]
        self.mixture.weights.learn(losses, kept, outcomes.clock, outcomes.active)
        if self.joint:
            self.joint.learn(outcomes, weighed, self.spacing * ~np.isnan(error).all(axis=1))
        time = outcomes.origin + outcomes.steps
        self.past.learn(error, then.usual_bias, outcomes.raw, time, share, outcomes.clock)
        self._count_misses(outcomes)

    def _count_misses(self, outcomes: PanelOutcomes) -> None:
        y, lower, upper = outcomes.y[:, None], outcomes.shown_lower, outcomes.shown_upper
        below, above = y < lower, y > upper
        missed = np.stack([below | above] if self.tails == 1 else [below, above], axis=2)
        is_due = np.isfinite(y) & np.isfinite(lower) & np.isfinite(upper)
        missed = np.where(is_due[:, :, None], missed, np.nan)
        is_typical = outcomes.is_typical[:, None, None]
        if self.joint:
            missed, is_typical = map(self.joint.largest, (missed, is_typical))
        share = self._spacing(MOST_PENDING) / self.settings.horizon
        self.last.learn(missed, is_typical, share[:, None, None, None], self._overlap())

    def _spacing(self, most: int) -> np.ndarray:
        """(series,): the steps between kept forecasts, if at most ``most`` a horizon are kept."""
        return np.maximum(self.spacing, -(-self.settings.horizon // most))

    def _overlap(self) -> np.ndarray:
        """For each series and step, how many forecasts are made before the first is scored."""
        return np.ceil(self.steps_ahead / self._spacing(MOST_PENDING)[:, None, None, None])

    def _held_to_the_level(
        self, bounds: np.ndarray, deviation: np.ndarray, point: np.ndarray
    ) -> Bounds:
        """Each bound moves outwards by m − 1 half widths. A width that must grow is never 0."""
        width = np.diff(bounds, axis=2)
        if self.settings.quantile:
            width = np.maximum(width, width[:, [self.settings.levels.index(UNIT_LEVEL)]])
        unit = np.where(deviation > 0, deviation, np.where(point == 0, 1, np.abs(point)) / 100)
        overlap = self._overlap()
        growth = self.last.factor(overlap) - 1
        must_grow = (growth > 0) & (self.last.debt(overlap) > 0)
        width = np.where(must_grow, np.maximum(width, LEAST_WIDTH * unit[:, None, None]), width)
        lower, upper = (bounds + SIDES[:, None] * growth * width / 2).transpose(2, 0, 1, 3)
        return self._keeping_zeros(lower, upper), upper

    def _keeping_zeros(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """A lower bound just above 0 would gain little, and miss all zeros of a sparse series."""
        outcomes, zeros = self.zeros[..., None, None]
        has_zeros = zeros > outcomes * self.settings.alphas[:, None] / 2
        return np.where(has_zeros & (lower < NEAR_ZERO * upper), np.minimum(lower, 0), lower)

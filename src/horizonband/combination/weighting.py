"""One forecast from those of several members, with weights that are learnt from their losses.

The candidates are mixtures of the members. Exponential weights on the candidates' pinball losses
give each member a weight, and the forecast is the members' trimmed mean at each quantile.
"""

from itertools import combinations_with_replacement
from math import factorial
from typing import Any, Self

import numpy as np

from horizonband.calibration.panel_sums import Summing
from horizonband.calibration.pending import NO_ORIGIN, at_each
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.calibration.weights import ExponentialWeights
from horizonband.data.forecasts import Forecasts, Members
from horizonband.imports import importing

RATE = 0.4  # log weight that a candidate loses for each value at which its loss is twice the best
MEMORY = 100  # values, of the candidates' losses
USUAL_MEMORY = 10  # values, of the usual loss that is their unit
MAX_LAG = 10.0  # log weight that a candidate can fall behind, so that it can come back
WITHHELD = 0.25  # what an outcome counts for that the forecaster says is not typical
TRIM = 0.2  # of the weight, on either side. A member with less cannot carry the forecast off
NEAR_IN_FAR = 0.5  # The losses of far steps come late, so those of near ones count there too.
UNINFORMED = 0.03  # of its prior, that a member keeps at a time whose effects it does not know
PATIENCE = 3  # horizons without a forecast, after which a forecaster is no longer waited for


class Combination(Stage):
    """The stage that mixes the members' forecasts.

    Each series has weights for four contexts: near and far steps, at ordinary times and others.

    Attributes:
        latest: (series, steps, members). The weights of the forecast that was made last.
    """

    STORED = (
        "members",
        "has_bounds",
        "weights",
        "issued",
        "usual",
        "origin",
        "spacing",
        "answered",
    )

    def __init__(
        self, settings: CalibratorSettings, so_far: Summing, steps: np.ndarray | None = None
    ) -> None:
        """``steps`` are those that have a forecast, if not all."""
        self.horizon, self.quantiles, self.so_far = settings.horizon, settings.raw_quantiles, so_far
        depth = np.sqrt(np.linspace(0, 1, settings.horizon))
        depth = depth if steps is None else depth[steps - 1]
        self.near_and_far = 1 - depth, depth

    def start(self, slots: int, held_out: Forecasts) -> None:
        assert held_out.members is not None
        self._set_up(held_out.members)
        series, members = self.members.prior.shape
        self.has_bounds = not held_out.points_only
        self.issued = np.full((series, slots, 4, members), np.nan)
        self.usual = np.zeros((2, series))  # fading sums: of values, and of the least losses
        self.origin, self.spacing = np.full(series, NO_ORIGIN), np.full(series, self.horizon)
        self.answered = np.full((series, self.members.source.max() + 1), NO_ORIGIN)  # last origins

    def restore(self, state: dict[str, Any]) -> Self:
        self._set_up(Members(*state["members"]))
        return super().restore(state | {"members": self.members})

    def _set_up(self, members: Members) -> None:
        self.members, self.candidates = members, mixtures(len(members.names))
        unusual = members.prior * np.where(members.knows_effects, 1, UNINFORMED)
        priors = [chances(self.candidates, prior) for prior in (members.prior, unusual)]
        self.weights = ExponentialWeights(np.stack(priors, 1).repeat(2, 1), self.so_far, MAX_LAG)

    def issue(self, new: Slice) -> Slice:
        weights = self.weights.now @ self.candidates
        active, origin = new.active[:, 0], new.origin[:, 0]
        weights[active & self._lacks_a_forecaster(new)] = np.nan
        self.issued[active, new.slot[active, 0]] = weights[active]
        self.latest = np.einsum("...x,...xm->...m", self._contexts(new), weights[:, None])
        combined = self._combined(new, self.latest)
        is_scored = active & ~np.isnan(combined.values[:, :, 0]).all(axis=1)
        self.spacing[is_scored] = np.clip(origin - self.origin, 1, self.horizon)[is_scored]
        self.origin[is_scored] = origin[is_scored]
        return combined

    def learn(self, due: Slice) -> Slice:
        """From withheld outcomes too, since the forecaster that withholds them may be at fault."""
        with importing:
            from horizonband.combination.loops import add_regrets

        contexts, then = self._contexts(due), at_each(self.issued, due.slot)
        combined = self._combined(due, np.einsum("...x,...xm->...m", contexts, then))
        y = np.where(combined.certain | np.isnan(combined.values[..., 0]), np.nan, due.observed)
        share = np.isfinite(y) * (self.spacing / self.horizon)[:, None]  # of one value
        share *= np.where(np.isnan(due.y), WITHHELD, 1)
        counts = share[..., None] * contexts
        counts[..., 1::2] += NEAR_IN_FAR * counts[..., ::2]
        regrets, usual = np.zeros(self.weights.losses.shape), self.usual[1] / (self.usual[0] + 1e-9)
        losses = add_regrets(
            regrets,
            due.values,
            combined.values,
            y,
            counts,
            usual,
            self.candidates.T.copy(),
            self.quantiles,
        )
        kept = np.exp(-counts.sum(axis=1) / MEMORY)
        self.weights.learn(RATE * regrets, kept, due.clock, due.active.sum(axis=1) > 0)
        added = np.sum([share, share * losses], axis=-1)
        self.usual = self.usual * np.exp(-added[0] / USUAL_MEMORY) + added
        return combined

    def _lacks_a_forecaster(self, new: Slice) -> np.ndarray:
        """(series,). Such an origin is not scored, as its errors are not the whole mixture's."""
        sources = self.members.source[:, None] == np.arange(self.answered.shape[1])
        answers, origin = np.isfinite(new.values[..., 0]).any(axis=1) @ sources, new.origin[:, :1]
        self.answered = np.where(answers & new.active[:, :1], origin, self.answered)
        return np.any(~answers & (origin - self.answered <= PATIENCE * self.horizon), axis=1)

    def _contexts(self, part: Slice) -> np.ndarray:
        """(series, steps, 4): how far each forecast belongs to each context."""
        ordinary, (near, far) = part.adjustments.ordinary, self.near_and_far
        other = 1 - ordinary
        return np.stack([ordinary * near, ordinary * far, other * near, other * far], axis=-1)

    def _combined(self, part: Slice, weights: np.ndarray) -> Slice:
        """``weights`` is (series, steps, members), and is changed to those that were used."""
        with importing:
            from horizonband.combination.loops import favour_the_fresh, trimmed_means

        ordinary = np.ascontiguousarray(part.adjustments.ordinary)
        favour_the_fresh(part.values, weights, self.members.forgets, ordinary)
        values, certain = trimmed_means(part.values, weights, TRIM)
        return part._replace(values=values, certain=certain & self.has_bounds)


def mixtures(members: int) -> np.ndarray:
    """(candidates, members): all mixtures in quarters, or in halves where the members are many."""
    picks = np.array([*combinations_with_replacement(range(members), 4 if members <= 4 else 2)])
    return np.eye(members)[picks].mean(axis=1)


def chances(candidates: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """(series, candidates): the multinomial law whose mean mixture is the members' ``prior``."""
    counts = np.round(candidates / candidates[candidates > 0].min()).astype(int)
    weights = (prior[:, None] ** counts / np.vectorize(factorial)(counts)).prod(axis=-1)
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

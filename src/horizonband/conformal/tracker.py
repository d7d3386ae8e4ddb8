"""Drives a calibrator through time. Backtests and live updates both go through here.

Forecasts are scored from a fixed schedule of origins, each value once it is known. The state
therefore depends on the data alone, not on how it was cut into updates.
"""

import numpy as np

from horizonband.conformal.blend import Blend
from horizonband.conformal.calibrator import Calibrator
from horizonband.conformal.limits import Intervals, within_limits
from horizonband.conformal.pooling import PLAIN, SHRINKAGE, SKEWED, PanelDrift, PanelSums, borrow
from horizonband.conformal.settings import CalibratorSettings
from horizonband.conformal.totals import with_count_totals
from horizonband.data.forecasts import Asides, Forecasts, split_asides
from horizonband.stored import Stored

MOST_STEERING = 64  # pending corrections of a blend, so that its state is linear in the horizon
UNTRIED = 0.25  # in raw widths: the correction of a series that has only just begun to move


class Tracker(Stored):
    """``clocks`` places each series' first value on a common time scale."""

    STORED = (
        "calibrator",
        "blend",
        "drift",
        "sums",
        "clocks",
        "first",
        "seen",
        "issued",
        "issued_weights",
        "idle",
    )

    def __init__(self, settings: CalibratorSettings, clocks: np.ndarray) -> None:
        self.settings, self.clocks = settings, clocks
        self.calibrator = Calibrator(settings, len(clocks))
        self.blend, self.sums = Blend(settings), PanelSums()
        score = self.calibrator.score
        self.drift = PanelDrift(score.alpha, score.shape, settings.horizon)

    def start(self, held_out: Forecasts, length: np.ndarray, rng: np.random.Generator) -> None:
        """Take the first scores, and stand at the end of training parts of this ``length``."""
        settings, series = self.settings, len(length)
        bands, _ = split_asides(held_out.raw, len(settings.quantiles))
        self.blend.start(length, bands.shape[-1])
        self.idle = np.zeros(series, dtype=np.int64)  # forecasts that had no width to be scored by
        # A blend's scores depend on the weights of the moment, so its history is lived through.
        replay = self.blend.experts > 1
        rows = 0 if replay else None
        panel = series if self.sums.sample is None else self.sums.sample_size
        self.calibrator.start(bands[:, :rows], held_out.y[:, :rows], rng, panel)
        self.first = self.seen = held_out.origins[:, 0] if replay else length
        slots = settings.horizon // settings.stride
        steering = -(-slots // self._steering)
        # The corrections and weights of the forecasts whose outcomes are still to come, in a ring.
        self.issued = np.zeros((series, steering, *self.calibrator.score.shape[1:]))
        self.issued_weights = np.zeros((series, slots, *self.blend.losses.shape[1:]))
        self.advance(held_out, length)

    def origins_due(self, until: np.ndarray) -> np.ndarray:
        """(series, origins): the forecasts that ``advance`` needs to reach ``until``."""
        stride = self.settings.stride
        first = np.maximum(
            self._scheduled(self.seen[:, None] - self.settings.horizon)[:, 0] + stride, self.first
        )
        return first[:, None] + np.arange(0, max((until - first).max(), 1), stride)

    def advance(self, forecasts: Forecasts, until: np.ndarray) -> None:
        """Reveal each series' observations up to ``until``, and none beyond."""
        while (moving := self.seen < until).any():
            origin = self._scheduled(self.seen[:, None])[:, 0]
            issuing = np.flatnonzero(moving & (origin == self.seen))
            if len(issuing):
                self._issue(issuing, self._slot(origin[:, None])[issuing, 0])
            stop = np.where(moving, np.minimum(until, origin + self.settings.stride), self.seen)
            self._reveal(forecasts, stop)
            self.seen = stop

    def intervals(self, raw: np.ndarray, never_negative: np.ndarray) -> Intervals:
        """Turn (series, steps, columns), forecast from where the tracker stands, into intervals."""
        settings, total = self.settings, self.settings.band == "total"
        bands, asides = split_asides(raw, len(settings.quantiles))
        blended = self._blended(bands, asides, self._weights()[:, None])
        point, lower, upper = self.calibrator.score.interval(blended, self._correction())
        closed = np.zeros(raw.shape[:2], dtype=bool)
        if asides is not None:
            flat, below, above = self.blend.flat(bands), asides.below, asides.above
            if total:
                flat = np.all(flat, axis=1)[:, None]
                below, above = below.sum(axis=1, keepdims=True), above.sum(axis=1, keepdims=True)
            lower = np.where(flat[:, None], point, lower) - below[:, None]
            upper = np.where(flat[:, None], point, upper) + above[:, None]
            closed = asides.closed > 0
        return within_limits(point, lower, upper, closed, never_negative, settings)

    def _issue(self, series: np.ndarray, slot: np.ndarray) -> None:
        """Keep what these series' forecasts are made with, until their outcomes are known."""
        self.issued_weights[series, slot] = self._weights()[series]
        steers, correction = slot % self._steering == 0, self._correction()
        series, slot = series[steers], slot[steers] // self._steering
        self.issued[series, slot] = correction[series % len(correction)]

    @property
    def _steering(self) -> int:
        """Every so many forecasts steer the controllers. All of them give scores."""
        return -(-self.settings.horizon // MOST_STEERING) if self.blend.experts > 1 else 1

    def _reveal(self, forecasts: Forecasts, stop: np.ndarray) -> None:
        """Score what falls due by ``stop``: at most one forecast for each series and step."""
        settings, horizon = self.settings, self.settings.horizon
        series, steps = np.arange(len(stop))[:, None], np.arange(horizon)
        wait = np.full(horizon, horizon) if settings.scores_paths else steps + 1
        origin = self._scheduled(stop[:, None] - wait)  # (series, steps), like the next three
        due = (origin + wait > self.seen[:, None]) & (origin >= self.first[:, None])
        row, slot = forecasts.rows(origin), self._slot(origin)
        y = np.where(due, forecasts.y[series, row, steps], np.nan)
        ordinary = (
            y
            if forecasts.outlier is None
            else np.where(forecasts.outlier[series, row, steps], np.nan, y)
        )
        y = ordinary if settings.scores_paths else y
        bands, asides = split_asides(forecasts.raw[series, row, steps], len(settings.quantiles))
        flat = self.blend.flat(bands)
        self.idle = self.idle + (flat & due)[:, : self.calibrator.score.shape[-1]].sum(axis=1)
        scored = np.where(flat, np.nan, y)
        self.blend.learn(bands, np.where(flat, np.nan, ordinary))
        if not settings.conformal:
            return
        if settings.band == "total" and asides is not None:  # a closed time adds nothing
            y = np.where(due & (asides.closed > 0), np.nan_to_num(y), y)
            scored = np.where(flat.all(axis=1, keepdims=True), np.nan, y)
        blended = self._blended(bands, asides, self.issued_weights[series, slot])
        feedback = self.calibrator.learn(blended, scored, self._issued_in(slot))
        if settings.shared:
            self.drift.learn(feedback, self.clocks + stop, self.sums)

    def _issued_in(self, slot: np.ndarray) -> np.ndarray:
        """The correction that each step was issued with, as (series, levels, tails, steps).

        ``slot`` is (series, steps). A joint band has one cell where it spans series or steps.
        """
        n_series, _, _, n_steps = self.calibrator.score.shape
        series, steps = np.arange(n_series)[:, None], np.arange(n_steps)
        kept, left_over = np.divmod(slot[:n_series, :n_steps], self._steering)
        steps_first = self.issued[series, kept, :, :, steps]
        steps_first[left_over > 0] = np.inf  # which steers nothing
        return np.moveaxis(steps_first, 1, -1)

    def _blended(self, bands: np.ndarray, asides: Asides | None, weights: np.ndarray) -> np.ndarray:
        blended = self.blend.combine(bands, self.blend.by_step(weights))
        if self.settings.band == "total" and asides is not None:
            return with_count_totals(blended, asides, self.settings.quantiles)
        return blended

    def _correction(self) -> np.ndarray:
        if not self.settings.conformal:
            return np.zeros(self.calibrator.score.shape)
        correction = self.calibrator.correction(self.drift.shift())
        if self.settings.shared:
            count, clocks = self.calibrator.memory.count(), self.clocks + self.seen
            # Running totals overlap. Only a band of single steps is what the experts forecast.
            pooling = {"cumulative": SKEWED, "step": SHRINKAGE}.get(self.settings.band, PLAIN)
            correction = borrow(correction, count, clocks, self.sums, pooling)
        if self.idle.any():  # a long history without a sale is no lack of history
            long_enough = self.idle[:, None, None, None] >= self.calibrator.needed
            correction = np.where(np.isinf(correction) & long_enough, UNTRIED, correction)
        return correction

    def _weights(self) -> np.ndarray:
        return self.blend.weights(self.clocks + self.seen, self.sums)

    def _scheduled(self, positions: np.ndarray) -> np.ndarray:
        """The last origin of the schedule at or before each of (series, positions)."""
        return positions - (positions - self.first[:, None]) % self.settings.stride

    def _slot(self, origins: np.ndarray) -> np.ndarray:
        return (
            (origins - self.first[:, None]) // self.settings.stride % self.issued_weights.shape[1]
        )

"""Drives a calibrator through time. Backtests and live updates both go through here.

Forecasts are scored from a fixed schedule of origins, each value once it is known. The state
therefore depends on the data alone, not on how it was cut into updates.
"""

from typing import NamedTuple

import numpy as np

from horizonband.conformal.blend import Blend
from horizonband.conformal.calibrator import Calibrator
from horizonband.conformal.pooling import PanelDrift, borrow
from horizonband.conformal.settings import CalibratorSettings
from horizonband.data.forecasts import Forecasts
from horizonband.stored import Stored


class Intervals(NamedTuple):
    point: np.ndarray  # (series, steps)
    lower: np.ndarray  # (series, levels, steps)
    upper: np.ndarray


class Tracker(Stored):
    """``clocks`` places each series' first value on a common time scale."""

    STORED = ("calibrator", "blend", "drift", "clocks", "first", "seen", "issued", "issued_weights")

    def __init__(self, settings: CalibratorSettings, clocks: np.ndarray) -> None:
        self.settings, self.clocks = settings, clocks
        self.calibrator = Calibrator(settings, len(clocks))
        self.blend = Blend(settings)
        score = self.calibrator.score
        self.drift = PanelDrift(score.alpha, score.shape, settings.horizon)

    def start(self, held_out: Forecasts, length: np.ndarray, rng: np.random.Generator) -> None:
        """Take the first scores, and stand at the end of training parts of this ``length``."""
        settings, series = self.settings, len(length)
        self.blend.start(series, held_out.raw.shape[-1])
        # A blend's scores depend on the weights of the moment, so its history is lived through.
        replay = self.blend.experts > 1
        rows = 0 if replay else None
        self.calibrator.start(held_out.raw[:, :rows], held_out.y[:, :rows], rng)
        self.first = self.seen = held_out.origins[:, 0] if replay else length
        slots = settings.horizon // settings.stride
        self.issued = np.zeros((series, slots, *self.calibrator.score.shape[1:]))
        self.issued_weights = np.zeros((series, slots, settings.horizon, self.blend.experts))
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
                slot, correction = self._slot(origin[:, None])[issuing, 0], self._correction()
                self.issued[issuing, slot] = correction[issuing % len(correction)]
                self.issued_weights[issuing, slot] = self._weights()[issuing]
            stop = np.where(moving, np.minimum(until, origin + self.settings.stride), self.seen)
            self._reveal(forecasts, stop)
            self.seen = stop

    def intervals(self, raw: np.ndarray, never_negative: np.ndarray) -> Intervals:
        """Turn (series, steps, columns), forecast from where the tracker stands, into intervals."""
        settings = self.settings
        correction = self._correction()
        if (flat := self.blend.flat(raw).all(axis=1)).any():
            correction = np.where(flat.reshape(-1, 1, 1, 1), 0, correction)
        bands = self.calibrator.score.interval(self.blend.combine(raw, self._weights()), correction)
        steps = settings.horizon if settings.band == "total" else 1
        least = -np.inf if settings.minimum is None else settings.minimum * steps
        most = np.inf if settings.maximum is None else settings.maximum * steps
        floored = (
            never_negative[:, None, None] & settings.floor_at_zero & (settings.minimum is None)
        )
        point, lower, upper = (
            np.clip(np.where(floored & np.isfinite(b), np.maximum(b, 0), b), least, most)
            for b in bands
        )
        return Intervals(np.clip(point[:, 0], lower[:, 0], upper[:, 0]), lower, upper)

    def _reveal(self, forecasts: Forecasts, stop: np.ndarray) -> None:
        """Score what falls due by ``stop``: at most one forecast for each series and step."""
        horizon, shape = self.settings.horizon, self.calibrator.score.shape
        series, steps = np.arange(len(stop))[:, None], np.arange(horizon)
        wait = np.full(horizon, horizon) if self.settings.scores_paths else steps + 1
        origin = self._scheduled(stop[:, None] - wait)
        due = (origin + wait > self.seen[:, None]) & (origin >= self.first[:, None])
        row, slot = forecasts.rows(origin), self._slot(origin)
        raw = forecasts.raw[series, row, steps]
        y = np.where(due & ~self.blend.flat(raw), forecasts.y[series, row, steps], np.nan)
        weights = self.issued_weights[series, slot, steps]
        self.blend.learn(raw, y)
        if self.settings.conformal:
            issued = self.issued[series, slot[:, : shape[3]], :, :, steps[: shape[3]]]
            issued = np.moveaxis(issued, 1, -1)[: shape[0]]
            feedback = self.calibrator.learn(self.blend.combine(raw, weights), y, issued)
            if self.settings.shared:
                self.drift.learn(feedback, self.clocks + stop)

    def _correction(self) -> np.ndarray:
        if not self.settings.conformal:
            return np.zeros(self.calibrator.score.shape)
        correction = self.calibrator.correction(self.drift.shift())
        if self.settings.shared:
            return borrow(correction, self.calibrator.memory.count(), self.clocks + self.seen)
        return correction

    def _weights(self) -> np.ndarray:
        return self.blend.weights(self.clocks + self.seen)

    def _scheduled(self, positions: np.ndarray) -> np.ndarray:
        """The last origin of the schedule at or before each of (series, positions)."""
        return positions - (positions - self.first[:, None]) % self.settings.stride

    def _slot(self, origins: np.ndarray) -> np.ndarray:
        return (origins - self.first[:, None]) // self.settings.stride % self.issued.shape[1]

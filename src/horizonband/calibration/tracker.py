"""Drives the stages of a calibration through time, in backtests and in live updates alike.

Forecasts are issued from a fixed schedule of origins, and each value is scored once it is known.
The state therefore depends on the data alone, not on how it was cut into updates.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horizonband.calibration.settings import CalibratorSettings
from horizonband.data.forecasts import Adjustments, Forecasts, Partner
from horizonband.stored import Stored


class Slice(NamedTuple):
    """One forecast for each series and step: those made now, or those whose outcome is now due."""

    clock: np.ndarray  # (series,): where each stands, on a time scale that all share
    origin: np.ndarray  # (series, steps), like the rest
    slot: np.ndarray  # where a stage keeps what it needs of this forecast until it is scored
    active: np.ndarray  # the forecasts that are to be kept, or that are due
    values: np.ndarray  # (series, steps, quantiles); before combination, with members in between
    y: np.ndarray  # NaN where it is not due
    outlier: np.ndarray
    certain: np.ndarray  # forecasts without a width, which are neither scored nor corrected
    adjustments: Adjustments
    gap: np.ndarray | None = None  # as in ``Forecasts``
    partner: Partner | None = None
    expected: np.ndarray | None = None  # (series, steps): the means, if they were asked for


class Stage(Stored):
    """One step from raw forecasts to calibrated ones."""

    def start(self, slots: int, members: int) -> None:
        """Make room for the ``slots`` forecasts of each series that can be waiting for outcomes."""

    def issue(self, new: Slice) -> Slice:
        """Pass on the forecasts that are made now. Nothing is kept but of those that are active."""
        raise NotImplementedError

    def learn(self, due: Slice) -> Slice:
        """Learn from the outcomes, and pass their forecasts on as they were issued."""
        return self.issue(due)

    def rest(self) -> None:
        """Free what can be worked out again."""


class Tracker(Stored):
    """``clocks`` places each series' first value on a common time scale."""

    STORED = ("clocks", "first", "seen", "stride")

    def __init__(self, settings: CalibratorSettings, clocks: np.ndarray) -> None:
        self.settings, self.clocks, horizon = settings, clocks, settings.horizon
        # The values that have to come after an origin before each step can be scored.
        self.wait = np.maximum(np.arange(1, horizon + 1), horizon * settings.promise.scores_paths)

    def start(self, first: np.ndarray, stride: np.ndarray | int) -> None:
        """Stand at each series' ``first`` origin. Another follows after each ``stride`` values."""
        self.first, self.seen, self.stride = first, first, np.full(first.shape, stride)

    @property
    def slots(self) -> int:
        return -(-self.settings.horizon // int(self.stride.min()))

    def origins_due(self, until: np.ndarray) -> np.ndarray:
        """(series, origins): the forecasts that ``advance`` needs to reach ``until``."""
        scored = self._scheduled(self.seen[:, None] - self.settings.horizon)[:, 0]
        first = np.maximum(scored + self.stride, self.first)
        count = max((-((first - until) // self.stride)).max(), 1)
        return first[:, None] + self.stride[:, None] * np.arange(count)

    def advance(self, forecasts: Forecasts, until: np.ndarray, stages: Sequence[Stage]) -> None:
        """Reveal each series' observations up to ``until``, and none beyond."""
        while (moving := self.seen < until).any():
            origin = self._scheduled(self.seen[:, None])[:, 0]
            if (issuing := moving & (origin == self.seen)).any():
                self.issue(forecasts, stages, issuing)
            # Within a block, no forecast is made that could tell in what pieces its values came.
            stop = origin + self.stride if self.settings.origins == "block" else self.seen + 1
            stop = np.where(moving, np.minimum(until, stop), self.seen)
            origins = self._scheduled(stop[:, None] - self.wait)
            is_due = (origins + self.wait > self.seen[:, None]) & (origins >= self.first[:, None])
            due = self._slice(forecasts, origins, is_due, stop)
            for stage in stages:
                due = stage.learn(due)
            self.seen = stop

    def issue(self, forecasts: Forecasts, stages: Sequence[Stage], kept: np.ndarray) -> Slice:
        """Pass the forecasts from where each series stands through the stages."""
        origins, active = (part[:, None].repeat(len(self.wait), 1) for part in (self.seen, kept))
        new = self._slice(forecasts, origins, active, self.seen)
        new = new._replace(y=np.full(new.y.shape, np.nan))
        for stage in stages:
            new = stage.issue(new)
        return new

    def _slice(
        self, forecasts: Forecasts, origins: np.ndarray, active: np.ndarray, now: np.ndarray
    ) -> Slice:
        rows, nowhere = forecasts.rows(origins), np.zeros_like(active)
        at = np.arange(len(rows))[:, None], rows, np.arange(rows.shape[1])
        values, given = forecasts.values[at], forecasts.adjustments
        values[rows < 0] = np.nan
        return Slice(
            clock=self.clocks + now,
            origin=origins,
            slot=(origins - self.first[:, None]) // self.stride[:, None] % self.slots,
            active=active,
            values=values,
            y=np.where(active & (rows >= 0), forecasts.y[at], np.nan),
            outlier=nowhere if forecasts.outlier is None else forecasts.outlier[at],
            certain=nowhere,
            adjustments=Adjustments(*(p[at] for p in given))
            if given
            else Adjustments.none(rows.shape),
            gap=None if forecasts.gap is None else np.where(rows < 0, np.nan, forecasts.gap[at]),
            partner=forecasts.partner and Partner(*(part[at] for part in forecasts.partner)),
        )

    def _scheduled(self, positions: np.ndarray) -> np.ndarray:
        """The last origin of the schedule at or before each of (series, positions)."""
        return positions - (positions - self.first[:, None]) % self.stride[:, None]

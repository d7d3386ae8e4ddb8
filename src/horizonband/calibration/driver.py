"""Takes a calibrator through time: it issues, keeps what was shown, and gives that back later."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from horizonband.calibration.display import Display
from horizonband.calibration.limits import Intervals
from horizonband.calibration.pending import MOST_PENDING, Pending, at_each_step
from horizonband.calibration.protocol import CalibratesPanel, PanelForecast, PanelOutcomes
from horizonband.calibration.schedule import Schedule
from horizonband.calibration.stages import Alone, Slice, Stage
from horizonband.data.forecasts import Adjustments, Forecasts
from horizonband.stored import Stored

Now = tuple[tuple[float, ...], np.ndarray, int, np.ndarray, np.ndarray, np.ndarray, Any]


class Driver(Stored):
    """The loop that issues forecasts, and later gives each back with its outcome.

    Each forecast passes the ``stages``, then the calibrator, then the ``display``. ``on_issue`` is
    called after each forecast, and told whether it has been calibrated.
    """

    STORED = ("schedule", "stride", "shown", "calibrator")

    def __init__(
        self,
        calibrator: CalibratesPanel,
        display: Display,
        clocks: np.ndarray,
        stages: Sequence[Stage] = (),
    ) -> None:
        self.calibrator, self.display, self.stages = calibrator, display, stages or [Alone()]
        self.settings, self.steps = display.settings, display.settings.promise.steps
        self.schedule, self.shown = Schedule(self.settings, clocks), Pending()
        self.on_issue: Callable[[bool], object] = id

    def start(self, past: Sequence[np.ndarray] = (), stride: int | None = None) -> None:
        """Start the calibrator where the schedule stands.

        ``past`` has the origins, the raw forecasts and the outcomes, each (rounds, series, steps)
        at least. ``stride`` is the least between origins, if that is more than the schedule's.
        """
        series, steps, levels = len(self.schedule.seen), len(self.steps), len(self.settings.levels)
        self.stride = stride or int(self.schedule.stride.min())
        self.shown.start(
            (series, steps, 2, levels), self.settings.horizon, self.stride, MOST_PENDING
        )
        none = np.empty((0, series, steps, 1 + 2 * levels))
        origin, raw, y = past or (none[..., 0].astype(int), none, none[..., 0])
        unshown = np.broadcast_to(np.nan, (len(y), series, levels, y.shape[-1]))
        now = self._now(np.ones(series, bool))
        self.calibrator.start(PanelOutcomes(*now, origin, raw, y, ~np.isnan(y), unshown, unshown))

    def gather(self, forecasts: Forecasts, until: np.ndarray) -> list[np.ndarray]:
        """Advance the stages alone, and give the ``past`` that a calibrator can start from."""
        rounds = []
        while (self.schedule.seen < until).any():
            if (issuing := self._at_an_origin(until)).any():
                self._new(forecasts, issuing)
                self.on_issue(False)
            due = self._due(forecasts, until)
            rounds.append((due.origin[:, self.steps - 1], due.values, due.y))
        return [np.stack(part) for part in zip(*rounds, strict=True)]

    def advance(self, forecasts: Forecasts, until: np.ndarray) -> None:
        """Reveal each series' values up to ``until``, and issue from the origins on the way."""
        while (self.schedule.seen < until).any():
            if (issuing := self._at_an_origin(until)).any():
                self.issue(forecasts, issuing)
            self.reveal(forecasts, until)

    def skim(self, forecasts: Forecasts, until: np.ndarray, pace: int) -> None:
        """The same from every ``pace``-th origin. ``until`` is one of those."""
        self.schedule.pace = pace
        self.advance(forecasts, until)
        self.schedule.pace = 1

    def walk(self, raw: np.ndarray, y: np.ndarray) -> None:
        """Take one series through these values, each forecast one step ahead."""
        origins = self.schedule.seen[:, None] + np.arange(len(y))
        forecasts = Forecasts(origins, raw[None, :, None, None], y[None, :, None])
        self.advance(forecasts, self.schedule.seen + len(y))

    def issue(self, forecasts: Forecasts, active: np.ndarray) -> Intervals:
        """The intervals from where each series stands. Those that are ``active`` will be scored."""
        new = self._new(forecasts, active)
        forecast = PanelForecast(*self._now(active), new.origin[:, self.steps - 1], new.values)
        intervals = self.display.intervals(new, *self.calibrator.interval(forecast))
        bounds = np.array([intervals.lower, intervals.upper])
        was_made = active & ~np.isnan(forecast.point).all(axis=1)
        self.shown.keep(self.schedule.seen, was_made, bounds.transpose(1, 3, 0, 2))
        self.on_issue(True)
        return intervals

    def reveal(self, forecasts: Forecasts, until: np.ndarray) -> None:
        """Reveal the next value, or block of values, of each series that is before ``until``."""
        moving = self.schedule.seen < until
        due = self._due(forecasts, until)
        origin, is_typical = due.origin[:, self.steps - 1], ~np.isnan(due.y)
        y = np.where(is_typical, due.y, due.observed)
        lower, upper = self.shown.recall(origin).transpose(2, 0, 3, 1)
        self.calibrator.learn(
            PanelOutcomes(*self._now(moving), origin, due.values, y, is_typical, lower, upper)
        )

    def _now(self, active: np.ndarray) -> Now:
        """The fields of a ``PanelForecast`` that say where the series stand."""
        seen = self.schedule.seen
        return (
            self.settings.levels,
            self.steps,
            self.stride,
            seen,
            self.schedule.clocks + seen,
            active,
            lambda row: self.display.history(row, int(seen[row])),
        )

    def _at_an_origin(self, until: np.ndarray) -> np.ndarray:
        seen = self.schedule.seen
        return (seen < until) & (self.schedule.latest_origin(seen[:, None])[:, 0] == seen)

    def _new(self, forecasts: Forecasts, active: np.ndarray) -> Slice:
        seen, horizon = self.schedule.seen, self.settings.horizon
        origins, kept = (part[:, None].repeat(horizon, 1) for part in (seen, active))
        new = self.slice_of(forecasts, origins, kept, seen)
        unknown = np.full(new.y.shape, np.nan)
        new = new._replace(y=unknown, observed=unknown)
        for stage in self.stages:
            new = stage.issue(new)
        return new

    def _due(self, forecasts: Forecasts, until: np.ndarray) -> Slice:
        """Move the schedule on, and let the stages learn from what falls due."""
        schedule, stop = self.schedule, self.schedule.seen + self.schedule.pace
        if self.settings.origins == "block":  # no forecast tells in what pieces its values came
            stop = (
                schedule.latest_origin(schedule.seen[:, None])[:, 0]
                + schedule.pace * schedule.stride
            )
        stop = np.where(schedule.seen < until, np.minimum(until, stop), schedule.seen)
        due = self.slice_of(forecasts, *schedule.falling_due(stop), stop)
        for stage in self.stages:
            due = stage.learn(due)
        schedule.seen = stop
        return due

    def slice_of(
        self, forecasts: Forecasts, origins: np.ndarray, active: np.ndarray, now: np.ndarray
    ) -> Slice:
        rows, nowhere = forecasts.rows(origins), np.zeros_like(active)
        at = partial(at_each_step, places=rows)
        values, given = at(forecasts.values), forecasts.adjustments
        values[rows < 0], is_due = np.nan, active & (rows >= 0)
        observed = forecasts.y if forecasts.observed is None else forecasts.observed
        return Slice(
            clock=self.schedule.clocks + now,
            origin=origins,
            slot=self.schedule.slot_of(origins),
            active=active,
            values=values,
            y=np.where(is_due, at(forecasts.y), np.nan),
            observed=np.where(is_due, at(observed), np.nan),
            outlier=nowhere if forecasts.outlier is None else at(forecasts.outlier),
            certain=nowhere,
            adjustments=Adjustments(*map(at, given)) if given else Adjustments.none(rows.shape),
        )

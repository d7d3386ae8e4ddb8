"""The cheap half of a method, for one unit of series. Live models and backtests both use it.

raw forecasts → combination → the band's terms → calibrator → adjustments → limits
"""

import numpy as np

from horizonband.conformal.limits import Intervals, within_limits
from horizonband.conformal.pooling import PanelSums, Tables
from horizonband.conformal.stages import Collapse, Correction
from horizonband.conformal.tracker import Stage, Tracker
from horizonband.data.forecasts import Adjustments, Forecasts, split_bands
from horizonband.data.panel import Series, start_clocks
from horizonband.methods.combination import Alone, Combination
from horizonband.methods.settings import Settings
from horizonband.stored import Stored

MOST_STEERING = 64  # pending corrections in a replay, so that the state is linear in the horizon


class Calibration(Stored):
    """``series`` are the unit's targets, and ``trained`` the length of each one's training part."""

    STORED = ("tracker", "sums", "combination", "correction")

    def __init__(self, settings: Settings, series: list[Series], trained: np.ndarray) -> None:
        self.settings, self.series, self.trained = settings, series, trained
        self.band, self.sums = settings.promise, PanelSums()
        self.tracker = Tracker(settings, start_clocks(series))
        # A combination's scores depend on the weights of the moment, so its past is lived through.
        self.replays = settings.can.has_members
        self.combination = Combination(settings, trained, self.sums) if self.replays else Alone()
        steering = -(-settings.horizon // MOST_STEERING) if self.replays else 1
        self.correction = Correction(settings, len(series), self.sums, steering)
        self.stages: list[Stage] = [self.combination, Collapse(self.band), self.correction]

    def start(self, held_out: Forecasts, sample: Tables | None = None) -> None:
        """Take the first scores. ``sample`` is the sums of the sample that the series follow."""
        settings, self.sums.sample = self.settings, sample
        held_out = self.band.accumulate(held_out)
        stride = settings.horizon if settings.origins == "block" else 1
        self.tracker.start(held_out.origins[:, 0] if self.replays else self.trained, stride)
        for stage in self.stages:
            stage.start(self.tracker.slots, held_out.values.shape[-2])
        rows = slice(0 if self.replays else None)
        values, y = held_out.values[:, rows, :, 0], held_out.y[:, rows]
        values, y, _ = self.band.collapse(values, y, Adjustments.none(y.shape))
        rng = settings.generator(self.series[0].name, "calibrator")
        panel = len(self.series) if sample is None else self.sums.sample_size
        self.correction.calibrator.start(values, y, rng, panel)
        self.tracker.advance(held_out, self.trained, self.stages)
        self.correction.calibrator.memory.ring.release()

    def run(
        self, forecasts: Forecasts, origins: np.ndarray, until: np.ndarray | None = None
    ) -> list[Intervals]:
        """Learn up to each of (series, blocks) ``origins`` and give its intervals, then go on."""
        forecasts, blocks = self.band.accumulate(forecasts), []
        for origin in origins.T:
            self.tracker.advance(forecasts, origin, self.stages)
            blocks.append(self._intervals(forecasts))
        if until is not None:
            self.tracker.advance(forecasts, until, self.stages)
        self.correction.calibrator.memory.ring.release()
        return blocks

    def _intervals(self, forecasts: Forecasts) -> Intervals:
        """The intervals from where the tracker stands."""
        new = self.tracker.issue(forecasts, self.stages, kept=np.zeros(len(self.series), bool))
        point, lower, upper = (part.swapaxes(1, 2) for part in split_bands(new.values))
        certain, adjustments = self.band.everywhere(new.certain)[:, None], new.adjustments
        lower = np.where(certain, point, lower) - adjustments.below[:, None]
        upper = np.where(certain, point, upper) + adjustments.above[:, None]
        pairs = zip(self.series, self.tracker.seen, strict=True)
        never_negative = np.array([not (one.y[:seen] < 0).any() for one, seen in pairs])
        intervals = Intervals(point[:, 0], lower, upper, adjustments.closed)
        return within_limits(intervals, never_negative, self.settings)

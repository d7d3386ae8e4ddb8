"""The stages that put a forecast into the terms of its band, and that correct it."""

import numpy as np

from horizonband.calibration.bands import Band
from horizonband.calibration.evidence import OwnScores
from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.paper.calibrator import Calibrator
from horizonband.calibration.pooling import PanelDrift, borrow
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.tracker import Slice, Stage

UNTRIED = 0.25  # in raw widths: the correction of a series that has only just begun to move


class Collapse(Stage):
    """From forecasts of single values to what the band promises, and to what may be scored."""

    def __init__(self, band: Band) -> None:
        self.band = band

    def issue(self, new: Slice) -> Slice:
        y = np.where(new.outlier, np.nan, new.y) if self.band.scores_paths else new.y
        values, y, adjustments = self.band.collapse(new.values, y, new.adjustments)
        y = np.where(
            self.band.everywhere(new.active) & ~self.band.everywhere(new.certain), y, np.nan
        )
        return new._replace(values=values, y=y, adjustments=adjustments)


class Correction(Stage):
    """Applies a ``Calibrator``, and tells it what each forecast was issued with.

    Every ``steering``-th forecast steers the controllers. All of them give scores.
    """

    STORED = ("calibrator", "own", "drift", "issued", "idle")

    def __init__(
        self,
        settings: CalibratorSettings,
        series: int,
        sums: PanelSums,
        steering: int,
        is_adaptive: bool,
    ) -> None:
        self.settings, self.sums, self.steering = settings, sums, steering
        self.calibrator = Calibrator(settings, series)
        self.score = self.calibrator.score
        self.own = (
            OwnScores(self.calibrator)
            if (is_adaptive and not self.score.band.scores_targets) or settings.shared
            else None
        )
        self.drift = PanelDrift(self.score.alpha, self.score.shape, settings.horizon)
        self.idle = np.zeros(series, dtype=np.int64)  # forecasts that had no width to be scored by

    def start(self, slots: int, members: int) -> None:
        if self.own:
            self.own.start(slots)
        self.issued = np.zeros((len(self.idle), -(-slots // self.steering), *self.score.shape[1:]))

    def issue(self, new: Slice) -> Slice:
        correction, slot = self._correction(new.clock), new.slot[:, 0]
        series = np.flatnonzero(new.active[:, 0] & (slot % self.steering == 0))
        self.issued[series, slot[series] // self.steering] = correction[series % len(correction)]
        if self.own:
            correction = self.own.within_experience(new.values, correction)
        bounds = np.concatenate(self.score.interval(new.values, correction), axis=1)
        return new._replace(values=bounds.swapaxes(1, 2))

    def learn(self, due: Slice) -> Slice:
        self.idle = self.idle + (due.certain & due.active)[:, : self.score.shape[-1]].sum(axis=1)
        if self.settings.conformal:
            feedback = self.calibrator.learn(due.values, due.y, self._issued_in(due.slot))
            if self.own:
                self.own.learn(due.values, due.y, feedback)
            if self.settings.shared:
                self.drift.learn(
                    feedback, due.clock, self.sums.named(f"misses of {self.settings.band}")
                )
        return due

    def rest(self) -> None:
        self.calibrator.memory.ring.release()

    def _issued_in(self, slot: np.ndarray) -> np.ndarray:
        """The correction that each step was issued with, as (series, levels, tails, steps).

        ``slot`` is (series, steps). A joint band has one cell where it spans series or steps.
        """
        n_series, _, _, n_steps = self.score.shape
        series, steps = np.arange(n_series)[:, None], np.arange(n_steps)
        kept, left_over = np.divmod(slot[:n_series, :n_steps], self.steering)
        steps_first = self.issued[series, kept, :, :, steps]
        steps_first[left_over > 0] = np.inf  # which steers nothing
        return np.moveaxis(steps_first, 1, -1)

    def _correction(self, clock: np.ndarray) -> np.ndarray:
        if not self.settings.conformal:
            return np.zeros(self.score.shape)
        if not self.own:
            correction = self.calibrator.correction()
        elif self.settings.shared:
            own = self.own.evidence(self.drift.shift())
            so_far = self.sums.named(f"corrections of {self.settings.band}")
            correction = borrow(own, clock, so_far, self.score.band.is_about_right)
        else:
            correction = self.own.evidence(np.zeros(1)).correction
        if self.idle.any():  # a long history without a sale is no lack of history
            long_enough = self.idle[:, None, None, None] >= self.calibrator.needed
            correction = np.where(np.isinf(correction) & long_enough, UNTRIED, correction)
        return correction

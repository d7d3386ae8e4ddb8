"""Which outcomes the network and the calibrator may learn from."""

import numpy as np

from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.outliers import LATE_IN_RUN, ORDINARY


class Ledger:
    """The outlier filter's verdicts on one chunk, which say what errors may be learnt from.

    An error may not if its forecast was made during a run of outliers, if its outcome lies late in
    one, or if the level shifted or a pause ended in between.
    """

    def __init__(self, start: np.ndarray, stop: np.ndarray, horizon: int) -> None:
        self.start = start
        self.verdict = np.zeros((len(start), (stop - start).max() + horizon + 1))
        self.shifts = np.zeros_like(self.verdict)  # at each origin; NaN during a run
        self.returns = np.zeros_like(self.verdict)  # from pauses

    def record(self, history: RunningHistory) -> None:
        stretch = history.stretch
        row, time = np.nonzero(np.arange(stretch.counts.max()) < stretch.counts[:, None])
        origin = (stretch.start - self.start)[row] + time + 1
        verdict, recurs = history.verdicts.verdict, history.spikes_recur.any(axis=0)
        verdict = np.where(recurs & (verdict != LATE_IN_RUN), ORDINARY, verdict)
        self.verdict[row, origin] = verdict[row, time + 1]
        self.shifts[row, origin] = history.verdicts.shifts[row, time + 1]
        self.returns[row, origin] = history.returns[row]

    def judge(
        self, row: np.ndarray, origin: np.ndarray, step: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whether each error may be learnt from, and whether its outcome is an outlier."""
        origin = np.clip(origin - self.start[row], 0, None)
        outcome = np.minimum(origin + step + 1, self.verdict.shape[1] - 1)
        origin = np.minimum(origin, outcome)
        verdict, then = self.verdict[row, outcome], self.shifts[row, origin]
        has_changed = np.isnan(then) | (abs(self.shifts[row, outcome] - then) > 0)
        has_changed |= self.returns[row, outcome] > self.returns[row, origin]
        return (verdict != LATE_IN_RUN) & ~has_changed, verdict != ORDINARY

"""The intervals that a live model gave, to set against what then happened.

As in a backtest, one forecast is kept for each horizon of new values, so each value counts once.
"""

import numpy as np

from horizonband.calibration.limits import Intervals
from horizonband.methods.settings import Settings
from horizonband.stored import Stored

RECENT = 90  # values of a series that are kept, at the least
FEWEST_TOTALS = 12


class Record(Stored):
    """The latest forecasts of each series, oldest first. NaN where there has been none."""

    STORED = ("next_origin", "bounds", "closed")

    def __init__(self, settings: Settings, first_origin: np.ndarray) -> None:
        self.horizon, self.next_origin = settings.horizon, first_origin
        columns, steps = len(settings.raw_quantiles), len(settings.promise.steps)
        blocks = max(-(-RECENT // self.horizon), FEWEST_TOTALS if steps < self.horizon else 0) + 1
        self.bounds = np.full((len(first_origin), blocks, columns, steps), np.nan)
        self.closed = np.ones((len(first_origin), blocks, self.horizon), dtype=bool)

    def origins_before(self, until: np.ndarray) -> np.ndarray:
        """(series, blocks): the next origins to record, until each series has passed ``until``."""
        return self.next_origin[:, None] + np.arange(
            0, (until - self.next_origin).max(), self.horizon
        )

    def add(self, intervals: Intervals, due: np.ndarray) -> None:
        """Keep the forecasts of the series that are ``due``, which stand at their next origin."""
        bounds = np.hstack([intervals.point[:, None], intervals.lower, intervals.upper])
        closed = intervals.closed | intervals.lacking()[:, None]
        for kept, new in ((self.bounds, bounds), (self.closed, closed)):
            kept[due] = np.hstack([kept[due, 1:], new[due, None]])
        self.next_origin = self.next_origin + due * self.horizon

    def forecasts(self) -> tuple[np.ndarray, list[Intervals]]:
        """(series, blocks) of origins, and each block. One never given counts as closed."""
        blocks = self.bounds.shape[1]
        origins = self.next_origin[:, None] + self.horizon * np.arange(-blocks, 0)
        bounds = np.nan_to_num(self.bounds, posinf=np.inf, neginf=-np.inf)
        point, (lower, upper) = bounds[:, :, 0], np.split(bounds[:, :, 1:], 2, axis=2)
        parts = (point, lower, upper, self.closed)
        return origins, [Intervals(*(part[:, at] for part in parts)) for at in range(blocks)]

"""The latest values alone, on a logarithmic scale, with a cycle taken from the calmer past ones.

It keeps no state. So it has forgotten a collapse once its shortest window has passed, its errors
shrink with the level, and it follows a decline or a saturation that the filters are late for.
"""

import numpy as np

from horizonband.data.calendar import WITHIN_DAY
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.cycle_shape import CYCLES, cycle_shape
from horizonband.forecasters.auto.experts.plain import PlainExpert
from horizonband.forecasters.auto.local_trends import WINDOWS, predicted

MAX_DEVIATION = 0.8  # of the logarithm. With more, the upper bounds are absurd
LONGEST_CYCLE = 53  # with a longer one, the windows would see too little of it


class RecentTrend(PlainExpert):
    """The member that extends the trend of the latest 12 to 40 values."""

    NAME, PRIOR = "recent trend", 0.4

    def prepare(self) -> None:
        history = self.history
        within_day = history.stretch.calendar.unit in WITHIN_DAY
        has_one_cycle = history.long_cycle in (0, *history.year) and not within_day
        self.serves = has_one_cycle and history.season <= LONGEST_CYCLE
        if self.serves:
            depth = max(CYCLES * history.season, WINDOWS[-1] - 1)
            self.past = history.running.past("latest raw values", history.raw, depth)

    def forecast(self, cells: Cells) -> np.ndarray:
        if not self.serves:
            return np.full((len(cells.step), len(self.normal)), np.nan)
        history, season = self.history, self.history.season
        places = np.ravel_multi_index((cells.series, cells.origin), history.observed.shape)
        places, row = np.unique(places, return_inverse=True)
        at = np.unravel_index(places, history.observed.shape)
        values = np.lib.stride_tricks.sliding_window_view(self.past.table, self.past.depth + 1, 1)[
            at
        ]
        logged = np.log(np.where(values > 0, values, np.nan))

        shape, doubt = cycle_shape(logged[:, -CYCLES * season - 1 :], season)
        latest = logged[:, -WINDOWS[-1] :].copy()
        latest -= shape[:, np.arange(-WINDOWS[-1], 0) % season]
        mean, deviation = predicted(latest, history.horizon)
        mean += shape[:, np.arange(history.horizon) % season]
        deviation *= np.sqrt(1 + doubt[:, None])

        bands = deviation[row, cells.step, None] * self.normal
        bands = np.exp(np.minimum(mean[row, cells.step, None] + bands, np.log(1e300)))
        has_zeros = np.fmin.reduce(values[:, -WINDOWS[0] :], axis=1) <= 0
        is_lost = has_zeros[row] | (deviation[row, cells.step] > MAX_DEVIATION)
        return np.where(is_lost[:, None], np.nan, bands)

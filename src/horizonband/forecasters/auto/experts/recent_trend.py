"""The latest values alone, on a logarithmic scale, with a cycle taken from the calmer past ones.

It keeps no state. So it has forgotten a collapse once its shortest window has passed, its errors
shrink with the level, and it follows a decline or a saturation that the filters are late for.
"""

import numpy as np

from horizonband.data.calendar import WITHIN_DAY
from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.cycle_shape import CYCLES, cycle_shape
from horizonband.forecasters.auto.experts.base import Briefing, Expert
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.local_trends import WINDOWS, predicted
from horizonband.forecasters.auto.running import Past

WILD = 8  # usual errors: a last value further out than this would be taken for a slope
LONGEST_CYCLE = 53  # with a longer one, the windows would see too little of it
# Times its width: where the others' bands are this much wider, it begins and ends taking over.
OUTDATED = (1.5, 2.2)


class FreshStart(Expert):
    def __init__(self, history: RunningHistory, briefing: Briefing) -> None:
        super().__init__(history, briefing)
        within_day = history.stretch.calendar.unit in WITHIN_DAY
        has_one_cycle = history.long_cycle in (0, *history.year) and not within_day
        self.serves = has_one_cycle and history.season <= LONGEST_CYCLE
        if self.serves:
            running, verdicts = history.running, history.verdicts
            self.steady = running.past("latest values", history.observed, WINDOWS[-1] - 1)
            values = verdicts.gain * history.observed + verdicts.offset
            self.values = running.past("values of cycles", values, CYCLES * history.season)

    def forecast(self, cells: Cells) -> np.ndarray:
        if not self.serves:
            return np.full((len(cells.step), len(self.briefing.quantiles)), np.nan)
        history, season = self.history, self.history.season
        places = np.ravel_multi_index((cells.series, cells.origin), history.observed.shape)
        places, row = np.unique(places, return_inverse=True)
        at = np.unravel_index(places, history.observed.shape)
        gain, offset = history.verdicts.gain[at][:, None], history.verdicts.offset[at][:, None]
        gain = np.where(gain > 0, gain, np.nan)  # which it is not once a series has ended

        shape, doubt = cycle_shape(_logged(_window(self.values, at)), season)
        latest = _logged(gain * _window(self.steady, at) + offset)
        latest -= shape[:, np.arange(-WINDOWS[-1], 0) % season]
        mean, deviation = predicted(latest, history.horizon)
        mean += shape[:, np.arange(history.horizon) % season]
        deviation *= np.sqrt(1 + doubt[:, None])

        bands = deviation[row, cells.step, None] * normal_scores(self.briefing.quantiles)
        bands = np.exp(np.minimum(mean[row, cells.step, None] + bands, np.log(1e300)))
        has_zeros = np.fmin.reduce(gain * _window(self.steady, at) + offset, axis=1) <= 0
        is_wild = np.abs(cells.now(history.near_error)) > WILD * cells.now(history.near_slow)
        return np.where(
            (has_zeros[row] | is_wild)[:, None], np.nan, (bands - offset[row]) / gain[row]
        )


def _window(past: Past, at: tuple[np.ndarray, ...]) -> np.ndarray:
    return np.lib.stride_tricks.sliding_window_view(past.table, past.depth + 1, axis=1)[at]


def _logged(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))


def take_over(bands: np.ndarray) -> np.ndarray:
    """(cells, experts, quantiles), of which this one's is the last.

    Others that are far wider are still measuring a time that is over. Their losses would take
    several horizons to show that, so they are moved to this one's band at once.
    """
    widths = np.abs(bands[..., -1] - bands[..., bands.shape[-1] // 2])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.median(widths[:, :-1], axis=1) / widths[:, -1]
    cells = np.flatnonzero(ratio > OUTDATED[0])
    share = np.interp(ratio[cells], OUTDATED, [0, 1])[:, None, None]
    bands[cells] += share * (bands[cells, -1:] - bands[cells])
    return bands

"""A sudden rise in the noise, which the baseline's scale would take several horizons to follow."""

import math

import numpy as np

from horizonband.data.forecasts import split_bands
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import normal_bounds
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.tuning import SURGE_RISE, SURGE_STEPS


class Surge:
    """Where the noise has clearly risen, the fast mean error stands in for the scale.

    The test takes a median, so a short burst of large errors is no surge.
    """

    def __init__(self, history: RunningHistory, quantiles: np.ndarray) -> None:
        running, window = history.running, math.ceil(SURGE_STEPS / history.season) * history.season
        sizes = np.abs(history.near_error)
        lately = running.quantiles("surge errors", sizes, window, [0.5], fewest=window // 2)[0]
        usual = np.where(history.count >= window, history.near_slow, np.nan)
        risen = lately > SURGE_RISE * running.past("before surge", usual, window).before(window)
        self.factor = np.where(risen, np.maximum(history.near_fast / history.scale, 1), 1)
        self.normal_width = np.ptp(normal_bounds(quantiles))

    def widen(self, cells: Cells, band: np.ndarray) -> np.ndarray:
        """An expert's (cells, quantiles), stretched about its point.

        It grows no wider than a normal band at the new scale, since the expert may have seen the
        rise itself.
        """
        factor = cells.now(self.factor)
        risen = np.flatnonzero(factor > 1)
        most, narrow = factor[risen], band[risen]
        wanted, width = most * cells.scale[risen] * self.normal_width, np.ptp(narrow, axis=1)
        stretch = np.divide(wanted, width, out=np.ones_like(width), where=width > 0)
        point = split_bands(narrow)[0]
        widened = band.copy()
        widened[risen] = point + np.clip(stretch, 1, most)[:, None] * (narrow - point)
        return widened

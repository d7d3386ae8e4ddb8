"""The mean and the variance of a series with many zeros, which its totals are made from.

The median of such a step is often 0, so medians and bounds do not add up to a total's.
"""

import numpy as np

from horizonband.forecasters.auto.cells import DEVIATION, Cells
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.tuning import COUNT_SHARPNESS, COUNT_SMOOTHING, SPARSE


class Counts:
    def __init__(self, history: RunningHistory) -> None:
        running, observed = history.running, history.observed
        self.history = history
        zeros = np.where(np.isnan(observed), np.nan, observed == 0)
        self.applies = (running.mean("share of zeros", zeros, 0.02) > SPARSE) & (
            history.lowest >= 0
        )
        self.level = running.mean("count level", observed, COUNT_SMOOTHING)
        # The filters clip large errors, so they run below the mean of lumpy demand.
        self.bias = running.mean("count bias", history.far_error, COUNT_SMOOTHING)
        level_error = observed - running.past("earlier count level", self.level, 1).before(1)
        level_error = np.where(np.isnan(history.far_error), np.nan, level_error)
        self.level_squares = running.mean("count level squares", level_error**2, COUNT_SMOOTHING)
        squares = running.mean("count filter squares", history.far_error**2, COUNT_SMOOTHING)
        self.filter_squares = np.maximum(squares - self.bias**2, 0)

    def moments(self, cells: Cells) -> tuple[np.ndarray, np.ndarray]:
        """NaN where the series is not one of counts."""
        level, of_level = cells.now(self.level), cells.now(self.level_squares)
        of_filters = cells.now(self.filter_squares)
        advantage = np.nan_to_num(of_level / np.maximum(of_filters, of_level / 10 + 1e-300))
        share = advantage**COUNT_SHARPNESS / (advantage**COUNT_SHARPNESS + 4)
        mean = level + share * (
            np.maximum(cells.centre + np.nan_to_num(cells.now(self.bias)), 0) - level
        )
        variance = np.fmax(
            of_level + share * (of_filters - of_level), (DEVIATION * cells.scale) ** 2 / 2
        )
        applies = cells.now(self.applies)
        return np.where(applies, mean, np.nan), np.where(applies, variance, np.nan)

"""Expected values from any forecaster's quantiles, for points that add up.

The first guess is the forecaster's own mean of a count, or else comes from the skew of its band
(Pearson and Tukey, 1965). What past guesses fell short by, as a share of the band, is then added.
"""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import Forecasts, main_level, normal_scores, split_bands
from horizonband.data.panel import Series

MEMORY = 200  # times: longer is steadier for rare demand, shorter follows a change sooner
OWN_FROM = 40  # times, at one step ahead, at which a series' own shortfall is half believed
MOST_INDEPENDENT = 20  # series, since those of a panel share their shocks
FARTHEST = 4.0  # times the largest error so far: more lets one wrong value lift all later means


class Sums(NamedTuple):
    """Fading sums over a series' past forecasts. Each is (series,)."""

    times: np.ndarray
    values: np.ndarray
    error: np.ndarray
    size: np.ndarray  # of the errors
    squares: np.ndarray
    width: np.ndarray


class Means(Stage):
    """Outcomes are read from ``series``, since a budget must count outliers too."""

    STORED = ("sums", "largest")

    def __init__(
        self, settings: CalibratorSettings, series: list[Series], panel: PanelSums
    ) -> None:
        self.settings, self.series, self.panel = settings, series, panel
        self.sums, self.largest = np.zeros((len(Sums._fields), len(series))), np.zeros(len(series))
        self.level = main_level(settings.levels)

    def issue(self, new: Slice) -> Slice:
        guess, width = self._guess(new.values, new.adjustments.mean)
        sums = Sums(*self.sums)
        usual_error = sums.size / np.maximum(sums.values, 1e-300)  # for a band that has no width
        shortfall = self._share(new.clock)[:, None] * (width + usual_error[:, None])
        return new._replace(expected=np.where(new.certain, new.values[..., 0], guess + shortfall))

    def learn(self, due: Slice) -> Slice:
        at = due.origin + np.arange(due.origin.shape[1])
        y = np.full(at.shape, np.nan)
        for row, one in enumerate(self.series):
            y[row, due.active[row]] = one.y[at[row, due.active[row]]]
        # The miss of a level shift says nothing of later ones, and the forecaster withholds it.
        y[due.certain | (np.isnan(due.y) & ~due.outlier)] = np.nan
        self._add(y, *self._guess(due.values, due.adjustments.mean))
        return due

    def learn_all(self, held_out: Forecasts) -> None:
        """From forecasts that the calibration does not live through one by one."""
        for values, y in zip(
            held_out.values.swapaxes(0, 1), held_out.y.swapaxes(0, 1), strict=True
        ):
            self._add(y, *self._guess(values[..., 0, :], np.full(y.shape, np.nan)), times=1)

    def _guess(self, values: np.ndarray, of_count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(series, steps): the first guess, and the width of the band."""
        point, lower, upper = split_bands(values)
        point, lower, upper = point[..., 0], lower[..., self.level], upper[..., self.level]
        reach = max(normal_scores(self.settings.alphas / 2)[self.level] ** 2, 1)
        skewed = point + (lower + upper - 2 * point) / (2 * reach)
        return np.where(np.isnan(of_count), skewed, of_count), np.abs(upper - lower)

    def _add(self, y: np.ndarray, guess: np.ndarray, width: np.ndarray, times: int = 0) -> None:
        """``times`` is how many new times the outcomes stand for, where the origins do not say."""
        known = np.isfinite(y - guess)
        error, width = np.where(known, y - guess, 0), np.where(known, width, 0)
        limit = FARTHEST * np.maximum(self.largest[:, None], width)
        error = np.where(limit > 0, np.clip(error, -limit, limit), error)
        count = known.sum(axis=1)
        is_block = self.settings.origins == "block" and not times
        new = count if is_block else count > 0
        kept = (1 - 1 / MEMORY) ** new
        totals = (part.sum(axis=1) for part in (error, np.abs(error), error**2, width))
        self.sums = kept * self.sums + np.array(Sums(new, count, *totals))
        self.largest = np.maximum(kept * self.largest, np.abs(error).max(axis=1))

    def _share(self, clock: np.ndarray) -> np.ndarray:
        """(series,): the panel's as far as it is more than chance, and then each series' own."""
        sums = Sums(*self.sums)
        unit = sums.width + sums.size + 1e-300
        own, noise = sums.error / unit, sums.squares / unit * sums.values / unit
        # The errors of neighbouring origins overlap.
        times = sums.times / np.sqrt(self.settings.horizon) * (sums.size > 0)
        parts = np.stack([times > 0, times, times * own, times * noise], axis=1)
        if self.settings.shared:
            parts = self.panel.so_far("shortfalls of the means", parts, clock)
        series, all_times, shares, noises = parts.T
        all_times = np.maximum(all_times, 1e-150)
        independent = all_times * np.minimum(MOST_INDEPENDENT / np.maximum(series, 1), 1)
        common, chance = shares / all_times, noises / all_times / independent
        common = common**3 / (common**2 + chance + 1e-300)
        return np.asarray(common + times / (times + OWN_FROM) * (own - common))

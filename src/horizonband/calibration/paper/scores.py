"""From a raw interval and an outcome to a score, and from a correction back to an interval.

Scores and corrections are cells of (series, levels, tails, steps). A joint band has one cell
where it spans many. An outcome lies in the interval exactly if its scores are at most the
corrections.
"""

import numpy as np

from horizonband.calibration.limits import nested
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.data.forecasts import UNIT_LEVEL, split_bands
from horizonband.stored import Stored

WIDTH_FLOOR = 0.1  # of the usual raw width, so that crossing quantiles cannot blow a score up


class Score(Stored):
    """max(lower − y, y − upper), which is the absolute error where the raw interval is a point."""

    STORED = ("least_width",)

    def __init__(self, settings: PaperSettings, series: int) -> None:
        self.settings = settings
        self.least_width = np.full((series, len(settings.levels), 1), np.finfo(float).tiny)
        self.band = band = settings.promise
        steps = 1 if band.scores_paths else settings.horizon
        self.shape = (
            1 if band.scores_targets else series,
            len(settings.levels),
            settings.tails,
            steps,
        )
        self.alpha = (settings.alphas / settings.tails / band.shares(series))[None, :, None, None]

    def learn_widths(self, raw: np.ndarray) -> None:
        """``raw`` is (series, origins, steps, columns)."""
        _, lower, upper = self._bands(raw.swapaxes(0, 1))
        widths = self._width(lower, upper)
        known = np.maximum(np.isfinite(widths).sum(axis=(0, 3)), 1)
        usual = (np.nansum(widths, axis=(0, 3)) / known)[..., None]
        self.least_width = np.where(usual > 0, WIDTH_FLOOR * usual, 1.0)

    def of(self, raw: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Score (..., series, steps, columns) against (..., series, steps)."""
        _, lower, upper = self._bands(raw)
        y = y[..., None, :]
        scores = np.stack([lower - y, y - upper], axis=-2) / self._unit(lower, upper)[..., None, :]
        if self.settings.tails == 1:
            scores = scores.max(axis=-2, keepdims=True)
        if self.band.scores_paths:
            scores = np.fmax.reduce(scores, axis=-1, keepdims=True)
        return (
            np.fmax.reduce(scores, axis=-4, keepdims=True) if self.band.scores_targets else scores
        )

    def interval(self, raw: np.ndarray, correction: np.ndarray) -> tuple[np.ndarray, ...]:
        """The point (series, 1, steps), then ordered bounds (series, levels, steps)."""
        point, lower, upper = self._bands(raw)
        unit = self._unit(lower, upper)
        lower, upper = lower - correction[:, :, 0] * unit, upper + correction[:, :, -1] * unit
        return point, *nested(lower, upper, self.settings)

    def _bands(self, raw: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(part.swapaxes(-1, -2) for part in split_bands(raw))

    def _unit(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        # One score for many cells only makes sense on a scale that they share.
        if self.settings.score == "scaled" or self.band.scores_paths or self.band.scores_targets:
            return np.maximum(self._width(lower, upper), self.least_width)
        return np.ones_like(lower)

    def _width(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        width = np.abs(upper - lower)
        if not self.settings.quantile:
            return width
        unit = width[..., [self.settings.levels.index(UNIT_LEVEL)], :]
        return np.maximum(width, unit)

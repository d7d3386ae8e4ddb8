"""The calibrator: a score, a memory and a controller. It knows nothing of time or of models."""

import numpy as np

from horizonband.calibration import quantiles
from horizonband.calibration.paper.controllers import CONTROLLERS, Feedback
from horizonband.calibration.paper.memories import MEMORIES
from horizonband.calibration.paper.scores import Score
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.stored import Stored


class Calibrator(Stored):
    """The paper's calibrator: a score, a memory of scores, and a controller of α."""

    STORED = ("score", "memory", "controller", "first", "fresh")

    def __init__(self, settings: PaperSettings, series: int = 1) -> None:
        self.settings = settings
        self.score = Score(settings, series)
        self.memory = MEMORIES[settings.memory](settings, self.score.shape)
        self.controller = CONTROLLERS[settings.controller](self.score.alpha, self.score.shape)
        self.needed = quantiles.scores_needed(self.score.alpha)
        self.first = np.zeros(self.memory.shape)  # the correction from all the first scores
        self.fresh = np.ones(self.memory.shape, dtype=bool)  # where that still stands

    def start(self, raw: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> None:
        """Take the first scores from held-out rows: (series, rows, steps, columns) and outcomes."""
        settings, shape = self.settings, self.memory.shape
        scores = np.full((*shape, 1), np.nan)
        if raw.shape[1]:
            self.score.learn_widths(raw)
            scores = np.moveaxis(self.score.of(raw.swapaxes(0, 1), y.swapaxes(0, 1)), 0, -1)
        if settings.pools_steps:
            scores = scores.swapaxes(-1, -2).reshape(*shape, -1)
        scores = np.broadcast_to(scores, (*shape, scores.shape[-1]))

        count = quantiles.count(scores)
        steps_per_set = self.score.shape[-1] // shape[-1]
        size = settings.window * steps_per_set if settings.window else int(count.max())
        if settings.quantile_rule == "exact":
            size = max(size, int(self.needed.max()))
        self.memory.start(scores, max(size, 1), rng)
        rate = settings.rate or 1 / np.maximum(settings.window or 1, count)
        self.controller.start(np.asarray(rate))
        rule = (
            quantiles.exact_quantile
            if settings.quantile_rule == "exact"
            else quantiles.plain_quantile
        )
        self.first = rule(scores, self.score.alpha)

    def correction(self) -> np.ndarray:
        """q̂ for each cell. Infinite if the level needs more scores."""
        correction = self.controller.correction(self.memory)
        if self.settings.quantile_rule == "exact":
            correction = np.where(self.memory.count() < self.needed, np.inf, correction)
        return np.where(self.fresh, self.first, correction)

    def learn(self, raw: np.ndarray, y: np.ndarray, issued: np.ndarray) -> Feedback:
        """Learn from (series, steps) outcomes, NaN where none is due, and their corrections."""
        scores = self.score.of(raw, y)
        known = ~np.isnan(scores)
        due = known & np.isfinite(issued)  # an infinite interval says nothing about the controller
        feedback = Feedback(due, scores > issued, scores)
        self.controller.learn(feedback, self.memory)
        if self.settings.feedback == "corrected":
            scores = scores - np.where(due, issued, 0)
        self.memory.learn(scores)
        self.fresh = self.fresh & ~known.reshape(*self.fresh.shape, -1).any(axis=-1)
        return feedback

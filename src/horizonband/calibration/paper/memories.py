"""Which scores count. A memory holds one set per cell, or one for all steps if it is pooled."""

from typing import ClassVar

import numpy as np

from horizonband.calibration import quantiles
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.imports import importing
from horizonband.stored import Stored

WORTH_ORDERING = 500  # scores in a window, from which it is kept in order between quantiles


class Ring(Stored):
    """The latest values of many streams: (..., capacity), NaN where still empty."""

    STORED = ("values", "pushed")

    def __init__(self, shape: tuple[int, ...], capacity: int) -> None:
        self.values = np.full((*shape, capacity), np.nan)
        self.pushed = np.zeros(shape, dtype=np.int64)
        self._ordered: np.ndarray | None = None

    def push(self, new: np.ndarray) -> None:
        """Append (..., any number), oldest first, passing over NaN."""
        known, capacity, held = ~np.isnan(new), self.values.shape[-1], self.count()
        place = self.pushed[..., None] + known.cumsum(axis=-1) - 1
        self.pushed = self.pushed + known.sum(axis=-1)
        kept = np.nonzero(known & (place >= self.pushed[..., None] - capacity))
        slots = (*kept[:-1], place[kept] % capacity)
        if self._ordered is not None and capacity > max(WORTH_ORDERING, new.shape[-1]):
            with importing:
                from horizonband.calibration.paper.ordered import exchange

            old = np.full(new.shape, np.nan)
            old[kept] = self.values[slots]
            leaving, coming = (np.sort(part).reshape(held.size, -1) for part in (old, new))
            exchange(self._ordered.reshape(held.size, -1), held.ravel(), leaving, coming)
        else:
            self._ordered = None
        self.values[slots] = new[kept]

    def count(self) -> np.ndarray:
        return np.minimum(self.pushed, self.values.shape[-1])

    def ordered(self) -> np.ndarray:
        """The values in rising order, and then NaN."""
        if self._ordered is None:
            self._ordered = np.sort(np.ascontiguousarray(self.values))
        return self._ordered

    def release(self) -> None:
        """Free what can be worked out again."""
        self._ordered = None

    def ages(self) -> np.ndarray:
        capacity = self.values.shape[-1]
        return (self.pushed[..., None] - 1 - np.arange(capacity)) % capacity

    def clear(self, where: np.ndarray) -> None:
        self.values[where], self.pushed[where] = np.nan, 0
        self.release()


class Sliding(Stored):
    """Starts from a sample of the first scores, in time order, and then drops the oldest."""

    STORED: ClassVar[tuple[str, ...]] = ("ring",)

    def __init__(self, settings: PaperSettings, shape: tuple[int, ...]) -> None:
        self.settings = settings
        self.shape = (*shape[:-1], 1) if settings.pools_steps else shape
        self.ring = Ring(self.shape, 1)

    def start(self, scores: np.ndarray, size: int, rng: np.random.Generator) -> None:
        """``scores`` is (cells..., first scores)."""
        self.ring = Ring(self.shape, size)
        if scores.shape[-1] > size:
            luck = np.where(np.isnan(scores), np.inf, rng.random(scores.shape[-2:]))
            scores = np.take_along_axis(scores, np.sort(np.argsort(luck)[..., :size]), -1)
        self.ring.push(scores)

    def learn(self, scores: np.ndarray) -> None:
        """``scores`` has one value per cell, NaN where none is due."""
        self.ring.push(scores.reshape(*self.shape, -1))

    def quantile(self, alpha: np.ndarray) -> np.ndarray:
        ordered, count = self.ring.ordered(), self.count()
        if self.settings.origins == "block":  # too few quantiles to load a compiled loop for
            self.ring.release()
        if self.settings.quantile_rule == "plain":
            return quantiles.plain_of_ordered(ordered, count, alpha)
        # A controller that asks for more than the scores can give gets the largest of them.
        return quantiles.exact_of_ordered(ordered, count, np.maximum(alpha, 1 / (count + 1)))

    def count(self) -> np.ndarray:
        return self.ring.count()


class Frozen(Sliding):
    """Keeps all the first scores and takes no others."""

    def start(self, scores: np.ndarray, size: int, rng: np.random.Generator) -> None:
        super().start(scores, max(scores.shape[-1], 1), rng)

    def learn(self, scores: np.ndarray) -> None:
        pass


class Recency(Sliding):
    """A score's weight halves each time that a quarter of the window has been renewed."""

    def quantile(self, alpha: np.ndarray) -> np.ndarray:
        weights = 0.5 ** (4 * self.ring.ages() / self.ring.values.shape[-1])
        return quantiles.weighted_quantile(self.ring.values, weights, alpha)


class Resetting(Sliding):
    """Slides, but starts again from the newest scores when these stop resembling the rest.

    Drift is declared when the mean p-value of the last ``RECENT`` scores, over all steps, is
    ``THRESHOLD`` away from one half. That is about five standard errors for independent scores.
    """

    STORED = ("ring", "recent", "p_values")
    RECENT, THRESHOLD = 60, 0.18

    def __init__(self, settings: PaperSettings, shape: tuple[int, ...]) -> None:
        super().__init__(settings, shape)
        size = max(self.RECENT, int(quantiles.scores_needed(settings.alphas.min() / shape[2])))
        self.recent, self.p_values = Ring(shape[:-1], size), Ring(shape[:-1], size)

    def learn(self, scores: np.ndarray) -> None:
        window = self.ring.values
        # Ties count half, or a series of zeros would always look as if it had drifted.
        p_values = (1 + quantiles.share_at_least(window, scores)) / 2
        p_values -= quantiles.share_at_least(-window, -scores) / 2
        self.p_values.push(np.where(np.isnan(scores), np.nan, p_values))
        self.recent.push(scores)
        super().learn(scores)
        # Only at the end of a horizon, so that it does not matter how observations are batched.
        drift = np.abs(self.p_values.values.mean(axis=-1) - 0.5) > self.THRESHOLD
        drift &= ~np.isnan(scores[..., -1])
        if drift.any():
            newest = np.take_along_axis(self.recent.values, np.argsort(-self.recent.ages()), -1)
            newest = np.where(drift[..., None], newest, np.nan)[..., None, :]
            self.ring.clear(drift)
            self.ring.push(np.broadcast_to(newest, (*self.shape, newest.shape[-1])))
            self.p_values.clear(drift)


MEMORIES = {"frozen": Frozen, "slide": Sliding, "recency": Recency, "reset": Resetting}

"""The usual size of each series' error at each step, drawn towards the panel's while it is new."""

import numpy as np

from horizonband.calibration.panel_sums import Sums
from horizonband.calibration.pending import at_each
from horizonband.stored import Stored

MEMORY = 200  # values: more is steadier, and fewer follows a change sooner
NEAR = 1.5  # steps within this ratio of each other pool their errors
PRIOR_ERRORS = 10  # that a pooled mean counts for, beside the errors that it smooths
BORROWS_UNTIL = 20  # values, from which a series' scale is its own
FARTHEST_SHIFT = 1.5  # standard errors by which the panel may move it (Efron and Morris, 1972)


class Near:
    """Sums each of (..., steps) with its neighbours."""

    def __init__(self, steps: np.ndarray) -> None:
        self.first = np.searchsorted(steps, steps / NEAR)
        self.last = np.searchsorted(steps, steps * NEAR, side="right")

    def __call__(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
        np.cumsum(values, axis=-1, out=sums[..., 1:])
        return sums.take(self.last, axis=-1) - sums.take(self.first, axis=-1)


def ratio(part: np.ndarray, whole: np.ndarray, otherwise: float) -> np.ndarray:
    """``part / whole``, where the whole is more than nothing."""
    out = np.full(np.broadcast(part, whole).shape, otherwise, float)
    return np.divide(part, whole, out=out, where=whole > 1e-300)


class ErrorScale(Stored):
    """The mean absolute error, as the series' own level times the panel's profile over steps.

    Attributes:
        size: (series, steps). NaN before the first error.
        doubt: (series,). The variance of its logarithm.
        panel_errors: (series,). How many errors it rests on, with those of the other series.
    """

    STORED = ("count", "total", "values", "errors", "profile", "size", "doubt", "panel_errors")

    def __init__(self, series: int, steps: np.ndarray, sums: Sums) -> None:
        self.steps, self.sums, self.near = steps, sums, Near(steps)
        self.count, self.total = np.zeros((2, series, len(steps)))
        self.values, self.errors, self.doubt, self.panel_errors = np.zeros((4, series))
        self.profile, self.size = np.ones_like(self.count), np.full_like(self.count, np.nan)

    def learn(self, error: np.ndarray, values: np.ndarray, clock: np.ndarray) -> None:
        """``error`` is NaN where none is due. Each series' errors count as so many ``values``."""
        known, kept = ~np.isnan(error), np.exp(-values / MEMORY)
        self.count = self.count * kept[:, None] + known
        self.total = self.total * kept[:, None] + np.where(known, abs(error), 0)
        self.values, self.errors = self.values * kept + values, self.errors + known.sum(axis=1)

        profile = self._panel_profile(clock)
        level = self._level(profile)
        expected = level[:, None] * profile
        prior = PRIOR_ERRORS * expected
        own = ratio(self.near(self.total) + prior, self.near(self.count * expected) + prior, 1)
        factor, doubt, panel_errors = self._borrowed(level, clock)
        is_new = known.any(axis=1)
        self.profile[is_new], self.size[is_new] = profile[is_new], (factor * own * expected)[is_new]
        self.doubt[is_new], self.panel_errors[is_new] = doubt[is_new], panel_errors[is_new]

    def _level(self, profile: np.ndarray) -> np.ndarray:
        return ratio(self.total.sum(axis=1), (self.count * profile).sum(axis=1), 0)

    def _panel_profile(self, clock: np.ndarray) -> np.ndarray:
        """(series, steps): each step's error over that of the mean step."""
        level = self._level(self.profile)[:, None]
        own = np.stack([self.count * (level > 0), ratio(self.total, level, 0)], axis=1)
        count, total = self.sums("profile", own, clock).swapaxes(0, 1)
        pooled = ratio(self.near(total), self.near(count), 1)
        profile = (total + PRIOR_ERRORS * pooled) / (count + PRIOR_ERRORS)
        # Beyond the steps that have been seen, errors are taken to grow as a random walk's do.
        seen = np.maximum.accumulate(np.where(count > 0, np.arange(len(self.steps)), 0), axis=1)
        profile = at_each(profile, seen) * np.sqrt(self.steps / self.steps[seen])
        return np.maximum(ratio(profile, profile.mean(axis=1, keepdims=True), 1), 1e-3)

    def _borrowed(self, level: np.ndarray, clock: np.ndarray) -> tuple[np.ndarray, ...]:
        """The factor that draws a level to the panel's (empirical Bayes), and the doubt left."""
        n, has_erred = np.maximum(self.values, 1), level > 0
        # The bias and the variance of the logarithm of a mean of n absolute normal errors.
        bias, chance = -0.35 / n, 0.57 / n + 0.65 / n**2
        own = np.log(np.where(has_erred, level, 1)) - bias
        moments = has_erred * np.stack([np.ones_like(own), own, own**2, chance])
        totals = self.sums("scales", np.vstack([moments, self.errors]).T, clock).T
        mean, square, mean_chance = totals[1:4] / np.maximum(totals[0], 1)
        spread = np.maximum(square - mean**2, mean_chance)
        between = spread - mean_chance + 3 * spread / np.maximum(totals[0] - 1, 1)
        lent = chance / (between + chance) * np.maximum(1 - n / BORROWS_UNTIL, 0) * (totals[0] > 1)
        shift, limit = lent * (mean - own), FARTHEST_SHIFT * np.sqrt(chance)
        doubt = chance * np.where(np.abs(shift) > limit, 1, 1 - lent)
        return np.exp(np.clip(shift, -limit, limit) - lent * bias)[:, None], doubt, totals[4]

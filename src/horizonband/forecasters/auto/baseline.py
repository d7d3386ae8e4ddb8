"""A grid of damped Holt-Winters filters, weighted by their recent errors.

Nothing is fitted: every forecast, in the training part too, comes from the values before it.
So the errors that the network learns from are like the ones that it will meet.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

LEVEL_GAINS = (0.015, 0.05, 0.15, 0.35, 0.65, 1.0)
TREND_GAINS = (0.0, 0.08)  # as a share of the level's
SEASON_GAINS: list[list[tuple[float, ...]]] = [  # by the number of cycles: a gain for each
    [()],
    [(0.0,), (0.03,), (0.12,), (0.35,), (0.85,)],
    [(0.0, 0.0), (0.05, 0.0), (0.25, 0.0), (0.85, 0.0), (0.05, 0.2), (0.25, 0.3), (0.05, 0.7)],
]
DAMPING = 0.97
CLIP = 3.0  # errors beyond this many usual ones move the state no further
SHARPNESS = 30  # a filter with 3% more error gets less than half the weight
FAST, SLOW = 0.12, 0.02  # gains of the running mean errors


class Baseline(NamedTuple):
    """Arrays of (series, origins 0..n). Near is tuned for one step, far for half the horizon."""

    near: np.ndarray  # and steps
    far: np.ndarray  # and steps
    near_error: np.ndarray  # of the value just before each origin
    far_error: np.ndarray


def far_step(horizon: int) -> int:
    return (horizon + 1) // 2


class Filters:
    """States of (series, plain or logarithmic, grid). Seasonal states lead with the phase."""

    def __init__(self, series: int, seasons: list[int], horizon: int) -> None:
        choices = product(LEVEL_GAINS, TREND_GAINS, SEASON_GAINS[len(seasons)])
        grid = np.array([(level, trend, *cycles) for level, trend, cycles in choices]).T
        self.level_gain, self.trend_gain, *self.season_gains = grid
        self.shape = (series, 2, grid.shape[1])
        self.level, self.trend, self.usual = np.zeros((3, *self.shape))
        self.cycles = [np.zeros((season, *self.shape)) for season in seasons]
        self.seen = np.zeros((series, 1, 1))
        self.steps = np.arange(horizon)
        self.reach = np.cumsum(DAMPING ** (self.steps + 1))

    def ahead(self, t: int, step: int) -> np.ndarray:
        """Each filter's forecast from origin t, on its own scale."""
        cycles = sum(cycle[(t + step - 1) % len(cycle)] for cycle in self.cycles)
        return self.level + self.reach[step - 1] * self.trend + cycles

    def paths(self, t: int, weights: np.ndarray) -> np.ndarray:
        """(series, scale, weighting, steps), for weights of (series, scale, weighting, grid)."""
        out = weights @ self.level[..., None] + weights @ self.trend[..., None] * self.reach
        for cycle in self.cycles:
            phases = (t + self.steps[: len(cycle)]) % len(cycle)
            out += (weights @ cycle[phases].transpose(1, 2, 3, 0))[..., self.steps % len(cycle)]
        return out

    def learn(self, t: int, values: np.ndarray) -> None:
        """Take in column t of (series, scale, times)."""
        error = values[:, :, t, None] - self.ahead(t, 1)
        known = ~np.isnan(error)
        self.seen += known[:, :1, :1]
        error, seen = np.where(known, error, 0), np.maximum(self.seen, 1)
        limit = np.where((seen > 8) & (self.usual > 0), CLIP * self.usual, np.inf)
        size = np.where(seen > 1, np.minimum(np.abs(error), 2 * limit), 0)
        self.usual += known * np.maximum(0.07, 1 / seen) * (size - self.usual)
        error = np.clip(error, -limit, limit)

        gain = np.maximum(self.level_gain, 1 / seen)
        self.level += DAMPING * self.trend + gain * error
        self.trend = DAMPING * self.trend + (seen > 1) * self.trend_gain * self.level_gain * error
        error *= 1 - 0.8 * gain
        for longer, (cycle, gains) in enumerate(zip(self.cycles, self.season_gains, strict=True)):
            if t >= len(self.cycles[0]):  # early cycles are averaged, later ones smoothed
                visits = t // len(cycle) + 1 + 2 * longer
                cycle[t % len(cycle)] += np.maximum(gains, (gains > 0) / visits) * error
        if self.cycles and t + 1 == len(self.cycles[0]):
            self._take_first_cycle(values[:, :, : t + 1])

    def _take_first_cycle(self, values: np.ndarray) -> None:
        seasonal, known = self.season_gains[0] > 0, np.ma.masked_invalid(values)
        mean = known.mean(axis=-1, keepdims=True).filled(0)
        self.cycles[0][..., seasonal] = np.moveaxis((known - mean).filled(0), -1, 0)[..., None]
        self.level[..., seasonal], self.trend[..., seasonal] = mean, 0


def run_baseline(y: np.ndarray, seasons: list[int], horizon: int) -> Baseline:
    """Filter (series, n), with NaN for missing values."""
    series, n = y.shape
    filters, far = Filters(series, seasons, horizon), far_step(horizon)
    positive = np.logical_and.accumulate(~(y <= 0), axis=1)  # logs serve until a value is not
    values = np.stack([y, np.log(np.where(positive, y, np.nan))], axis=1)
    most = np.log(np.fmax.accumulate(np.where(positive, y, np.nan), axis=1)) + 3
    most = np.nan_to_num(most)[:, :, None]
    memory = 1 / max(40, 8 * far, 3 * max(seasons, default=1))

    out = np.zeros((2, series, n + 1, horizon))
    losses = np.zeros((2, *filters.shape))
    waiting = np.full((far, *filters.shape), np.nan)
    next_step = np.full(filters.shape, np.nan)
    for t in range(n):
        errors = np.abs(y[:, t, None, None] - np.stack([next_step, waiting[(t + 1) % far]]))
        # A wild value says which filters were nearest, but must not drown all other evidence.
        usual, least = (table.min(axis=(2, 3), keepdims=True) for table in (losses, errors))
        wild = (usual > 0) & (least > 2 * CLIP * usual)
        errors *= np.divide(2 * CLIP * usual, least, out=np.ones_like(least), where=wild)
        rate = np.maximum(memory, 2 / (filters.seen + 1))  # early errors fade sooner
        losses += np.where(np.isnan(errors), 0, rate * (errors - losses))
        filters.learn(t, values)
        next_step, waiting[(t + 1) % far] = (
            _unlogged(filters.ahead(t + 1, step), most[:, t]) for step in (1, far)
        )
        weights = _weights(losses, positive[:, t], filters.seen)
        share = weights.sum(axis=-1, keepdims=True)
        paths = filters.paths(t + 1, weights / np.maximum(share, 1e-300))
        paths = _unlogged(paths, most[:, t, None])
        out[:, :, t + 1] = (share * paths).sum(axis=1).swapaxes(0, 1)

    near_error, far_error = np.full((2, series, n + 1), np.nan)
    started = np.logical_or.accumulate(~np.isnan(y), axis=1)
    near_error[:, 2:] = np.where(started[:, :-1], y[:, 1:] - out[0, :, 1:n, 0], np.nan)
    if n > far:
        made = out[1, :, 1 : n + 1 - far, far - 1]
        far_error[:, far + 1 :] = np.where(started[:, : n - far], y[:, far:] - made, np.nan)
    return Baseline(out[0], out[1], near_error, far_error)


def _unlogged(values: np.ndarray, most: np.ndarray) -> np.ndarray:
    values[:, 1] = np.exp(np.minimum(values[:, 1], most))
    return values


def _weights(losses: np.ndarray, positive: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """From (weighting, series, scale, grid) to (series, scale, weighting, grid)."""
    losses = losses + np.array([0.0, 0.3])[:, None, None, None] * losses[0] + 1e-300
    losses[:, ~positive, 1] = np.inf
    ratio = losses.min(axis=(2, 3), keepdims=True) / losses
    weights = ratio ** np.minimum(SHARPNESS, 1 + seen / 2)
    return (weights / weights.sum(axis=(2, 3), keepdims=True)).transpose(1, 2, 0, 3)

"""One series' conformal test of each value.

The score is the larger of two errors, each over its usual size. The far one is that of the lagging
baseline, and shows a slide. The near one allows for the latest values too, and shows a jump.
"""

from math import exp, inf, isfinite, isnan, log, nan
from typing import NamedTuple

import numpy as np

from horizonband.alarms.baseline import Baseline
from horizonband.alarms.errors import LARGEST, Noise, Persistence
from horizonband.alarms.window import Window
from horizonband.calibration.quantiles import scores_needed
from horizonband.stored import Stored

ALARMS_IN_WINDOW = 10  # enough that a few real anomalies among the scores blind nothing
MOST_SCORES = 20_000
NOISE_MEMORY = 200  # values, or two of the longest cycle if that is more
ROUNDING = 1e-6  # a score below it is no error


class Verdict(NamedTuple):
    """One value's interval, and how unusual the value was."""

    lower: float
    upper: float
    p_value: float
    is_flagged: bool
    expected: float
    score: float
    excess: float  # the score over the largest that is not flagged


class Judge(Stored):
    """Scores a value against the forecasts of it, and ranks that among recent scores."""

    STORED = ("baseline", "far", "near", "persistence", "heights", "scores", "values", "has_floor")

    def __init__(self, seasons: list[int], lag: int, alpha: float) -> None:
        memory, season = max(NOISE_MEMORY, 2 * max(seasons, default=1)), min(seasons, default=1)
        self.alpha, self.baseline = alpha, Baseline(seasons, lag)
        self.far, self.near = Noise(season, memory), Noise(season, memory)
        self.persistence, self.heights = Persistence(memory), np.ones(lag - 1)  # of those waiting
        size = min(ALARMS_IN_WINDOW * (int(scores_needed(alpha)) + 1), MOST_SCORES) - 1
        self.scores, self.values = Window(size), Window(size)
        self.has_floor = True  # no value has been negative

    def verdict(self, y: float, clock: int) -> Verdict:
        expected = self.baseline.expected(clock)
        if isnan(expected):
            return Verdict(-inf, inf, nan, False, nan, nan, nan)
        forecasts, limit = self._forecasts(expected, clock), self.scores.bounds(self.alpha)[1]
        reach = max(limit, ROUNDING)
        lower = max(self._lowest(centre, size, reach) for centre, size in forecasts)
        upper = min(centre + reach * size for centre, size in forecasts)
        score = max(self._score(y, centre, size) for centre, size in forecasts)
        score *= score > ROUNDING
        p_value = self.scores.p_values(score)[1]
        if self.values.is_mostly_one_value() and isfinite(limit):  # the value must be rare too
            least, most = self.values.bounds(self.alpha)
            lower, upper = min(lower, least), max(upper, most)
            as_small, as_large = self.values.p_values(y)
            p_value = max(p_value, as_small if y < expected else as_large)
        if self.has_floor and upper > 0 and isfinite(lower):
            lower = max(lower, 0)
        is_flagged = y < lower or y > upper
        p_value = min(p_value, self.alpha) if is_flagged else max(p_value, self.alpha + 1e-9)
        p_value = nan if isnan(y) else p_value
        return Verdict(lower, upper, p_value, is_flagged, expected, score, score / reach)

    def learn_errors(self, y: float, clock: int) -> None:
        """From a value that is no part of an incident."""
        if isnan(y) or isnan(expected := self.baseline.expected(clock)):
            return
        _, *near = self._forecasts(expected, clock)
        self.persistence.learn((y - expected) / self.far.height(expected), *self._residuals)
        self.far.learn((y - expected) / self._growth(), expected, clock)
        for centre, _ in near:
            self.near.learn(y - centre, centre, clock)

    def advance(self, y: float, is_trusted: bool, clocks: np.ndarray) -> None:
        """``clocks`` are as for ``Baseline.advance``."""
        height = self.far.height(self.baseline.expected(clocks[self.baseline.lag - 1]))
        self.heights = np.append(self.heights[1:], height)
        self.baseline.advance(y if is_trusted else nan, clocks)
        self.has_floor = self.has_floor and not y < 0

    def accept(self, y: np.ndarray, expected: np.ndarray) -> None:
        """Take these values for the new level, and their scatter for its noise."""
        expected = self.baseline.accept(y, expected)
        for noise in (self.far, self.near):
            noise.forget()
            for value, centre in zip(y.tolist(), expected.tolist(), strict=True):
                noise.learn(value - centre, centre, None)
        for value in y.tolist():
            self.values.add(value)

    def _forecasts(self, expected: float, clock: int) -> list[tuple[float, float]]:
        """The centre and the usual error of the far one, and of the near one if there is any."""
        far = self.far.size(expected, clock) * self._growth()
        residuals = self.baseline.residuals() / self.heights
        known = residuals[~np.isnan(residuals)].tolist() or [nan]
        last, mean = float(residuals[-1]), sum(known) / len(known)
        self._residuals = last, mean, float(residuals[self.baseline.lag // 2 - 1])
        if isnan(last):
            return [(expected, far)]
        carried = self.persistence.carried_over(last, mean) * self.far.height(expected)
        reach = min(self.scores.bounds(self.alpha)[1], LARGEST) * far
        centre = expected + min(max(carried, -reach), reach)
        return [(expected, far), (centre, self.near.size(centre, clock))]

    def _score(self, y: float, centre: float, size: float) -> float:
        """Above a floor, a fall is measured on the logarithm of value + size, as room runs out."""
        if self.has_floor and y < centre and centre > 0:
            height = centre + size
            return (height * log(height / (max(y, 0) + size)) - min(y, 0)) / size
        return abs(y - centre) / size

    def _lowest(self, centre: float, size: float, score: float) -> float:
        """The value that has this score, or else some negative one."""
        if self.has_floor and centre > 0 and isfinite(score):
            return (centre + size) * exp(-score * size / (centre + size)) - size
        return centre - score * size

    def _growth(self) -> float:
        return self.persistence.growth(self.baseline.withheld / self.baseline.lag)

"""What a series' past errors say of the next one: its usual size, and how much carries over."""

from math import isnan, log2

import numpy as np

from horizonband.stored import Stored

PHASE_MEMORY, PHASE_PRIOR = 30, 6  # cycles that a phase's noise remembers, and that 1 counts for
LARGEST = 5.0  # times the usual size that an error counts for
FEWEST = 8  # errors, from which their size is known well enough to clip by
SLOPE_DOUBT = 8.0  # the squared t-value at which half of the slope is believed
MOST_PROPORTIONAL = 0.9  # the share of an error that may grow with the expected value


class Noise(Stored):
    """The usual absolute error: (a + b × |expected|) × a factor for the phase of the cycle."""

    STORED = ("sums", "by_phase", "intercept", "slope")

    def __init__(self, season: int, memory: int) -> None:
        self.kept, self.by_phase = 1 - 1 / memory, np.zeros((season, 2))
        self.forget()

    def forget(self) -> None:
        """All but the phases."""
        self.sums = [0.0] * 6  # fading: of 1, x, x², e, e² and x × e, for x = |expected|
        self.intercept = self.slope = 0.0

    def height(self, expected: float) -> float:
        """Without the phase. It is never 0."""
        return self.intercept + (self.slope + 1e-9) * abs(expected) + 1e-150

    def size(self, expected: float, clock: int) -> float:
        count, total = self.by_phase[clock % len(self.by_phase)].tolist()
        return float(self.height(expected) * (total + PHASE_PRIOR) / (count + PHASE_PRIOR))

    def learn(self, error: float, expected: float, clock: int | None) -> None:
        x, e = abs(expected), abs(error)
        if self.sums[0] > FEWEST and self.intercept > 0 and clock is not None:
            e = min(e, LARGEST * self.size(x, clock))
            own = self.by_phase[clock % len(self.by_phase)]
            own[:] = own * (1 - 1 / PHASE_MEMORY) + (1, e / self.height(x))
        new = (1, x, x * x, e, e * e, x * e)
        self.sums = [self.kept * old + one for old, one in zip(self.sums, new, strict=True)]
        _, x, xx, e, ee, xe = (one / self.sums[0] for one in self.sums)
        covariance, variance, self.slope = xe - x * e, xx - x * x, 0.0
        if covariance > 0 and variance > 0:
            slope = covariance / variance
            evidence = self.sums[0] * slope * covariance / (abs(ee - e * e) + 1e-300)
            self.slope = min(slope * evidence / (evidence + SLOPE_DOUBT), MOST_PROPORTIONAL * e / x)
        self.intercept = e - self.slope * x


class Persistence(Stored):
    """How the baseline's residuals go on. Each is in units of its ``Noise.height``."""

    STORED = ("sums", "sizes")

    def __init__(self, memory: int) -> None:
        self.kept = 1 - 1 / memory
        self.sums = [0.0] * 5  # fading, for a regression on the last residual and on their mean
        self.sizes = [1.0, 1.0]  # fading sums of the residuals halfway, and at the full lag

    def carried_over(self, last: float, mean: float) -> float:
        ll, lm, mm, lr, mr = self.sums
        ll, mm = ll + 1, mm + 1  # a ridge
        return (last * (mm * lr - lm * mr) + mean * (ll * mr - lm * lr)) / (ll * mm - lm * lm)

    def growth(self, further: float) -> float:
        """Of the error, so many lags further ahead: with their root for a random walk."""
        return float((1 + further) ** min(max(log2(self.sizes[1] / self.sizes[0]), 0), 0.5))

    def learn(self, residual: float, last: float, mean: float, halfway: float) -> None:
        if max(abs(residual), abs(last), abs(mean)) < 2 * LARGEST and not isnan(last + halfway):
            new = (last * last, last * mean, mean * mean, last * residual, mean * residual)
            self.sums = [self.kept * old + one for old, one in zip(self.sums, new, strict=True)]
            pairs = zip(self.sizes, (halfway, residual), strict=True)
            self.sizes = [self.kept * old + abs(one) + 1e-9 for old, one in pairs]

"""What a series is expected to do, from values that are old enough to be trusted."""

from math import isnan

import numpy as np

from horizonband.forecasters.auto.filters import FAR, Filters
from horizonband.stored import Stored

RECURRENCES = 3  # cycles in a row with a flag at one phase, from which that is the new pattern


class Baseline(Stored):
    """The filters of ``auto``, which take in each value only ``lag`` steps after it came.

    So the start of a slow slide has not moved them yet when the slide is noticed, and can still be
    withheld. What has been accepted since is kept apart: y = gain × filters + offset of the phase.

    Attributes:
        waiting: The latest values, oldest first, and NaN for one that is withheld.
        path: The filters' forecast of those and of the next value.
        withheld: The number of values in a row that the filters have gone without.
    """

    STORED = ("filters", "waiting", "path", "withheld", "gain", "offsets", "flags")

    def __init__(self, seasons: list[int], lag: int) -> None:
        self.filters, self.lag = Filters(1, seasons, 2 * lag), lag
        self.waiting, self.path = np.full(lag - 1, np.nan), np.full(lag, np.nan)
        self.withheld, self.gain = 0, 1.0
        self.offsets, self.flags = np.zeros((2, max(seasons, default=1)))

    def expected(self, clock: int) -> float:
        return float(self.gain * self.path[-1] + self.offsets[clock % len(self.offsets)])

    def residuals(self) -> np.ndarray:
        """Of the waiting values, from the same forecast."""
        return np.asarray(self.gain * (self.waiting - self.path[:-1]))

    def advance(self, y: float, clocks: np.ndarray) -> None:
        """``clocks`` set the phases, from the oldest waiting value's to ``2 × lag`` steps later."""
        plain = (y - self.offsets[clocks[self.lag - 1] % len(self.offsets)]) / self.gain
        oldest, self.waiting = self.waiting[:1], np.append(self.waiting[1:], plain)
        paths = self.filters.advance(oldest, oldest, clocks[None], np.ones(1, bool))
        self.path = paths[0, FAR, : self.lag]
        self.withheld = self.withheld + 1 if isnan(oldest[0]) else 0

    def withhold_the_waiting(self) -> None:
        self.waiting[:] = np.nan

    def note_flag(self, clock: int, residual: float) -> None:
        """``residual`` is 0 for no flag. One that recurs is expected, as a new closing day is."""
        phase, side = clock % len(self.flags), np.sign(residual)
        self.flags[phase] = side + (self.flags[phase] if self.flags[phase] * side > 0 else 0)
        if len(self.flags) > 1 and abs(self.flags[phase]) == RECURRENCES:
            self.offsets[phase] += residual
            self.flags[phase] = 0

    def accept(self, y: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """Move to the level of these values, by a factor or a constant, and give that."""
        late = slice(len(y) // 2, None)
        moves = [(1.0, float(np.median((y - expected)[late])))]
        if min(np.median(y[late]), expected.min()) > 0:
            moves.insert(0, (float(np.median((y / expected)[late])), 0.0))
        gain, offset = min(moves, key=lambda m: np.abs(y - m[0] * expected - m[1])[late].sum())
        self.gain, self.offsets = gain * self.gain, gain * self.offsets + offset
        self.flags[:] = 0
        return gain * expected + offset

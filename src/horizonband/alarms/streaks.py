"""How unlikely a run of blanks, or of equal values, is in this series."""

from math import log, sqrt

import numpy as np

from horizonband.stored import Stored

PHASE_RATE = 0.25  # at which a phase's share of such values follows a change
REGULAR = 0.5  # the share from which they belong to that phase, as blanks may to a weekend
MEMORY = 1_000  # values
GOING_ON = 0.2  # the chance that a run goes on, before any has been seen
SHORTEST = 3  # irregular values that make a run


class Streak(Stored):
    """The chance of a run of blank or repeated values in one series.

    It is a Markov chain of the irregular values, beside their share at each phase of the cycle.

    Attributes:
        evidence: Minus the logarithm of the present run's chance.
        length: The values of the present run, and ``irregular`` those of them that count.
    """

    STORED = ("shares", "counts", "evidence", "length", "irregular")

    def __init__(self, season: int) -> None:
        self.shares = np.zeros(season)
        self.counts = [0.0, 0.0, 0.0]  # fading: of values, of runs, and of the values in runs
        self.evidence, self.length, self.irregular = 0.0, 0, 0

    def advance(self, occurs: bool, clock: int, threshold: float) -> bool:
        """Whether a run is on whose evidence passes the ``threshold``."""
        share = float(self.shares[clock % len(self.shares)])
        self.shares[clock % len(self.shares)] = share + PHASE_RATE * (occurs - share)
        if occurs:
            self.evidence -= log(max(share, self._chance()))
            self.length, self.irregular = self.length + 1, self.irregular + (share < REGULAR)
        is_unlikely = self.evidence > threshold and self.irregular >= SHORTEST
        if not occurs:
            counted = 0 if is_unlikely else self.irregular  # an incident is no example
            new = (1 + counted, counted > 0, counted)
            self.counts = [(1 - 1 / MEMORY) * a + b for a, b in zip(self.counts, new, strict=True)]
            self.evidence, self.length, self.irregular = 0.0, 0, 0
        return occurs and is_unlikely

    def accept(self) -> None:
        """The present run raises no further alarm."""
        self.evidence = -1e9

    def _chance(self) -> float:
        """That a run starts, or goes on. The second is taken a standard error too high."""
        values, runs, inside = self.counts
        if not self.length:
            return (runs + 1) / (values + 2)
        ending = (runs + 1 - GOING_ON) / (inside + 1)
        return 1 - ending * (1 - sqrt((1 - ending) / (runs + 1)))

"""The origins from which forecasts are scored, and when each of their values falls due."""

import numpy as np

from horizonband.calibration.settings import CalibratorSettings
from horizonband.stored import Stored


class Schedule(Stored):
    """Where each series stands. ``clocks`` places its first value on a common time scale.

    The origins are fixed, so a state depends on the data alone, not on how it was cut into updates.
    """

    STORED = ("clocks", "first", "seen", "stride")

    def __init__(self, settings: CalibratorSettings, clocks: np.ndarray) -> None:
        self.clocks, self.horizon = clocks, settings.horizon
        self.pace = 1  # with k, every k-th origin is issued, and values are revealed k at a time
        # The values that have to come after an origin before each step can be scored.
        whole_path = self.horizon * settings.promise.scores_paths
        self.wait = np.maximum(np.arange(1, self.horizon + 1), whole_path)

    def start(self, first: np.ndarray, stride: np.ndarray | int) -> None:
        """Stand at each series' ``first`` origin. Another follows after each ``stride`` values."""
        self.first, self.seen, self.stride = first, first, np.full(first.shape, stride)

    @property
    def slots(self) -> int:
        """The most forecasts of one series that wait for outcomes at a time."""
        return -(-self.horizon // int(self.stride.min()))

    def slot_of(self, origins: np.ndarray) -> np.ndarray:
        return (origins - self.first[:, None]) // self.stride[:, None] % self.slots

    def latest_origin(self, positions: np.ndarray) -> np.ndarray:
        """The last origin at or before each of (series, positions)."""
        return positions - (positions - self.first[:, None]) % (self.pace * self.stride[:, None])

    def falling_due(self, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(series, steps): the origins of what the values up to ``stop`` score, and if any does."""
        origins = self.latest_origin(stop[:, None] - self.wait)
        is_due = (origins + self.wait > self.seen[:, None]) & (origins >= self.first[:, None])
        return origins, is_due

    def origins_due(self, until: np.ndarray) -> np.ndarray:
        """(series, origins): the forecasts that are needed to reach ``until``."""
        scored = self.latest_origin(self.seen[:, None] - self.horizon)[:, 0]
        first = np.maximum(scored + self.stride, self.first)
        count = max((-((first - until) // self.stride)).max(), 1)
        return first[:, None] + self.stride[:, None] * np.arange(count)

"""The experts that read the values as they came, so that no fault of a stage can reach them."""

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.experts.base import Briefing, Expert
from horizonband.forecasters.auto.history import RunningHistory

SMOOTHING = 0.06  # of an expert's own mean error
USUAL_VALUES = 300  # that make the usual range


class LastValue(Expert):
    """A random walk: the errors grow as the square root of the step."""

    NAME, PRIOR = "last value", 0.5

    def __init__(self, history: RunningHistory, briefing: Briefing) -> None:
        super().__init__(history, briefing)
        running = history.running
        self.last = running.mean("last raw value", history.raw, 1.0)
        steps = history.raw - running.past("earlier raw value", self.last, 1).before(1)
        self.error = running.mean("raw steps", np.abs(steps), SMOOTHING / 2)

    def forecast(self, cells: Cells) -> np.ndarray:
        error = cells.now(self.error) * np.sqrt(cells.step + 1)
        return self.normal_band(cells.now(self.last), error)


class UsualRange(Expert):
    """The quantiles of the latest values, for every step."""

    NAME, PRIOR = "usual range", 0.3

    def __init__(self, history: RunningHistory, briefing: Briefing) -> None:
        super().__init__(history, briefing)
        self.found = history.running.quantiles(
            "usual range", history.raw, USUAL_VALUES, [*briefing.quantiles], fewest=20
        )

    def forecast(self, cells: Cells) -> np.ndarray:
        return self.found[:, cells.series, cells.origin].T


class RecentCycles(Expert):
    """The mean of the latest values at the same phase. Without a cycle, it is the recent level."""

    NAME, PRIOR = "recent cycles", 0.15
    CYCLES = 4

    def __init__(self, history: RunningHistory, briefing: Briefing) -> None:
        super().__init__(history, briefing)
        running, name, values, self.lag = history.running, self.NAME, history.raw, self.cycle()
        self.past = running.past(name, values, self.CYCLES * self.lag)
        earlier = _mean([self.past.before(self.lag * n) for n in range(1, self.CYCLES + 1)])
        self.growth = self.growth_since(earlier)
        expected = earlier * running.past(f"{name} growth", self.growth, 1).before(1)
        self.error = running.mean(f"{name} error", np.abs(values - expected), SMOOTHING)

    def cycle(self) -> int:
        return self.history.season

    def growth_since(self, earlier: np.ndarray) -> np.ndarray:
        return np.ones_like(earlier)

    def forecast(self, cells: Cells) -> np.ndarray:
        point = _mean(cells.same_phase(self.past, self.lag, self.CYCLES)) * cells.now(self.growth)
        return self.normal_band(point, cells.now(self.error))


class LastYear(RecentCycles):
    """The value one longest cycle earlier, times the growth of the latest values since then."""

    NAME, PRIOR = "last long cycle", 0.15
    CYCLES = 1

    def cycle(self) -> int:
        return self.history.long_cycle or self.history.season

    def growth_since(self, earlier: np.ndarray) -> np.ndarray:
        is_pair, smoothing = (self.history.raw > 0) & (earlier > 0), 2 / (min(self.lag, 28) + 2)
        now, then = (
            self.history.running.mean(f"level {when}", np.where(is_pair, table, np.nan), smoothing)
            for when, table in (("now", self.history.raw), ("a long cycle ago", earlier))
        )
        return np.nan_to_num(now / then, nan=1) if self.lag > 1 else np.nan * earlier


def _mean(tables: list[np.ndarray] | np.ndarray) -> np.ndarray:
    """Over the first axis, passing over NaN."""
    count = np.isfinite(tables).sum(axis=0)
    return np.asarray(np.nansum(tables, axis=0) / np.where(count > 0, count, np.nan))

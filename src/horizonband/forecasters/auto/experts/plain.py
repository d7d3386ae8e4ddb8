"""The experts that read the values as they came, so that no fault of a stage can reach them."""

from typing import ClassVar

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.cells import DEVIATION, Cells
from horizonband.forecasters.auto.history import RunningHistory

SMOOTHING = 0.06  # of an expert's own mean error
USUAL_VALUES = 300  # that make the usual range


class PlainExpert:
    """A member that reads the values as they came.

    It is made anew for each stretch, so what must last goes through ``history.running``.
    """

    NAME: ClassVar[str]
    PRIOR: ClassVar[float]  # its weight before any loss is known; a staged expert has 1

    def __init__(self, history: RunningHistory, quantiles: np.ndarray) -> None:
        self.history, self.quantiles, self.normal = history, quantiles, normal_scores(quantiles)
        self.prepare()

    def prepare(self) -> None:
        """Work out its running statistics, once for all cells."""

    def forecast(self, cells: Cells) -> np.ndarray:
        """(cells, quantiles). NaN leaves a cell to the other experts."""
        raise NotImplementedError

    def normal_band(self, centre: np.ndarray, mean_error: np.ndarray) -> np.ndarray:
        return centre[:, None] + DEVIATION * mean_error[:, None] * self.normal


class LastValue(PlainExpert):
    """A random walk: the errors grow as the square root of the step."""

    NAME, PRIOR = "last value", 0.5

    def prepare(self) -> None:
        running, values = self.history.running, self.history.raw
        self.last = running.mean("last raw value", values, 1.0)
        steps = values - running.past("earlier raw value", self.last, 1).before(1)
        self.error = running.mean("raw steps", np.abs(steps), SMOOTHING / 2)

    def forecast(self, cells: Cells) -> np.ndarray:
        return self.normal_band(
            cells.now(self.last), cells.now(self.error) * (cells.step + 1) ** 0.5
        )


class UsualRange(PlainExpert):
    """The quantiles of the latest values, for every step."""

    NAME, PRIOR = "usual range", 0.3

    def prepare(self) -> None:
        running, values = self.history.running, self.history.raw
        self.found = running.quantiles(self.NAME, values, USUAL_VALUES, [*self.quantiles], 20)

    def forecast(self, cells: Cells) -> np.ndarray:
        return self.found[:, cells.series, cells.origin].T


class LastCycle(PlainExpert):
    """The value one cycle earlier, times the growth of the latest values since then."""

    NAME, PRIOR = "last cycle", 0.15

    def cycle(self) -> int:
        return self.history.season

    def prepare(self) -> None:
        running, values, name, lag = self.history.running, self.history.raw, self.NAME, self.cycle()
        self.past = running.past(name, values, max(lag, 1))
        earlier = self.past.before(lag) if lag > 1 else np.nan * values
        pairs = np.where((values > 0) & (earlier > 0), [values, earlier], np.nan)
        now, then = (running.mean(f"{name} {n}", pairs[n], 2 / (min(lag, 28) + 2)) for n in (0, 1))
        self.growth = np.nan_to_num(now / then, nan=1)
        expected = earlier * running.past(f"{name} growth", self.growth, 1).before(1)
        self.error = running.mean(f"{name} error", np.abs(values - expected), SMOOTHING)

    def forecast(self, cells: Cells) -> np.ndarray:
        earlier = cells.same_phase(self.past, max(self.cycle(), 1), 1)[0]
        return self.normal_band(earlier * cells.now(self.growth), cells.now(self.error))


class LastLongCycle(LastCycle):
    """The same for the year of daily values, or the week of those within the day."""

    NAME = "last long cycle"

    def cycle(self) -> int:
        return self.history.long_cycle

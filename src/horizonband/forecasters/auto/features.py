"""The inputs that every series has, whatever its frequency. The pretrained network reads these.

They are aligned to the time that is forecast, and measured from the baseline in units of its
usual error. One network can then serve all series and all steps. After a change here, run
``make pretrain``.
"""

from collections.abc import Iterator

import numpy as np

from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.filters import far_step
from horizonband.forecasters.auto.history import CYCLES_BACK, LONG_CYCLES_BACK, RunningHistory
from horizonband.forecasters.auto.tuning import FAMILIAR, SETTLING

FEATURES = 62
AGE_FEATURES = 2  # they come last
LONG_CYCLE_FEATURES = 9
Columns = Iterator[np.ndarray]


class Features:
    """The inputs of the pretrained network.

    Works out its running statistics once, for all cells of a stretch.
    """

    def __init__(self, history: RunningHistory) -> None:
        self.history = history
        running, observed, season = history.running, history.observed, history.season
        step, cycle = history.change(1), history.change(season)

        self.levels = [
            history.last,
            *self._means("mean", observed, 1 / (season + 1), 0.2 / season, 0.005),
            *running.quantiles("spread", observed, max(60, 4 * season), [0.05, 0.5, 0.95]),
        ]
        self.drifts = self._means("near drift", history.near_error, 0.3, 0.05)
        self.errors = [
            history.near_error,
            history.far_error,
            *self.drifts,
            *self._means("far drift", history.far_error, 0.1),
        ]
        shifts = running.mean("shifts", history.verdicts.shifts, 1.0)
        self.has_shifted = shifts > running.past("earlier shifts", shifts, SETTLING).before(
            SETTLING
        )
        self.zeros = self._means("zeros", _where_zero(observed), 0.3, 0.03)
        self.slope = running.mean("slope", step, 0.004)
        self.rises = self._means("rise", cycle, 1, 0.25, 0.02)
        self.sizes = [
            *(history.near_fast, history.near_slow, history.far_slow, history.far_fast),
            *(history.step_size, history.cycle_size),
            self._size("root error", history.near_error),
            self._size("far change", history.change(far_step(history.horizon))),
            self._size("bend", step - running.past("step", step, 1).before(1)),
            self._size("cycle bend", cycle - running.past("cycle", cycle, 1).before(1)),
        ]
        error = np.clip(history.near_error / history.near_slow, -3, 3)
        earlier = running.past("scaled error", error, season)
        self.habits = [
            running.mean("autocorrelation", error * earlier.before(1), 0.01),
            running.mean("cycle autocorrelation", error * earlier.before(season), 0.01),
            running.mean("skew", error * np.abs(error), 0.01),
            running.mean("direction", 2 * np.sign(cycle), 0.05),
            running.mean("standing still", 2 * _where_zero(step), 0.1),
        ]
        if history.long_cycle:
            over_long = history.change(history.long_cycle)
            self.long_rise = running.mean("long rise", over_long, 0.15)
            self.long_size = self._size("long change", over_long)

    def of(self, cells: Cells) -> Columns:
        for group in (self._levels, self._cycles, self._noise, self._long_cycle, self._timing):
            yield from group(cells)

    def strange(self, cells: Cells) -> np.ndarray:
        """Where the latest errors lie far beyond what the networks know, or the level is new."""
        latest = [cells.now(table) for table in (self.history.near_error, *self.drifts)]
        return (np.abs(latest) > FAMILIAR * cells.scale).any(axis=0) | cells.now(self.has_shifted)

    def _means(self, name: str, table: np.ndarray, *smoothings: float) -> list[np.ndarray]:
        running = self.history.running
        return [
            running.mean(f"{name} {i}", table, smoothing) for i, smoothing in enumerate(smoothings)
        ]

    def _size(self, name: str, table: np.ndarray) -> np.ndarray:
        """The usual absolute value. A mean of roots resists an outlier."""
        smoothing = 0.5 / max(15, self.history.season)
        return self.history.running.mean(name, np.sqrt(np.abs(table)), smoothing) ** 2

    def _levels(self, cells: Cells) -> Columns:
        history = self.history
        for table in self.levels:
            yield _apart(cells, cells.now(table)) / 2
        yield _apart(cells, cells.now(history.last) + (cells.step + 1) * cells.now(self.slope)) / 2
        yield (cells.near - cells.far) / cells.scale
        for table in self.errors:
            yield cells.now(table) / cells.scale
        never_negative = cells.now(history.lowest) >= 0
        room_above_zero = np.clip(cells.centre / cells.scale, 0, 1000)
        yield never_negative * 3 / (1 + room_above_zero)
        yield never_negative * np.log1p(room_above_zero) / 2
        for table in self.zeros:
            yield 3 * cells.now(table)

    def _cycles(self, cells: Cells) -> Columns:
        history = self.history
        earlier = _apart(cells, cells.same_phase(history.past_values, history.season, CYCLES_BACK))
        cycles_ahead = cells.step // history.season + 1
        for rise in self.rises:
            yield earlier[0] + cycles_ahead * cells.now(rise) / cells.scale
        earlier = np.nan_to_num(earlier)
        yield from earlier[:3]
        yield _middle(earlier[:3])
        ordered = np.sort(earlier, axis=0)
        yield from (ordered[1], (ordered[3] + ordered[4]) / 2, ordered[6])
        errors = cells.same_phase(history.past_far_errors, history.season, CYCLES_BACK)
        yield errors[0] / cells.scale
        sizes = np.minimum(np.abs(errors) / cells.scale, 4)
        yield np.nansum(sizes, axis=0) / np.isfinite(sizes).sum(axis=0)

    def _noise(self, cells: Cells) -> Columns:
        for table in self.sizes:
            yield _log_size(cells, table)
        yield from map(cells.now, self.habits)

    def _long_cycle(self, cells: Cells) -> Columns:
        """The week of hourly data, the year of daily data, or a cycle of the series' own."""
        history, long = self.history, self.history.long_cycle
        if not long:
            yield from np.zeros((LONG_CYCLE_FEATURES, len(cells.step)))
            return
        yield np.full(len(cells.step), 1 if history.year else -1)
        earlier = _apart(cells, cells.same_phase(history.past_values, long, LONG_CYCLES_BACK))
        yield earlier[0] + cells.now(self.long_rise) / cells.scale
        yield np.isnan(earlier).sum(axis=0)
        earlier = np.nan_to_num(earlier)
        yield from (earlier[0], earlier[1], _middle(earlier))
        yield from cells.same_phase(history.past_far_errors, long, 2) / cells.scale
        yield _log_size(cells, self.long_size)

    def _timing(self, cells: Cells) -> Columns:
        history, ahead = self.history, cells.step + 1
        yield np.log(ahead) - 1.5
        yield np.log(ahead / far_step(history.horizon))
        yield 2 / ahead
        yield ahead <= history.season
        yield np.cos(2 * np.pi * np.arange(1, history.horizon + 1) / history.season)[cells.step]
        yield np.full(len(ahead), np.log(history.season) - 1.5)
        age = np.minimum(cells.now(history.count), 1000)
        yield np.log(age) - 4
        yield np.minimum(np.log(age / history.season), 3) - 2


def _apart(cells: Cells, values: np.ndarray) -> np.ndarray:
    return (values - cells.centre) / cells.scale


def _log_size(cells: Cells, table: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(cells.now(table) / cells.scale, 0.01))


def _middle(three: np.ndarray) -> np.ndarray:
    return np.clip(three[2], three[:2].min(axis=0), three[:2].max(axis=0))


def _where_zero(table: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(table), np.nan, table == 0)

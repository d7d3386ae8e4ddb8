"""The inputs of the panel's network: what is known of the time forecast, and then the features."""

import numpy as np

from horizonband.compiled import compiled_in_place
from horizonband.data.calendar import DAY, day_of_month
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.features import Columns, Features
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.inverse_transform import InverseTransform
from horizonband.forecasters.auto.running import Past, Running

DATE_INPUTS = 12  # they come first
FARTHEST = np.float32(50)


class Inputs:
    """The inputs of the panel's network.

    Works out its running statistics once, for all cells of a stretch.
    """

    def __init__(self, history: RunningHistory) -> None:
        self.history = history
        self.features = Features(history)
        running, season = history.running, history.season
        # What depends on the time alone is worked out once for each distinct time.
        times, places = np.unique(history.stretch.times, return_inverse=True)
        self.time_places = places.reshape(history.stretch.times.shape)
        self.date_columns = list(self._date_at(times))
        self.calendar_columns = list(self._calendar_at(times))
        self.covariates = []
        for number, values in enumerate(np.moveaxis(history.stretch.covariates.changing, 2, 0)):
            past, mean, deviation = _follow(running, f"covariate {number}", values, 4 * season)
            self.covariates.append(
                (values.copy(), past, mean[:, 1:].copy(), deviation[:, 1:].copy())
            )
        self.drives, effects = [], history.effects
        for name in ("driving_factor", "driving_offset") * history.stretch.has_covariates:
            table, rates = getattr(effects, name), (1, 1 / (season + 2), 0.15 / (season + 2))
            by_origin = np.pad(np.where(effects.hidden > 0, np.nan, table), [(0, 0), (1, 0)])
            means = [running.mean(f"{name} {n}", by_origin, rate) for n, rate in enumerate(rates)]
            self.drives.append((table, means, running.past(name, by_origin, 4 * season)))
        self.leading = []
        for number, lags in enumerate(history.stretch.lags):
            values = history.stretch.covariates.past[:, :, number]
            self.leading.append((lags, *_follow(running, f"past {number}", values, max(lags))))

    def of(self, cells: Cells) -> np.ndarray:
        """(cells, inputs). What is unknown is 0, and what is far out is drawn in."""
        groups = (
            self._date,
            self._drive,
            self._covariates,
            self._leading,
            self._calendar,
            self.features.of,
        )
        with np.errstate(all="ignore"):
            x = np.array([column for group in groups for column in group(cells)], np.float32)
        _draw_in(x.ravel())
        return x.T

    def _date(self, cells: Cells) -> Columns:
        place = cells.ahead(self.time_places)
        return (column[place] for column in self.date_columns)

    def _date_at(self, times: np.ndarray) -> Columns:
        """The day of the year in daily data, finely enough to tell Christmas Eve."""
        angle = 2 * np.pi * self._days(times) / 365.2425
        for power in range(DATE_INPUTS // 2):
            for wave in (np.sin, np.cos):
                yield wave(2**power * angle) if self.history.year else 0 * angle

    def _drive(self, cells: Cells) -> Columns:
        """How far the covariates' effect departs from its past, of which less may come true."""
        if not self.drives:
            return
        inverse, changes = InverseTransform(cells), []
        for table, means, past in self.drives:
            before = cells.same_phase(past, self.history.season, 4)
            usual = [*map(cells.now, means), before[0], before.mean(axis=0)]
            changes.append(cells.ahead(table) - np.array(usual))
        yield from (changes[0] * inverse.undriven + changes[1]) / inverse.scale / 2
        yield np.log(inverse.effects.driving_factor)

    def _covariates(self, cells: Cells) -> Columns:
        yield from map(cells.ahead, np.moveaxis(self.history.stretch.covariates.standing, 2, 0))
        for values, past, mean, deviation in self.covariates:
            spread = cells.ahead(deviation) + 1e-9 * np.abs(cells.ahead(mean))
            before = cells.same_phase(past, self.history.season, 4)
            for usual in (cells.ahead(mean), before[0], before.mean(axis=0)):
                yield (cells.ahead(values) - usual) / spread

    def _leading(self, cells: Cells) -> Columns:
        """Each past column's last value, and its values at its lags where those are known."""
        for lags, past, mean, deviation in self.leading:
            usual = cells.now(mean)
            spread = cells.now(deviation) + 1e-9 * np.abs(usual)
            for back in (0 * cells.step, *(lag - 1 - cells.step for lag in lags)):
                value = past.table[cells.series, past.depth + cells.origin - np.maximum(back, 0)]
                yield np.where(back >= 0, (value - usual) / spread, 0)

    def _days(self, times: np.ndarray) -> np.ndarray:
        calendar = self.history.stretch.calendar
        return times // (DAY if calendar.dated else calendar.step)

    def _calendar(self, cells: Cells) -> Columns:
        place = cells.ahead(self.time_places)
        return (column[place] for column in self.calendar_columns)

    def _calendar_at(self, times: np.ndarray) -> Columns:
        """The weekday, and waves over the day, the month or the year, as the frequency allows."""
        history, calendar = self.history, self.history.stretch.calendar
        days = self._days(times)
        if calendar.unit == "millisecond":
            turns: list[tuple[np.ndarray, int]] = []
        elif not calendar.dated and not history.year:
            turns = [(days % season / season, 2) for season in history.usual_seasons]
        elif calendar.by_months or (calendar.unit == "day" and calendar.step >= 7):
            turns = [(times / DAY % 365.2425 / 365.2425, 3)]
        else:
            yield from (days % 7 == day for day in range(7))
            if calendar.unit == "second":
                turns = [(times % DAY / DAY, 2)]
            elif calendar.dated:
                turns = [((day_of_month(times) - 1) / 30.5, 3)]
            else:
                turns = [(days * 12 / 365.2425, 3)]
        for turn, harmonics in turns:
            for harmonic in range(1, harmonics + 1):
                yield np.sin(2 * np.pi * harmonic * turn)
                yield np.cos(2 * np.pi * harmonic * turn)


def _follow(
    running: Running, name: str, values: np.ndarray, depth: int
) -> tuple[Past, np.ndarray, np.ndarray]:
    """A column's earlier values, its running mean and its running standard deviation, by origin."""
    by_origin = np.pad(values, [(0, 0), (1, 0)])
    mean = running.mean(f"{name} mean", by_origin, 0.02)
    variance = running.mean(f"{name} variance", (by_origin - mean) ** 2, 0.005)
    return running.past(name, by_origin, depth), mean, np.sqrt(variance)


@compiled_in_place
def _draw_in(x: np.ndarray) -> None:
    for at in range(len(x)):
        value = np.float32(0) if np.isnan(x[at]) else min(max(x[at], -FARTHEST), FARTHEST)
        x[at] = value / np.sqrt(np.float32(1) + abs(value))

"""The network's inputs and the plain experts, for any cells of (series, origin, step).

Inputs are aligned to the time that is forecast, and measured from the baseline in units of its
usual error. One network can then serve all series and all steps.
"""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY, MONTHLY
from horizonband.forecasters.auto.baseline import SLOW, far_step
from horizonband.forecasters.auto.history import History, running_mean

DEVIATION = 1.25  # of a normal distribution, per mean absolute error
DATE_INPUTS = 12  # they come first
YEAR = {"day": 364, "business_day": 260}  # whole weeks


class Summaries:
    """Running statistics of a history, worked out once for all of its cells."""

    def __init__(self, history: History, quantiles: np.ndarray) -> None:
        self.history, self.quantiles = history, quantiles
        self.normal = DEVIATION * np.array([NormalDist().inv_cdf(q) for q in quantiles])
        self.season = season = history.seasons[0] if history.seasons else 1
        unit = history.calendar.unit if history.calendar.step == 1 else ""
        # Rows without dates that repeat every seven are taken for days, from an unknown start.
        unit = "day" if history.seasons[:1] == [7] and not history.calendar.dated else unit
        self.year = [YEAR[unit]] if unit in YEAR else []
        observed, errors = history.observed, history.baseline
        recent = pd.DataFrame(observed.T).rolling(max(60, 4 * season), min_periods=1)
        self.spread = [recent.quantile(q).to_numpy().T for q in (0.05, 0.5, 0.95)]
        self.means = [
            running_mean(observed, gain) for gain in (1 / (season + 1), 0.2 / season, 0.005)
        ]
        self.drifts = [running_mean(errors.near_error, gain) for gain in (0.3, 0.05)]
        self.drifts.append(running_mean(errors.far_error, 0.1))
        zeros = np.where(np.isnan(observed), np.nan, observed == 0)
        self.zeros = [running_mean(zeros, gain) for gain in (0.3, 0.03)]
        self.never_negative = np.logical_and.accumulate(~(observed < 0), axis=1)
        self.walk = history.size(history.change(1), 2 * SLOW)
        self.cycle = np.fmax(history.size(history.change(season), 2 * SLOW), history.near_slow / 2)
        self.far_fast = history.size(errors.far_error, 0.1)
        self.covariates = []
        for x in np.moveaxis(history.covariates, 2, 0):
            mean = running_mean(x, 0.02)
            deviation = np.sqrt(running_mean((x - mean) ** 2, 0.005))
            self.covariates.append((x, np.pad(x, [(0, 0), (1, 0)], "edge"), mean, deviation))


class Cells:
    """``step`` counts from 0. The three arrays have one shape."""

    def __init__(
        self, summaries: Summaries, series: np.ndarray, origin: np.ndarray, step: np.ndarray
    ) -> None:
        self.summaries, self.history = summaries, summaries.history
        self.series, self.origin, self.step = series, origin, step
        history, far = self.history, far_step(self.history.horizon)
        self.near = history.baseline.near[series, origin, step]
        self.far = history.baseline.far[series, origin, step]
        self.depth = np.sqrt(step / max(far - 1, 1))
        self.centre = self.near + np.minimum(self.depth, 1) * (self.far - self.near)
        growth = np.maximum(self.now(history.far_slow) / self.now(history.near_slow) - 1, 0)
        self.scale = self.now(history.scale) * (1 + self.depth * growth)

    def now(self, table: np.ndarray) -> np.ndarray:
        return table[self.series, self.origin]

    def ahead(self, table: np.ndarray) -> np.ndarray:
        return table[self.series, self.origin + self.step]

    def same_phase(self, table: np.ndarray, season: int, cycles: int) -> np.ndarray:
        """(cycles, cells): the latest known values whole cycles before the forecast time."""
        back = self.step // season + 1 + np.arange(cycles)[:, None]
        return table[self.series, np.maximum(self.origin + self.step + 1 - back * season, 0)]

    def errors(self) -> np.ndarray:
        """What the network learns: (cells, quantiles), the outcome less a normal band's bounds."""
        scaled = (self.ahead(self.history.outcome) - self.centre) / self.scale
        return (
            np.where(self.now(self.history.flat), np.nan, scaled)[:, None] - self.summaries.normal
        )

    def experts(self, learnt: np.ndarray) -> np.ndarray:
        """(cells, experts × quantiles): network, baseline, random walk, seasonal naive."""
        summaries, history = self.summaries, self.history
        last, season = self.now(history.last), summaries.season
        repeat = self.same_phase(history.last, season, 1)[0]
        bands = [
            (self.centre, self.scale, summaries.normal + learnt),
            (self.centre, self.scale, summaries.normal),
            (last, self.now(summaries.walk) * np.sqrt(self.step + 1), summaries.normal),
            (
                np.where(np.isnan(repeat), last, repeat),
                self.now(summaries.cycle) * np.sqrt(self.step // season + 1),
                summaries.normal,
            ),
        ]
        raw = np.hstack([centre[:, None] + scale[:, None] * z for centre, scale, z in bands])
        return np.where(self.now(history.flat)[:, None], last[:, None], raw)

    def inputs(self) -> np.ndarray:
        """(cells, inputs). What is unknown is 0, and what is far out is drawn in."""
        with np.errstate(invalid="ignore", divide="ignore"):
            columns = [*self._levels(), *self._cycles(), *self._sizes(), *self._covariates()]
        x = np.nan_to_num(np.array([*self._date(), *columns, *self._calendar()]), copy=False)
        x = np.clip(x, -50, 50, out=x)
        return (x / np.sqrt(1 + np.abs(x))).T

    def _date(self) -> Iterator[np.ndarray]:
        """The day of the year in daily data, finely enough to tell Christmas Eve."""
        year = 2 * np.pi * self._days() / 365.2425
        for power in range(DATE_INPUTS // 2):
            for wave in (np.sin, np.cos):
                yield wave(2**power * year) if self.summaries.year else 0 * year

    def _levels(self) -> Iterator[np.ndarray]:
        summaries, history = self.summaries, self.history
        for table in (history.last, *summaries.means, *summaries.spread):
            yield (self.now(table) - self.centre) / self.scale / 2
        yield (self.near - self.far) / self.scale
        for table in (history.baseline.near_error, history.baseline.far_error, *summaries.drifts):
            yield self.now(table) / self.scale
        room = np.maximum(self.centre, 0) / self.scale
        yield self.now(summaries.never_negative) * 3 / (1 + room)
        for table in summaries.zeros:
            yield 3 * self.now(table)

    def _cycles(self) -> Iterator[np.ndarray]:
        history, season = self.history, self.summaries.season
        values = (self.same_phase(history.observed, season, 8) - self.centre) / self.scale
        values = np.nan_to_num(values)
        yield from values[:4]
        yield np.sort(values[:3], axis=0)[1]
        values.sort(axis=0)
        yield from (values[1], (values[3] + values[4]) / 2, values[6])
        errors = np.nan_to_num(self.same_phase(history.baseline.far_error, season, 8) / self.scale)
        yield errors[0]
        yield np.minimum(np.abs(errors), 4).mean(axis=0)
        for longer in history.seasons[1:] + self.summaries.year:
            yield from (self.same_phase(history.observed, longer, 2) - self.centre) / self.scale
            yield from self.same_phase(history.baseline.far_error, longer, 2) / self.scale

    def _sizes(self) -> Iterator[np.ndarray]:
        summaries, history = self.summaries, self.history
        sizes = (history.near_fast, history.near_slow, history.far_slow, summaries.far_fast)
        for table in (*sizes, summaries.walk, summaries.cycle):
            yield np.log(self.now(table) / self.scale)
        yield 2 * self.step / history.horizon - 1
        yield 2 / (self.step + 1)
        yield self.step // summaries.season == 0

    def _covariates(self) -> Iterator[np.ndarray]:
        for x, observed, mean, deviation in self.summaries.covariates:
            value, spread = self.ahead(x), self.ahead(deviation) + 1e-9 * np.abs(self.ahead(mean))
            before = self.same_phase(observed, self.summaries.season, 4)
            for usual in (self.ahead(mean), before[0], before.mean(axis=0)):
                yield (value - usual) / spread

    def _days(self) -> np.ndarray:
        calendar = self.history.calendar
        return self.ahead(self.history.times) // (DAY if calendar.dated else calendar.step)

    def _calendar(self) -> Iterator[np.ndarray]:
        calendar, times, days = self.history.calendar, self.ahead(self.history.times), self._days()
        if not calendar.dated and not self.summaries.year:
            turns = [(days % season / season, 2) for season in self.history.seasons]
        elif calendar.unit in MONTHLY or (calendar.unit == "day" and calendar.step >= 7):
            turns = [(times / DAY % 365.2425 / 365.2425, 3)]
        else:
            yield from (days % 7 == day for day in range(7))
            if calendar.unit == "second":
                turns = [(times % DAY / DAY, 2)]
            elif calendar.dated:
                dates = days.astype("M8[D]")
                turns = [((dates - dates.astype("M8[M]")).astype(int) / 30.5, 3)]
            else:
                turns = [(days * 12 / 365.2425, 3)]
        for turn, harmonics in turns:
            for harmonic in range(1, harmonics + 1):
                yield np.sin(2 * np.pi * harmonic * turn)
                yield np.cos(2 * np.pi * harmonic * turn)

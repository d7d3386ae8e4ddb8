"""What a forecaster and a calibrator are given, and what they have to do with it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series
from horizonband.data.seasons import find_seasons


@dataclass(frozen=True, eq=False)
class History:
    """One series as it stood at a cutoff.

    Attributes:
        name: The series' ``unique_id``.
        y: (times,). Its last value is that of the cutoff.
        horizon: The number of steps that are forecast from the cutoff.
        covariates: (times + horizon, columns) of what is known in advance, if there is any.
        inputs: (times, columns) of what is known for the past alone, if there is any.
        categorical: The columns of ``covariates`` whose numbers stand for categories.
    """

    name: str
    y: np.ndarray
    horizon: int = 1
    covariates: np.ndarray | None = None
    inputs: np.ndarray | None = None
    calendar: Calendar = field(default_factory=Calendar, repr=False)
    given_seasons: tuple[int, ...] = field(default=(), repr=False)
    categorical: tuple[int, ...] = field(default=(), repr=False)

    @property
    def times(self) -> pd.Index:
        """The time of each value of ``y``: dates, or numbers if the data has no dates."""
        return self.calendar.labels(np.arange(len(self.y)))

    @property
    def future_times(self) -> pd.Index:
        """The time of each step of the horizon."""
        return self.calendar.labels(len(self.y) + np.arange(self.horizon))

    @cached_property
    def season(self) -> int:
        """The shortest cycle that was given, that the frequency has or that ``y`` shows, or 1."""
        found = self.given_seasons or find_seasons([Series(self.name, self.y, self.calendar)])
        return min(found, default=1)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Raw forecasts of one series. Each array has a row for each forecast value.

    Attributes:
        level: The coverage that the intervals are to have, in percent.
        history: The series up to now.
        origin: The number of values that were known when the forecast was made.
        step: How far ahead it lies, from 1.
        point: The forecaster's point.
        lower: The forecaster's own lower bound. It equals the point if there is none.
        upper: The same for the upper bound.
    """

    level: float
    history: History
    origin: np.ndarray
    step: np.ndarray
    point: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def alpha(self) -> float:
        """The share of the values that may be missed."""
        return (100 - self.level) / 100

    @property
    def times(self) -> pd.Index:
        """The time that each row is a forecast for."""
        return self.history.calendar.labels(self.origin + self.step - 1)


@dataclass(frozen=True, eq=False)
class Outcomes(Forecast):
    """Forecasts whose values are now known, oldest first.

    Attributes:
        y: What happened. It is never missing.
        issued_lower: The lower bound that the calibrator gave. It is NaN in ``start``.
        issued_upper: The same for the upper bound.
    """

    y: np.ndarray
    issued_lower: np.ndarray
    issued_upper: np.ndarray

    @property
    def missed(self) -> np.ndarray:
        """Whether each value fell outside the interval that was issued for it."""
        return (self.y < self.issued_lower) | (self.y > self.issued_upper)


class Predicts(Protocol):
    """A forecaster. It may also have ``fit(histories)``, and the tags of docs/extending.md."""

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """(histories, steps, quantiles), or (histories, steps) if it gives points only."""


class Calibrates(Protocol):
    """A calibrator. Each series and level gets a copy of its own."""

    def start(self, past: Outcomes) -> None:
        """Take the past forecasts that the forecaster was not trained on. There may be none."""

    def interval(self, forecast: Forecast) -> tuple[np.ndarray, np.ndarray]:
        """A lower and an upper bound for each row. Asking must change nothing."""

    def learn(self, outcomes: Outcomes) -> None:
        """Take what has just become known, with at most one row for each step."""

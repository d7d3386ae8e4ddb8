"""The in-memory form of a dataset: named series, each on its own regular calendar."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.observed import Observed


class Plans(NamedTuple):
    """The coming covariates as they were known at past cutoffs, and NaN where they were not."""

    cutoffs: np.ndarray  # (plans,): the time of the last value that was known, rising
    values: np.ndarray  # (plans, steps, covariates)


@dataclass(frozen=True, eq=False)
class Series:
    """``y`` is (n,), with NaN for a missing value.

    ``exog`` is (m, covariates), known in advance, so m may exceed n. ``oracle`` is (n, 2): the
    true one-step mean and standard deviation of a simulated series. Series of one ``group`` can
    be modelled together, and one that is no ``target`` only serves the others as an input.

    ``past`` is (n, inputs): such inputs at this series' times. The ``categorical`` covariates
    hold the number of a category. A series with ``members`` is their sum. A backtest forecasts
    from the ``plans`` in place of the true covariates.
    """

    name: str
    y: np.ndarray
    calendar: Calendar = field(default_factory=Calendar)
    exog: np.ndarray | None = None
    oracle: np.ndarray | None = None
    group: str = ""
    target: bool = True
    past: np.ndarray | None = None
    categorical: Sequence[int] = ()
    members: Sequence[str] = ()
    plans: Plans | None = None

    def __len__(self) -> int:
        return len(self.y)

    def head(self, length: int) -> Self:
        """The series as it stood after ``length`` observations."""
        length = max(length, 0)
        exog = None if self.exog is None else self.exog[:length]
        past = None if self.past is None else self.past[:length]
        return replace(self, y=self.y[:length], exog=exog, past=past, oracle=None)

    def plan_at(self, origin: int, horizon: int) -> np.ndarray | None:
        """(horizon, covariates): the plan that there was after ``origin`` values, if any."""
        cutoffs, values = self.plans or ((), ())
        found = np.flatnonzero(np.equal(cutoffs, self.calendar.times(np.array(origin - 1))))
        return resized(values[found[-1]], horizon) if len(found) else None


class Block(NamedTuple):
    """Some columns on one calendar: ``values`` is (steps, columns)."""

    calendar: Calendar
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Panel:
    """``source`` says how a file was understood, and ``notes`` what was done to it.

    ``observed`` keeps the rows, where several may have gone into one value.
    """

    series: list[Series]
    exog_names: list[str] = field(default_factory=list)
    source: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    observed: list[Observed] | None = None

    def targets(self) -> list[Series]:
        return [series for series in self.series if series.target]

    def has_sums(self) -> bool:
        return any(series.members for series in self.series)

    def state(self) -> dict[str, Any]:
        def plain(one: Series | Observed) -> dict[str, Any]:
            return {**vars(one), "calendar": vars(one.calendar)}

        return {
            "series": [*map(plain, self.series)],
            "exog_names": self.exog_names,
            "source": self.source,
            "observed": self.observed and [*map(plain, self.observed)],
        }

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        def fields(one: dict[str, Any]) -> dict[str, Any]:
            return {**one, "calendar": Calendar(**one["calendar"])}

        series = [Series(**fields(one)) for one in state["series"]]
        observed = [Observed(**fields(one)) for one in state["observed"] or []]
        return cls(series, state["exog_names"], state["source"], [], observed or None)

    def checksum(self) -> str:
        digest = hashlib.sha256()
        for series in self.series:
            digest.update(repr((series.name, series.calendar)).encode())
            for values in (series.y, series.exog):
                digest.update(b"" if values is None else values.tobytes())
        return digest.hexdigest()


def start_clocks(series: list[Series]) -> np.ndarray:
    """Where each series begins, on the scale of ``Calendar.clock``."""
    return np.array([one.calendar.clock() for one in series])


def resized(values: np.ndarray, length: int) -> np.ndarray:
    """Cut the first axis to ``length``, or extend it with NaN."""
    out = np.full((length, *values.shape[1:]), np.nan)
    out[: len(values)] = values[:length]
    return out


def at_times_of(values: np.ndarray, calendar: Calendar, other: Calendar, length: int) -> np.ndarray:
    """``values`` on ``calendar``, at the first positions of ``other``; NaN where it has none."""
    lead = int(calendar.positions(np.array(other.start)))
    missing = np.full((min(max(-lead, 0), length), *values.shape[1:]), np.nan)
    return resized(np.concatenate([missing, values[max(lead, 0) :]]), length)


def filled_forward(values: np.ndarray) -> np.ndarray:
    """Replace NaN along the first axis by the last value before it. Leading NaN stays."""
    rows = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, rows), axis=0)
    return np.take_along_axis(values, last, axis=0)


def since_launch(y: np.ndarray) -> np.ndarray:
    """With NaN for the zeros before the first other value, which say nothing of any effect."""
    return np.where(np.logical_or.accumulate(np.abs(y) > 0), y, np.nan)


def paths(y: np.ndarray, origins: np.ndarray, horizon: int) -> np.ndarray:
    """What followed each origin: (origins, horizon), NaN outside the series."""
    at = origins[:, None] + np.arange(horizon)
    return np.where((at >= 0) & (at < len(y)), y[np.clip(at, 0, len(y) - 1)], np.nan)


def training_range(series: Series, test_size: int) -> float:
    """What widths are divided by. A constant training part has no range: its size stands in."""
    y = series.y[: len(series) - test_size]
    y = y[np.isfinite(y)]
    return float(np.ptp(y) or abs(y[0]) or 1) if len(y) else np.nan

"""Series that nobody chose: random parts are multiplied together, so the true law is known.

Whatever happens after the cutoff has either happened before or is in the plan.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import holidays
import numpy as np
import pandas as pd
from laws import Case, Rng, useless
from scipy.signal import lfilter

DRAWS = 1_000


class Frequency(NamedTuple):
    name: str
    per_year: float
    cycles: tuple[int, ...]
    lengths: tuple[int, int]
    horizons: tuple[int, ...]
    share: float  # of the draws


FREQUENCIES = [
    Frequency("h", 8766, (24, 168), (400, 1200), (12, 24, 48), 0.08),
    Frequency("D", 365.25, (7,), (100, 1500), (7, 14, 28, 42), 0.27),
    Frequency("B", 261, (5,), (100, 700), (5, 10, 20), 0.04),
    Frequency("W", 52.18, (), (60, 300), (4, 13, 26), 0.25),
    Frequency("MS", 12, (), (36, 160), (3, 6, 12), 0.27),
    Frequency("QS", 4, (), (24, 80), (4, 8), 0.06),
    Frequency("YS", 1, (), (20, 60), (3, 6), 0.03),
]


@dataclass
class Law:
    """A series in the making. ``mean`` runs over the history and the horizon, and starts at 1."""

    frequency: Frequency
    times: pd.DatetimeIndex
    cutoff: int  # the number of past values
    mean: np.ndarray
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def years(self) -> float:
        return self.cutoff / self.frequency.per_year

    @property
    def time_of_year(self) -> np.ndarray:
        """From 0 to 1, by the months and as in a leap year."""
        return (self.times.month.to_numpy() - 1 + (self.times.day.to_numpy() - 1) / 31) / 12

    def stretch(self, rng: Rng) -> slice:
        """Some of the past, after which the series has had a few more values."""
        settled = max(4, 2 * min(self.frequency.cycles, default=0))
        end = self.cutoff - round(between(settled, max(0.7 * self.cutoff, settled), rng))
        while end > 9 and np.count_nonzero(self.mean[end : self.cutoff]) < 2:
            end -= 1  # no one could see a change that an off season hides
        return slice(max(end - round(between(0.03, 0.3, rng) * self.cutoff) - 1, 8), max(end, 9))


def between(low: float, high: float, rng: Rng) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def trend(law: Law, rng: Rng) -> None:
    time, change = np.arange(len(law.times)) / law.cutoff, between(0.4, 4, rng)
    line = np.maximum(1 + (change - 1) * time, 0.1)
    law.mean *= change**time if rng.random() < 0.5 else line


def cycles(law: Law, rng: Rng) -> None:
    for season in law.frequency.cycles:
        harmonics = np.arange(1, min(season // 2, 3) + 1)
        angle = 2 * np.pi * np.outer(np.arange(len(law.times)), harmonics) / season
        shape = np.sin(angle + rng.uniform(0, 7, len(harmonics))) @ (1 / harmonics)
        law.mean *= np.exp(between(0.05, 0.5, rng) * shape / (1 + 2 * (season > 24)))


def year(law: Law, rng: Rng) -> None:
    law.mean *= np.exp(
        between(0.05, 0.5, rng) * np.sin(2 * np.pi * (law.time_of_year + rng.random()))
    )


def december(law: Law, rng: Rng) -> None:
    is_rush = (law.times.month == 12) & (law.times.day < 25)
    law.mean[is_rush] *= between(1.3, 3, rng)


def public_holidays(law: Law, rng: Rng) -> None:
    law.arguments["holidays"] = country = str(rng.choice(["US", "DE", "GB-ENG", "FR"]))
    code, _, part = country.partition("-")
    days = holidays.country_holidays(code, subdiv=part or None, years=set(law.times.year))
    law.mean[law.times.isin(pd.DatetimeIndex(days))] *= rng.choice([0, 0.3, 0.6, 1.5])


def yearly_break(law: Law, rng: Rng) -> None:
    """Two or three weeks of each year, which the planner lists as events."""
    day, length = int(rng.integers(330)), pd.Timedelta(days=int(rng.choice([13, 20])))
    starts = pd.DatetimeIndex(
        [pd.Timestamp(one, 1, 1) for one in sorted(set(law.times.year))]
    ) + pd.to_timedelta(day + rng.integers(7, size=law.times.year.nunique()), "D")
    law.arguments["events"] = pd.DataFrame(
        {"name": "break", "date": starts, "end": starts + length}
    )
    inside = np.any([(law.times >= one) & (law.times <= one + length) for one in starts], axis=0)
    law.mean[inside] *= rng.choice([0, 0.05, 0.4, 2])


def off_season(law: Law, rng: Rng) -> None:
    law.mean[(law.time_of_year + rng.random()) % 1 < rng.uniform(0.25, 0.75)] = 0


def quiet_weekend(law: Law, rng: Rng) -> None:
    law.mean[law.times.day_of_week > 4] *= between(0.1, 0.6, rng)


def shut_weekly(law: Law, rng: Rng) -> None:
    law.mean[law.times.day_of_week == 6] = 0


def closure(law: Law, rng: Rng) -> None:
    """A promotion's flag may stay stuck while the shop is shut."""
    law.mean[shut := law.stretch(rng)] *= rng.choice([0, 0, 0.02])
    law.mean[shut.start - 1] *= rng.uniform(0.1, 1)  # it may close within a period
    if "promotion" in law.covariates and rng.random() < 0.7:
        law.covariates["promotion"][shut] = 1


def relaunch(law: Law, rng: Rng) -> None:
    """The old product may fade before it is withdrawn."""
    shut = law.stretch(rng)
    fading = law.mean[shut.start // 2 : shut.start]
    fading *= np.geomspace(1, rng.choice([1, 0.1]), len(fading))
    law.mean[shut] = 0
    law.mean[shut.stop :] *= between(0.1, 4, rng)


def launch(law: Law, rng: Rng) -> None:
    law.mean[: round(rng.uniform(0.05, 0.3) * law.cutoff)] = 0


def shift(law: Law, rng: Rng) -> None:
    law.mean[law.stretch(rng).stop :] *= between(0.3, 3, rng)


def promotion(law: Law, rng: Rng) -> None:
    law.covariates["promotion"] = flag = 1.0 * (rng.random(len(law.times)) < rng.uniform(0.1, 0.3))
    law.mean *= between(1.2, 3, rng) ** flag


def price(law: Law, rng: Rng) -> None:
    prices = rng.uniform(8, 12, len(law.times)).repeat(rng.integers(1, 5))[: len(law.times)]
    law.covariates["price"] = prices.round(2)
    law.mean *= (prices / 10) ** rng.uniform(-3, -0.5)


def useless_covariates(law: Law, rng: Rng) -> None:
    columns = useless(rng, len(law.times))
    for name in rng.choice(list(columns), rng.integers(1, 5), replace=False):
        law.covariates[str(name)] = columns[name]


def stuck_covariate(law: Law, rng: Rng) -> None:
    """A sensor that does nothing, and shows one value for a while."""
    law.covariates["sensor"] = sensor = rng.normal(20, 5, len(law.times))
    sensor[law.stretch(rng)] = rng.choice([0, 20, 40])


def _is_daily(law: Law) -> bool:
    return law.frequency.name == "D"


def _has_years(law: Law) -> bool:
    """Two whole ones even after a launch, so that what recurs has been seen to."""
    return law.frequency.per_year > 1 and law.years > 2.9


# Each part, its chance, and the series that may have it.
PARTS: list[tuple[Callable[[Law, Rng], None], float, Callable[[Law], bool]]] = [
    (trend, 0.5, bool),
    (cycles, 0.8, lambda law: bool(law.frequency.cycles)),
    (year, 0.55, _has_years),
    (december, 0.15, _has_years),
    (off_season, 0.2, _has_years),
    (public_holidays, 0.3, lambda law: _is_daily(law) and law.years > 1.5),
    (yearly_break, 0.2, lambda law: _is_daily(law) and _has_years(law)),
    (quiet_weekend, 0.12, _is_daily),
    (shut_weekly, 0.12, _is_daily),
    (promotion, 0.2, bool),
    (price, 0.12, bool),
    (useless_covariates, 0.12, bool),
    (stuck_covariate, 0.06, bool),
    (shift, 0.2, bool),
    (closure, 0.15, bool),
    (relaunch, 0.1, bool),
    (launch, 0.08, bool),
]


def random_case(seed: int) -> tuple[Case, list[str]]:
    """One draw, and the names of what it is made of."""
    rng = np.random.default_rng([33, seed])
    frequency = FREQUENCIES[rng.choice(len(FREQUENCIES), p=[one.share for one in FREQUENCIES])]
    cutoff, horizon = int(rng.integers(*frequency.lengths)), int(rng.choice(frequency.horizons))
    end = pd.Timestamp("2024-01-01") + pd.Timedelta(days=int(rng.integers(365)))
    times = pd.date_range(end=end, periods=cutoff + horizon, freq=frequency.name)
    law, names = Law(frequency, times, cutoff, np.ones(len(times))), [frequency.name]
    for part, chance, suits in PARTS:
        if rng.random() < chance and suits(law):
            part(law, rng)
            names.append(part.__name__)

    values = _observed(law, rng, names)
    history = pd.Series(values[0, :cutoff], times[:cutoff])
    if rng.random() < 0.15:
        history.iloc[1:-1] = history.iloc[1:-1].mask(
            rng.random(cutoff - 2) < rng.uniform(0.01, 0.1)
        )
        names.append("gaps")
    case = Case(history, times[cutoff:], values[:, cutoff:], law.arguments)
    if law.covariates:
        case.covariates = pd.DataFrame(law.covariates, times)
        case.reading = {"target": "y", "exog": list(law.covariates)}
    return case, names


def _observed(law: Law, rng: Rng, names: list[str]) -> np.ndarray:
    """(draws, times). All draws share the level's past, and the first one is the history."""
    shape, noise = (DRAWS, len(law.times)), between(0.03, 0.25, rng)
    mean = np.broadcast_to(law.mean, shape)
    if rng.random() < 0.3:
        names.append("wandering")
        steps = rng.normal(0, noise * between(0.3, 3, rng) / law.cutoff**0.5, shape)
        steps[:, : law.cutoff] = steps[0, : law.cutoff]
        mean = mean * np.exp(lfilter([1], [1, -1], steps))
    if rng.random() < 0.15:
        names.append("outliers")
        mean = mean * np.where(rng.random(shape) < 0.015, between(2, 10, rng), 1)
    if rng.random() < 0.25:
        names.append("counts")
        return rng.poisson(between(0.3, 100, rng) * mean * rng.lognormal(0, noise, shape)) * 1.0
    return between(0.5, 20_000, rng) * mean * rng.lognormal(0, noise, shape)

"""Seeded situations with a known law: a history, and many draws of what follows it.

The seed also picks the size, the noise, the weekly pattern, the cycle and the country.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import easter

DRAWS = 4_000
Rng = np.random.Generator


@dataclass
class Case:
    history: pd.Series
    times: pd.DatetimeIndex  # that should get a forecast
    draws: np.ndarray  # (draws, times)
    arguments: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    covariates: pd.DataFrame | None = None  # over the history and the times
    horizon: int | None = None  # if it is not the number of times

    def table(self) -> pd.Series | pd.DataFrame:
        if self.covariates is None:
            return self.history
        return self.covariates.assign(y=self.history).rename_axis("ds").reset_index()


def days_until(end: pd.Timestamp, count: int) -> pd.DatetimeIndex:
    return pd.date_range(end=end, periods=count)


def some_days(rng: Rng, horizon: int = 14) -> pd.DatetimeIndex:
    end = pd.Timestamp("2024-01-01") + pd.Timedelta(days=int(rng.integers(365)))
    return days_until(end, int(rng.choice([120, 200, 400])) + horizon)


def week(rng: Rng, times: pd.DatetimeIndex) -> np.ndarray:
    """Half of the series have a weekly pattern."""
    return (1 + rng.choice([0, 0.12]) * rng.uniform(-1, 1, 7))[times.day_of_week]


def normal(
    rng: Rng, times: pd.DatetimeIndex, mean: np.ndarray, horizon: int, noise: Any = 1
) -> Case:
    """``mean`` and ``noise`` are in shares of the usual ones."""
    size = rng.choice([0.5, 100, 20_000])
    deviation = np.broadcast_to(rng.choice([0.03, 0.05]) * noise * (mean != 0), mean.shape)
    past = rng.normal(mean[:-horizon], deviation[:-horizon])
    draws = rng.normal(mean[-horizon:], deviation[-horizon:], (DRAWS, horizon))
    return Case(pd.Series(size * past, times[:-horizon]), times[-horizon:], size * draws)


def weekly(rng: Rng) -> Case:
    times = some_days(rng)
    return normal(rng, times, (1 + 0.2 * rng.uniform(-1, 1, 7))[times.day_of_week], 14)


def random_walk(rng: Rng) -> Case:
    times = some_days(rng)
    past = 100 + rng.normal(size=len(times) - 14).cumsum()
    draws = past[-1] + rng.normal(size=(DRAWS, 14)).cumsum(axis=1)
    return Case(pd.Series(past, times[:-14]), times[-14:], draws)


def small_counts(rng: Rng) -> Case:
    times, rate = some_days(rng), rng.choice([0.3, 1, 2, 4])
    past = pd.Series(rng.poisson(rate, len(times) - 14), times[:-14])
    return Case(past, times[-14:], rng.poisson(rate, (DRAWS, 14)))


def rare_orders(rng: Rng) -> Case:
    times, chance = some_days(rng, 28), rng.choice([0.1, 0.25])

    def orders(*shape: int) -> np.ndarray:
        return (rng.random(shape) < chance) * rng.integers(1, 8, shape)

    past, totals = pd.Series(orders(len(times) - 28), times[:-28]), orders(DRAWS, 28).sum(axis=1)
    return Case(past, times[-1:], totals[:, None], {"band": "total"}, horizon=28)


def ordinary(rng: Rng) -> Case:
    times = some_days(rng)
    return normal(rng, times, week(rng, times), 14)


def late_spike(rng: Rng) -> Case:
    case = ordinary(rng)
    case.history.iloc[-1] *= rng.choice([3, 10, 50])
    return case


def unfinished_period(rng: Rng) -> Case:
    case = ordinary(rng)
    case.history.iloc[-1] *= 0.3
    return case


def earlier_spike(rng: Rng) -> Case:
    case = ordinary(rng)
    case.history.iloc[-rng.integers(2, 15)] *= rng.choice([0, 3, 50])
    return case


def stock_out(rng: Rng) -> Case:
    case, ended = ordinary(rng), rng.choice([3, 10, 20])
    case.history.iloc[-ended - rng.choice([5, 10, 25]) : -ended] = 0
    return case


def launch(rng: Rng) -> Case:
    case = ordinary(rng)
    case.history.iloc[: -rng.choice([30, 45, 60])] = 0
    return case


def level_moved(rng: Rng) -> Case:
    times, ratio = some_days(rng), rng.choice([0.5, 1.6, 3])
    moved = np.arange(len(times)) >= len(times) - 14 - rng.choice([15, 25, 40])
    if rng.random() < 0.5:
        return normal(rng, times, week(rng, times) + moved * (ratio - 1), 14)
    factor = np.where(moved, ratio, 1)
    return normal(rng, times, week(rng, times) * factor, 14, factor)


def own_cycle(rng: Rng) -> Case:
    times, length = some_days(rng), rng.choice([4, 9, 10, 14, 21])
    phase = np.arange(len(times)) % length
    shape = 0.6 * (phase < 2) if rng.random() < 0.5 else 0.2 * np.sin(2 * np.pi * phase / length)
    return normal(rng, times, week(rng, times) + shape, 14)


def yearly_season(rng: Rng) -> Case:
    times = days_until(some_days(rng)[-1], int(rng.choice([3, 4]) * 365) + 56)
    year = 0.3 * np.sin(2 * np.pi * (times.day_of_year.to_numpy() / 365.25 + rng.random()))
    return normal(rng, times, week(rng, times) + year, 56)


def growth(rng: Rng) -> Case:
    frequency, count, rate = [("MS", 60, 0.05), ("MS", 48, 0.02), ("W", 120, 0.015)][
        rng.integers(3)
    ]
    times = pd.date_range("2019-01-01", periods=count + 12, freq=frequency)
    mean = (1 + rate) ** np.arange(len(times))
    return normal(rng, times, mean, 12, 0.5 * mean)


def special(
    rng: Rng, last: str, flags: Callable, effect: float, horizon: int, years: int = 0
) -> Case:
    """Daily data up to ``last``, in which the flagged days are multiplied by ``effect``."""
    times = days_until(pd.Timestamp(last), 365 * (years or int(rng.integers(3, 6))) + 60)
    return normal(rng, times, week(rng, times) * np.where(flags(times), effect, 1), horizon)


def closed_at_christmas(rng: Rng, named: bool) -> Case:
    case = special(rng, "2024-12-27", lambda t: (t.month == 12) & (t.day == 25), 0, 7)
    case.arguments = {"holidays": str(rng.choice(["US", "DE", "GB-ENG", "FR"]))} if named else {}
    return case


def december_rush(rng: Rng) -> Case:
    first, effect = rng.choice([11, 18]), rng.choice([1.5, 3])
    return special(
        rng, "2024-12-29", lambda t: (t.month == 12) & t.day.isin(range(first, 25)), effect, 14
    )


def moving_holiday(rng: Rng) -> Case:
    country, offset = [("GB-ENG", -2), ("DE", 39), ("FR", 1), ("NL", -1)][rng.integers(4)]
    dates = pd.DatetimeIndex([easter(year) for year in range(2015, 2025)]) + pd.Timedelta(
        days=offset
    )
    last = str(dates[-1] + pd.Timedelta(days=3))
    case = special(rng, last, lambda times: times.isin(dates), rng.choice([0.4, 2]), 7)
    case.arguments = {"holidays": country}
    return case


def month_end(rng: Rng) -> Case:
    last_working = pd.date_range("2020-01-01", "2025-01-01", freq="BME")
    flags = [lambda t: t.is_month_end, lambda t: t.isin(last_working), lambda t: t.day == 25]
    last = f"2024-{rng.integers(2, 13):02}-03"
    return special(
        rng, last, flags[rng.integers(3)], rng.choice([1.5, 3]), 14, int(rng.integers(1, 3))
    )


def holiday_week(rng: Rng) -> Case:
    times = pd.date_range(end="2024-01-15", periods=int(rng.choice([220, 316])), freq="W-MON")
    christmas = (times.month == 12) & (times.day > 18) & (times.day <= 25)
    case = normal(rng, times, np.where(christmas, rng.choice([0.4, 2.5]), 1.0), 8)
    case.arguments = {"holidays": str(rng.choice(["US", "DE"]))}
    return case


def hourly_holiday(rng: Rng) -> Case:
    country, last = [("US", "2024-07-04"), ("DE", "2024-10-03")][rng.integers(2)]
    times = pd.date_range(end=f"{last} 23:00", periods=24 * int(rng.choice([400, 750])), freq="h")
    free = times.normalize().isin(
        pd.DatetimeIndex(holidays.country_holidays(country, years=range(2022, 2025)))
    )
    working = (times.hour >= 8) & (times.hour < 18) & (times.day_of_week < 5) & ~free
    case = normal(rng, times, np.where(working, 1, 0.4), 48, 0.5)
    case.arguments = {"holidays": country}
    return case


def promotion(rng: Rng) -> Case:
    times = days_until(some_days(rng)[-1], 500)
    starts = times[[*(np.arange(30, 440, 70) + rng.integers(0, 40, 6)), -9]]
    events = pd.DataFrame({"name": "sale", "date": starts, "end": starts + pd.Timedelta(days=3)})
    running = np.any(
        [(times >= row.date) & (times <= row.end) for row in events.itertuples()], axis=0
    )
    case = normal(rng, times, week(rng, times) * np.where(running, rng.choice([1.4, 2.5]), 1), 14)
    case.arguments = {"events": events}
    return case


def clock_change(rng: Rng, spring: bool) -> Case:
    zone, days = [
        ("Europe/Berlin", ("2024-10-27", "2024-03-31")),
        ("America/New_York", ("2024-11-03", "2024-03-10")),
        ("Australia/Sydney", ("2024-04-07", "2024-10-06")),
    ][rng.integers(3)]
    last = pd.Timestamp(days[spring]) + pd.Timedelta(days=int(rng.choice([0, 0, 2])), hours=22)
    times = pd.date_range(end=last, periods=24 * int(rng.choice([30, 45])), freq="h", tz=zone)
    case = normal(rng, times, np.where((times.hour >= 8) & (times.hour < 18), 1, 0.2), 24, 0.4)
    if rng.random() < 0.5:
        case.history.index, case.reading = case.history.index.tz_localize(None), {"zone": zone}
    return case


def closed_days(rng: Rng, total: bool) -> Case:
    times = some_days(rng, 7)
    times = times[times.day_of_week != rng.choice([6, 0])]
    case = normal(rng, times, week(rng, times), 6)
    case.horizon = 7
    if total:
        case.times = pd.DatetimeIndex([case.history.index[-1] + pd.Timedelta(days=7)])
        case.draws, case.arguments = case.draws.sum(axis=1, keepdims=True), {"band": "total"}
    return case


def office_hours(rng: Rng) -> Case:
    step, days = rng.choice(["h", "30min"]), rng.choice([5, 6])
    times = pd.date_range("2024-01-01", periods=int(rng.integers(900, 1800)), freq=step)
    times = times[(times.hour >= 9) & (times.hour < 17) & (times.day_of_week < days)]
    return normal(rng, times, 0.5 + 0.05 * (times.hour.to_numpy() - 9), 16, 0.6)


def periods(rng: Rng, freq: str, count: int) -> pd.DatetimeIndex:
    return pd.date_range(
        f"{rng.integers(2005, 2012)}-{rng.integers(1, 13)}", periods=count, freq=freq
    )


def collapse(rng: Rng, freq: str, year: int) -> Case:
    """Two waves of it, with a full recovery one to three years before the end."""
    horizon, length = min(year, 13), int(year * rng.uniform(0.7, 2))
    before, after = int(year * rng.uniform(3, 6)), int(year * rng.uniform(1, 3))
    time = np.arange(before + length + after + horizon)
    season = 1 + rng.choice([0.1, 0.3]) * np.sin(2 * np.pi * (time / year + rng.random()))
    depths = [1, rng.uniform(0.03, 0.4), 0.7, rng.uniform(0.2, 0.6), 1]
    mean = season * np.interp(time, before + length * np.array([0, 0.06, 0.35, 0.5, 1]) - 1, depths)
    return normal(rng, periods(rng, freq, len(time)), mean, horizon, mean)


def decline(rng: Rng) -> Case:
    """Counts that have fallen for 30 to 60 weeks, to between a fifth and a twentieth."""
    steady, falling, horizon = rng.integers(60, 120), rng.integers(30, 61), rng.choice([13, 26])
    time = np.arange(steady + falling + horizon)
    mean = rng.choice([800, 5000]) * rng.uniform(0.05, 0.2) ** (
        np.maximum(time - steady, 0) / falling
    )
    times, draws = periods(rng, "W-MON", len(time)), rng.poisson(mean[-horizon:], (DRAWS, horizon))
    return Case(pd.Series(rng.poisson(mean[:-horizon]), times[:-horizon]), times[-horizon:], draws)


def saturation(rng: Rng) -> Case:
    """Logistic growth that has reached 0.88 to 0.98 of its ceiling."""
    length, pace, horizon = rng.integers(80, 140), rng.uniform(0.08, 0.14), rng.choice([13, 26])
    time = np.arange(length + horizon)
    mean = 1 / (1 + np.exp(-pace * (time - length) - rng.uniform(2, 4)))
    return normal(rng, periods(rng, "W-MON", len(time)), mean, horizon, 0.6 * mean)


def bulk_orders(rng: Rng) -> Case:
    def orders(*shape: int) -> np.ndarray:
        return rng.poisson(20, shape) + 200 * (rng.random(shape) < 0.03)

    times = days_until(some_days(rng)[-1], 744)
    return Case(pd.Series(orders(730), times[:-14]), times[-14:], orders(DRAWS, 14))


def first_moves(rng: Rng) -> Case:
    """Constant for months, and noisy for the last few days."""
    times = some_days(rng)
    moving = np.arange(len(times)) >= len(times) - 14 - rng.choice([3, 8, 12])
    return normal(rng, times, np.ones(len(times)), 14, moving)


def driven(case: Case, **covariates: np.ndarray) -> Case:
    case.covariates = pd.DataFrame(covariates, case.history.index.append(case.times))
    case.reading = {"target": "y", "exog": list(covariates)}
    return case


def long_days(rng: Rng) -> pd.DatetimeIndex:
    return days_until(some_days(rng)[-1], int(rng.choice([365, 730])) + 14)


def priced(rng: Rng, above: bool) -> Case:
    """A constant elasticity. The plan keeps to the past prices, or lies a quarter above them."""
    times, lasting = long_days(rng), rng.choice([3, 7, 14])
    price = rng.choice([8, 8.5, 9, 10], len(times)).repeat(lasting)[: len(times)]
    price[-14:] = 12.5 if above else price[-14:]
    factor = (price / 9) ** rng.uniform(-3, -1)
    mean = week(rng, times) * factor
    return driven(normal(rng, times, mean, 14, mean), price=price * rng.choice([0.1, 1, 30]))


def temperature(rng: Rng) -> Case:
    """Heating below one temperature, and cooling above a higher one."""
    times = long_days(rng)
    weather = np.convolve(rng.normal(0, 2.5, len(times) + 29), 0.7 ** np.arange(30), "valid")
    degrees = 12 - 10 * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365) + weather
    heating, cooling = np.maximum([rng.uniform(12, 16) - degrees, degrees - rng.uniform(18, 22)], 0)
    mean = week(rng, times) + rng.uniform(0.02, 0.04) * heating + rng.uniform(0.02, 0.06) * cooling
    return driven(
        normal(rng, times, mean, 14), degrees=rng.choice([1, 1.8]) * degrees + rng.choice([0, 32])
    )


def reopening(rng: Rng) -> Case:
    """Closed for the last weeks of the history, and in half of the shops on Sundays too."""
    times = some_days(rng)
    is_open = (times.day_of_week != 6) | (rng.random() < 0.5)
    is_open[-14 - rng.choice([10, 35, 70]) : -14] = False
    return driven(normal(rng, times, week(rng, times) * is_open, 14), open=is_open * 1)


def useless(rng: Rng, count: int) -> dict[str, np.ndarray]:
    """Ten covariates that do nothing: noise, drifts, and flags that are common or rare."""
    columns = [*rng.normal(size=(3, count)), *rng.normal(size=(3, count)).cumsum(axis=1)]
    columns += [(rng.random(count) < chance) * 1.0 for chance in (0.3, 0.03, 0.01, 0.01)]
    return {f"x{number}": column for number, column in enumerate(columns)}


def useless_covariates(rng: Rng) -> Case:
    case = weekly(rng)
    return driven(case, **useless(rng, len(case.history) + 14))


def lunar_season(rng: Rng) -> Case:
    """The month before Eid, or some weeks around the Chinese new year."""
    country, name, first, last = [
        (str(rng.choice(["SA", "AE", "PK"])), "Eid al-Fitr", -29, -1),
        ("CN", "Chinese New Year (", -int(rng.integers(5, 15)), int(rng.integers(8, 16))),
    ][rng.integers(2)]
    known = holidays.country_holidays(country, years=range(2018, 2026), language="en_US")
    dates = pd.DatetimeIndex(sorted(known.get_named(name, "startswith")))
    dates = dates[np.diff(dates.year, prepend=0) > 0]
    season = [date + pd.Timedelta(days=day) for date in dates for day in range(first, last + 1)]
    end = str(dates[-1] + pd.Timedelta(days=first + 20))
    case = special(rng, end, lambda times: times.isin(season), rng.choice([0.6, 1.5]), 28)
    case.arguments = {"holidays": country}
    return case


def working_days(rng: Rng) -> Case:
    country = str(rng.choice(["DE", "US", "FR", "JP"]))
    months = periods(rng, "MS", int(rng.choice([60, 96])) + 7)
    free = list(holidays.country_holidays(country, years=range(2005, 2022)))
    starts = months.to_numpy().astype("M8[D]")
    mean = np.busday_count(starts[:-1], starts[1:], holidays=free) / 21
    case = normal(rng, months[:-1], mean, 6, 0.4)
    case.arguments = {"holidays": country}
    return case


def summer_week(rng: Rng) -> Case:
    """The weekly pattern is another one for some months, which begin within the horizon."""
    start = pd.Timestamp("2023-04-15") + pd.Timedelta(days=int(rng.integers(60)))
    times = days_until(start + pd.Timedelta(days=20), int(rng.choice([3, 4])) * 365 + 100)
    since = pd.to_datetime({"year": times.year, "month": start.month, "day": start.day})
    is_summer = (times - pd.DatetimeIndex(since)).days.isin(range(rng.integers(90, 150)))
    weekend = times.day_of_week > 4
    return normal(rng, times, np.where(is_summer == weekend, 1, rng.choice([0.5, 0.75])), 28)


def off_season(rng: Rng, freq: str, horizon: int) -> Case:
    """Sold for some months of each year, which begin within the horizon."""
    start, length = int(rng.integers(70, 170)), rng.integers(100, 180)
    end = pd.Timestamp("2023-01-01") + pd.Timedelta(days=start + (18 if freq == "D" else 60))
    times = pd.date_range(end - pd.Timedelta(days=int(rng.integers(1200, 1700))), end, freq=freq)
    return normal(
        rng, times, times.day_of_year.isin(range(start, start + length)) * 1.0, horizon, 2
    )


def relaunch(rng: Rng) -> Case:
    """A product that fades, is all but withdrawn, and then fades again from a new start."""
    first, pause, second = rng.integers([30, 4, 16], [55, 10, 26])
    fading = rng.uniform(0.9, 0.95) ** np.arange(max(first, second + 12))
    mean = np.concatenate([fading[:first], np.full(pause, 3e-5), fading[: second + 12]])
    return normal(rng, periods(rng, "MS", len(mean)), mean, 12, 3 * mean)


def reopened(rng: Rng) -> Case:
    """Two to six weeks after a long closure that began and ended within a week."""
    before, shut, since = rng.integers([60, 12, 2], [120, 30, 7])
    mean = np.concatenate([np.ones(before), [0.3], np.zeros(shut), [0.45], np.ones(since + 12)])
    return normal(rng, periods(rng, "W", len(mean)), mean, 13)


def summer_break(rng: Rng) -> Case:
    """Three weeks as quiet as a weekend, from a Monday that differs between the years."""
    times, first = days_until(pd.Timestamp("2024-08-25"), 1700), pd.Timestamp("2020-07-20")
    starts = first + pd.to_timedelta(52 * np.arange(5) + rng.integers(2, size=5), "W")
    events = pd.DataFrame({"name": "break", "date": starts, "end": starts + pd.Timedelta(days=20)})
    quiet = np.any([(times >= row.date) & (times <= row.end) for row in events.itertuples()], 0)
    mean = np.where(quiet | (times.day_of_week > 4), 0.2, 1)
    case = normal(rng, times, mean, 42, mean)
    case.arguments = {"events": events}
    return case


def rare_category(rng: Rng) -> Case:
    """The rarest of 17 to 30 categories doubles the sales."""
    times, others = long_days(rng), rng.integers(16, 30)
    kind = rng.integers(others, size=len(times))
    kind[[*rng.choice(len(times) - 14, 6), -5]] = others
    return driven(
        normal(rng, times, 1.0 + (kind == others), 14), kind=np.char.add("k", kind.astype(str))
    )


def switching(rng: Rng) -> Case:
    """An hourly load of 10 or 40, which switches with a chance of 2%."""
    times, switches = periods(rng, "h", 1524), rng.random((DRAWS, 1524)) < 0.02
    switches[:, :-24] = switches[0, :-24]
    load = rng.normal(10 + 30 * (switches.cumsum(axis=1) % 2), 1)
    return Case(pd.Series(load[0, :-24], times[:-24]), times[-24:], load[:, -24:])


# Each kind, and the most that its expected Winkler score may be over the true interval's.
KINDS: dict[str, tuple[Callable[[Rng], Case], float]] = {
    "weekly": (weekly, 1.15),
    "random_walk": (random_walk, 1.2),
    "small_counts": (small_counts, 1.25),
    "rare_orders": (rare_orders, 1.5),
    "late_spike": (late_spike, 4),
    "unfinished_period": (unfinished_period, 4),
    "earlier_spike": (earlier_spike, 1.5),
    "stock_out": (stock_out, 2),
    "launch": (launch, 1.5),
    "level_moved": (level_moved, 1.5),
    "own_cycle": (own_cycle, 1.5),
    "yearly_season": (yearly_season, 1.5),
    "growth": (growth, 2),
    "christmas_named": (partial(closed_at_christmas, named=True), 2),
    "christmas_found": (partial(closed_at_christmas, named=False), 2),
    "december_rush": (december_rush, 2),
    "moving_holiday": (moving_holiday, 2),
    "month_end": (month_end, 2),
    "holiday_week": (holiday_week, 2),
    "hourly_holiday": (hourly_holiday, 2),
    "promotion": (promotion, 2),
    "spring_clock": (partial(clock_change, spring=True), 1.5),
    "autumn_clock": (partial(clock_change, spring=False), 1.5),
    "closed_days": (partial(closed_days, total=False), 1.5),
    "closed_days_total": (partial(closed_days, total=True), 1.5),
    "office_hours": (office_hours, 1.5),
    "collapse_monthly": (partial(collapse, freq="MS", year=12), 2),
    "collapse_weekly": (partial(collapse, freq="W-MON", year=52), 2),
    "decline": (decline, 4),
    "saturation": (saturation, 4),
    "bulk_orders": (bulk_orders, 1.15),
    "first_moves": (first_moves, 3),
    "known_prices": (partial(priced, above=False), 1.4),
    "price_rise": (partial(priced, above=True), 3),
    "temperature": (temperature, 1.6),
    "reopening": (reopening, 1.5),
    "useless_covariates": (useless_covariates, 1.15),
    "lunar_season": (lunar_season, 2),
    "working_days": (working_days, 1.5),
    "summer_week": (summer_week, 1.5),
    "off_season_daily": (partial(off_season, freq="D", horizon=28), 2.5),
    "off_season_weekly": (partial(off_season, freq="W", horizon=13), 2.5),
    "relaunch": (relaunch, 4),
    "reopened": (reopened, 4),
    "summer_break": (summer_break, 2.5),
    "rare_category": (rare_category, 2.5),
    "switching": (switching, 2.5),
}

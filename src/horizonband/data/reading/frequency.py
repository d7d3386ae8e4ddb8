"""The frequency of a set of times."""

import re
from typing import NamedTuple

import numpy as np

from horizonband.data.calendar import DAY, MONTHLY, Calendar, ticks
from horizonband.errors import InputError


class Frequency(NamedTuple):
    unit: str
    step: int


_CODES = {
    "s second seconds secondly": ("second", 1),
    "min t minute minutes minutely": ("second", 60),
    "half_hourly": ("second", 1800),
    "h hour hours hourly": ("second", 3600),
    "d day days daily": ("day", 1),
    "b business": ("business_day", 1),
    "w week weeks weekly": ("day", 7),
    "m ms month months monthly": ("month", 1),
    "me": ("month_end", 1),
    "bms": ("business_month", 1),
    "bme bm": ("business_month_end", 1),
    "q qs quarter quarters quarterly": ("month", 3),
    "qe": ("month_end", 3),
    "y a ys year years yearly annual": ("month", 12),
    "ye": ("month_end", 12),
}


def named_frequency(name: str) -> Frequency:
    found = re.fullmatch(r"([1-9]\d{0,5})?[ _]?([a-z_]+)(-[a-z]{3})?", name.strip().lower())
    for codes, (unit, step) in _CODES.items():
        if found and found[2] in codes.split():
            step *= int(found[1] or 1)
            whole_days = unit == "second" and step % DAY == 0
            return Frequency("day", step // DAY) if whole_days else Frequency(unit, step)
    raise InputError(f"'{name}' is no frequency. Try 15min, h, D, B, W, MS, ME, QS, QE, YS or YE")


def infer(times: np.ndarray, same_series: np.ndarray, dated: bool = True) -> Frequency | None:
    """``times`` are sorted within each series; ``same_series`` flags each neighbouring pair."""
    pairs = same_series & (np.diff(times) > 0)
    gaps = np.diff(times)[pairs]
    if not len(gaps):
        return None if dated else Frequency("index", 1)
    if not dated:
        return Frequency("index", _step(gaps))
    days = np.diff(times // DAY)[pairs]
    # A daily reading need not be taken at the same minute each day.
    if np.mean(days == 0) > 0.1 or (np.median(gaps) < 20 * 3600):
        return Frequency("second", _step(gaps))
    months = np.diff(ticks("month", times))[pairs]
    if np.median(days) >= 28 and np.mean(months > 0) >= 0.9:
        fits = {unit: np.mean(on_anchor(unit, times)) for unit in MONTHLY}
        same_day = np.mean(np.diff(day_of_month(times))[pairs] == 0)
        unit = max(fits, key=fits.__getitem__)
        if fits[unit] >= 0.9:
            return Frequency(unit, _step(months))
        if same_day >= 0.5 or (np.ptp(days) and (days % 7).any()):
            return Frequency("month", _step(months))
    weekdays = (times // DAY + 3) % 7
    span_weekend = (np.diff((times // DAY + 3) // 7)[pairs] > 0).any()
    if _step(days) == 1 and span_weekend and (weekdays < 5).all() and np.median(days) < 3:
        return Frequency("business_day", 1)
    return Frequency("day", _step(days))


def regularity(times: np.ndarray) -> float:
    """The share of their grid that these times fill."""
    times = np.unique(times)
    frequency = infer(times, np.ones(len(times) - 1, dtype=bool))
    if frequency is None:
        return 1.0
    return len(times) / (int(Calendar(*frequency, int(times[0])).positions(times[-1])) + 1)


def day_of_month(times: np.ndarray) -> np.ndarray:
    days = (times // DAY).astype("M8[D]")
    return (days - days.astype("M8[M]")).astype(int) + 1


def on_anchor(unit: str, times: np.ndarray) -> np.ndarray:
    """Whether each time falls on the first or last (business) day that a monthly unit names."""
    return Calendar(unit).times(ticks(unit, times)) // DAY == times // DAY


def _step(gaps: np.ndarray) -> int:
    """The usual gap, if nearly all are multiples of it; else the largest that divides them all."""
    values, counts = np.unique(gaps[gaps > 0], return_counts=True)
    usual = values[counts.argmax()]
    nearly_all = counts[values % usual != 0].sum() <= 0.1 * counts.sum()
    return int(usual if nearly_all else np.gcd.reduce(values))

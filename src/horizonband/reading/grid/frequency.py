"""The frequency of a set of times."""

import re
from typing import NamedTuple

import numpy as np

from horizonband.data.calendar import (
    DAY,
    MONTH_PARTS,
    MONTHLY,
    WITHIN_DAY,
    Calendar,
    day_of_month,
    ticks,
)
from horizonband.data.fiscal import MONTHS, WEEKDAYS, fiscal
from horizonband.errors import InputError
from horizonband.reading.grid.fiscal_years import find_fiscal


class Frequency(NamedTuple):
    unit: str
    step: int

    def describe(self) -> str:
        return Calendar(*self).describe()


_CODES = {
    "msec millisecond milliseconds l": ("millisecond", 1),
    "s second seconds secondly": ("second", 1),
    "min t minute minutes minutely": ("second", 60),
    "half_hourly": ("second", 1800),
    "h hour hours hourly": ("second", 3600),
    "d day days daily": ("day", 1),
    "b business": ("business_day", 1),
    "w week weeks weekly": ("day", 7),
    "sms": ("half_month", 1),
    "sms_16": ("half_month_16", 1),
    "sme sm": ("half_month_end", 1),
    "dekad": ("third_month", 1),
    "dekad_end": ("third_month_end", 1),
    "ms m month months monthly": ("month", 1),
    "me": ("month_end", 1),
    "bms": ("business_month", 1),
    "bme bm": ("business_month_end", 1),
    "qs q quarter quarters quarterly": ("month", 3),
    "qe": ("month_end", 3),
    "ys y a year years yearly annual": ("month", 12),
    "ye": ("month_end", 12),
}
_NAME = re.compile(r"([1-9]\d{0,5})?[ _]?([a-z_]+(?:16)?)(?:-([a-z]{3}))?")
_ANCHORS = {"w": WEEKDAYS} | dict.fromkeys(["qs", "qe", "q", "ys", "ye", "y", "a"], MONTHS)


def named_frequency(name: str) -> Frequency:
    if rule := fiscal(name.strip().lower()):
        return Frequency(rule.unit, 1)
    if re.fullmatch(r"[1-9]\d{0,5}ms", name.strip()):  # as pandas has it; MS is a month's start
        return Frequency("millisecond", int(name.strip()[:-2]))
    found = _NAME.fullmatch(name.strip().lower())
    if found and found[3] and found[3] not in _ANCHORS.get(found[2], ()):
        found = None
    for codes, (unit, step) in _CODES.items():
        if found and found[2] in codes.split():
            step *= int(found[1] or 1)
            whole_days = unit == "second" and step % DAY == 0
            return Frequency("day", step // DAY) if whole_days else Frequency(unit, step)
    raise InputError(
        f"'{name}' is no frequency. Try 15min, h, D, B, W, MS, ME, QS, QE, YS or YE; an anchor as "
        "in W-SUN or YS-JUL; or fiscal periods as in 454-SUN-JAN29"
    )


def anchor_of(name: str | None) -> int | None:
    """The day or month since 1970 of one of the dates of a frequency such as W-MON or YS-JUL."""
    found = _NAME.fullmatch((name or "").strip().lower())
    if not found or found[3] not in _ANCHORS.get(found[2], ()):
        return None
    if found[2] == "w":
        return WEEKDAYS.index(found[3]) + 4
    return MONTHS.index(found[3]) + (found[2] in ("q", "y", "a"))  # which name their last month


def is_anchored(calendar: Calendar, anchor: int) -> bool:
    cycle = np.gcd(calendar.step, 7 if calendar.unit == "day" else 12)
    return bool((ticks(calendar.unit, np.array(calendar.start)) - anchor) % cycle == 0)


def name_of(frequency: Frequency) -> str | None:
    """As --freq takes it."""
    if fiscal(frequency.unit):
        return frequency.unit.upper()
    for codes, (unit, step) in sorted(_CODES.items(), key=lambda item: -item[1][1]):
        if unit == frequency.unit and frequency.step % step == 0 and codes != "half_hourly":
            code, count = codes.split()[0], frequency.step // step
            code = code if unit in WITHIN_DAY else code.upper()
            return (f"{count}{code}" if count > 1 else code) if count < 10**6 else None
    return None


def few_on_weekends(days: np.ndarray) -> bool:
    """Whether these are working days, but for a stray one in some weeks."""
    days = np.unique(days)
    strays, weeks = int(((days + 3) % 7 > 4).sum()), (days[-1] - days[0]) / 7
    return strays <= (weeks >= 3) + weeks // 15 and len(days) >= 3.5 * weeks * bool(strays)


def infer(times: np.ndarray, same_series: np.ndarray, dated: bool = True) -> Frequency | None:
    """``times`` are sorted within each series; ``same_series`` flags each neighbouring pair."""
    milliseconds = np.round(np.diff(times) * 1000).astype(np.int64)[same_series]
    milliseconds = milliseconds[milliseconds > 0]
    if dated and len(milliseconds) > 3:
        step = _step(milliseconds)
        is_even = (milliseconds % step == 0).all() and np.mean(milliseconds == step) > 0.75
        if is_even and step % 1000 and step > 1:
            return Frequency("millisecond", step)
    times = np.round(times).astype(np.int64)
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
    if days.min() >= 28 and (rule := find_fiscal(np.unique(times // DAY))):
        return Frequency(rule.unit, 1)
    months = np.diff(ticks("month", times))[pairs]
    if np.median(days) >= 28 and np.mean(months > 0) >= 0.9:
        fits = {unit: np.mean(on_anchor(unit, times)) for unit in MONTHLY}
        same_day = np.mean(np.diff(day_of_month(times))[pairs] == 0)
        unit = max(fits, key=fits.__getitem__)
        if fits[unit] >= 0.9:
            return Frequency(unit, _step(months))
        on_a_weekday = len(days) > 3 and np.isin(days, (28, 35)).all()  # such as the last Friday
        if same_day >= 0.5 or (np.ptp(days) and ((days % 7).any() or on_a_weekday)):
            return Frequency("month", _step(months))
    if 9 < np.median(days) < 18 and len(set(days)) > 1:
        for unit in MONTH_PARTS:
            if on_anchor(unit, times).all():
                return Frequency(unit, 1)
    span_weekend = (np.diff((times // DAY + 3) // 7)[pairs] > 0).any()
    if _step(days) == 1 and span_weekend and few_on_weekends(times // DAY) and np.median(days) < 3:
        return Frequency("business_day", 1)
    return Frequency("day", _step(days))


def regularity(times: np.ndarray) -> float:
    """The share of their grid that these times fill."""
    times = np.unique(times)
    frequency = infer(times, np.ones(len(times) - 1, dtype=bool))
    if frequency is None:
        return 1.0
    times = np.unique(np.round(times * WITHIN_DAY.get(frequency.unit, 1)).astype(np.int64))
    return len(times) / (int(Calendar(*frequency, int(times[0])).positions(times[-1])) + 1)


def on_anchor(unit: str, times: np.ndarray) -> np.ndarray:
    """Whether each time falls on the first or last (business) day that a monthly unit names."""
    return Calendar(unit).times(ticks(unit, times)) // DAY == times // DAY


def _step(gaps: np.ndarray) -> int:
    """The usual gap, if nearly all are multiples of it; else the largest that divides them all."""
    values, counts = np.unique(gaps[gaps > 0], return_counts=True)
    usual = values[counts.argmax()]
    nearly_all = counts[values % usual != 0].sum() <= 0.1 * counts.sum()
    return int(usual if nearly_all else np.gcd.reduce(values))

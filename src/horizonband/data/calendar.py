"""A regular time grid: the map between positions in a series and times."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from horizonband.data.fiscal import fiscal
from horizonband.data.zones import to_local, to_utc

DAY = 86_400
WEEK = 7 * DAY
MONTHLY = ("month", "month_end", "business_month", "business_month_end")
# Units that cut a month into periods, and the days that name those. 31 is the month's last.
MONTH_PARTS = {
    "half_month": (1, 15),
    "half_month_16": (1, 16),
    "half_month_end": (15, 31),
    "third_month": (1, 11, 21),
    "third_month_end": (10, 20, 31),
}
WITHIN_DAY = {"second": 1, "millisecond": 1000}  # and how many a second has
UNDATED = ("row", "index")  # rows of a file with no time column; whole numbers in one


def ticks(unit: str, times: np.ndarray) -> np.ndarray:
    """Count whole units up to each time. Times are seconds since 1970, or plain numbers.

    For the unit ``millisecond`` alone they are milliseconds.
    """
    if rule := fiscal(unit):
        return rule.period_of(times // DAY)
    if unit in MONTH_PARTS:
        days, at_end = MONTH_PARTS[unit], unit.endswith("_end")
        day = day_of_month(times)
        part = np.searchsorted(days, day) if at_end else np.searchsorted(days, day, "right") - 1
        return ticks("month", times) * len(days) + part
    if unit in MONTHLY:
        return times.astype("M8[s]").astype("M8[M]").astype(np.int64)
    if unit == "business_day":
        days = times // DAY + 3  # since a Monday
        return days // 7 * 5 + np.minimum(days % 7, 4)
    return times // DAY if unit == "day" else times


def day_of_month(times: np.ndarray) -> np.ndarray:
    days = np.asarray(times // DAY).astype("M8[D]")
    return (days - days.astype("M8[M]")).astype(int) + 1


def week_second(local: np.ndarray) -> np.ndarray:
    """Seconds since Monday 00:00. 1970 began on a Thursday."""
    return (local + 3 * DAY) % WEEK


@dataclass(frozen=True)
class Calendar:
    """Position 0 falls on ``start``, and each later one ``step`` units after the last.

    With a ``zone``, seconds are counted in UTC and longer units on the local clock. Times that
    came with offsets alone are shown in UTC, and ``clock_zone`` names a clock that they fit.

    A grid within the day may have ``open_times``, in local seconds since Monday 00:00. It then
    has no other positions. Weeks are dated by their first day, unless ``weeks_end`` there.
    """

    unit: str = "row"
    step: int = 1
    start: int = 0
    zone: str | None = None
    # Not in the repr, on which the checksums in stored states depend.
    clock_zone: str | None = field(default=None, repr=False)
    open_times: tuple[int, ...] = field(default=(), repr=False)
    weeks_end: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "open_times", tuple(self.open_times))  # JSON brings a list

    @property
    def dated(self) -> bool:
        return self.unit not in UNDATED

    @property
    def by_months(self) -> bool:
        """Whether the periods are months, or parts or multiples of those, or fiscal ones."""
        return self.unit in MONTHLY or self.unit in MONTH_PARTS or bool(fiscal(self.unit))

    @property
    def by_end(self) -> bool:
        """Whether a period is dated by its last day."""
        return self.weeks_end or self.unit.endswith("_end")

    def times(self, positions: np.ndarray) -> np.ndarray:
        if self.open_times:
            count = self._open_count(np.array(self.start)) + np.asarray(positions)
            week, place = np.divmod(count, len(self.open_times))
            local = week * WEEK + np.take(self.open_times, place) - 3 * DAY
            return to_utc(local, self.clock_zone or self.zone) if self.zone else local
        count = ticks(self.unit, np.array(self.start)) + np.asarray(positions) * self.step
        if rule := fiscal(self.unit):
            days = rule.date_of(count)
        elif self.by_months:
            days = self._day_in_month(count)
        elif self.unit == "business_day":
            days = count // 5 * 7 + count % 5 - 3
        elif self.unit == "day":
            days = count
        else:
            return count
        return days * DAY + self.start % DAY

    def positions(self, times: np.ndarray) -> np.ndarray:
        """The position of the period that each time falls in."""
        if self.open_times:
            return self._open_count(times) - self._open_count(np.array(self.start))
        return (ticks(self.unit, times) - ticks(self.unit, np.array(self.start))) // self.step

    def from_position(self, position: int) -> "Calendar":
        """The same grid, counted from there."""
        return replace(self, start=int(self.times(np.array(position))))

    def labels(self, positions: np.ndarray) -> pd.Index:
        return self.present(np.atleast_1d(self.times(positions)))

    def present(self, times: np.ndarray) -> pd.Index:
        """Times as users see them."""
        if not self.dated:
            return pd.Index(times)
        fine = self.unit == "millisecond"
        index = pd.DatetimeIndex(times.astype("M8[ms]" if fine else "M8[s]")).as_unit("us")
        if self.zone is None:
            return index
        if self.unit in WITHIN_DAY:
            return index.tz_localize("UTC").tz_convert(self.zone)
        summer = np.ones(len(index), dtype=bool)
        return index.tz_localize(self.zone, ambiguous=summer, nonexistent="shift_forward")

    def label(self, position: int) -> str:
        return str(self.labels(np.array(position))[0]).removesuffix(" 00:00:00")

    def local_times(self, positions: np.ndarray) -> np.ndarray:
        """What the local clock shows at each position."""
        return self._local(self.times(positions))

    def local_days(self, positions: np.ndarray) -> np.ndarray:
        """The local date at each position, in days since 1970."""
        return self.local_times(positions) // DAY

    def clock_steps(self, positions: np.ndarray) -> np.ndarray:
        """Positions counted on the local clock, which skips steps in spring and repeats some."""
        if self.zone is None or self.unit != "second" or self.open_times:
            return positions
        return np.round(
            (self.local_times(positions) - self.local_times(np.array(0))) / self.step
        ).astype(np.int64)

    def clock(self) -> float:
        """Position 0 on a scale that series of one frequency share; a step adds 1."""
        if self.open_times:
            return float(self._open_count(np.array(self.start)))
        tick = ticks(self.unit, np.array(self.start))
        within: np.ndarray | float = 0.0
        if self.unit in MONTHLY:
            month = tick.astype("M8[M]").astype("M8[s]").astype(np.int64)
            within = (self.start - month) / (32 * DAY) if self.unit == "month" else 0.0
        elif self.unit in ("day", "business_day"):
            within = self.start % DAY / DAY
        return float((tick + within) / self.step)

    def seasons(self) -> tuple[int, ...]:
        """The cycle lengths that this frequency suggests, shortest first."""
        if self.open_times:
            week = len(self.open_times)
            day = week // len({time // DAY for time in self.open_times})
            return tuple(sorted({day, week} - {1}))
        if self.unit in MONTHLY:
            spans: tuple[int, ...] = (12,)
        elif rule := fiscal(self.unit):
            spans = (rule.periods,)
        elif self.unit in MONTH_PARTS:
            spans = (12 * len(MONTH_PARTS[self.unit]),)
        elif self.unit == "day" and self.step % 7 == 0:
            spans = (364,)
        else:
            spans = {"second": (DAY, 7 * DAY), "day": (7,), "business_day": (5,)}.get(self.unit, ())
        return tuple(s // self.step for s in spans if s % self.step == 0 and s > self.step)

    def describe(self) -> str:
        if not self.dated:
            return "no dates"
        if fiscal(self.unit):
            return f"every fiscal period of {self.unit.upper()}"
        name, count = self.unit.removesuffix("_16").replace("_", " "), self.step
        longer = {
            "second": [(3600, "hour"), (60, "minute")],
            "day": [(7, "week")],
            "month": [(12, "year"), (3, "quarter")],
            "month_end": [(12, "year end"), (3, "quarter end")],
        }
        for size, word in longer.get(self.unit, []):
            if count % size == 0:
                name, count = word, count // size
                break
        return f"every {name}" if count == 1 else f"every {count} {name}s"

    def _local(self, times: np.ndarray) -> np.ndarray:
        times = times // WITHIN_DAY.get(self.unit, 1)
        if self.zone is None or self.unit not in WITHIN_DAY:
            return times
        return to_local(times, self.clock_zone or self.zone)

    def _open_count(self, times: np.ndarray) -> np.ndarray:
        """The number of the last open time at or before each time."""
        week, second = np.divmod(self._local(times) + 3 * DAY, WEEK)
        place = np.searchsorted(self.open_times, second, side="right") - 1
        return week * len(self.open_times) + place

    def _day_in_month(self, count: np.ndarray) -> np.ndarray:
        days = MONTH_PARTS.get(self.unit, (1,))
        months, part = np.divmod(count, len(days))
        first = months.astype("M8[M]").astype("M8[D]")
        last = (months + 1).astype("M8[M]").astype("M8[D]") - 1
        if self.unit == "month":
            start = np.datetime64(self.start, "s").astype("M8[D]")
            day = np.minimum(first + (start - start.astype("M8[M]")), last)
        elif self.unit == "business_month":
            day = np.busday_offset(first, 0, roll="forward")
        elif self.unit == "business_month_end":
            day = np.busday_offset(last, 0, roll="backward")
        elif self.unit in MONTH_PARTS:
            day = np.minimum(first + np.take(days, part) - 1, last)
        else:
            day = last
        return day.astype(np.int64)


def has_days(calendar: Calendar) -> bool:
    """Whether the steps fall into days, or days into the steps."""
    if calendar.unit == "millisecond":
        return False
    return calendar.dated and (calendar.unit != "second" or DAY % calendar.step == 0)

"""A regular time grid: the map between positions in a series and times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAY = 86_400
MONTHLY = ("month", "month_end", "business_month", "business_month_end")
UNDATED = ("row", "index")  # rows of a file with no time column; whole numbers in one


def ticks(unit: str, times: np.ndarray) -> np.ndarray:
    """Count whole units up to each time. Times are seconds since 1970, or plain numbers."""
    if unit in MONTHLY:
        return times.astype("M8[s]").astype("M8[M]").astype(np.int64)
    if unit == "business_day":
        days = times // DAY + 3  # since a Monday
        return days // 7 * 5 + np.minimum(days % 7, 4)
    return times // DAY if unit == "day" else times


@dataclass(frozen=True)
class Calendar:
    """Position 0 falls on ``start``, and each later one ``step`` units after the last.

    With a ``zone``, seconds are counted in UTC and longer units on the local clock.
    """

    unit: str = "row"
    step: int = 1
    start: int = 0
    zone: str | None = None

    @property
    def dated(self) -> bool:
        return self.unit not in UNDATED

    def times(self, positions: np.ndarray) -> np.ndarray:
        count = ticks(self.unit, np.array(self.start)) + np.asarray(positions) * self.step
        if self.unit in MONTHLY:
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
        return (ticks(self.unit, times) - ticks(self.unit, np.array(self.start))) // self.step

    def labels(self, positions: np.ndarray) -> pd.Index:
        return self.present(np.atleast_1d(self.times(positions)))

    def present(self, times: np.ndarray) -> pd.Index:
        """Times as users see them."""
        if not self.dated:
            return pd.Index(times)
        index = pd.DatetimeIndex(times.astype("M8[s]")).as_unit("us")
        if self.zone is None:
            return index
        if self.unit == "second":
            return index.tz_localize("UTC").tz_convert(self.zone)
        summer = np.ones(len(index), dtype=bool)
        return index.tz_localize(self.zone, ambiguous=summer, nonexistent="shift_forward")

    def label(self, position: int) -> str:
        return str(self.labels(np.array(position))[0]).removesuffix(" 00:00:00")

    def local_days(self, positions: np.ndarray) -> np.ndarray:
        """The local date at each position, in days since 1970."""
        if self.zone is None or self.unit != "second":
            return self.times(positions) // DAY
        return self.labels(positions).tz_localize(None).to_numpy("M8[D]").astype(np.int64)

    def clock(self) -> float:
        """Position 0 on a scale that series of one frequency share; a step adds 1."""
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
        if self.unit in MONTHLY:
            spans: tuple[int, ...] = (12,)
        elif self.unit == "day" and self.step % 7 == 0:
            spans = (364,)
        else:
            spans = {"second": (DAY, 7 * DAY), "day": (7,), "business_day": (5,)}.get(self.unit, ())
        return tuple(s // self.step for s in spans if s % self.step == 0 and s > self.step)

    def describe(self) -> str:
        if not self.dated:
            return "no dates"
        name, count = self.unit.replace("_", " "), self.step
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

    def _day_in_month(self, months: np.ndarray) -> np.ndarray:
        first = months.astype("M8[M]").astype("M8[D]")
        last = (months + 1).astype("M8[M]").astype("M8[D]") - 1
        if self.unit == "month":
            start = np.datetime64(self.start, "s").astype("M8[D]")
            day = np.minimum(first + (start - start.astype("M8[M]")), last)
        elif self.unit == "business_month":
            day = np.busday_offset(first, 0, roll="forward")
        elif self.unit == "business_month_end":
            day = np.busday_offset(last, 0, roll="backward")
        else:
            day = last
        return day.astype(np.int64)

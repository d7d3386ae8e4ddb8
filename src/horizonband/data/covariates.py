"""Inputs that are known in advance: the user's columns and public holidays."""

from functools import lru_cache

import numpy as np

from horizonband.data.calendar import DAY, Calendar
from horizonband.data.panel import Series, filled_forward, resized
from horizonband.errors import InputError


def covariates(series: Series, length: int, country: str | None) -> np.ndarray:
    """(length, covariates), with gaps filled from the past and the holidays last."""
    columns = [np.empty((length, 0))]
    if series.exog is not None:
        columns.append(filled_forward(resized(series.exog, length)))
    if country:
        columns.append(holiday_counts(series.calendar, length, country)[:, None])
    return np.hstack(columns)


def holiday_counts(calendar: Calendar, length: int, country: str) -> np.ndarray:
    """The number of public holidays in each period; within a day, whether that day is one."""
    if not calendar.dated:
        raise InputError("holidays need dates, and the data has none")
    days = calendar.local_days(np.arange(-1, length + 1))
    if calendar.unit.endswith("_end"):
        first, after = days[:-2] + 1, days[1:-1] + 1
    elif calendar.unit == "business_day" or (calendar.unit == "second" and calendar.step < DAY):
        first, after = days[1:-1], days[1:-1] + 1
    else:
        first, after = days[1:-1], days[2:]
    years = days[[0, -1]].astype("M8[D]").astype("M8[Y]").astype(int) + 1970
    known = public_holidays(country, int(years[0]), int(years[1]))
    return (np.searchsorted(known, after) - np.searchsorted(known, first)).astype(float)


@lru_cache(maxsize=256)
def public_holidays(country: str, first_year: int, last_year: int) -> np.ndarray:
    """Sorted days since 1970. ``country`` is an ISO code, with a region as in ``GB-ENG``."""
    import holidays

    code, _, region = country.upper().partition("-")
    try:
        dates = holidays.country_holidays(code, region or None, range(first_year, last_year + 1))
    except NotImplementedError:
        raise InputError(
            f"no public holidays are known for '{country}'. Give an ISO code such as US or GB-ENG"
        ) from None
    return np.array(sorted(dates), dtype="M8[D]").astype(np.int64)

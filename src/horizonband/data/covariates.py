"""Inputs that are known in advance: the user's columns and public holidays."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from horizonband.data.calendar import DAY, WITHIN_DAY, Calendar
from horizonband.data.panel import Panel, Series, filled_forward, resized
from horizonband.errors import InputError, listing
from horizonband.imports import importing

MOST_CATEGORIES = 200  # of one column, that get an effect of their own
OBSERVED = " (observed)"
EXCHANGED = "a day off in exchange for a working day"
# The library's ways to mark a name, and ours. A date that is not yet confirmed is the same holiday.
LABELS = {"observed_estimated_label": OBSERVED, "estimated_label": "", "observed_label": OBSERVED}


def covariates(series: Series, end: int, country: str | None, start: int = 0) -> np.ndarray:
    """(end - start, covariates), with gaps filled from the past and the holidays last."""
    columns = [np.empty((end - start, 0))]
    if series.exog is not None:
        table = resized(series.exog[start:], end - start)
        if np.isnan(table[0]).any():
            table[0] = filled_forward(series.exog[: start + 1])[-1]
        columns.append(filled_forward(table))
    if country:
        columns.append(holiday_counts(series.calendar, end, country, start)[:, None])
    return np.hstack(columns)


def constant_columns(series: list[Series]) -> list[int]:
    """The covariates that differ between series and never within one: their attributes."""
    tables = [one.exog[: len(one)] for one in series if one.exog is not None and not one.members]
    if not tables:
        return []
    lowest = np.array([np.fmin.reduce(table, axis=0) for table in tables])
    highest = np.array([np.fmax.reduce(table, axis=0) for table in tables])
    differs = np.fmax.reduce(highest, axis=0) > np.fmin.reduce(lowest, axis=0)
    return np.flatnonzero(differs & ~(highest > lowest).any(axis=0)).tolist()


def unseen_categories(panel: Panel, trained: dict[str, int]) -> list[str]:
    """A note for each column with any. ``trained`` has the length of each training part."""
    notes = []
    for at in panel.series[0].categorical:
        seen, later = set[float](), set[float]()
        for one in panel.targets():
            codes = np.empty(0) if one.exog is None else one.exog[:, at]
            seen.update(np.unique(codes[: trained.get(one.name, 0)]))
            later.update(np.unique(codes[trained.get(one.name, 0) :]))
        name = panel.exog_names[at]
        texts = panel.source["layout"]["categories"][name]
        if len(seen) > MOST_CATEGORIES and at not in constant_columns(panel.series):
            notes.append(
                f"Only the {MOST_CATEGORIES} commonest categories of '{name}' get an effect. "
                "Join the rarer ones into a few."
            )
        if new := sorted(code for code in later - seen if not np.isnan(code)):
            notes.append(unseen_note(name, [texts[int(code)] for code in new]))
    return notes


def unseen_note(column: str, categories: Sequence[str]) -> str:
    return (
        f"'{column}' has categories that training never saw: {listing(categories)}. The forecast "
        "knows nothing of their effect."
    )


def holiday_counts(calendar: Calendar, end: int, country: str, start: int = 0) -> np.ndarray:
    """The number of public holidays in each period; within a day, whether that day is one."""
    if not calendar.dated:
        raise InputError("holidays need dates, and the data has none")
    first, after = period_days(calendar, np.arange(start, end))
    known = np.unique([day for day, _ in public_holidays(country, *years_of(first[0], after[-1]))])
    return (np.searchsorted(known, after) - np.searchsorted(known, first)).astype(float)


def period_days(calendar: Calendar, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first day of each position's period, and the day after its last."""
    days = calendar.local_days(positions)
    if calendar.by_end:
        return calendar.local_days(positions - 1) + 1, days + 1
    if calendar.unit == "business_day" or (calendar.unit in WITHIN_DAY and calendar.step < DAY):
        return days, days + 1
    return days, calendar.local_days(positions + 1)


def years_of(first_day: int, last_day: int) -> tuple[int, int]:
    first, last = np.array([first_day, last_day], "M8[D]").astype("M8[Y]").astype(int) + 1970
    return int(first), int(last)


@lru_cache(maxsize=256)
def public_holidays(country: str, first_year: int, last_year: int) -> list[tuple[int, str]]:
    """Days since 1970, and names. ``country`` is an ISO code, with a region as in ``GB-ENG``.

    A day off in place of a holiday has that one's name, and ``OBSERVED``.
    """
    found = _country_calendar(country, first_year, last_year)
    dates = sorted(found)
    days = np.array(dates, dtype="M8[D]").astype(np.int64).tolist()
    labels = [(found.tr(getattr(found, label, "")), ending) for label, ending in LABELS.items()]
    # Each of these is named after the working day that it was exchanged for, and is always new.
    exchanged = [(found.tr(getattr(found, "substituted_label", "")), "")]
    return [
        (day, _unlabelled(name, labels) if _unlabelled(name, exchanged) == name else EXCHANGED)
        for day, date in zip(days, dates, strict=True)
        for name in found.get_list(date)
    ]


def is_working_day(country: str, days: np.ndarray) -> np.ndarray:
    """For days since 1970, in order. A weekend that is worked in exchange for a day off counts."""
    return np.isin(days, _working_days(country, *years_of(days[0], days[-1])))


@lru_cache(maxsize=256)
def _working_days(country: str, first_year: int, last_year: int) -> np.ndarray:
    # An exchange may reach over the turn of a year.
    calendar = _country_calendar(country, first_year - 1, last_year + 1)
    days = np.arange(f"{first_year:04}", f"{last_year + 1:04}", dtype="M8[D]")
    return days[[*map(calendar.is_working_day, days.tolist())]].astype(np.int64)


def years_without_holidays(country: str, first_day: int, last_day: int) -> list[int]:
    first, last = years_of(first_day, last_day)
    known = {years_of(day, day)[0] for day, _ in public_holidays(country, first, last)}
    return [year for year in range(first, last + 1) if year not in known]


def _country_calendar(country: str, first_year: int, last_year: int) -> Any:
    with importing:
        from babel.core import get_global
        from holidays import country_holidays

    code, _, region = country.upper().partition("-")
    if len(code) == 3:  # the library does not have every ISO code of three letters, such as MAR
        code = get_global("territory_aliases").get(code, [code])[0]
    try:
        entity = country_holidays(code)
        regions = (*entity.subdivisions, *entity.subdivisions_aliases)
        region = next((name for name in regions if name.upper() == region), region)
        # Named in one language, so that a name does not depend on the user's locale.
        english = "en_US" if "en_US" in entity.supported_languages else entity.default_language
        years = range(first_year, last_year + 1)
        return country_holidays(code, region or None, years, language=english)
    except (NotImplementedError, TypeError):  # the second, for its names of months
        raise InputError(
            f"no public holidays are known for '{country}'. Give an ISO code such as US or GB-ENG"
        ) from None


def _unlabelled(name: str, labels: list[tuple[str, str]]) -> str:
    for label, ending in labels:
        before, marker, after = label.partition("%s")
        if marker and (before or after) and name.startswith(before) and name.endswith(after):
            return name.removeprefix(before).removesuffix(after) + ending
    return name

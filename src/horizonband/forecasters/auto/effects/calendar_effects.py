"""Estimate calendar effects: what one series' past says of its special days and of its year."""

from typing import NamedTuple, TypedDict

import numpy as np

from horizonband.data.calendar import has_days
from horizonband.data.covariates import years_of
from horizonband.data.events import events_of
from horizonband.data.panel import Series, since_launch
from horizonband.forecasters.auto.effects import year
from horizonband.forecasters.auto.effects.day_effects import Prior, SpecialDay, exposures, measure
from horizonband.forecasters.auto.special.candidates import Candidates, Kind, candidates
from horizonband.forecasters.auto.special.search import Claim, occurrences, search
from horizonband.forecasters.auto.special.sheet import Sheet, robust_deviation
from horizonband.forecasters.auto.tuning import SEARCH_ROUNDS
from horizonband.forecasters.settings import ForecasterSettings

FEWEST_DAYS = 80  # before anything that was not given can be told from chance
ABSENT_BY_CHANCE = (1e-2, 5e-5)  # for a given day, and for any other


class CalendarEffects(TypedDict):
    """One series' special days and yearly curve.

    Plain data. An effect multiplies if ``relative``, and otherwise adds so many ``unit``.
    """

    relative: bool
    unit: float
    noise: float  # of an ordinary period, on the scale of the effects
    days: list[SpecialDay]  # in order of precedence
    until: int  # the first day that it has not seen
    absent: list[str]  # days that never have a value
    exposure: list[float]  # by weekday
    profile: list[float]  # by slot of the day: how much of the day's effect it takes
    misfit: list[float]  # by slot: the standard deviation of that
    yearly: list[float]  # coefficients of the curve, which is of logarithms if relative


def no_effects() -> CalendarEffects:
    return CalendarEffects(
        relative=True, unit=1.0, noise=1.0, days=[], until=0, absent=[],
        exposure=[], profile=[], misfit=[], yearly=[],
    )  # fmt: skip


def candidates_for(series: Series, days: np.ndarray, settings: ForecasterSettings) -> Candidates:
    events = events_of(settings.events, series.name, series.group)
    return candidates(*years_of(days[0], days[-1]), settings.holidays, events)


class Finds(NamedTuple):
    """The special days that a search found, and the ordinary values that it measured them by."""

    claims: list[Claim]
    hidden: np.ndarray  # (periods,): those that are not ordinary
    ordinary: np.ndarray  # (periods, slots)
    excess: np.ndarray  # (periods,)
    noise: np.ndarray  # (periods,)


def estimate_effects(
    series: Series, seasons: list[int], settings: ForecasterSettings, panel: dict[str, Prior]
) -> CalendarEffects:
    """``panel`` says what to expect of the days that are special in other series."""
    estimate, calendar = no_effects(), series.calendar
    y = since_launch(series.y)
    monthly = calendar.by_months
    if not has_days(calendar) or np.isfinite(y).sum() < 4 or (monthly and not settings.events):
        return estimate
    sheet = Sheet(y, calendar, seasons)
    first_day = sheet.grid.first_day
    named = settings.events or settings.holidays or panel
    if not named and first_day[-1] - first_day[0] < FEWEST_DAYS:
        return estimate
    # Two years on, so that a holiday that has yet to come is known by name.
    known = candidates_for(series, first_day[[0, -1]] + [0, 2 * 366], settings)
    panel = panel if sheet.relative else {}
    finds = _find(sheet, known, panel)
    if sheet.grid.daily and sheet.grid.slots == 1:
        estimate["yearly"] = _take_out_the_year(sheet, finds.hidden)
        finds = _find(sheet, known, panel) if estimate["yearly"] else finds

    weekdays = sheet.grid.weekdays
    exposure = exposures(finds.claims, finds.excess, weekdays, _lull(sheet, finds))
    by_period = first_day, finds.excess, finds.noise, exposure[weekdays]
    estimate["relative"], estimate["unit"] = sheet.relative, sheet.unit
    estimate["noise"], estimate["exposure"] = float(finds.noise.mean()), exposure.tolist()
    estimate["days"], estimate["until"] = (
        measure(finds.claims, known, *by_period, panel),
        int(first_day[-1]),
    )
    estimate["absent"] = _absent(sheet, known, finds)
    estimate["profile"], estimate["misfit"] = _profile(sheet, finds)
    return estimate


def _find(sheet: Sheet, known: Candidates, panel: dict[str, Prior]) -> Finds:
    kinds = np.array(known.kinds)
    given = kinds <= Kind.HOLIDAY
    given[[known.numbers[name] for name in panel if name in known.numbers]] = True
    # The months have a cycle of their own for whatever comes each year.
    allowed = kinds <= Kind.AROUND_EVENT if sheet.monthly else np.ones(len(kinds), dtype=bool)
    filled = occurrences(known, sheet.grid, np.isfinite(sheet.values).any(axis=1))
    hidden = np.zeros(len(sheet.values), dtype=bool)
    for number in np.flatnonzero(given & allowed).tolist():
        own = np.zeros_like(hidden)
        own[periods := filled.of(number)] = True
        # What comes in every cycle has nothing to be compared with, and is part of the cycle.
        often = len(periods) > 3 and own[periods[1:-1] - sheet.lag].mean() > 0.8
        if often and np.isnan(sheet.ordinary(own)[periods]).mean() > 0.5:
            allowed[number] = False
        elif kinds[number] == Kind.EVENT:
            hidden |= own
    for _ in range(SEARCH_ROUNDS):
        ordinary = sheet.ordinary(hidden)
        excess = sheet.excess(ordinary)
        noise = sheet.noise(excess, hidden)
        claims = search(known, sheet.grid, excess, noise, given, allowed)
        before, hidden = hidden, np.zeros_like(hidden)
        for claim in claims:
            hidden[claim.periods] = claim.found
        if np.array_equal(before, hidden):
            break
    return Finds(claims, hidden, ordinary, excess, noise)


def _take_out_the_year(sheet: Sheet, hidden: np.ndarray) -> list[float]:
    days, values = sheet.grid.first_day[:-1], np.where(hidden, np.nan, sheet.values[:, 0])
    if sheet.relative:
        coefficients = year.fit_year(np.log(np.where(values > 0, values, np.nan)), days)
        sheet.values /= np.exp(year.curve(days, coefficients))[:, None]
    else:
        coefficients = year.fit_year(values / sheet.unit, days)
        sheet.values -= sheet.unit * year.curve(days, coefficients)[:, None]
    return coefficients


def _lull(sheet: Sheet, finds: Finds) -> np.ndarray:
    """(7,): the share by which each weekday's ordinary values lie below the busiest's."""
    weekdays, totals = sheet.grid.weekdays, np.nansum(finds.ordinary, axis=1)
    levels = np.bincount(weekdays, totals, 7) / np.maximum(np.bincount(weekdays, totals > 0, 7), 1)
    if not sheet.relative or levels.max() <= 0:
        return np.zeros(7)
    lull = np.where(levels > 0, 1 - levels / levels.max(), 0)
    return np.where(lull > finds.noise.mean(), lull, 0)


def _absent(sheet: Sheet, known: Candidates, finds: Finds) -> list[str]:
    """The days that have lacked a value each time, too often for the series' other gaps."""
    expected = np.isfinite(finds.ordinary).any(axis=1)
    lacking = expected & np.isnan(sheet.values).all(axis=1)
    if not lacking.any() or not sheet.grid.daily:
        return []
    due = np.diff(occurrences(known, sheet.grid, expected).starts)
    missed = np.diff(occurrences(known, sheet.grid, lacking).starts)
    limit = np.where(np.array(known.kinds) <= Kind.HOLIDAY, *ABSENT_BY_CHANCE)
    # Gaps come in runs, so the share is that of the whole series and not of single days.
    chance = (lacking.sum() / expected.sum()) ** due.astype(float)
    absent = (due > 1) & (missed == due) & (chance < limit)
    return [name for name, number in known.numbers.items() if absent[number]]


def _profile(sheet: Sheet, finds: Finds) -> tuple[list[float], list[float]]:
    """How a day's effect is shared among its slots. A holiday leaves the night as it is."""
    slots = sheet.grid.slots
    special = finds.hidden & (finds.excess > -1)
    if slots == 1 or not special.any():
        return [1.0] * slots, [0.0 if slots == 1 else 0.5] * slots
    by_slot = sheet.excess(finds.ordinary, by_slot=True)
    noise = np.array([robust_deviation(np.abs(slot)) for slot in by_slot[~finds.hidden].T])
    day = np.where(np.isnan(by_slot[special]), 0, finds.excess[special, None])
    slot = np.nan_to_num(by_slot[special])
    weight = (day**2).sum(axis=0) + (noise / 0.5) ** 2  # before any evidence, 1 give or take 0.5
    profile = ((day * slot).sum(axis=0) + (noise / 0.5) ** 2) / weight
    beyond = ((slot - profile * day) ** 2).sum(axis=0) - (special.sum() - 1) * noise**2
    return profile.tolist(), np.sqrt((np.maximum(beyond, 0) + noise**2) / weight).tolist()

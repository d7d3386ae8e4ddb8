"""Keep each series' effects up to date, on a schedule that begins after the training part.

The schedule depends on the data so far alone, so live updates and a backtest agree. Covariates
are taken out first, then long seasons, and special days are looked for in what is left.
"""

from dataclasses import replace

import numpy as np

from horizonband.data.calendar import DAY, Calendar, has_days
from horizonband.data.events import events_of
from horizonband.data.panel import Series
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.drivers.covariate_reviews import CovariateReviews
from horizonband.forecasters.auto.drivers.fits import Drive, take_over
from horizonband.forecasters.auto.drivers.season_effects import (
    SeasonFit,
    fit_seasons,
    no_seasons,
    season_drive,
)
from horizonband.forecasters.auto.special.calendar_effects import (
    CalendarEffects,
    estimate_effects,
    no_effects,
)
from horizonband.forecasters.auto.special.effects import Effects, effects_at, year_at
from horizonband.forecasters.auto.special.sizes import Prior
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.stored import Stored


class Reviews(Stored):
    """``special`` says what to expect of the days that are special in other series."""

    STORED = ("estimates", "season_fits", "estimated_at", "covariates")

    def __init__(
        self,
        covariates: CovariateReviews,
        special: dict[str, Prior],
        settings: ForecasterSettings,
    ) -> None:
        self.series = series = covariates.series
        self.trained, self.seasons = covariates.trained, covariates.seasons
        self.special, self.covariates, self.settings = special, covariates, settings
        self.interval = _interval(series[0].calendar, settings)
        self.estimates: list[CalendarEffects] = [no_effects() for _ in series]
        self.season_fits: list[SeasonFit] = [no_seasons() for _ in series]
        self.estimated_at = np.full(len(series), -1)  # the values that each has seen

    def bring_up_to(self, position: np.ndarray, moving: np.ndarray) -> np.ndarray:
        """Make the estimates that are due at ``position``, and say until where each serves."""
        due = self.trained + np.maximum(position - self.trained, 0) // self.interval * self.interval
        until = due + self.interval
        for row in np.flatnonzero(moving).tolist():
            if self.covariates.panel["forms"]:
                until[row] = min(until[row], self.covariates.bring_up_to(row, position[row]))
            if self.estimated_at[row] < due[row]:
                self._estimate_calendar(row, due[row])
        return until

    def effects(self, start: np.ndarray, width: int) -> Effects:
        """Arrays of (series, times)."""
        tables = []
        for row, first in enumerate(start.tolist()):
            span = row, first, first + width
            drives = self.covariates.drive(*span), self.by_seasons(*span)
            positions = first + np.arange(width)
            tables.append(
                effects_at(self.estimates[row], *drives, self.series[row], positions, self.settings)
            )
        return Effects(*np.stack(tables, axis=1))

    def by_seasons(self, row: int, start: int, end: int) -> Drive:
        return season_drive(self.season_fits[row], self.series[row], start, end, self.settings)

    def _unexplained(self, row: int) -> ForecasterSettings:
        """The settings without the events that count by their share of each period."""
        names = {one["name"] for one in self.season_fits[row]["seasons"] if one["kind"] == "event"}
        if not names:
            return self.settings
        events = events_of(self.settings.events, self.series[row].name, self.series[row].group)
        left = tuple(event for event in events if event.name not in names)
        return self.settings.model_copy(update={"events": left})

    def _estimate_calendar(self, row: int, seen: int) -> None:
        past, is_first = self.series[row].head(seen), self.estimated_at[row] < 0
        if not _has_calendar(past.calendar, self.settings):
            self.estimated_at[row] = seen
            return
        if fit := self.covariates.fits[row]:
            past = replace(past, y=self.covariates.drive(row, 0, seen).undriven(past.y))

        latest = row, max(seen - min(self.seasons, default=1), 0), seen
        before = self.by_seasons(*latest)
        self.season_fits[row] = fit_seasons(past, self.seasons, self.settings)
        if not is_first:
            take_over(self.season_fits[row], self.by_seasons(*latest), before)
        past = replace(past, y=self.by_seasons(row, 0, seen).undriven(past.y))

        estimate = estimate_effects(past, self.seasons, self._unexplained(row), self.special)
        if fit and fit["closures"]:  # those times lack a value here, but not in the series
            estimate["absent"] = []
        if not is_first:
            _take_over(estimate, self.estimates[row], past)
        self.estimates[row], self.estimated_at[row] = estimate, seen


def _take_over(new: CalendarEffects, old: CalendarEffects, past: Series) -> None:
    """Let the new curve of the year go on from the old one, or the filters would see a jump."""
    new["past"] = []  # those days are behind
    if old["yearly"] or old["anchor"] or new["yearly"]:
        today = past.calendar.local_days(np.array([len(past)]))
        if old["relative"] == new["relative"]:
            units = 1 if new["relative"] else old["unit"] / new["unit"]
            new["anchor"] = float((units * year_at(old, today) - year_at(new, today))[0])
        else:
            new["anchor"] = -float(year_at(new, today)[0])


def _has_calendar(calendar: Calendar, settings: ForecasterSettings) -> bool:
    """The months have a cycle of their own for whatever comes each year."""
    is_given = bool(settings.events or settings.holidays)
    return has_days(calendar) and (is_given or not calendar.by_months)


def _interval(calendar: Calendar, settings: ForecasterSettings) -> int:
    """In steps."""
    if not _has_calendar(calendar, settings):
        return 10**9
    days = tuning.REVIEW_WITH_EVENTS if settings.events else tuning.REVIEW_OTHERWISE
    return max(int(calendar.positions(np.array(calendar.start + days * DAY))), 1)

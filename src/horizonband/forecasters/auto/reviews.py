"""Keep each series' effects up to date, on a schedule that begins after the training part.

The schedule depends on the data so far alone, so live updates and a backtest agree. Covariates
are taken out first, then pauses and long seasons, and special days are looked for in what is left.
"""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from horizonband.data.calendar import DAY, Calendar, has_days
from horizonband.data.events import events_of
from horizonband.data.fiscal import fiscal
from horizonband.data.panel import Series, filled_forward
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.effects import calendar_effects, pauses, season_effects
from horizonband.forecasters.auto.effects.covariate_effects import (
    CovariateFit,
    PanelEffects,
    covariate_drive,
    fit_covariates,
    span_of,
)
from horizonband.forecasters.auto.effects.day_effects import Prior
from horizonband.forecasters.auto.effects.fits import Drive
from horizonband.forecasters.auto.effects.layers import Effects, effects_at
from horizonband.forecasters.auto.special.candidates import Kind
from horizonband.forecasters.auto.special.sheet import grid_of
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.stored import Stored

NEVER = 10**9


class Estimate(TypedDict):
    """One series' effects, as plain data."""

    covariates: CovariateFit | None
    pauses: pauses.Pauses
    by_length: bool  # of a fiscal period
    seasons: season_effects.SeasonFit
    days: calendar_effects.CalendarEffects


# Training passes over a series several times, and fits it once. By the series' name and length: the
# first estimate, and what that expected of the special days.
FirstFits = dict[tuple[str, int], tuple[Estimate, dict[str, Prior]]]


class Reviews(Stored):
    """Each series' latest estimate of its effects, and when the next is due.

    ``panel`` and ``special`` say what to expect of the covariates and of some special days.
    """

    STORED = ("estimates", "made_at")

    def __init__(
        self,
        series: list[Series],
        trained: np.ndarray,
        seasons: list[int],
        panel: PanelEffects,
        special: dict[str, Prior],
        settings: ForecasterSettings,
        first_fits: FirstFits,
    ) -> None:
        self.series, self.trained, self.seasons, self.settings = series, trained, seasons, settings
        self.panel, self.special, self.first_fits = panel, special, first_fits
        self.interval = _interval(series[0].calendar, settings)
        none = Estimate(
            covariates=None,
            pauses=pauses.NO_PAUSES,
            by_length=False,
            seasons=season_effects.no_seasons(),
            days=calendar_effects.no_effects(),
        )
        self.estimates = [none] * len(series)
        # The values that the fit of the covariates has seen, and those that the calendar's has.
        self.made_at = np.full((len(series), 2), -1)

    def bring_up_to(self, position: np.ndarray, moving: np.ndarray) -> tuple[np.ndarray, list[int]]:
        """Make the estimates that are due at ``position``.

        The result says until where each serves, and which series' past now looks another one.
        """
        until, upset = position.copy(), []
        for row in np.flatnonzero(moving).tolist():
            if self.made_at[row, 0] < 0:
                self._first_review(row)
            now, due = int(position[row]), self._next_reviews(row)
            if now >= due.min():
                before = self._plain(row, now)
                self._review(row, now, now >= due)
                upset += [row] * _differ(before, self._plain(row, now), self.seasons)
                due = self._next_reviews(row)
            until[row] = due.min()
        return until, upset

    def effects(self, rows: list[int], start: np.ndarray, width: int) -> Effects:
        """Arrays of (rows, times)."""
        tables = [
            self.table(self.estimates[row], self.series[row], first, first + width)
            for row, first in zip(rows, start.tolist(), strict=True)
        ]
        return Effects(*np.stack(tables, axis=1))

    def table(self, estimate: Estimate, series: Series, start: int, end: int) -> np.ndarray:
        """(the fields of ``Effects``, positions)."""
        span = series, start, end
        drive = self._by_covariates(estimate, *span)
        if (found := estimate["pauses"])["over"] or found["off_season"]:
            drive = pauses.pause_drive(found, *span).around(drive)
        if estimate["by_length"]:
            drive = drive.around(season_effects.length_drive(*span))
        if estimate["seasons"]["seasons"]:
            drive = drive.around(
                season_effects.season_drive(estimate["seasons"], *span, self.settings)
            )
        return effects_at(estimate["days"], drive, series, np.arange(start, end), self.settings)

    def weighted(self, row: int) -> list[int]:
        """The covariates that have earned a weight."""
        fit = self.estimates[row]["covariates"]
        return fit["weighted"] if fit else []

    def _by_covariates(self, estimate: Estimate, series: Series, start: int, end: int) -> Drive:
        if (fit := estimate["covariates"]) is None:
            return Drive.none(end - start)
        return covariate_drive(fit, self.panel["forms"], series, start, end)

    def _plain(self, row: int, now: int) -> np.ndarray:
        series, start = self.series[row], max(now - tuning.COMPARED, 0)
        effects = Effects(*self.table(self.estimates[row], series, start, now))
        return effects.plain(series.y[start:now])

    def _next_reviews(self, row: int) -> np.ndarray:
        """Each comes after a wait, or right after a value that tells much."""
        series, estimate, (fitted, reviewed) = (
            self.series[row],
            self.estimates[row],
            self.made_at[row],
        )
        regular = reviewed + self.interval - (reviewed - self.trained[row]) % self.interval
        calendar = pauses.next_return(estimate["pauses"], series, reviewed, regular)
        if not self.panel["forms"]:
            return np.array([NEVER, calendar])
        share = int(tuning.REFIT_SHARE * min(fitted, tuning.LONGEST_HISTORY))
        wait = max(share, span_of(series.calendar))
        if len(y := series.y[fitted : fitted + wait]):
            surprise = self._by_covariates(estimate, series, fitted, fitted + len(y)).surprise
            is_telling = (surprise > tuning.SURPRISE) & (np.abs(y) > 0)
            wait = (np.flatnonzero(is_telling) + 1).min(initial=wait)
        return np.array([fitted + wait, calendar])

    def _first_review(self, row: int) -> None:
        seen = int(self.trained[row])
        key = self.series[row].name, seen
        self.estimates[row], expected = self.first_fits.get(key, (self.estimates[row], None))
        self._review(row, seen, np.array([expected is None, expected != self.special]))
        self.first_fits[key], self.made_at[row] = (self.estimates[row], self.special), seen

    def _review(self, row: int, seen: int, is_due: np.ndarray) -> None:
        past, estimate = self.series[row].head(seen), self.estimates[row].copy()
        if is_due[0] and self.panel["forms"]:
            found = fit_covariates(past, self.seasons, self.panel, self.settings.horizon)
            estimate["covariates"] = found[0] if found else estimate["covariates"]
        if is_due[1]:
            self._review_calendar(estimate, past)
        self.estimates[row], self.made_at[row, is_due] = estimate, seen

    def _review_calendar(self, estimate: Estimate, series: Series) -> None:
        settings, span = self.settings, (series, 0, len(series))
        y = self._by_covariates(estimate, *span).undriven(series.y)
        y[(series.y == 0) & ~np.isnan(y)] = 0  # whatever the covariates add
        in_events = _in_events(series, settings)
        estimate["pauses"], is_paused = pauses.find_pauses(replace(series, y=y), in_events)
        past = replace(series, y=np.where(is_paused, np.nan, y))
        is_fiscal = fiscal(series.calendar.unit) is not None
        estimate["by_length"] = is_fiscal and season_effects.goes_by_length(past)
        if estimate["by_length"]:
            past = replace(past, y=season_effects.length_drive(*span).undriven(past.y))
        if self.interval == NEVER:
            return
        is_daily = grid_of(series.calendar, np.arange(1)).daily  # then events are special days
        seasonal = replace(past, y=np.where(in_events & is_daily, np.nan, past.y))
        estimate["seasons"] = fit = season_effects.fit_seasons(seasonal, self.seasons, settings)
        past = replace(past, y=season_effects.season_drive(fit, *span, settings).undriven(past.y))
        if names := {one["name"] for one in fit["seasons"] if one["kind"] == "event"}:
            events = events_of(settings.events, series.name, series.group)
            left = tuple(event for event in events if event.name not in names)
            settings = settings.model_copy(update={"events": left})
        estimate["days"] = calendar_effects.estimate_effects(
            past, self.seasons, settings, self.special
        )
        if np.isnan(past.y).sum() > np.isnan(series.y).sum():  # closed times do not lack a value
            estimate["days"]["absent"] = []


def _differ(before: np.ndarray, after: np.ndarray, seasons: list[int]) -> bool:
    """Whether two estimates leave values so unlike that the filters cannot just go on."""
    steps = [np.abs(after[lag:] - after[:-lag]) for lag in (1, *seasons[:1])]
    noise = min((np.nanmean(one) for one in steps if np.isfinite(one).any()), default=0)
    change = np.nan_to_num(np.abs(filled_forward(after) - filled_forward(before))) / (
        noise + 1e-300
    )
    return bool(max(change.mean(), change[-tuning.LATEST_COMPARED :].mean()) > tuning.UPSETTING)


def _in_events(series: Series, settings: ForecasterSettings) -> np.ndarray:
    """Whether each value falls within one of the planner's events."""
    if not settings.events or not has_days(series.calendar):
        return np.zeros(len(series), bool)
    grid = grid_of(series.calendar, np.arange(len(series)))
    known = calendar_effects.candidates_for(series, grid.first_day, settings)
    days = known.day[np.take(known.kinds, known.owner) == Kind.EVENT]
    return np.isin(grid.period, grid.periods_of(days))


def _interval(calendar: Calendar, settings: ForecasterSettings) -> int:
    """In steps. The months have a cycle of their own for whatever comes each year."""
    if not has_days(calendar) or (
        calendar.by_months and not (settings.events or settings.holidays)
    ):
        return NEVER
    days = tuning.REVIEW_WITH_EVENTS if settings.events else tuning.REVIEW_OTHERWISE
    return max(int(calendar.positions(np.array(calendar.start + days * DAY))), 1)


def without_events(series: Series, settings: ForecasterSettings) -> Series:
    """So that events which come at regular times are not taken for a cycle."""
    return replace(series, y=np.where(_in_events(series, settings), np.nan, series.y))

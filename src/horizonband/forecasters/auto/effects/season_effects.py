"""Learn what long and moving seasons, and the make-up of each period, do to one series.

In daily data the week around a holiday is left to the special days, which know each day apart.
"""

import numpy as np

from horizonband.data.calendar import has_days
from horizonband.data.events import events_of
from horizonband.data.panel import Series, since_launch
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.effects import fits, season_terms
from horizonband.forecasters.auto.effects.regression import Prior, Regression
from horizonband.forecasters.auto.effects.residuals import Timing
from horizonband.forecasters.auto.effects.season_terms import Season
from horizonband.forecasters.auto.effects.selection import Terms
from horizonband.forecasters.auto.special.candidates import AROUND_HOLIDAY
from horizonband.forecasters.auto.special.sheet import Sheet, grid_of
from horizonband.forecasters.settings import ForecasterSettings

FEWEST_DAYS = 700  # a season is checked on other years than it was learnt from
FEWEST_PERIODS = 12
# The lengths of a season before a holiday, and from it on. Longer periods tell fewer apart.
BY_DAY = ([*range(8, 41)], [*range(9, 29)])
BY_PERIOD = ([3, 7, 10, 14, 21, 30], [1, 3, 7, 10, 14, 21])
MOST_SEASONS = 50  # that are tried, of those that stand out most when taken alone
MOST_DRIFT = 2  # days
EVENT_VARIANCE = 9.0  # of the prior; an event may take a small share of a period and still count


class SeasonFit(fits.Fit):
    seasons: list[Season]
    drift: int  # the days by which the edge of a holiday's season has been off


def no_seasons() -> SeasonFit:
    return SeasonFit(
        relative=True, unit=1.0, noise=1.0, coefficients=[], doubted=[], doubt=[], recent=[],
        seasons=[], drift=0,
    )  # fmt: skip


def fit_seasons(series: Series, cycles: list[int], settings: ForecasterSettings) -> SeasonFit:
    if not has_days(series.calendar) or (np.abs(series.y) > 0).sum() < FEWEST_PERIODS:
        return no_seasons()
    days = np.ptp(series.calendar.local_days(np.array([0, len(series)])))
    if days < FEWEST_DAYS or not (settings.holidays or settings.events or days <= 2 * len(series)):
        return no_seasons()
    trial = _Trial(series, cycles, settings)
    if (np.abs(trial.y) > 0).sum() < FEWEST_PERIODS or not (suspects := trial.suspects()):
        return no_seasons()
    found = np.zeros(len(suspects), dtype=bool)
    for _ in range(2):  # what the first round finds no longer counts as noise in the second
        found = trial.paying(suspects, found)
        if not found.any():
            return no_seasons()
    return trial.fit([season for season, pays in zip(suspects, found, strict=True) if pays])


class _Trial:
    """One series by period, on which seasons are tried."""

    def __init__(self, series: Series, cycles: list[int], settings: ForecasterSettings) -> None:
        self.series, self.settings = series, settings
        y = since_launch(series.y)
        sheet, country = Sheet(y, series.calendar, cycles), settings.holidays or ""
        self.grid, self.relative, self.has_week = sheet.grid, not (y < 0).any(), sheet.lag == 7
        counts, days = np.isfinite(sheet.values).sum(axis=1), sheet.grid.first_day[:-1]
        self.y = np.nansum(sheet.values, 1) / np.where(counts > 0.9 * counts.max(), counts, np.nan)
        count, age = len(days), np.arange(len(days))[::-1]
        if self.grid.daily:
            years = max(round(count / 365), 2)
            self.timing = Timing(28, self.grid.weekdays, age * years // count % tuning.FOLDS)
            for name in season_terms.moving_holidays(country) if country else []:
                dates = season_terms.holiday_dates(country, name, days)
                around = season_terms.within(days, dates, AROUND_HOLIDAY[0], AROUND_HOLIDAY[-1])
                self.y[around] = np.nan
        else:
            cycle = max((cycle for cycle in cycles if 3 * cycle <= count), default=1)
            self.timing = Timing(6, age % cycle, age * tuning.FOLDS // count)

    def suspects(self) -> list[Season]:
        """The seasons that stand out enough, taken alone, to be worth the trial."""
        series, country, daily, given = self.series, self.settings.holidays, self.grid.daily, []
        if country:
            given += season_terms.holiday_seasons(country, *(BY_DAY if daily else BY_PERIOD))
        if not daily:
            events = events_of(self.settings.events, series.name, series.group)
            given += season_terms.event_seasons(events)
            given += [season_terms.WORKING_DAYS] * bool(country)
        regression = self._regression(given)[0]
        evidence = regression.evidence()
        order = np.argsort(-evidence, kind="stable")[:MOST_SEASONS]
        seasons = [given[at] for at in order if not daily or evidence[at] > self._price(given[at])]
        if daily and self.has_week:
            errors, weight, noise = regression.errors(np.zeros(len(given)))
            days = self.grid.first_day[:-1]
            week, gain = season_terms.week_season(days, errors * weight / noise)
            seasons += [week] * (gain > self._price(week))
        return seasons

    def paying(self, seasons: list[Season], suspected: np.ndarray) -> np.ndarray:
        """(seasons,): whether each pays on held-out periods."""
        regression, variances = self._regression(seasons)
        none, prices = np.zeros(variances.shape[1]), np.array([*map(self._price, seasons)])
        prior = Prior(none, none, suspected @ variances)
        return (
            variances @ np.abs(regression.solve(Terms(variances, prices), prior).coefficients) > 0
        )

    def fit(self, seasons: list[Season]) -> SeasonFit:
        """Effects multiply, and the noise with them, unless adding them fits clearly better."""
        regression, variances = self._regression(seasons)
        variance = variances.sum(axis=0)
        terms = Terms(variances, np.zeros(len(seasons)))
        prior = Prior(0 * variance, variance, variance)
        solution = regression.solve(terms, prior)
        if self.relative:
            adding = Regression(self.y, regression.columns, self.timing, relative=False)
            added = adding.solve(terms, prior)
            if added.deviance < solution.deviance - tuning.ADDING_PRICE:
                regression, solution = adding, added
        fit = SeasonFit(**fits.fit_of(regression, solution), seasons=seasons, drift=0)
        effect = _of_holidays(fit, regression.columns, variances > 0)
        errors = regression.errors(solution.coefficients)[0]
        for days in range(1, 1 + MOST_DRIFT * self.grid.daily):
            # A value that only now comes within reach of the other level, and lies nearer to that.
            jump = _other_level(effect, days) - _other_level(effect, days - 1)
            if np.any((np.abs(errors - jump) < np.abs(errors)) & (np.abs(jump) > 5 * fit["noise"])):
                fit["drift"] = days
        return fit

    def _regression(self, seasons: list[Season]) -> tuple[Regression, np.ndarray]:
        """With the prior variances of (seasons, columns)."""
        columns, owners = season_columns(seasons, self.series, self.grid.first_day, self.settings)
        sizes = np.array([EVENT_VARIANCE if one["kind"] == "event" else 1.0 for one in seasons])
        return Regression(self.y, columns, self.timing, self.relative), sizes[:, None] * owners

    def _price(self, season: Season) -> float:
        if season["kind"] == "week":  # the filters follow a slight change anyway
            return tuning.WEEK_PRICE * len(self.y)
        if season["kind"] == "holiday":
            return tuning.SEASON_PRICES[self.grid.daily]
        return tuning.GIVEN_PRICE


def season_columns(
    seasons: list[Season], series: Series, first_day: np.ndarray, settings: ForecasterSettings
) -> tuple[np.ndarray, np.ndarray]:
    """(periods, columns), and (seasons, columns) that say whose each column is."""
    events = events_of(settings.events, series.name, series.group)
    blocks = [season_terms.shares(one, first_day, settings.holidays, events) for one in seasons]
    owners = np.eye(len(blocks), dtype=bool).repeat([one.shape[1] for one in blocks], axis=1)
    return np.hstack([np.empty((len(first_day) - 1, 0)), *blocks]), owners


def season_drive(
    fit: SeasonFit, series: Series, start: int, end: int, settings: ForecasterSettings
) -> fits.Drive:
    """What the seasons do at these positions."""
    if not fit["seasons"]:
        return fits.Drive.none(end - start)
    grid = grid_of(series.calendar, np.arange(start, end))
    first_day, margin = grid.first_day, MOST_DRIFT + 1
    if grid.daily:
        first_day = np.arange(first_day[0] - margin, first_day[-1] + margin + 1)
    columns, owners = season_columns(fit["seasons"], series, first_day, settings)
    of_holidays = _of_holidays(fit, columns, owners)
    effect = fits.effect_of(fit, columns)
    doubt = np.hypot(fits.doubt_of(fit, columns), tuning.SEASON_SCATTER * of_holidays)
    drive = fits.drive_of(fit, effect, doubt, effect)
    if grid.daily:  # the moon may begin or end a season a day later
        jump = _other_level(of_holidays, fit["drift"] + 1) - of_holidays
        jump *= 1 if fit["drift"] else tuning.EDGE_DOUBT
        drive = drive._replace(rival=np.expm1(jump) if fit["relative"] else jump)
    return fits.Drive(*(part[grid.period + margin * grid.daily] for part in drive))


def _of_holidays(fit: SeasonFit, columns: np.ndarray, owners: np.ndarray) -> np.ndarray:
    is_holiday = np.array([one["kind"] == "holiday" for one in fit["seasons"]], dtype=bool)
    return fits.effect_of(fit, columns * owners[is_holiday].any(axis=0))


def _other_level(effect: np.ndarray, days: int) -> np.ndarray:
    """The effect within so many days of each that is most unlike its own."""
    near = np.lib.stride_tricks.sliding_window_view(np.pad(effect, days, "edge"), 2 * days + 1)
    return np.asarray(near[np.arange(len(near)), np.abs(near - effect[:, None]).argmax(axis=1)])


def goes_by_length(series: Series) -> bool:
    """Whether a fiscal period's value is a total, unless it is steadier when taken for a mean."""
    lengths = np.diff(grid_of(series.calendar, np.arange(len(series))).first_day)
    as_total, as_mean = (
        np.nansum(abs(np.diff(series.y / per))) for per in (lengths, lengths.mean())
    )
    return bool(as_total < 1.1 * as_mean)


def length_drive(series: Series, start: int, end: int) -> fits.Drive:
    """Against the first period. So one with a 53rd week has that much more."""
    lengths = np.diff(grid_of(series.calendar, np.arange(end)).first_day)
    return fits.Drive.none(end - start)._replace(factor=lengths[start:] / lengths[0])

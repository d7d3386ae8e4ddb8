"""Whether data and settings suit each other, checked before any training."""

from collections.abc import Iterable

import numpy as np

from horizonband.data.calendar import has_days
from horizonband.data.covariates import holiday_counts, years_without_holidays
from horizonband.data.events import Event
from horizonband.data.fiscal import fiscal
from horizonband.data.panel import Panel, Series, resized
from horizonband.errors import InputError, listing
from horizonband.forecasters.table import ForecastTable
from horizonband.methods.settings import Settings
from horizonband.parts.loading import CALIBRATOR, FORECASTER, is_table

RECENT = 30  # values of a series that are held against the limits


def check_data(panel: Panel, settings: Settings) -> list[str]:
    """Refuse what cannot be done, and give a note on each thing that will go unused."""
    can, notes = settings.can, []
    check_tables(panel, settings)
    if settings.holidays:
        notes += _check_holidays(panel, settings.holidays, settings.horizon)
    has_inputs = len(panel.targets()) < len(panel.series)
    if (
        panel.exog_names or settings.holidays or (has_inputs and can.is_open)
    ) and not can.takes_covariates:
        is_passed_on = panel.exog_names and CALIBRATOR.is_users(settings.calibrator)
        fate = "only the calibrator gets the covariates" if is_passed_on else "they are unused"
        notes.append(f"{settings.forecaster_label} takes no covariates or holidays; {fate}.")
    notes += _covariate_gaps(panel) if can.takes_covariates else []
    notes += _check_calendar(panel, settings) + limit_notes(panel, settings, refuse=True)
    if has_inputs and not (settings.together or can.takes_any_covariates):
        raise InputError("columns given with --input are only used by auto, or with --together")
    text = [panel.exog_names[at] for at in panel.series[0].categorical]
    if text and can.takes_covariates and not can.takes_any_covariates:
        raise InputError(f"{listing(text)} holds text, and only auto takes categories")
    if settings.together and panel.has_sums():
        raise InputError("--sum-by cannot be combined with --together")
    return notes


def check_tables(panel: Panel, settings: Settings) -> None:
    """A table of forecasts has to tell the panel's series apart."""
    for one in settings.sources:
        if isinstance(part := one.forecaster, ForecastTable) or is_table(part):
            table = FORECASTER.make(part, one.forecaster_params)
            table.check_names([series.name for series in panel.targets()])


def limit_notes(panel: Panel, settings: Settings, refuse: bool = False) -> list[str]:
    """Of recent values beyond a limit. If most of a series' are, the limit may be refused."""
    notes = []
    for name, side, word in (("minimum", -1, "below"), ("maximum", 1, "above")):
        if (limit := getattr(settings, name)) is None:
            continue
        recent = {o.name: o.y[~np.isnan(o.y)][-RECENT:] for o in panel.targets() if not o.members}
        beyond = {one: (side * (y - limit) > 0).mean() for one, y in recent.items() if len(y)}
        if refuse and (wrong := [one for one, share in beyond.items() if share > 0.5]):
            raise InputError(
                f"most recent values of {listing(wrong)} lie {word} the {name} of {limit:g}. "
                f"Correct the {name}, or leave it out"
            )
        if some := [one for one, share in beyond.items() if share]:
            notes.append(
                f"Recent values of {listing(some)} lie {word} the {name} of {limit:g}, where no "
                "interval can cover them."
            )
    return notes


def _check_holidays(panel: Panel, country: str, horizon: int) -> list[str]:
    holiday_counts(panel.series[0].calendar, 1, country)  # which refuses data without dates
    if years := years_without_holidays(country, *_days_spanned(panel, horizon)):
        span = " to ".join(map(str, dict.fromkeys([years[0], years[-1]])))
        return [f"'{country}' has no known public holidays in {span}. Give any as --events."]
    return []


def _days_spanned(panel: Panel, horizon: int) -> tuple[int, int]:
    days = [one.calendar.local_days(np.array([-1, len(one) + horizon])) for one in panel.series]
    return int(np.min(days)), int(np.max(days))


def _covariate_gaps(panel: Panel) -> list[str]:
    gaps = np.zeros(len(panel.exog_names), dtype=int)
    for one in panel.targets():
        if one.exog is not None and not one.members:
            gaps += np.isnan(resized(one.exog, len(one))[np.isfinite(one.y)]).sum(axis=0)
    if not gaps.any():
        return []
    counts = [f"'{name}' ({n:,})" for name, n in zip(panel.exog_names, gaps, strict=True) if n]
    return [f"Past values are missing from {', '.join(counts)}. The one before each stands in."]


def _check_calendar(panel: Panel, settings: Settings) -> list[str]:
    given = [name for name in ("events", "season") if getattr(settings, name)]
    if unused := [name for name in given if name not in settings.can.own_settings]:
        return [f"{settings.forecaster_label} takes no {' or '.join(unused)}; only auto does."]
    longest = max(map(len, panel.series))
    if settings.season and 2 * max(settings.season) > longest:
        raise InputError(
            f"a season of {max(settings.season)} steps needs two cycles of history, and the "
            f"longest series has {longest} steps. Leave it out"
        )
    if settings.events and not has_days(panel.series[0].calendar):
        raise InputError("events need dates, and steps that divide a day or are whole days")
    names = {name for one in panel.series for name in (one.name, one.group)}
    if unknown := {event.series for event in settings.events if event.series} - names:
        return [f"The events name series that the data does not have: {listing(sorted(unknown))}."]
    if settings.events and not _reach_the_data(settings.events, panel, settings.horizon):
        return ["No event falls within the data or the horizon, so the events change nothing yet."]
    return []


def _reach_the_data(events: tuple[Event, ...], panel: Panel, horizon: int) -> bool:
    first, last = _days_spanned(panel, horizon)
    spans = np.array([(event.date, event.end or event.date) for event in events], "M8[D]").astype(
        int
    )
    spans += [(-event.before, event.after) for event in events]
    return bool(((spans[:, 0] <= last) & (spans[:, 1] >= first)).any())


def long_period_notes(series: list[Series], horizon: int) -> list[str]:
    """Of a 53rd week within the horizon, for a forecaster that does not know of it."""
    for one in series:
        if rule := fiscal(one.calendar.unit):
            ahead = len(one) + np.arange(horizon)
            for at in ahead[rule.has_extra_week(rule.period_of(one.calendar.local_days(ahead)))]:
                return [
                    f"The period of {one.calendar.label(at)} has a 53rd week, and is forecast as "
                    "if it had not. If the values are totals, add that week."
                ]
    return []


def check_test_size(test_size: int, settings: Settings, stride: int | None = None) -> None:
    for name, count in (("test size", test_size), ("stride", 1 if stride is None else stride)):
        if not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"the {name} is a whole number of at least 1, not {count!r}")
    if test_size < settings.promise.steps[0]:
        raise InputError("to test a total, the test size must be at least the horizon")


def check_refits(refit_every: int | None, methods: Iterable[Settings]) -> None:
    if refit_every is None:
        return
    if not isinstance(refit_every, int | np.integer) or refit_every < 1:
        raise InputError(f"refit_every is a whole number of at least 1, not {refit_every!r}")
    if not any(one.trains for one in methods):
        raise InputError("refit_every has no effect, since no forecaster trains. Leave it out")


def missing_future(
    series: Series, names: list[str], horizon: int, constant: list[int]
) -> str | None:
    """Name the covariate values that a forecast from the end of the series lacks."""
    if series.exog is None:
        return None
    absent = np.isnan(resized(series.exog[len(series) :], horizon))
    absent[:, constant] = False
    if not absent.any():
        return None
    times = [
        series.calendar.label(len(series) + int(at)) for at in np.flatnonzero(absent.any(axis=1))
    ]
    columns = [name for name, gap in zip(names, absent.any(axis=0), strict=True) if gap]
    return (
        f"no future values of {listing(columns)} for {listing(times, 3)}. Give them with --future"
    )

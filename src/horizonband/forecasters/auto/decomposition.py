"""The baseline's forecast from the end of each series, taken apart.

The parts are switched on one after the other, and each is the change that it makes. So they add
up exactly, and one that multiplies is measured on top of those before it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series
from horizonband.forecasters.auto.cells import depth_of
from horizonband.forecasters.auto.effects.covariate_terms import Form, day_length, design_of
from horizonband.forecasters.auto.effects.layers import Effects
from horizonband.forecasters.auto.effects.pauses import NO_PAUSES
from horizonband.forecasters.auto.effects.season_effects import season_columns
from horizonband.forecasters.auto.effects.season_terms import label_of
from horizonband.forecasters.auto.filters import FAR, NEAR
from horizonband.forecasters.auto.pipeline import Pipeline
from horizonband.forecasters.auto.reviews import Estimate, Reviews
from horizonband.forecasters.base import lengths
from horizonband.forecasters.findings import Part
from horizonband.forecasters.settings import ForecasterSettings

LEVEL, YEAR = "level and trend", "yearly cycle"


def decompose(pipeline: Pipeline) -> list[Part]:
    """Run a pipeline to the end of its series, and give the parts of each one's next horizon."""
    horizon, ends = pipeline.settings.horizon, lengths(pipeline.series)
    rows, gain, offset = np.arange(len(ends)), np.ones(len(ends)), np.zeros(len(ends))
    closed = np.zeros((len(ends), horizon), dtype=bool)
    for history in pipeline.advance(ends):
        counts, verdicts = history.stretch.counts, history.verdicts
        gain = np.where(counts > 0, verdicts.gain[rows, counts], gain)
        offset = np.where(counts > 0, verdicts.offset[rows, counts], offset)
        closed[counts > 0] = history.closed[rows, counts][counts > 0]
    clock = [one.calendar.clock_steps(len(one) + np.arange(-1, horizon)) for one in pipeline.series]
    paths = pipeline.stages.filters.by_cycles(np.array(clock))
    far = np.minimum(depth_of(np.arange(horizon), horizon), 1)
    plain = paths[:, :, NEAR] + far * (paths[:, :, FAR] - paths[:, :, NEAR])
    plain = gain[:, None] * plain + offset[:, None]

    parts, absent = [], pipeline.reviews.effects(rows.tolist(), ends, horizon).absent
    for row, series in enumerate(pipeline.series):
        before, is_open = np.zeros(horizon), ~closed[row] & (absent[row] == 0)
        for name, value in _built_up(pipeline.reviews, row, plain[:, row]):
            parts.append(Part(series.name, name, (value - before) * is_open))
            before = value
    return parts


def _built_up(reviews: Reviews, row: int, plain: np.ndarray) -> Iterator[tuple[str | int, Any]]:
    """Each part, with the forecast so far. ``plain`` is (1 + cycles, steps), with ever more."""
    series, settings = reviews.series[row], reviews.settings
    full, forms = reviews.estimates[row], reviews.panel["forms"]
    days: Any = {**full["days"], "yearly": [], "days": []}
    by_seasons, by_covariates = _seasons(full, series, settings), _covariates(full, series, forms)
    some: Any = {**full, "days": days, "pauses": NO_PAUSES, "by_length": False}
    some["seasons"], some["covariates"] = next(by_seasons)[1], next(by_covariates)[1]

    def value(cycles: int = -1) -> np.ndarray:
        table = reviews.table(some, series, len(series), len(series) + settings.horizon)
        return Effects(*table).restored(plain[cycles])

    yield LEVEL, value(0)
    for number, season in enumerate(reviews.seasons):
        yield _cycle_name(season, series.calendar), value(number + 1)
    if full["days"]["yearly"]:
        days["yearly"] = full["days"]["yearly"]
        yield YEAR, value()
    for day in full["days"]["days"]:
        before = value()
        days["days"] = [*days["days"], day]
        if np.array_equal(before, after := value()):  # it does not fall within the horizon
            days["days"].pop()
        else:
            yield day["name"], after
    for name, some["seasons"] in by_seasons:
        yield name, value()
    if full["by_length"]:
        some["by_length"] = True
        yield "length of the period", value()
    for column, some["covariates"] in by_covariates:
        yield column, value()
    if full["pauses"]["off_season"]:
        some["pauses"] = full["pauses"]
        yield "off season", value()


def _seasons(
    estimate: Estimate, series: Series, settings: ForecasterSettings
) -> Iterator[tuple[str, Any]]:
    """The fit with none of the seasons, and then with one more each time."""
    fit = estimate["seasons"]
    owners = season_columns(fit["seasons"], series, np.arange(2), settings)[1]
    for count, name in enumerate(["", *map(label_of, fit["seasons"])]):
        kept = np.where(owners[:count].any(axis=0), fit["coefficients"], 0)
        yield name, {**fit, "coefficients": kept}


def _covariates(estimate: Estimate, series: Series, forms: list[Form]) -> Iterator[tuple[int, Any]]:
    """The fit with all covariates at their usual values, and then with one more as planned."""
    if (fit := estimate["covariates"]) is None:
        yield -1, None
        return
    columns = np.array([form["column"] for form in forms])
    owners = columns[design_of(forms, day_length(series.calendar)).owner]
    for column in sorted({-1, *columns.tolist(), *fit["weighted"]}):
        closures = [closure for closure in fit["closures"] if closure[0] <= column]
        kept = fit["coefficients"] * (owners <= column)
        yield column, {**fit, "coefficients": kept, "closures": closures}


def _cycle_name(season: int, calendar: Calendar) -> str:
    if season in calendar.seasons():
        days = np.ptp(calendar.local_days(np.array([0, season])))
        if name := {1: "daily cycle", 7: "weekly cycle"}.get(int(days)) or YEAR * bool(days > 360):
            return name
    return f"cycle of {season} steps"

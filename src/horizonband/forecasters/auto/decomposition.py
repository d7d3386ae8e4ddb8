"""The baseline's forecast from the end of each series, taken apart.

The parts are switched on one after the other, and each is the change that it makes. So they add
up exactly, and one that multiplies is measured on top of those before it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.forecasters.auto.cells import depth_of
from horizonband.forecasters.auto.drivers.covariate_effects import covariate_drive
from horizonband.forecasters.auto.drivers.covariate_terms import day_length, design_of
from horizonband.forecasters.auto.drivers.fits import Drive
from horizonband.forecasters.auto.drivers.season_effects import season_columns, season_drive
from horizonband.forecasters.auto.drivers.season_terms import label_of
from horizonband.forecasters.auto.filters import FAR, NEAR
from horizonband.forecasters.auto.pipeline import Pipeline
from horizonband.forecasters.auto.reviews import Reviews
from horizonband.forecasters.auto.special.effects import Effects, effects_at
from horizonband.forecasters.base import lengths
from horizonband.forecasters.findings import Part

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
    paths = pipeline.filters.by_cycles(np.array(clock))
    far = np.minimum(depth_of(np.arange(horizon), horizon), 1)
    plain = paths[:, :, NEAR] + far * (paths[:, :, FAR] - paths[:, :, NEAR])
    plain = gain[:, None] * plain + offset[:, None]

    parts, absent = [], pipeline.reviews.effects(ends, horizon).absent
    for row, series in enumerate(pipeline.series):
        before, is_open = np.zeros(horizon), ~closed[row] & (absent[row] == 0)
        for name, value in _built_up(pipeline.reviews, row, plain[:, row]):
            parts.append(Part(series.name, name, (value - before) * is_open))
            before = value
    return parts


def _built_up(reviews: Reviews, row: int, plain: np.ndarray) -> Iterator[tuple[str | int, Any]]:
    """Each part, with the forecast so far. ``plain`` is (1 + cycles, steps), with ever more."""
    series, settings = reviews.series[row], reviews.settings
    span = len(series), len(series) + settings.horizon
    full = reviews.estimates[row]
    estimate: Any = {**full, "yearly": [], "days": []}
    by_seasons, by_covariates = _seasons(reviews, row, span), _covariates(reviews, row, span)
    inner, outer = next(by_seasons)[1], next(by_covariates)[1]

    def value(cycles: int = -1) -> np.ndarray:
        table = effects_at(estimate, outer, inner, series, np.arange(*span), settings)
        return Effects(*table).restored(plain[cycles])

    yield LEVEL, value(0)
    for number, season in enumerate(reviews.seasons):
        yield _cycle_name(season, series.calendar), value(number + 1)
    if full["yearly"]:
        estimate["yearly"] = full["yearly"]
        yield YEAR, value()
    for day in full["days"]:
        before = value()
        estimate["days"] = [*estimate["days"], day]
        if np.array_equal(before, after := value()):  # it does not fall within the horizon
            estimate["days"].pop()
        else:
            yield day["name"], after
    for name, inner in by_seasons:  # noqa: B007 (``value`` reads it)
        yield name, value()
    for column, outer in by_covariates:  # noqa: B007
        yield column, value()


def _seasons(reviews: Reviews, row: int, span: tuple[int, int]) -> Iterator[tuple[str, Drive]]:
    """With none of the seasons, and then with one more each time."""
    fit, series, settings = reviews.season_fits[row], reviews.series[row], reviews.settings
    owners = season_columns(fit["seasons"], series, np.arange(2), settings)[1]
    for count, name in enumerate(["", *map(label_of, fit["seasons"])]):
        some: Any = {
            **fit,
            "coefficients": np.where(owners[:count].any(axis=0), fit["coefficients"], 0),
        }
        yield name, season_drive(some, series, *span, settings)


def _covariates(reviews: Reviews, row: int, span: tuple[int, int]) -> Iterator[tuple[int, Drive]]:
    """With all covariates at their usual values, and then with one more as it is planned."""
    fit, forms, series = (
        reviews.covariates.fits[row],
        reviews.covariates.panel["forms"],
        reviews.series[row],
    )
    if fit is None:
        yield -1, Drive.none(span[1] - span[0])
        return
    columns = np.array([form["column"] for form in forms])
    owners = columns[design_of(forms, day_length(series.calendar)).owner]
    for column in sorted({-1, *columns.tolist(), *fit["weighted"]}):
        some: Any = {
            **fit,
            "coefficients": fit["coefficients"] * (owners <= column),
            "closures": [closure for closure in fit["closures"] if closure[0] <= column],
        }
        yield column, covariate_drive(some, forms, series, *span)


def _cycle_name(season: int, calendar: Calendar) -> str:
    if season in calendar.seasons():
        days = np.ptp(calendar.local_days(np.array([0, season])))
        if name := {1: "daily cycle", 7: "weekly cycle"}.get(int(days)) or YEAR * bool(days > 360):
            return name
    return f"cycle of {season} steps"

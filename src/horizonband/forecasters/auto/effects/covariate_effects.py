"""Learn what its covariates do to one series, starting from what they do in the panel."""

from typing import TypedDict

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series, resized, since_launch
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.effects import covariate_terms as terms
from horizonband.forecasters.auto.effects import fits
from horizonband.forecasters.auto.effects.closures import Closure, closed, own_closures
from horizonband.forecasters.auto.effects.covariate_terms import LEAST, MOST, Form
from horizonband.forecasters.auto.effects.pauses import idle
from horizonband.forecasters.auto.effects.regression import Prior, Regression, Solution
from horizonband.forecasters.auto.effects.residuals import Timing

FEWEST_ROWS = 8
NARROWEST = 0.1  # the width that the range of a logarithm counts for


class PanelEffects(TypedDict):
    """What a panel says of its covariates. The prior is by column, and empty if there is none."""

    forms: list[Form]
    closures: list[Closure]
    relative: bool
    mean: list[float]
    variance: list[float]


NO_COVARIATES = PanelEffects(forms=[], closures=[], relative=True, mean=[], variance=[])


class CovariateFit(fits.Fit):
    outline: list[list[float]]  # by form
    sizes: list[float]  # by form: the standard deviation of its past effect
    closures: list[Closure]
    weighted: list[int]  # the covariates that have any effect
    seen: int  # values


def fit_covariates(
    series: Series, seasons: list[int], panel: PanelEffects, horizon: int
) -> tuple[CovariateFit, Solution] | None:
    """None if the series has too few values."""
    forms, day, seen = panel["forms"], terms.day_length(series.calendar), len(series)
    start, closures = max(seen - tuning.LONGEST_HISTORY, 0), own_closures(series, panel["closures"])
    values, times, is_closed = _read(series, forms, closures, start, seen)
    y = np.where(is_closed, np.nan, since_launch(series.y[start:]))
    y[idle(y, series.calendar)] = np.nan
    lacking = _lacking(series, forms, start, seen).any(axis=1)
    if np.isfinite(y[~lacking]).sum() > np.isfinite(y).sum() / 2:
        y[lacking] = np.nan
    if (np.abs(y) > 0).sum() < FEWEST_ROWS:
        return None

    outline, design = terms.outline_of(values[day:][np.isfinite(y)]), terms.design_of(forms, day)
    relative, count = panel["relative"] and not (y < 0).any(), int(np.isfinite(y).sum())
    timing = _timing(series.calendar, np.arange(start, seen), seasons, count, horizon)
    regression = Regression(
        y, terms.columns_of(values, times, forms, outline, day), timing, relative
    )
    prior = Prior(0 * design.straight, 0 * design.straight, design.straight)
    if panel["mean"] and relative == panel["relative"]:
        prior = Prior(np.array(panel["mean"]), np.array(panel["variance"]), design.straight)
    dearer = design.terms._replace(prices=design.terms.prices * (1 + tuning.FEW_ROWS / count))
    season = min((one for one in seasons if 20 * one < count), default=1)
    solution = regression.solve(dearer, prior, (horizon, season))

    by_form = solution.coefficients[:, None] * np.eye(len(forms))[design.owner]
    weighted = [form["column"] for form, own in zip(forms, by_form.T, strict=True) if own.any()]
    fit = CovariateFit(
        **fits.fit_of(regression, solution),
        outline=outline.tolist(),
        sizes=(regression.x[regression.known] @ by_form).std(axis=0).tolist(),
        closures=closures,
        weighted=sorted({*weighted, *(column for column, _ in closures)}),
        seen=seen,
    )
    return fit, solution


def covariate_drive(
    fit: CovariateFit, forms: list[Form], series: Series, start: int, end: int
) -> fits.Drive:
    """What the covariates do at these positions. Those that the fit has seen are in no doubt."""
    day, outline = terms.day_length(series.calendar), np.array(fit["outline"])
    values, times, is_closed = _read(series, forms, fit["closures"], start, end)
    least, most = outline[:, LEAST], outline[:, MOST]
    width = np.maximum(most - least, [NARROWEST * bool(form["floor"]) for form in forms])
    inside = np.where(width > 0, np.clip(values, least, most), values)
    beyond = np.where(np.isnan(values), 0, values - inside) / np.where(width > 0, width, 1)
    values = inside + width * np.clip(beyond, -tuning.FARTHEST, tuning.FARTHEST)
    columns = terms.columns_of(values, times, forms, outline, day)
    effect, doubt = fits.effect_of(fit, columns), np.zeros(end - start)
    if end > fit["seen"]:
        unseen = slice(max(fit["seen"] - start, 0), None)
        doubt[unseen] = fits.doubt_of(fit, columns[unseen])

    other = effect
    if beyond.any():  # the further from the range that was seen, the less is taken for granted
        edge = terms.columns_of(inside, times, forms, outline, day)
        further, error = effect - fits.effect_of(fit, edge), fits.doubt_of(fit, columns, edge)
        effect = effect - further / (1 + (further / (tuning.SURE * error + 1e-12)) ** 2)
        share = np.minimum(tuning.EXTRAPOLATION * (1 + np.abs(beyond[day:]).max(axis=1)), 1)
        other = effect - share * further

    drive = fits.drive_of(fit, effect, doubt, other)
    if (lacking := _lacking(series, forms, start, end)).any():
        doubt = np.hypot(doubt, np.sqrt((lacking * np.square(fit["sizes"])).sum(axis=1)))
        drive = fits.drive_of(fit, effect, doubt, other)._replace(surprise=drive.surprise)
    return fits.Drive(*np.where(is_closed, 0, drive))


def span_of(calendar: Calendar) -> int:
    """The steps that make up the recent past."""
    day = terms.day_length(calendar)
    return 7 * day if day > 1 else 6 if calendar.by_months else 14


def _read(
    series: Series, forms: list[Form], closures: list[Closure], start: int, end: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values and the times that ``columns_of`` takes, and whether each time is closed."""
    earlier = start - terms.day_length(series.calendar)
    values = terms.transformed(series, forms, earlier, end)
    is_closed = closed(closures, series, max(earlier, 0), end)
    values[max(-earlier, 0) :][is_closed] = np.nan
    return values, series.calendar.local_times(np.arange(start, end)), is_closed[start - end :]


def _lacking(series: Series, forms: list[Form], start: int, end: int) -> np.ndarray:
    """(times, forms): where the covariate has a gap."""
    assert series.exog is not None
    return np.isnan(resized(series.exog[start:], end - start)[:, [one["column"] for one in forms]])


def _timing(
    calendar: Calendar, positions: np.ndarray, seasons: list[int], known: int, horizon: int
) -> Timing:
    """The level is slow enough to leave in what a covariate drifts within a horizon."""
    span, cycle = span_of(calendar), max((one for one in seasons if 3 * one <= known), default=1)
    fold = (positions[-1] - positions) // max(min(span, known // tuning.FOLDS), 1) % tuning.FOLDS
    return Timing(max(2 * span, 5 * horizon // 2), calendar.clock_steps(positions) % cycle, fold)

"""What the series of a panel can tell each other about their covariates."""

import numpy as np

from horizonband.data.covariates import constant_columns
from horizonband.data.panel import Series, resized
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.effects.closures import Closure, closed, find_closures
from horizonband.forecasters.auto.effects.covariate_effects import (
    NO_COVARIATES,
    PanelEffects,
    fit_covariates,
)
from horizonband.forecasters.auto.effects.covariate_terms import (
    PRICE_RANGE,
    Form,
    day_length,
    design_of,
)
from horizonband.forecasters.auto.effects.hierarchy import panel_prior
from horizonband.forecasters.auto.effects.regression import Solution
from horizonband.forecasters.auto.effects.selection import Folds, select

LINK_SERIES = 20  # that say whether effects multiply or add
FEWEST_SERIES, MOST_SERIES = 3, 100  # that say what they are


def learn_effects(
    series: list[Series], seasons: list[list[int]], flags: list[tuple[int, float]], horizon: int
) -> PanelEffects:
    """``flags`` are the categories that count, each with its covariate."""
    if series[0].exog is None:
        return NO_COVARIATES
    closures = find_closures([series[row] for row in evenly(len(series), MOST_SERIES)])
    multiplying, adding = (
        PanelEffects(
            forms=_forms(series, flags, closures, relative),
            closures=closures,
            relative=relative,
            mean=[],
            variance=[],
        )
        for relative in (True, False)
    )
    if not adding["forms"]:
        return NO_COVARIATES

    def solutions(panel: PanelEffects, rows: np.ndarray) -> dict[int, Solution]:
        found = {
            row: fit_covariates(series[row], seasons[row], panel, horizon) for row in rows.tolist()
        }
        return {
            r: one[1] for r, one in found.items() if one and one[0]["relative"] == panel["relative"]
        }

    sample = evenly(len(series), LINK_SERIES)
    logged, plain = solutions(multiplying, sample), solutions(adding, sample)
    # Sparse demand has no deviance, and takes an effect that adds for a negative sale.
    votes = [
        row in logged and not logged[row].deviance > plain[row].deviance + tuning.ADDING_PRICE
        for row in plain
    ]
    panel, found = (multiplying, logged) if 2 * sum(votes) >= len(votes) else (adding, plain)
    found |= solutions(panel, np.setdiff1d(evenly(len(series), MOST_SERIES), sample))
    if len(found) >= FEWEST_SERIES:
        day = day_length(series[0].calendar)
        mean, variance = _shared([one.folds for one in found.values()], panel["forms"], day)
        panel["mean"], panel["variance"] = mean.tolist(), variance.tolist()
    return panel


def evenly(count: int, most: int) -> np.ndarray:
    """At most so many of ``count`` rows, spread over all."""
    return np.unique(np.linspace(0, count - 1, most).astype(int))


def _forms(
    series: list[Series], flags: list[tuple[int, float]], closures: list[Closure], relative: bool
) -> list[Form]:
    forms = [Form(column=at, category=code, floor=0.0, curved=False) for at, code in flags]
    tables = [
        resized(one.exog, len(one))[~closed(closures, one, 0, len(one))]
        for one in series
        if one.exog is not None
    ]
    for column in sorted(set(range(tables[0].shape[1])) - set(series[0].categorical)):
        values = [np.unique(table[np.isfinite(table[:, column]), column]) for table in tables]
        if values := [one for one in values if len(one)]:
            positive = [one for one in values if one[0] > 0]
            is_price = len(positive) >= 0.9 * len(values)
            is_price &= bool(positive) and np.median([o[-1] / o[0] for o in positive]) < PRICE_RANGE
            is_price &= any(one[-1] != 1 for one in positive)  # else a flag that was always raised
            floor = float(min(one[0] for one in positive) / 2) if relative and is_price else 0.0
            curved = max(map(len, values)) > 2
            forms.append(Form(column=column, category=None, floor=floor, curved=curved))
    attributes = constant_columns(series)
    return [form for form in forms if form["column"] not in attributes]


def _shared(folds: list[Folds], forms: list[Form], day: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean of each coefficient over the series, and its variance between them.

    Only the terms that pay for the panel as a whole have either.
    """
    design, most = design_of(forms, day), tuning.FOLDS
    grams, moments = (
        np.stack([np.pad(one, [(0, most - len(one))] + [(0, 0)] * (one.ndim - 1)) for one in part])
        for part in zip(*folds, strict=True)
    )
    pooled = select(
        Folds(grams.sum(axis=0), moments.sum(axis=0)), design.terms, 0 * design.straight
    )
    used = np.flatnonzero(pooled)
    gram, moment = grams.sum(axis=1)[:, used[:, None], used], moments.sum(axis=1)[:, used]
    mean, variance = np.zeros((2, len(pooled)))
    mean[used], variance[used] = panel_prior(gram, moment, pooled[used])
    return mean, variance

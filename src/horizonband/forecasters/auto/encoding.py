"""How a panel's covariates become inputs, as learnt from its training part.

A category becomes a flag. An attribute that is constant within each series is set against the other
series. A column that is known for the past alone is looked up at the lags by which it leads most.
"""

from collections import Counter
from typing import NamedTuple, TypedDict

import numpy as np

from horizonband.data.covariates import MOST_CATEGORIES, constant_columns, covariates
from horizonband.data.panel import Series, resized
from horizonband.forecasters.auto.effects.covariate_effects import NO_COVARIATES, PanelEffects
from horizonband.forecasters.auto.effects.panel import learn_effects
from horizonband.forecasters.auto.seasons import innovations_of, without_cycles

MOST_ATTRIBUTES = 16  # categories of a column that is constant in each series, and has no effect
LAGS, FARTHEST_LAG = 3, 60  # beyond the horizon
LAG_SERIES = 100


class Encoding(TypedDict):
    flags: list[tuple[int, float]]  # a covariate, and one of its categories
    attributes: list[tuple[int, float, float]]  # a numeric covariate, its mean and its spread
    lags: list[list[int]]  # for each past column
    effects: PanelEffects


class Covariates(NamedTuple):
    """Tables of (series, times, columns)."""

    changing: np.ndarray  # known in advance, and set against the series' own past
    standing: np.ndarray  # known in advance, and taken as they are
    past: np.ndarray  # which may only be read before an origin


PLAIN = Encoding(flags=[], attributes=[], lags=[], effects=NO_COVARIATES)


def learn_encoding(
    series: list[Series], seasons: list[int], own_seasons: list[list[int]], horizon: int
) -> Encoding:
    tables = [one.exog for one in series if one.exog is not None]
    flags, attributes, constant = [], [], constant_columns(series)
    for column in series[0].categorical:
        counts = Counter(
            code for table in tables for code in table[:, column].tolist() if code >= 0
        )
        most = MOST_ATTRIBUTES if column in constant else MOST_CATEGORIES
        flags += [(column, code) for code, _ in counts.most_common(most)]
    for column in sorted(set(constant) - set(series[0].categorical)):
        values = np.array([np.fmax.reduce(table[:, column]) for table in tables])
        attributes.append((column, float(np.nanmean(values)), float(np.nanstd(values))))
    columns = 0 if series[0].past is None else series[0].past.shape[1]
    lags = [_leading_lags(series[:LAG_SERIES], at, seasons, horizon) for at in range(columns)]
    effects = learn_effects(series, own_seasons, flags, horizon)
    return Encoding(flags=flags, attributes=attributes, lags=lags, effects=effects)


def encode(
    series: Series,
    start: int,
    end: int,
    holidays: str | None,
    encoding: Encoding,
    weighted: list[int],
) -> Covariates:
    """One series' tables of (times, columns). A covariate without a weight is unknown in them."""
    # What holidays do to a month is for the working days and the moving seasons to say.
    table = covariates(series, end, None if series.calendar.by_months else holidays, start)
    table[:, sorted({form["column"] for form in encoding["effects"]["forms"]} - {*weighted})] = (
        np.nan
    )
    flags = [table[:, column] == code for column, code in encoding["flags"]]
    attributes = [(table[:, at] - mean) / spread for at, mean, spread in encoding["attributes"]]
    taken = [*series.categorical, *(column for column, _, _ in encoding["attributes"])]
    none = np.empty((end - start, 0))
    return Covariates(
        changing=np.column_stack([np.delete(table, taken, axis=1), *flags]),
        standing=np.column_stack([none, *flags, *attributes]),
        past=none if series.past is None else resized(series.past[start:], end - start),
    )


def _leading_lags(series: list[Series], column: int, seasons: list[int], horizon: int) -> list[int]:
    """Those at which its innovations go most with the target's."""
    lags = np.arange(1, horizon + FARTHEST_LAG + 1)
    products = np.zeros(len(lags))
    for one in series:
        y, x = (
            innovations_of(one.y),
            None if one.past is None else innovations_of(one.past[:, column]),
        )
        if y is not None and x is not None:
            clock = np.arange(len(one))
            y, x = (np.nan_to_num(without_cycles(part, clock, seasons[:1])) for part in (y, x))
            products += [y[lag:] @ x[: max(len(x) - lag, 0)] for lag in lags]
    return lags[np.argsort(-np.abs(products), kind="stable")[:LAGS]].tolist()

"""The columns by which a covariate may act: straight, curved, by the hour, and with a delay.

Every column is 0 while its covariate has its usual value.
"""

from functools import lru_cache
from typing import NamedTuple, TypedDict

import numpy as np

from horizonband.data.calendar import DAY, Calendar
from horizonband.data.covariates import covariates
from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects.selection import Terms
from horizonband.forecasters.auto.tuning import COLUMN_PRICE, ELASTICITY, GENTLE, OVER_RANGE

# The quantiles that outline a covariate's past. All but the first two are where a curve may bend.
OUTLINE = np.array([0, 1, 0.5, 0.2, 0.8, 0.04, 0.96, 0.35, 0.65])
LEAST, MOST, USUAL, LOW, HIGH = 0, 1, 2, 5, 6
FINE, COARSE = len(OUTLINE) - 1, 4  # the columns of a curve, with the straight one
PRICE_RANGE = 4  # a positive covariate whose most is less than so many times its least is a price


class Form(TypedDict):
    """How a whole panel reads one covariate, or one category of it."""

    column: int
    category: float | None
    floor: float  # if above 0, the logarithm is taken, and goes on as a straight line below this
    curved: bool  # it has more than two values


class Design(NamedTuple):
    terms: Terms
    straight: np.ndarray  # (columns,): the prior variance of the straight ones
    owner: np.ndarray  # (columns,): the number of the form
    places: np.ndarray  # (columns,): among those that curved forms alone would have


def transformed(series: Series, forms: list[Form], start: int, end: int) -> np.ndarray:
    """(times, forms), with gaps filled from the past. Times before the series are NaN."""
    table = np.full((end - start, len(forms)), np.nan)
    given = covariates(series, end, None, max(start, 0))
    for values, form in zip(table[max(-start, 0) :].T, forms, strict=True):
        values[:] = given[:, form["column"]]
        if form["category"] is not None:
            values[:] = values == form["category"]
        elif floor := form["floor"]:
            values[:] = np.log(np.maximum(values, floor)) + np.minimum(values / floor - 1, 0)
    return table


def outline_of(values: np.ndarray) -> np.ndarray:
    """(forms, ``OUTLINE``) of (times, forms). One that was never known is taken to have been 0."""
    ordered, counts = np.sort(values, axis=0).T, np.isfinite(values).sum(axis=0)
    ranks = (OUTLINE * np.maximum(counts - 1, 0)[:, None]).astype(int)
    return np.nan_to_num(np.take_along_axis(ordered, ranks, axis=1))


def day_length(calendar: Calendar) -> int:
    """The steps of a day in data within the day, and otherwise 1."""
    return min(calendar.seasons(), default=1) if calendar.unit == "second" else 1


def columns_of(
    values: np.ndarray, times: np.ndarray, forms: list[Form], outline: np.ndarray, day: int
) -> np.ndarray:
    """(times, columns). ``values`` is (times, forms), and begins a ``day`` before the times."""
    least, most, usual, knots = *outline.T[: USUAL + 1], outline[:, USUAL:]
    scale = np.where((most > least) & [not form["floor"] for form in forms], most - least, 1)
    x = np.where(np.isnan(values), 0, values - usual) / scale
    # A bend at the edge of the range would only repeat the straight column.
    inner = (least[:, None] < knots) & (knots < most[:, None])
    bends = np.where(inner, knots - usual[:, None], np.inf) / scale[:, None]
    blocks = [now := _hinged(x[day:], bends)]
    if day == 1:
        blocks.append(x[:-1, :, None])
    else:
        angle = 2 * np.pi * (times % DAY / DAY)[:, None, None]
        blocks += [now[..., :COARSE] * wave(n * angle) for n in (1, 2) for wave in (np.sin, np.cos)]
        for length in (max(day // 6, 1), day):
            before = sum(x[day - lag : len(x) - lag] for lag in range(1, length + 1))
            blocks.append(_hinged(np.asarray(before) / length, bends[:, : COARSE - 1]))
    table = np.concatenate(blocks, axis=2).reshape(len(times), -1)
    return table.take(design_of(forms, day).places, axis=1)


def _hinged(x: np.ndarray, bends: np.ndarray) -> np.ndarray:
    """(times, forms, 1 + bends): ``x``, and its distance beyond each bend, away from 0."""
    beyond = np.maximum(np.where(bends < 0, -1, 1) * (x[..., None] - bends), 0)
    return np.concatenate([x[..., None], beyond], axis=2)


def design_of(forms: list[Form], day: int) -> Design:
    return _design(tuple((form["floor"] > 0, form["curved"]) for form in forms), day > 1)


@lru_cache(maxsize=8)
def _design(kinds: tuple[tuple[bool, bool], ...], within_day: bool) -> Design:
    """It follows the blocks of ``columns_of``. Each term takes the straight column with it."""
    widths = [FINE, *[COARSE] * 6] if within_day else [FINE, 1]
    block = np.repeat(np.arange(len(widths)), widths)
    rank = np.concatenate([np.arange(width) for width in widths])
    groups = [[0], [1, 2], [1, 2, 3, 4], [5], [6]] if within_day else [[0], [1]]
    straight, terms = np.zeros((len(kinds), len(block))), []
    for number, (is_logged, is_curved) in enumerate(kinds):
        straight[number, 0] = (ELASTICITY if is_logged else OVER_RANGE) ** 2
        sizes = (1, COARSE, FINE) if is_curved else (1,)
        shapes = [np.isin(block, group) & (rank < size) for group in groups for size in sizes]
        for shape in np.unique(np.array(shapes) | (straight[number] > 0), axis=0):
            terms.append(np.outer(np.arange(len(kinds)) == number, shape) * straight[number, 0])
    variances = np.reshape(terms, (len(terms), -1))
    places = np.flatnonzero(variances.any(axis=0))
    variances = np.vstack([variances, GENTLE**2 * variances]).take(places, axis=1)
    prices = COLUMN_PRICE * (1 + (variances > 0).sum(axis=1))
    return Design(Terms(variances, prices), straight.ravel()[places], places // len(block), places)

"""What a series does if one covariate moves from its usual value and stays there."""

from collections.abc import Iterator

import numpy as np

from horizonband.data.calendar import DAY
from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects import covariate_terms as terms
from horizonband.forecasters.auto.effects import fits
from horizonband.forecasters.auto.effects.covariate_effects import CovariateFit
from horizonband.forecasters.auto.effects.covariate_terms import (
    HIGH,
    LEAST,
    LOW,
    MOST,
    PRICE_RANGE,
    USUAL,
    Form,
)
from horizonband.forecasters.findings import Response

STEP = 0.1  # by which a price is moved
REACH = 1.645  # standard errors, for a 90% interval


def responses_of(fit: CovariateFit, forms: list[Form], series: Series) -> list[Response]:
    """Within the day, each is the mean over a day."""
    day, outline = terms.day_length(series.calendar), np.array(fit["outline"])
    times, found = np.arange(day) * (DAY // day), []
    for column, usual, value, before, after in _changes(forms, outline):
        if (column, value) in map(tuple, fit["closures"]):
            continue
        before, after = (
            terms.columns_of(np.tile(one, (2 * day, 1)), times, forms, outline, day).mean(axis=0)
            for one in (before, after)
        )
        error = fits.doubt_of(fit, after[None], before[None])
        sizes = fits.effect_of(fit, (after - before)[None]) + REACH * error * [0, -1, 1]
        effect, lower, upper = 100 * np.expm1(sizes) if fit["relative"] else fit["unit"] * sizes
        found.append(
            Response(series.name, column, usual, value, effect, lower, upper, fit["relative"])
        )
    shut = [
        Response(series.name, at, np.nan, x, -100, -100, -100, True) for at, x in fit["closures"]
    ]
    return found + shut


def _changes(
    forms: list[Form], outline: np.ndarray
) -> Iterator[tuple[int, float, float, np.ndarray, np.ndarray]]:
    """A covariate and two of its values; and all forms' values before and after that change."""
    usual, numbers = outline[:, USUAL], np.arange(len(forms))
    for number, form in enumerate(forms):
        column, natural = form["column"], np.exp if form["floor"] else float
        if form["category"] is None:
            for value in _moves(form, outline[number]):
                change = float(natural(usual[number])), float(natural(value))
                yield column, *change, usual, np.where(numbers == number, value, usual)
            continue
        fellows = np.array([other["column"] == column for other in forms])
        if (commonest := int(fellows.argmax())) != number:  # that one comes first
            before, after = (np.where(fellows, numbers == at, usual) for at in (commonest, number))
            yield column, float(forms[commonest]["category"] or 0), form["category"], before, after


def _moves(form: Form, outline: np.ndarray) -> Iterator[float]:
    """A price goes down and up by a share, and anything else to a low and a high past value."""
    least, most, usual = np.exp(outline[: USUAL + 1]) if form["floor"] else outline[: USUAL + 1]
    if form["curved"] and 0 < least < most < PRICE_RANGE * least:
        prices = usual * np.array([1 - STEP, 1 + STEP])
        yield from np.log(prices) if form["floor"] else prices
        return
    for near, far in ((LOW, LEAST), (HIGH, MOST)):
        yield from [outline[at] for at in (near, far) if outline[at] != outline[USUAL]][:1]

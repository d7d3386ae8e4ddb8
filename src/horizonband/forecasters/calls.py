"""Call a forecaster of the public protocol, check its answer, and keep each fault to its series."""

import inspect
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from horizonband import progress
from horizonband.data.covariates import covariates
from horizonband.data.panel import Series, filled_forward
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parallel import check_for_stop
from horizonband.parts.loading import FORECASTER, BadResult, name_of
from horizonband.parts.protocols import History, Predicts


class Absent(str):
    """Why there is no forecast from an origin, when that is no fault."""


class Request(NamedTuple):
    series: Series
    origin: int


# (steps, 1) for a point and else (steps, quantiles) in rising order, or why there is none.
Answer = np.ndarray | str


def history_of(series: Series, origin: int, model: Any, settings: ForecasterSettings) -> History:
    """Its arrays are copies, which hold nothing that was observed after the cutoff."""
    y, horizon = series.y[:origin].copy(), settings.horizon
    if not getattr(model, "takes_gaps", False) and np.isnan(y).any():
        y = filled_forward(filled_forward(y)[::-1])[::-1].copy()
    known = None if series.exog is None else covariates(series, origin + horizon, None)
    inputs = None if series.past is None else series.past[:origin].copy()
    calendar, categorical = series.calendar, tuple(series.categorical)
    return History(series.name, y, horizon, known, inputs, calendar, settings.season, categorical)


def call_fit(
    model: Any, histories: list[History], horizon: int, quantiles: np.ndarray, seed: int
) -> None:
    """It is given those of the further arguments that it names."""
    offered = {"horizon": horizon, "quantiles": quantiles, "seed": seed}
    named = inspect.signature(model.fit).parameters
    model.fit(histories, **{name: value for name, value in offered.items() if name in named})


def answers(requests: list[Request], model: Predicts, settings: ForecasterSettings) -> list[Answer]:
    """One call for each cutoff, in order of time, so that no history shows another its future."""
    by_cutoff, found = defaultdict(list), dict[int, Answer]()
    clocks = {id(one): one for one, _ in requests}
    starts = {key: one.calendar.clock() for key, one in clocks.items()}
    for number, (series, origin) in enumerate(requests):
        by_cutoff[starts[id(series)] + origin].append(number)
    for _, numbers in sorted(by_cutoff.items()):
        check_for_stop()
        found |= zip(
            numbers, _isolated([requests[n] for n in numbers], model, settings), strict=True
        )
        progress.reach(len(found) / len(requests))
    return [found[number] for number in range(len(requests))]


def checked(result: Any, histories: int, horizon: int, quantiles: int) -> np.ndarray:
    """What ``predict`` returned, as (histories, steps, quantiles or 1)."""
    try:
        values = np.array(result, dtype=float)
    except (TypeError, ValueError):
        raise BadResult(f"returned a {type(result).__name__} that is no array of numbers") from None
    if values.shape not in ((histories, horizon), (histories, horizon, quantiles)):
        raise BadResult(
            f"returned the shape {values.shape}, and not (histories, steps) = {histories, horizon} "
            f"or (histories, steps, quantiles) = {histories, horizon, quantiles}"
        )
    return values.reshape(histories, horizon, -1)


def _isolated(requests: list[Request], model: Any, settings: ForecasterSettings) -> list[Answer]:
    """A call that fails is halved, until the histories that are to blame stand alone."""
    try:
        return _called(requests, model, settings)
    except Exception as error:
        cause = FORECASTER.fault(settings.forecaster, error)
        if len(requests) == 1 or isinstance(error, BadResult):
            return [cause] * len(requests)
    half = len(requests) // 2
    return _isolated(requests[:half], model, settings) + _isolated(requests[half:], model, settings)


def _called(requests: list[Request], model: Any, settings: ForecasterSettings) -> list[Answer]:
    who, quantiles = (
        f"the forecaster '{name_of(settings.forecaster)}'",
        np.sort(settings.raw_quantiles),
    )
    histories = [history_of(*request, model, settings) for request in requests]
    can_forecast = getattr(model, "can_forecast", lambda history: True)
    able = [not np.isnan(one.y).all() and can_forecast(one) for one in histories]
    asked = [one for one, can in zip(histories, able, strict=True) if can]
    results: Iterator[np.ndarray] = iter(())
    if count := len(asked):
        result = model.predict(asked, settings.horizon, quantiles)
        results = iter(np.sort(checked(result, count, settings.horizon, len(quantiles))))
    found: list[Answer] = []
    for (series, origin), can in zip(requests, able, strict=True):
        if not can:
            found.append(Absent(f"{who} has no forecast from {series.calendar.label(origin - 1)}"))
        else:
            values = next(results)
            found.append(values if np.isfinite(values).all() else f"{who} returned NaN or infinity")
    return found

"""Put coming values of the covariates behind a series."""

from dataclasses import replace

import numpy as np

from horizonband.data.panel import Block, Series, resized
from horizonband.reading.sums import sum_of

FARTHEST = 10_000  # steps ahead


def with_future(series: list[Series], future: dict[str, Block]) -> list[Series]:
    """A sum takes the mean of its members' covariates, as it does in the past."""
    own = {one.name: _with_future(one, future) for one in series}
    for one in series if future else []:
        if one.members:
            own[one.name] = replace(one, exog=sum_of(one.name, [own[n] for n in one.members]).exog)
    return list(own.values())


def plan_of(series: Series, future: dict[str, Block]) -> Block | None:
    """Its own, or else that of its id, or the one for all series."""
    return next((future[key] for key in (series.name, series.group, "") if key in future), None)


def _with_future(series: Series, future: dict[str, Block]) -> Series:
    block = plan_of(series, future)
    if block is None or series.exog is None:
        return series
    start = np.array(block.calendar.start)
    at = len(series) if block.calendar.unit == "row" else int(series.calendar.positions(start))
    if at > len(series) + FARTHEST:
        return series
    coming, at = block.values[max(len(series) - at, 0) :], max(at, len(series))
    exog = resized(series.exog, max(len(series.exog), at + len(coming)))
    np.copyto(exog[at : at + len(coming)], coming, where=~np.isnan(coming))
    return replace(series, exog=exog)

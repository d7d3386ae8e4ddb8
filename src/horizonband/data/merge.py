"""Add new rows, and coming covariates, to the series that are already known."""

from dataclasses import replace

import numpy as np

from horizonband.data.calendar import MONTHLY, Calendar
from horizonband.data.panel import Panel, Series, resized
from horizonband.data.reading.grid import Block, is_stray
from horizonband.errors import InputError, listing


def merge(old: Panel, new: Panel, gaps_are_zero: bool = False) -> Panel:
    """New values win over stored ones, blanks do not. The notes say what was revised or added."""
    if old.exog_names != new.exog_names:
        raise InputError(f"the covariates were {listing(old.exog_names) or 'none'}, unlike now")
    arrivals = {one.name: one for one in new.series}
    if len(old.series) == len(new.series) == 1 and not new.source.get("id"):
        arrivals = {old.series[0].name: new.series[0]}  # a lone column needs no name
    appended = new.series[0].calendar.unit == "row" and not _is_grown(old.series, arrivals)
    rows = max(one.calendar.start + len(one) for one in old.series)
    series, revised, notes = [], [], []
    for one in old.series:
        if (arrival := arrivals.pop(one.name, None)) is None:
            series.append(one)
            continue
        at = _offset(one, arrival.calendar)
        if appended:  # the columns of a wide file go on from its last row, even after blanks
            wide = one.calendar.unit == "row" and not new.source.get("id")
            at = (rows - one.calendar.start if wide else len(one)) + arrival.calendar.start
        if is_stray(at - len(one), len(one)):
            raise InputError(
                f"the new rows of '{one.name}' start at {arrival.calendar.label(0)}, "
                f"{at - len(one):,} steps after its last value. Correct them, or fit again"
            )
        y = _overlaid(one.y, arrival.y, at)
        y = np.nan_to_num(y) if gaps_are_zero else y
        if not np.allclose(y[: len(one)], one.y, rtol=1e-12, atol=0, equal_nan=True):
            revised.append(one.name)
        exog = one.exog
        if exog is not None and arrival.exog is not None:
            exog = _overlaid(exog, arrival.exog, at)
        series.append(replace(one, y=y, exog=exog))
    if revised:
        notes.append(
            f"Past values of {listing(revised)} were revised. Forecasts now start from the new "
            "values; errors that were already scored stay as they were."
        )
    if arrivals:
        notes.append(f"New series, trained apart from the others: {listing(arrivals)}.")
    return replace(old, series=[*series, *arrivals.values()], notes=notes)


def with_future(series: Series, future: dict[str, Block]) -> Series:
    """Fill in covariates after the last observation."""
    block = next((future[key] for key in (series.name, series.group, "") if key in future), None)
    if block is None or series.exog is None:
        return series
    at = len(series) if block.calendar.unit == "row" else _offset(series, block.calendar)
    if at > len(series) + len(block.values) + 10_000:
        return series
    past = max(len(series) - at, 0)
    return replace(series, exog=_overlaid(series.exog, block.values[past:], at + past))


def _offset(series: Series, calendar: Calendar) -> int:
    own, start = series.calendar, np.array(calendar.start)
    at = int(own.positions(start))
    by_period = own.unit in MONTHLY or (own.step == 1 and own.unit.endswith("day"))
    if not by_period and own.times(np.array(at)) != start:
        raise InputError(
            f"{calendar.label(0)} is off the grid of '{series.name}' ({own.describe()})"
        )
    return at


def _is_grown(old: list[Series], arrivals: dict[str, Series]) -> bool:
    """Rows without times are the grown file if they mostly repeat what is stored, else new."""
    same = [
        np.isclose(
            resized(arrivals[one.name].y, len(one)), one.y, rtol=1e-9, equal_nan=True, atol=0
        )
        for one in old
        if one.name in arrivals
    ]
    return bool(same) and bool(np.concatenate(same).mean() >= 0.9)


def _overlaid(old: np.ndarray, new: np.ndarray, at: int) -> np.ndarray:
    """Write ``new`` over ``old`` from position ``at``. What lies before ``old`` is dropped."""
    new, at = new[max(-at, 0) :], max(at, 0)
    out = resized(old, max(len(old), at + len(new)))
    part = out[at : at + len(new)]
    np.copyto(part, new, where=~np.isnan(new))
    return out

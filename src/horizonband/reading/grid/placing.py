"""Lay one series' rows on its grid: a time without a row becomes a missing value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from horizonband.data.calendar import ticks
from horizonband.data.observed import Observed
from horizonband.data.panel import Block
from horizonband.errors import InputError

MAX_LENGTH = 5_000_000  # steps of one series
MAX_VALUES = 200_000_000  # over all series
NEARBY = 14  # steps


def positions_of(one: Observed) -> np.ndarray:
    """The period of each row. One that is named by its end takes the rows before that."""
    unit, step = one.calendar.unit, one.calendar.step
    count = ticks(unit, one.times) - ticks(unit, np.array(one.calendar.start))
    return -(-count // step) if one.calendar.by_end else count // step


def refuse_row(one: Observed, at: int, why: str) -> InputError:
    shown = str(one.calendar.present(one.times[at : at + 1])[0]).removesuffix(" 00:00:00")
    return InputError(f"{shown} in row {one.rows[at]} {why}")


def is_stray(gap: int, rest: int) -> bool:
    """Whether a gap is out of all proportion to the rest of its series."""
    return gap > max(200, 5 * rest)


def check_for_strays(series: list[Observed]) -> None:
    """One or two times far from all others are typing mistakes."""
    for one in [one for one in series if len(one.times) > 2]:
        _check_for_stray(one, series)


def _check_for_stray(one: Observed, series: list[Observed]) -> None:
    positions = positions_of(one)
    at = int(np.diff(positions).argmax())
    gap, before, after = positions[at + 1] - positions[at], at + 1, len(positions) - at - 1
    few = max(2, len(positions) // 100)
    if is_stray(gap, positions[-1] - positions[0] - gap) and min(before, after) <= few:
        at += before >= after
        others = [other.times for other in series if other is not one]
        is_sparse = 2 * len(positions) < positions[-1] - positions[0] - gap or len(positions) < 6
        before, after = one.calendar.times(positions[at] + np.array([-NEARBY, NEARBY]))
        if is_sparse and any(times[0] <= after and before <= times[-1] for times in others):
            return  # an item that is seldom sold
        raise refuse_row(
            one,
            at,
            f"lies {gap:,} steps from the other times. Correct or remove it, or give --allow-gap",
        )


def check_size(series: list[Observed], end: dict[tuple[str, int], int]) -> None:
    """Before any grid is made. ``end`` is the time up to which each frequency is filled."""
    total = 0
    for one in series:
        last = max(one.times[-1], end.get((one.calendar.unit, one.calendar.step), one.times[-1]))
        length = np.ptp(positions_of(replace(one, times=np.array([one.times[0], last])))) + 1
        total += length * one.values.shape[1]
        if length > MAX_LENGTH or total > MAX_VALUES:
            raise refuse_row(
                one,
                len(one.times) - 1,
                f"takes the grid ({one.calendar.describe()}) past the limit of {MAX_LENGTH:,} "
                f"steps a series or {MAX_VALUES:,} values. Give a coarser --freq",
            )


def place(
    one: Observed, duplicates: str, measured: int = 1, categorical: Sequence[int] = ()
) -> Block:
    """From the first row's period to the last one's. Sums are of the first columns only.

    Of the covariates after those, a ``categorical`` one takes its last value.
    """
    positions = positions_of(one)
    calendar = one.calendar
    if positions[0]:
        calendar = replace(calendar, start=int(calendar.times(positions[0])))
    positions = positions - positions[0]
    grid = np.full((positions[-1] + 1, one.values.shape[1]), np.nan)
    if np.diff(positions).all():
        grid[positions] = one.values
        return Block(calendar, grid)
    starts = np.flatnonzero(np.diff(positions, prepend=-1))
    known = ~np.isnan(one.values)
    rows = np.where(known, np.arange(len(known))[:, None], 0)
    merged = last = np.take_along_axis(one.values, np.maximum.reduceat(rows, starts), axis=0)
    if duplicates in ("sum", "mean"):
        merged = np.add.reduceat(np.nan_to_num(one.values), starts)
        averaged = slice(measured if duplicates == "sum" else 0, None)
        merged[:, averaged] /= np.maximum(np.add.reduceat(known.astype(int), starts), 1)[
            :, averaged
        ]
        for at in categorical:
            merged[:, measured + at] = last[:, measured + at]
    grid[positions[starts]] = np.where(np.logical_or.reduceat(known, starts), merged, np.nan)
    return Block(calendar, grid)


def first_clash(one: Observed) -> tuple[int, int] | None:
    """The first two rows that give different values for one period."""
    positions = positions_of(one)
    if np.diff(positions).all():
        return None
    starts = np.flatnonzero(np.diff(positions, prepend=positions[0] - 1))
    clashes = np.fmax.reduceat(one.values, starts) > np.fmin.reduceat(one.values, starts)
    if not clashes.any():
        return None
    period, column = np.argwhere(clashes)[0]
    rows = np.flatnonzero(positions == positions[starts[period]])
    values = one.values[rows, column]
    first, second = sorted((rows[np.nanargmin(values)], rows[np.nanargmax(values)]))
    return int(first), int(second)


def exact_repeats(one: Observed) -> int:
    if np.diff(one.times).all():
        return 0
    return int(pd.DataFrame(one.values).assign(time=one.times).duplicated().sum())

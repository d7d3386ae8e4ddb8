"""Series that are sums over groups of others."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from horizonband.data.panel import Series, filled_forward, resized
from horizonband.errors import InputError, listing
from horizonband.reading.layout import TOTAL, Layout

Groups = dict[str, dict[str, str]]  # by id, then by column


def join_group(groups: Groups, label: str, column: str, value: str, row: int | None = None) -> None:
    if (other := groups.setdefault(label, {}).setdefault(column, value)) != value:
        where = "" if row is None else f" in row {row}"
        raise InputError(
            f"'{label}' is in two groups of '{column}': '{other}', and '{value}'{where}. Correct "
            f"it, or make '{column}' an --id too"
        )


def with_sums(
    series: list[Series], layout: Layout, groups: Groups, notes: list[str]
) -> list[Series]:
    members = defaultdict[str, list[Series]](list)
    for by in layout.sum_by:
        for one in [one for one in series if one.target]:
            members[_name_of_sum(one, layout.columns_to_sum_by(by), groups)].append(one)
    if taken := [one.name for one in series if one.name in members]:
        raise InputError(f"a series is already named {listing(taken)}, as a sum would be")
    sums = [sum_of(name, group) for name, group in members.items()]
    notes += _gaps(members, sums) if sums else []
    return series + sums


def _name_of_sum(series: Series, columns: list[str], groups: Groups) -> str:
    label = series.group or series.name
    if lacking := [column for column in columns if column not in groups.get(label, {})]:
        raise InputError(f"'{label}' has nothing in {listing(lacking)}, so it is in no sum")
    name = "/".join(f"{column}={groups[label][column]}" for column in columns) or TOTAL
    return name + series.name.removeprefix(label)  # with its column, where there are several


def sum_of(name: str, members: list[Series]) -> Series:
    """It has a value only where all members that have started do."""
    first = min(members, key=lambda one: one.calendar.start)
    calendar = first.calendar
    starts = calendar.positions(np.array([one.calendar.start for one in members]))
    for one, start in zip(members, starts, strict=True):
        on_grid = replace(calendar, start=int(calendar.times(start))) == one.calendar
        if not on_grid:
            raise InputError(
                f"'{one.name}' and '{first.name}' differ in their times, so have no sum"
            )
    y = np.zeros(min(start + len(one) for one, start in zip(members, starts, strict=True)))
    for one, start in zip(members, starts, strict=True):
        y[start:] += one.y[: max(len(y) - start, 0)]
    y = y[: np.flatnonzero(~np.isnan(y))[-1] + 1]
    exog, past = (_mean(members, table, first) for table in ("exog", "past"))
    if exog is not None and first.categorical:  # a category has no mean
        exog[:, list(first.categorical)] = _majority(members, starts, len(exog))
    names, past = [one.name for one in members], None if past is None else past[: len(y)]
    return replace(first, name=name, y=y, exog=exog, past=past, group="", members=names)


def _mean(members: list[Series], table: str, first: Series) -> np.ndarray | None:
    if getattr(first, table) is None:
        return None
    starts = first.calendar.positions(np.array([one.calendar.start for one in members]))
    tables = [getattr(one, table) for one in members]
    length = max(start + len(values) for start, values in zip(starts, tables, strict=True))
    sums, counts = np.zeros((2, length, tables[0].shape[1]))
    for start, values in zip(starts, tables, strict=True):
        sums[start : start + len(values)] += np.nan_to_num(values)
        counts[start : start + len(values)] += ~np.isnan(values)
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


def _majority(members: list[Series], starts: np.ndarray, length: int) -> np.ndarray:
    """(times, categorical covariates): the category of most members, by Boyer and Moore's vote."""
    leading, lead = np.full((2, length, len(members[0].categorical)), [[[np.nan]], [[0]]])
    for start, one in zip(starts, members, strict=True):
        own = resized(np.asarray(one.exog)[:, list(one.categorical)], length - start)
        own = np.vstack([np.full((start, own.shape[1]), np.nan), filled_forward(own)])
        leading = np.where((lead == 0) & ~np.isnan(own), own, leading)
        lead += np.where(own == leading, 1, -1) * ~np.isnan(own)
    return leading


def _gaps(members: dict[str, list[Series]], sums: list[Series]) -> list[str]:
    missing, later = dict[str, None](), dict[str, None]()
    for total in sums:
        ends = {one.name: one.calendar.clock() + len(one) for one in members[total.name]}
        latest = max(ends.values())
        for one in members[total.name]:
            if np.isnan(one.y).any() or ends[one.name] < latest:
                missing[one.name] = None
            if one.calendar.start > total.calendar.start:
                later[one.name] = None
    said = [
        (missing, "A sum has no value at the times that {} lack, and is forecast from its last. "
         "If those are zeros, give --gaps zero."),
        (later, "{} started later than the rest, and add nothing to a sum before that."),
    ]  # fmt: skip
    return [text.replace("{}", listing(names)) for names, text in said if names]

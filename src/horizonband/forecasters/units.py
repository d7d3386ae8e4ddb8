"""Dividing series among forecasters, so that one that fails leaves the others alone."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from horizonband.data.panel import Series, resized
from horizonband.errors import Fault, InputError, SetupError, describe
from horizonband.forecasters.base import targets
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parallel import in_processes, in_threads, one_blas_thread

Result = TypeVar("Result")
FEWEST_VALUES = 6
SHARD_SERIES = 500  # more saves calls, fewer shares the work out more evenly
OPEN_CELLS = (
    15_000  # series times steps in one unit of the public protocol, which bounds its memory
)


def each_unit(
    work: Callable[[list[Series]], Result],
    series: list[Series],
    settings: ForecasterSettings,
    test_size: int = 0,
    jobs: int | None = 1,
) -> tuple[list[Result], dict[str, str]]:
    """The results of ``work`` on each unit, and the cause for each series that has none."""
    failures = too_short(series, test_size)
    groups = divide([one for one in series if one.name not in failures], settings)
    attempt = partial(_attempt, work, settings)
    if not settings.can.is_open:
        return _sorted_out(groups, in_threads(attempt, groups, jobs), failures)
    # A user's forecaster may not be safe in threads.
    tried = [pair for group in groups for pair in _halved_on_failure(attempt, group)]
    return _sorted_out([group for group, _ in tried], [found for _, found in tried], failures)


def _halved_on_failure(
    attempt: Callable[[list[Series]], Result | Fault], group: list[Series]
) -> list[tuple[list[Series], Result | Fault]]:
    """One series on which ``fit`` raises must not take with it those that were fitted beside it."""
    with one_blas_thread():
        outcome = attempt(group)
    if not isinstance(outcome, Fault) or len(group) == 1:
        return [(group, outcome)]
    halves = group[: len(group) // 2], group[len(group) // 2 :]
    return [pair for half in halves for pair in _halved_on_failure(attempt, half)]


def each_shard(
    work: Callable[[list[Series]], Result],
    series: list[Series],
    settings: ForecasterSettings,
    jobs: int | None = 1,
) -> tuple[list[Result], dict[str, str]]:
    """The same for series that follow a sample, a few hundred at a time."""
    shards = [
        shard for group in divide(series, settings) for shard in _in_shards(group, SHARD_SERIES)
    ]
    attempt = partial(_attempt, work, settings)
    return _sorted_out(shards, in_processes(attempt, shards, jobs), {})


def split_off_sample(
    series: list[Series], size: int, test_size: int = 0
) -> tuple[list[Series], list[Series]]:
    """The series that stand for the panel, ``size`` of each frequency, and those that follow them.

    The sample goes by a digest of the names. It holds the series that ends first, so that none has
    to learn from its own future, and those that are too short, which it reports.
    """
    short, groups = too_short(series, test_size), defaultdict(list)
    for one in targets(series):
        if one.name not in short:
            groups[frequency_of(one)].append(one)
    following = set()
    for group in groups.values():
        if len(group) > size:
            group.sort(key=lambda one: hashlib.sha256(one.name.encode()).digest())
            group.remove(min(group, key=lambda one: one.calendar.clock() + len(one)))
            following |= {one.name for one in group[size - 1 :]}
    sample = [one for one in series if one.name not in following]
    return sample, [one for one in series if one.name in following]


def frequency_of(series: Series) -> str:
    return f"{series.calendar.step} {series.calendar.unit}"


def too_short(series: list[Series], test_size: int = 0) -> dict[str, str]:
    failures, before = {}, f" before the last {test_size}" if test_size else ""
    for one in targets(series):
        count = np.isfinite(one.y[: max(len(one) - test_size, 0)]).sum()
        if count < FEWEST_VALUES:
            failures[one.name] = (
                f"too short: it has {count} values{before}, and needs {FEWEST_VALUES}"
            )
    return failures


def _attempt(
    work: Callable[[list[Series]], Result], settings: ForecasterSettings, group: list[Series]
) -> Result | Fault:
    try:
        return work(as_unit(group, settings))
    except (MemoryError, OSError, ImportError, SetupError):
        raise  # the machine's fault, not the series'
    except Exception as error:
        return Fault(describe(error), error)


def _sorted_out(
    groups: list[list[Series]], outcomes: Iterable[Result | Fault], failures: dict[str, str]
) -> tuple[list[Result], dict[str, str]]:
    results = []
    for group, outcome in zip(groups, outcomes, strict=True):
        if isinstance(outcome, Fault):
            failures.update({one.name: outcome for one in targets(group)})
        else:
            results.append(outcome)
    return results, failures


def divide(series: list[Series], settings: ForecasterSettings) -> list[list[Series]]:
    """Members are sorted by name, so that the order of a file's rows changes no result."""
    groups: dict[object, list[Series]] = {}
    can = settings.can
    for one in series if settings.together else targets(series):
        key: object = one.group if settings.together else one.name
        key = frequency_of(one) if can.takes_panel else key
        groups.setdefault(key, []).append(one)
    units = [sorted(group, key=lambda one: one.name) for group in groups.values() if targets(group)]
    if settings.chosen.trains:
        return units
    size = int(np.clip(OPEN_CELLS // settings.horizon, 1, SHARD_SERIES))
    return [shard for unit in units for shard in _in_shards(unit, size)]


def _in_shards(group: list[Series], size: int) -> list[list[Series]]:
    parts = np.array_split(np.arange(len(group)), -(-len(group) // size))
    return [[group[row] for row in rows] for rows in parts]


def as_unit(group: list[Series], settings: ForecasterSettings) -> list[Series]:
    """Put series that are modelled together on one calendar, from the latest start."""
    if not settings.together:
        return group
    if len({(one.calendar.unit, one.calendar.step) for one in group}) > 1:
        raise InputError("series of different frequencies cannot be modelled together")
    calendar = max((one.calendar for one in group), key=lambda calendar: calendar.start)
    skips = [int(one.calendar.positions(np.array(calendar.start))) for one in group]
    length = max(len(one) - skip for one, skip in zip(group, skips, strict=True) if one.target)
    unit = []
    for one, skip in zip(group, skips, strict=True):
        if one.calendar.times(np.array(skip)) != calendar.start or len(one) <= skip:
            raise InputError(f"'{one.name}' shares no times with the series it is modelled with")
        exog = None if one.exog is None else one.exog[skip:]
        y = resized(one.y[skip:], length)
        unit.append(replace(one, y=y, calendar=calendar, exog=exog, past=None, oracle=None))
    return unit

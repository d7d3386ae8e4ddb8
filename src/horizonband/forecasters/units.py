"""Dividing series among forecasters, so that one that fails leaves the others alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from horizonband.data.panel import Series, resized
from horizonband.errors import InputError, describe
from horizonband.forecasters.base import targets
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parallel import in_threads

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # called with the units done and the units in all
FEWEST_VALUES = 6


def each_unit(
    work: Callable[[list[Series]], Result],
    series: list[Series],
    settings: ForecasterSettings,
    test_size: int = 0,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> tuple[list[Result], dict[str, str]]:
    """The results of ``work`` on each unit, and the cause for each series that has none."""
    failures = {}
    for one in targets(series):
        count = np.isfinite(one.head(len(one) - test_size).y).sum()
        if count < FEWEST_VALUES:
            before = f" before the last {test_size}" if test_size else ""
            failures[one.name] = (
                f"too short: it has {count} values{before}, and needs {FEWEST_VALUES}"
            )
    groups = divide([one for one in series if one.name not in failures], settings)

    def attempt(group: list[Series]) -> Result | Exception:
        try:
            return work(as_unit(group, settings))
        except (MemoryError, OSError, ImportError):
            raise  # the machine's fault, not the series'
        except Exception as error:
            return error

    results = []
    for done, result in enumerate(in_threads(attempt, groups, jobs)):
        if isinstance(result, Exception):
            failures.update({one.name: describe(result) for one in targets(groups[done])})
        else:
            results.append(result)
        if progress:
            progress(done + 1, len(groups))
    return results, failures


def divide(series: list[Series], settings: ForecasterSettings) -> list[list[Series]]:
    """Members are sorted by name, so that the order of a file's rows changes no result."""
    groups: dict[str, list[Series]] = {}
    for one in series if settings.together else targets(series):
        key = "" if settings.strategy == "auto" else one.group if settings.together else one.name
        groups.setdefault(key, []).append(one)
    return [sorted(group, key=lambda one: one.name) for group in groups.values() if targets(group)]


def as_unit(group: list[Series], settings: ForecasterSettings) -> list[Series]:
    """Put series that are modelled together on one calendar, from the latest start."""
    if not settings.together:
        return group
    calendar = max((one.calendar for one in group), key=lambda calendar: calendar.start)
    skips = [int(one.calendar.positions(np.array(calendar.start))) for one in group]
    length = max(len(one) - skip for one, skip in zip(group, skips, strict=True) if one.target)
    unit = []
    for one, skip in zip(group, skips, strict=True):
        if one.calendar.times(np.array(skip)) != calendar.start or len(one) <= skip:
            raise InputError(f"'{one.name}' shares no times with the series it is modelled with")
        exog = None if one.exog is None else one.exog[skip:]
        y = resized(one.y[skip:], length)
        unit.append(replace(one, y=y, calendar=calendar, exog=exog, oracle=None))
    return unit

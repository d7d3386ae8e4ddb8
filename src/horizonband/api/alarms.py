"""Anomalies and incidents, of a file or of a stream whose state is in a folder."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from horizonband.alarms import tables
from horizonband.alarms.history import with_new_rows
from horizonband.alarms.monitor import Monitor
from horizonband.api.arguments import Data, as_options, as_panel
from horizonband.data.forecasts import Task
from horizonband.errors import InputError, describe
from horizonband.live import generations
from horizonband.methods.intervals import report_failures, warn_of_infinite_bounds
from horizonband.reading.meaning import check_same_meaning

USUAL_LEVEL = 99.0
WHO = "anomaly detection"


def detect_anomalies(
    data: Data | None,
    level: float | None = None,
    train_size: int | None = None,
    *,
    accept_after: int | None = None,
    state: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Judge each value after the first ``train_size`` by the values before it.

    Returns ``unique_id, ds, y, lower, upper, p_value, anomaly, incident``. On data without
    anomalies, about ``100 - level`` percent of the values are flagged; the level is 99 by default.
    A new level of the series is accepted once it has lasted ``accept_after`` values. With the
    folder of a ``state``, it goes on from there, and gives the values that are new.
    """
    with monitoring(data, reading, level, train_size, accept_after, state) as monitor:
        return tables.judged_values(monitor)


def detect_incidents(
    data: Data | None,
    level: float | None = None,
    train_size: int | None = None,
    *,
    accept_after: int | None = None,
    state: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """``unique_id, start, end, values, kind, status, size, percent, note`` for each run of trouble.

    The arguments are those of ``detect_anomalies``. With a ``state``, ``data`` may be None.
    """
    with monitoring(data, reading, level, train_size, accept_after, state) as monitor:
        return tables.incidents(monitor)


@contextmanager
def monitoring(
    data: Data | None,
    reading: dict[str, Any],
    level: float | None,
    train_size: int | None,
    accept_after: int | None,
    state: str | os.PathLike[str] | None,
) -> Iterator[Monitor]:
    """A monitor that has taken in the data. It is saved last, so a failed run can be rerun."""
    _check(level, train_size, accept_after)
    folder = None if state is None else Path(state)
    if data is None and not (folder and generations.exists(folder)):
        raise InputError("give some data, or the state of an earlier run")
    with generations.locked(folder) if folder else nullcontext():
        if folder and generations.exists(folder):
            monitor = _stored(folder, level, train_size, accept_after)
            panel, options = monitor.panel, as_options(reading, monitor.panel)
            check_same_meaning(options, panel)
            panel = panel if data is None else with_new_rows(panel, data, options)
        else:
            monitor = Monitor(level or USUAL_LEVEL, train_size, accept_after)
            panel = as_panel(data, reading)
        failures = monitor.update(panel)
        report_failures(failures, bool(monitor.detectors or folder), WHO)
        warn_of_infinite_bounds(
            tables.judged_values(monitor).assign(method=WHO, level=monitor.level)
        )
        yield monitor
        if folder and monitor.is_changed:
            about = {"holds": "alarms", "n_series": len(panel.series)}
            generations.add(folder, monitor.state(), about, None)


def _check(level: float | None, train_size: int | None, accept_after: int | None) -> None:
    try:
        Task(levels=(USUAL_LEVEL if level is None else level,))
    except ValidationError as error:
        raise InputError(describe(error)) from None
    if train_size is not None and train_size < 1:
        raise InputError(f"the training stretch is at least 1 value, not {train_size}")
    if accept_after is not None and accept_after < 3:
        raise InputError(f"a new level is accepted after at least 3 values, not {accept_after}")


def _stored(
    folder: Path, level: float | None, train_size: int | None, accept_after: int | None
) -> Monitor:
    monitor = generations.read(folder, lambda content, _: Monitor.restore(content), "alarms")
    if level not in (None, monitor.level):
        raise InputError(f"the state has level {monitor.level:g}, not {level:g}. Use another state")
    # Series that are still in their training stretch take the new one.
    asked = train_size or monitor.train_size, accept_after or monitor.accept_after
    monitor.is_changed = asked != (monitor.train_size, monitor.accept_after)
    monitor.train_size, monitor.accept_after = asked
    return monitor

"""Backtest methods on the end of each series."""

import pandas as pd

from horizonband import progress
from horizonband.data.panel import Panel, Series
from horizonband.errors import InputError, warn
from horizonband.evaluation.metrics import score
from horizonband.evaluation.replay import Trial, follow, replay
from horizonband.evaluation.results import Backtest, assemble
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.rolling import roll_forward
from horizonband.forecasters.units import split_off_sample
from horizonband.methods.checks import check_data, check_test_size, warn_of_unseen_categories
from horizonband.methods.intervals import in_order, report_failures, warn_of_infinite_bounds
from horizonband.methods.newcomers import borrowed, borrowing_note
from horizonband.methods.reconciling import reconciled
from horizonband.methods.settings import Settings


def backtest(
    panel: Panel,
    methods: dict[str, Settings],
    test_size: int,
    jobs: int | None = None,
) -> Backtest:
    """Train before the last ``test_size`` values, then forecast those in blocks of the horizon."""
    if panel.has_sums():
        methods = {name: settings.for_sums() for name, settings in methods.items()}
    for settings in methods.values():
        check_test_size(test_size, settings)
        check_data(panel, settings)
    warn_of_unseen_categories(panel, {o.name: max(len(o) - test_size, 0) for o in panel.series})
    trials = [Trial(method, settings, test_size) for method, settings in methods.items()]
    tables, failures = {}, {}
    results = progress.each(lambda trial: _run(panel.series, trial, jobs), trials)
    for method, result in zip(methods, results, strict=True):
        tables[method], failures[method] = result
    done = [table for part in tables.values() for table in part]
    for method in methods:
        report_failures(failures[method], bool(done), method)

    intervals = in_order(done, panel.series)
    if intervals["y"].isna().all():
        raise InputError("the test part has no value to score")
    warn_of_infinite_bounds(intervals)
    together = any(settings.together for settings in methods.values())
    metrics = score(intervals, panel.series, test_size, together)
    used = {method: settings.describe() for method, settings in methods.items()}
    return assemble(panel, intervals, metrics, failures, used, test_size)


def _run(
    series: list[Series], trial: Trial, jobs: int | None
) -> tuple[list[pd.DataFrame], dict[str, str]]:
    settings, following = trial.settings, list[Series]()
    if settings.can.has_global_model:
        series, following = split_off_sample(series, settings.sample, trial.test_size)
    share = 2 * len(series) / (2 * len(series) + len(following))
    with progress.part(0, 0.85 * share):
        rolled, untrained = roll_forward(series, settings, trial.test_size, jobs)
    parts, uncalibrated, sample_fits = replay(series, rolled, trial)
    del rolled
    with progress.part(share, 1):
        shards, lost = follow(following, sample_fits, trial, jobs)
    findings = Findings.none()
    for part in parts + shards:
        findings.add(part.findings)
    for note in findings.notes():
        warn(note)
    if newcomers := borrowed(series, *trial):
        warn(borrowing_note(list(newcomers)))
    tables = [part.intervals for part in parts + shards] + list(newcomers.values())
    if tables:
        tables = [reconciled(pd.concat(tables), series + following, settings.whole)]
    untrained = {name: cause for name, cause in untrained.items() if name not in newcomers}
    return tables, untrained | uncalibrated | lost

"""Backtest methods on the end of each series. The workflow runs the same steps, as jobs."""

import pandas as pd

from horizonband import progress
from horizonband.data.covariates import unseen_categories
from horizonband.data.panel import Panel, Series
from horizonband.errors import warn
from horizonband.evaluation.replay import Replayed, Trial, follow, replay
from horizonband.evaluation.results import Backtest, finish
from horizonband.forecasters.rolling import roll_forward
from horizonband.forecasters.units import split_off_sample
from horizonband.methods.checks import check_data, check_test_size
from horizonband.methods.intervals import report_failures, warn_of_infinite_bounds
from horizonband.methods.settings import Settings


def backtest(
    panel: Panel, methods: dict[str, Settings], test_size: int, jobs: int | None = None
) -> Backtest:
    """Train before the last ``test_size`` values, then forecast those in blocks of the horizon."""
    if panel.has_sums():
        methods = {name: settings.for_sums() for name, settings in methods.items()}
    for settings in methods.values():
        check_test_size(test_size, settings)
        warn(*check_data(panel, settings))
    warn(*unseen_categories(panel, {o.name: max(len(o) - test_size, 0) for o in panel.series}))

    trials = [Trial(method, settings, test_size) for method, settings in methods.items()]
    results = list(progress.each(lambda trial: _run(panel.series, trial, jobs), trials))
    intervals = pd.concat([t for one in results for t in one.tables] or [pd.DataFrame()])
    failures = {method: one.failures for method, one in zip(methods, results, strict=True)}
    used = {method: settings.describe() for method, settings in methods.items()}
    result = finish(panel, intervals, failures, used, test_size)

    for method, one in zip(methods, results, strict=True):
        warn(*one.notes())
        report_failures(one.failures, True, method)
    warn_of_infinite_bounds(result.intervals)
    return result


def _run(series: list[Series], trial: Trial, jobs: int | None) -> Replayed:
    settings, following = trial.settings, list[Series]()
    if settings.can.has_global_model:
        series, following = split_off_sample(series, settings.sample, trial.test_size)
    share = 2 * len(series) / (2 * len(series) + len(following))
    with progress.part(0, 0.85 * share):
        sample, sample_fits = replay(
            series, *roll_forward(series, settings, trial.test_size, jobs), trial
        )
    with progress.part(share, 1):
        return Replayed.joined([sample, follow(following, sample_fits, trial, jobs)], {})

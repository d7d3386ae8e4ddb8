"""Backtest methods on the end of each series. The workflow runs the same steps, as jobs."""

from collections import ChainMap, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband import progress
from horizonband.data.covariates import unseen_categories
from horizonband.data.panel import Panel, Series
from horizonband.errors import warn
from horizonband.evaluation.replay import Replayed, Trial, follow, replay
from horizonband.evaluation.results import Backtest, Design, finish
from horizonband.evaluation.scenarios import summary_of_scores
from horizonband.forecasters.present import present_forecast
from horizonband.forecasters.rolling import Origins, roll_forward
from horizonband.forecasters.units import split_off_sample
from horizonband.live.scenarios import check_draws
from horizonband.methods.catalog import method_settings
from horizonband.methods.checks import check_data, check_refits, check_test_size
from horizonband.methods.intervals import report_failures, warn_of_infinite_bounds
from horizonband.methods.settings import Settings


def backtest(
    panel: Panel,
    methods: dict[str, Settings],
    origins: Origins,
    jobs: int | None = None,
    against: Any = None,
    draws: int | None = None,
) -> Backtest:
    """Train before the last ``test_size`` values, then forecast those from every ``stride``-th.

    ``against`` is a planner's present forecast, which becomes one more method. So many ``draws``
    from each origin are scored as scenarios.
    """
    present = {} if against is None else _present(against, panel, methods)
    check_refits(origins.refit_every, methods.values())
    methods, (test_size, stride, _) = methods | present, origins
    for settings in methods.values():
        check_test_size(test_size, settings, stride)
        if draws is not None:
            check_draws(draws, panel, settings)
        warn(*check_data(panel, settings))
    warn(*unseen_categories(panel, {o.name: max(len(o) - test_size, 0) for o in panel.series}))

    alike = defaultdict(list)
    for method, settings in methods.items():
        training = (
            repr(settings.for_training()),
            _identity(settings.forecaster),
            _identity(settings.learner),
        )
        alike[training].append(Trial(method, settings, origins, draws))
    found = ChainMap(
        *progress.each(lambda trials: _run(panel.series, trials, jobs), [*alike.values()])
    )
    results = {method: found[method] for method in methods}
    intervals = pd.concat([t for one in results.values() for t in one.tables] or [pd.DataFrame()])
    failures = {method: one.failures for method, one in results.items()}
    used = {method: settings.describe() for method, settings in methods.items()}
    result = finish(panel, intervals, failures, Design(used, *origins))
    if draws:
        scores = {method: one.scores for method, one in results.items()}
        result = replace(result, scenarios=summary_of_scores(scores))
    if present:
        result.record["against"] = next(iter(present))

    for method, one in results.items():
        warn(*one.notes(), *one.findings.idle_notes(panel.exog_names))
        report_failures(one.failures, True, method)
    warn_of_infinite_bounds(result.intervals[~result.intervals["method"].isin(present)])
    warn(*result.record["shortfalls"])
    return result


def _present(table: Any, panel: Panel, methods: dict[str, Settings]) -> dict[str, Settings]:
    """By its label. Its points stay as they are, and its intervals come from their past errors."""
    ours = next(iter(methods.values()))
    asked = ours.model_dump(
        include={"horizon", "levels", "quantile", "band", "first_step", "season"}
    )
    asked["band"] = "step" if ours.band == "targets" else ours.band
    own = {
        "forecaster": present_forecast(table, panel, ours.horizon),
        "calibrator": "split",
        "point": "mean",
    }
    label = Path(table).stem if isinstance(table, str | Path) else "present"
    return {f"{label}-present" if label in methods else label: method_settings("auto", asked | own)}


def _identity(part: object) -> object:
    """Two instances of one class may differ, though their names do not."""
    return part if isinstance(part, str) else id(part)


def _run(series: list[Series], trials: list[Trial], jobs: int | None) -> dict[str, Replayed]:
    """The trials train alike, so their forecaster runs once."""
    (_, settings, origins, _), following = trials[0], list[Series]()
    if settings.can.has_global_model:
        series, following = split_off_sample(series, settings.sample, origins.test_size)
    share = 2 * len(series) / (2 * len(series) + len(following))
    with progress.part(0, 0.7 * share):
        may_thin = all(trial.settings.thins for trial in trials)
        rolled = roll_forward(series, settings, origins, jobs, may_thin)

    def calibrated(trial: Trial) -> tuple[str, Replayed]:
        sample, sample_fits = replay(series, *rolled, trial)
        return trial.method, Replayed.joined(
            [sample, follow(following, sample_fits, trial, jobs)], {}
        )

    with progress.part(0.7 * share, 1):
        return dict(progress.each(calibrated, trials))

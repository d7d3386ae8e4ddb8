"""Backtest methods on the end of each series."""

from horizonband.data.panel import Panel
from horizonband.errors import InputError
from horizonband.evaluation.metrics import score
from horizonband.evaluation.replay import replay
from horizonband.evaluation.results import Backtest, assemble
from horizonband.forecasters.rolling import roll_forward
from horizonband.forecasters.units import Progress
from horizonband.methods.checks import check_data, check_test_size
from horizonband.methods.intervals import in_order, report_failures, warn_of_infinite_bounds
from horizonband.methods.settings import Settings


def backtest(
    panel: Panel,
    methods: dict[str, Settings],
    test_size: int,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Train before the last ``test_size`` values, then forecast those in blocks of the horizon."""
    for settings in methods.values():
        check_test_size(test_size, settings)
        check_data(panel, settings)
    tables, failures = {}, {}
    for method, settings in methods.items():
        rolled, untrained = roll_forward(panel.series, settings, test_size, jobs, progress)
        tables[method], uncalibrated = replay(panel.series, rolled, method, settings, test_size)
        failures[method] = untrained | uncalibrated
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

"""The tables of a backtest, as the library, the command and the workflow all write them."""

import platform
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import write_json
from horizonband.data.panel import Panel
from horizonband.data.tables import write_csv
from horizonband.evaluation.comparisons import differences, mean_ranks
from horizonband.evaluation.metrics import coverage_by_step, summarise

FILES = (
    "intervals.csv",
    "steps.csv",
    "metrics.csv",
    "summary.csv",
    "comparisons.csv",
    "failures.csv",
    "run.json",
)
LIBRARIES = {"horizonband", "numpy", "pandas", "pmdarima", "statsmodels"}
LIBRARIES |= {"tensorflow", "tensorflow-cpu"}


@dataclass(frozen=True)
class Backtest:
    """What a backtest measured. ``failures`` names each series that a method skipped, and why."""

    intervals: pd.DataFrame = field(repr=False)
    metrics: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame
    failures: pd.DataFrame = field(repr=False)
    record: dict[str, Any] = field(repr=False)

    def save(self, folder: str | Path) -> None:
        """Write the tables as CSV, and the record of the run as JSON."""
        steps, comparisons = coverage_by_step(self.intervals), differences(self.metrics)
        tables = (self.intervals, steps, self.metrics, self.summary, comparisons, self.failures)
        for table, name in zip(tables, FILES[:-1], strict=True):
            write_csv(table, Path(folder) / name)
        write_json(self.record, Path(folder) / FILES[-1])


def assemble(
    panel: Panel,
    intervals: pd.DataFrame,
    metrics: pd.DataFrame,
    failures: dict[str, dict[str, str]],
    settings: dict[str, Any],
    test_size: int,
) -> Backtest:
    """``failures`` and ``settings`` are keyed by method."""
    failed = [
        (name, method, why) for method, part in failures.items() for name, why in part.items()
    ]
    empty = metrics.loc[metrics["n_points"] == 0, ["unique_id", "method"]].drop_duplicates()
    failed += [(name, method, "no value in the test part") for name, method in empty.to_numpy()]
    count = len(panel.targets())
    # A method that failed everywhere keeps its row.
    rows = [(method, level) for method, used in settings.items() for level in used["levels"]]
    summary = pd.DataFrame(rows, columns=["method", "level"])
    for table in (summarise(metrics, count), mean_ranks(metrics)):
        summary = summary.merge(table, how="left", on=["method", "level"])
    counts = {"n_series": 0, "n_failed": count}
    record = {
        "test_size": test_size,
        "n_series": count,
        "data_checksum": panel.checksum(),
        "methods": {method: dict(sorted(used.items())) for method, used in settings.items()},
        "versions": versions(),
    }
    return Backtest(
        intervals,
        metrics,
        summary.fillna(counts).astype(dict.fromkeys(counts, int)),
        pd.DataFrame(sorted(failed), columns=["unique_id", "method", "cause"]),
        record,
    )


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in sorted(LIBRARIES):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found

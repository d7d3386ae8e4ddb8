"""The tables of a backtest, as the library, the command and the workflow all write them."""

import platform
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from horizonband.calibration.bands import band_of
from horizonband.data.archive import write_json
from horizonband.data.panel import Panel, training_range
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, read_parts, write_csv, write_parts
from horizonband.errors import InputError
from horizonband.evaluation.breakdowns import Breakdowns
from horizonband.evaluation.comparisons import differences, mean_ranks
from horizonband.evaluation.hindsight import hindsight_note
from horizonband.evaluation.metrics import (
    further_last,
    given_seasons,
    score,
    summarise,
)
from horizonband.evaluation.points import COLUMNS, PointErrors, points_last
from horizonband.evaluation.seeds import by_method, method_of, with_seeds
from horizonband.evaluation.uncertainty import FEWEST_SERIES, TimeBlocks
from horizonband.methods.intervals import in_order, report_failures
from horizonband.methods.shortfalls import shortfall_notes, too_low
from horizonband.scenarios.sums import agreeing

FILES = (
    "intervals.csv",
    "steps.csv",
    "metrics.csv",
    "summary.csv",
    "comparisons.csv",
    "failures.csv",
    "widths.csv",
    "run.json",
)
SCENARIOS = "scenarios.csv"
MOST_ROWS_IN_MEMORY, BYTES_A_ROW = 2_000_000, 120
LIBRARIES = {"horizonband", "numpy", "pandas", "pmdarima", "statsmodels"}
LIBRARIES |= {"tensorflow", "tensorflow-cpu"}


class Design(NamedTuple):
    """What a backtest was asked to do."""

    settings: dict[str, Any]  # of each run, as ``Settings.describe`` gives them
    test_size: int
    stride: int | None = None
    refit_every: int | None = None

    def point_errors(self, panel: Panel) -> PointErrors:
        bands = {m: band_of(used) for m, used in (self.settings | by_method(self.settings)).items()}
        seasons = given_seasons(self.settings.values())
        return PointErrors(panel.series, self.test_size, bands, seasons)


@dataclass(frozen=True)
class Backtest:
    """What a backtest measured. ``failures`` names each series that a method skipped, and why."""

    intervals: pd.DataFrame = field(repr=False)
    metrics: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame
    failures: pd.DataFrame = field(repr=False)
    record: dict[str, Any] = field(repr=False)
    scales: dict[str, float] = field(default_factory=dict, repr=False)  # the training ranges
    _points: PointErrors = field(default=PointErrors([], 0), repr=False)
    scenarios: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)  # their scores

    @property
    def steps(self) -> pd.DataFrame:
        """The measures of each method and level, step by step."""
        breakdowns = Breakdowns(table_kind(self.metrics), self.scales, self._points)
        breakdowns.add(self.intervals)
        return breakdowns.by_step()

    def save(self, folder: str | Path) -> None:
        """Write the tables as CSV, and the record of the run as JSON."""
        save_tables(self, [self.intervals], Path(folder))
        if len(self.scenarios):
            write_csv(self.scenarios, Path(folder) / SCENARIOS)


def save_tables(result: Backtest, intervals: Iterable[pd.DataFrame], folder: Path) -> None:
    """The intervals come in parts, of which one at a time is held."""
    breakdowns, few = Breakdowns(table_kind(result.metrics), result.scales, result._points), []
    has_few_series = result.metrics["unique_id"].nunique() < FEWEST_SERIES

    def counted() -> Iterator[pd.DataFrame]:
        for part in filter(len, intervals):
            part.attrs = {}
            breakdowns.add(part)
            few.extend([part] * has_few_series)
            yield part

    write_parts(counted(), folder / FILES[0])
    rows = pd.concat(few, ignore_index=True) if few else None
    blocks = None if rows is None else TimeBlocks(rows)
    compared = differences(result.metrics, result.record.get("methods"), blocks)
    tables = (
        breakdowns.by_step(),
        result.metrics,
        result.summary,
        compared,
        result.failures,
        breakdowns.by_width(),
    )
    for table, name in zip(tables, FILES[1:-1], strict=True):
        write_csv(table, folder / name)
    ranges = result._points.ranges(result.metrics, rows)
    write_json(result.record | {"point_ranges": ranges}, folder / FILES[-1])


def read_intervals(path: Path) -> pd.DataFrame:
    """For figures. Of a table that is too long to hold, it takes a sample of the series."""
    share = MOST_ROWS_IN_MEMORY * BYTES_A_ROW / max(path.stat().st_size, 1)
    if share >= 1:
        return read_csv(path)
    parts = read_parts(path, 500_000)
    lucky = (
        p[pd.util.hash_array(p["unique_id"].to_numpy(object)) < share * 2.0**64] for p in parts
    )
    return pd.concat(lucky, ignore_index=True)


def finish(
    panel: Panel,
    intervals: pd.DataFrame,
    failures: dict[str, dict[str, str]],
    design: Design,
) -> Backtest:
    """From all methods' intervals to their tables. Sums and their members meet only here."""
    metrics, settings = pd.DataFrame(), design.settings
    if len(intervals):
        by_method = intervals.groupby("method", sort=False)
        tables = [agreeing(rows, panel.series, settings[m]) for m, rows in by_method]
        intervals = in_order(tables, panel.series)
        together = any(used.get("together") for used in settings.values())
        points = design.point_errors(panel)
        metrics = score(intervals, panel.series, design.test_size, together, points.seasons)
        metrics = points.added_to(metrics, intervals)
    return assemble(panel, intervals, metrics, failures, design)


def assemble(
    panel: Panel,
    intervals: pd.DataFrame,
    metrics: pd.DataFrame,
    failures: dict[str, dict[str, str]],
    design: Design,
) -> Backtest:
    """``failures`` are keyed by run."""
    settings = by_method(design.settings)
    intervals, metrics = (with_seeds(table, design.settings) for table in (intervals, metrics))
    if metrics.empty:
        method = next(iter(design.settings))
        report_failures(failures[method], False, method)
    if not metrics["n_points"].any():
        raise InputError("the test part has no value to score")
    failed = [
        (name, method_of(run), why) for run, part in failures.items() for name, why in part.items()
    ]
    empty = metrics.loc[metrics["n_points"] == 0, ["unique_id", "method"]].drop_duplicates()
    failed += [(name, method, "no value in the test part") for name, method in empty.to_numpy()]
    count = len(panel.targets())
    # A method that failed everywhere keeps its row.
    keys = ["method", table_kind(metrics).asked]
    rows = [
        (m, asked) for m, used in settings.items() for asked in used["quantile"] or used["levels"]
    ]
    summary = pd.DataFrame(rows, columns=keys)
    points = design.point_errors(panel)
    of_intervals = summarise(metrics.drop(columns=COLUMNS, errors="ignore"), count)
    for table in (of_intervals, mean_ranks(metrics), points.summary(metrics).reset_index()):
        summary = summary.merge(table, how="left", on=keys)
    horizon = next(iter(settings.values()))["horizon"]
    stride, notes = design.stride or horizon, list[str]()
    metrics = metrics.assign(too_low=False)
    for method, own in metrics.groupby("method", sort=False):
        metrics.loc[own.index, "too_low"] = too_low(own, settings[method], stride)
        found = shortfall_notes(metrics.loc[own.index], settings[method]["band"])
        notes += [f"{method}: {note}" for note in found]
    low = metrics[metrics["too_low"]].groupby(keys)["unique_id"].nunique()
    summary = summary.join(low.rename("n_too_low"), on=keys)
    counts = {"n_series": 0, "n_failed": count, "n_too_low": 0}
    record = {
        "test_size": design.test_size,
        "stride": stride,
        "refit_every": design.refit_every,
        "notes": _phase_notes(panel, horizon, stride, design.test_size),
        "shortfalls": notes,
        "hindsight": hindsight_note(panel, [*settings.values()], design.test_size, stride),
        "n_series": count,
        "data_checksum": panel.checksum(),
        "methods": settings,
        "sums": points.sums,
        "versions": versions(),
    }
    summary = further_last(summary.fillna(counts).astype(dict.fromkeys(counts, int)))
    skipped = pd.DataFrame(sorted(set(failed)), columns=["unique_id", "method", "cause"])
    scales = {one.name: training_range(one, design.test_size) for one in panel.series}
    return Backtest(
        intervals, points_last(metrics), points_last(summary), skipped, record, scales, points
    )


def _phase_notes(panel: Panel, horizon: int, stride: int, test_size: int) -> list[str]:
    cycle = min(panel.series[0].calendar.seasons(), default=0)
    if horizon == 1 or stride >= test_size or not cycle or stride % cycle:
        return []
    return [
        f"The test origins are {stride} steps apart and the data has a cycle of {cycle}, so each "
        "step always falls on the same part of that cycle, such as one weekday. A stride of 1 "
        "tells the step from the cycle."
    ]


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in sorted(LIBRARIES):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found

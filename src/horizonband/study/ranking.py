"""Rank methods over several datasets."""

from pathlib import Path
from typing import Any

from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import write_csv
from horizonband.errors import InputError
from horizonband.evaluation.experiments import against_first
from horizonband.evaluation.ranking import on_common_series, pairs, ranks
from horizonband.evaluation.seeds import by_method, with_seeds
from horizonband.study.aggregate import with_costs
from horizonband.study.parts import by_dataset, joined, read_parts, time_blocks
from horizonband.study.tuning import chosen_settings, with_chosen


def rank(
    inputs: list[Path], outputs: list[Path], runs: dict[str, Any], trainings: dict[str, Any]
) -> None:
    """``runs`` has the settings of each dataset's runs, and ``trainings`` their folders."""
    runs = {name: dict(listed) for name, listed in runs.items()}
    if not runs or not set.intersection(*(set(by_method(listed)) for listed in runs.values())):
        raise InputError("no method runs on every dataset, so there is nothing to rank")
    tables, intervals = {}, by_dataset(inputs, "intervals")
    for name, paths in by_dataset(inputs, "metrics").items():
        metrics, failures = read_parts(paths)
        scored = {*metrics.loc[metrics["n_points"] > 0, "method"]} if len(metrics) else set()
        if failed := [run for run in runs[name] if run not in scored]:
            cause = next(iter(failures[failed[0]].values()), "no value in the test part")
            raise InputError(
                f"{failed[0]} could forecast no series of {name}, so nothing was ranked: {cause}. "
                f"The logs in {paths[0].parents[4] / 'logs' / name} have any traceback"
            )
        metrics, methods = with_seeds(metrics, runs[name]), by_method(runs[name])
        blocks = time_blocks(metrics, intervals[name], runs[name])
        verdicts = against_first(metrics, methods, blocks)
        verdicts = verdicts[["method", table_kind(metrics).asked, "p_adjusted", "verdict"]]
        summary = with_costs(on_common_series(metrics, [*methods]), paths, trainings[name])
        choices = [path for path in inputs if path.parts[-3:-1] == (name, "tuning")]
        tables[name] = with_chosen(summary.merge(verdicts, how="left"), chosen_settings(choices))
    scores = joined(tables)
    if {"level", "quantile"} <= set(scores):
        raise InputError("some datasets have levels and some quantiles, so they cannot be ranked")
    for table, path in zip((scores, ranks(scores), pairs(scores)), outputs, strict=True):
        write_csv(table, path)

"""Rank methods over several datasets."""

from pathlib import Path
from typing import Any

from horizonband.data.tables import write_csv
from horizonband.errors import InputError
from horizonband.evaluation.ranking import on_common_series, pairs, ranks
from horizonband.evaluation.seeds import by_method, with_seeds
from horizonband.study.aggregate import read_parts, with_costs
from horizonband.study.experiments import by_dataset, joined


def rank(
    inputs: list[Path], outputs: list[Path], runs: dict[str, Any], trainings: dict[str, Any]
) -> None:
    """``runs`` has the settings of each dataset's runs, and ``trainings`` their folders."""
    runs = {name: dict(listed) for name, listed in runs.items()}
    if not runs or not set.intersection(*(set(by_method(listed)) for listed in runs.values())):
        raise InputError("no method runs on every dataset, so there is nothing to rank")
    tables = {}
    for name, paths in by_dataset(inputs, "metrics").items():
        metrics, failures = read_parts(paths)
        if metrics.empty:
            cause = next(why for part in failures.values() for why in part.values())
            raise InputError(f"no method could forecast a series of {name}: {cause}")
        summary = on_common_series(with_seeds(metrics, runs[name]), list(by_method(runs[name])))
        tables[name] = with_costs(summary, paths, trainings[name])
    scores = joined(tables)
    if {"level", "quantile"} <= set(scores):
        raise InputError("some datasets have levels and some quantiles, so they cannot be ranked")
    for table, path in zip((scores, ranks(scores), pairs(scores)), outputs, strict=True):
        write_csv(table, path)

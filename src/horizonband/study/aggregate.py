"""Join the parts of a dataset into its tables."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, write_csv
from horizonband.evaluation.published import beside_published
from horizonband.evaluation.results import (
    MOST_ROWS_IN_MEMORY,
    Design,
    assemble,
    finish,
    save_tables,
)
from horizonband.evaluation.seeds import method_of, with_seeds
from horizonband.methods.intervals import in_order
from horizonband.study.costs import cpu_seconds
from horizonband.study.parts import read_parts
from horizonband.study.provenance import provenance
from horizonband.study.sweeps import merged
from horizonband.study.tuning import chosen_settings, with_chosen


def with_costs(
    summary: pd.DataFrame, metrics: list[Path], trainings: dict[str, list[str]]
) -> pd.DataFrame:
    """Add the CPU seconds of each method, for one seed. A shared forecaster counts for each."""
    seconds = pd.DataFrame(
        cpu_seconds(metrics, trainings), ["forecast_seconds", "calibrate_seconds"]
    ).T
    seconds["cpu_seconds"] = seconds.sum(axis=1, skipna=False)
    return summary.join(seconds.groupby(method_of).mean().round(2), on="method")


def tables(
    inputs: list[Path],
    outputs: list[Path],
    methods: list[Any],
    made_from: dict[str, Any],
    **origins: Any,
) -> None:
    """``inputs`` are the whole panel, the parts' intervals, as many of metrics, and any choices."""
    chosen = chosen_settings([path for path in inputs if path.suffix == ".csv"])
    inputs = [path for path in inputs if path.suffix != ".csv"]
    methods = [
        (run, merged(one, json.loads(chosen.get(method_of(run), "{}")))) for run, one in methods
    ]
    panel, half = Panel.restore(read_tree(inputs[0])), len(inputs) // 2 + 1
    parts, folder = inputs[1:half], outputs[0].parent
    design = Design(dict(methods), **origins)
    rows = sum(parquet.read_metadata(path).num_rows for path in parts)
    if panel.has_sums() or not rows:
        result = finish(panel, *read_parts(parts), design)
        intervals = iter([result.intervals])
    else:
        metrics, failures = read_parts(inputs[half:])
        result = assemble(
            panel, pd.DataFrame(), in_order([metrics], panel.series), failures, design
        )
        intervals = map(pd.read_parquet, parts)
        if rows <= MOST_ROWS_IN_MEMORY:
            intervals = iter([in_order([read_parts(parts)[0]], panel.series)])
        intervals = (with_seeds(part, design.settings) for part in intervals)
    result.record["provenance"] = {"runs": made_from} | provenance()
    save_tables(replace(result, summary=with_chosen(result.summary, chosen)), intervals, folder)
    kind = table_kind(result.summary)
    scores = result.summary[["method", kind.asked, kind.coverage, kind.loss]]
    trainings = {run: list(one["trained"]) for run, one in made_from.items()}
    write_csv(with_costs(scores, inputs[half:], trainings), folder / "costs.csv")


def published(
    inputs: list[Path], outputs: list[Path], experiment: str, unlike: dict[str, str]
) -> None:
    write_csv(beside_published(read_csv(inputs[0]), experiment, unlike), outputs[0])

"""Choose a method's settings on the validation part of a dataset, and report the choice."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, write_csv
from horizonband.errors import InputError
from horizonband.evaluation.ranking import on_common_series
from horizonband.evaluation.seeds import method_of
from horizonband.study.parts import read_parts


def choose(inputs: list[Path], outputs: list[Path], trials: list[Any]) -> None:
    """The fewest failed series, then the least mean loss over series, levels and seeds.

    ``trials`` has each one's name and values. Of equals the first wins.
    """
    metrics, failures = read_parts(inputs)
    if metrics.empty:
        cause = next((why for part in failures.values() for why in part.values()), "no series")
        raise InputError(f"no trial of {outputs[0].stem} could be validated: {cause}")
    kind, values = table_kind(metrics), dict(trials)
    summary = on_common_series(metrics.assign(method=metrics["method"].map(method_of)), [*values])
    columns = ["n_series", "n_failed", kind.coverage, kind.loss, "infinite"]
    table = summary.groupby("method", sort=False)[columns].mean().reset_index(names="trial")
    best = table.sort_values(["n_failed", kind.loss, "infinite"], kind="stable").index[0]
    table.insert(1, "settings", [json.dumps(one) for one in values.values()])
    write_csv(table.assign(chosen=table.index == best), outputs[0])


def chosen_settings(tables: list[Path]) -> dict[str, str]:
    """By method, as JSON, from the tables that ``choose`` wrote."""
    return {path.stem: read_csv(path).query("chosen")["settings"].item() for path in tables}


def with_chosen(summary: pd.DataFrame, chosen: dict[str, str]) -> pd.DataFrame:
    return summary.assign(chosen=summary["method"].map(chosen)) if chosen else summary

"""Join the parts of a dataset into its tables."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv, write_csv
from horizonband.errors import InputError
from horizonband.evaluation.published import beside_published
from horizonband.evaluation.results import assemble
from horizonband.methods.intervals import in_order


def read_parts(paths: list[Path]) -> tuple[pd.DataFrame, dict[str, dict[str, str]]]:
    """The parts' rows, and for each method the series that failed."""
    failures: dict[str, dict[str, str]] = defaultdict(dict)
    parts = [pd.read_parquet(path) for path in paths]
    for part in parts:
        failures[part.attrs["method"]] |= part.attrs["failures"]
        part.attrs = {}
    if not any(map(len, parts)):
        method, (name, cause) = next((m, item) for m in failures for item in failures[m].items())
        raise InputError(f"no series could be forecast. {method} skipped '{name}': {cause}")
    return pd.concat([part for part in parts if len(part)], ignore_index=True), failures


def tables(inputs: list[Path], outputs: list[Path], methods: list[Any], test_size: int) -> None:
    """``inputs`` are the whole panel, the parts' intervals, and as many parts of metrics."""
    panel, half = Panel.restore(read_tree(inputs[0])), len(inputs) // 2 + 1
    (intervals, failures), (metrics, _) = read_parts(inputs[1:half]), read_parts(inputs[half:])
    intervals, metrics = in_order([intervals], panel.series), in_order([metrics], panel.series)
    assemble(panel, intervals, metrics, failures, dict(methods), test_size).save(outputs[0].parent)


def published(inputs: list[Path], outputs: list[Path], experiment: str) -> None:
    write_csv(beside_published(read_csv(inputs[0]), experiment), outputs[0])

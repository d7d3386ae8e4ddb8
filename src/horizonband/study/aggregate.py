"""Join the parts of a dataset into its tables."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv, write_csv
from horizonband.errors import InputError
from horizonband.evaluation.metrics import score
from horizonband.evaluation.published import beside_published
from horizonband.evaluation.results import MOST_ROWS_IN_MEMORY, assemble, save_tables
from horizonband.methods.intervals import in_order
from horizonband.methods.reconciling import reconciled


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
    metrics, failures = read_parts(inputs[half:])
    metrics, parts = in_order([metrics], panel.series), inputs[1:half]
    if panel.has_sums():
        return _tables_with_sums(panel, parts, dict(methods), test_size, outputs[0].parent)
    result = assemble(panel, pd.DataFrame(), metrics, failures, dict(methods), test_size)
    if sum(parquet.read_metadata(path).num_rows for path in parts) <= MOST_ROWS_IN_MEMORY:
        intervals = in_order([read_parts(parts)[0]], panel.series)
        save_tables(result, [intervals], outputs[0].parent)
    else:
        save_tables(result, (pd.read_parquet(path) for path in parts), outputs[0].parent)


def _tables_with_sums(
    panel: Panel, parts: list[Path], methods: dict[str, Any], test_size: int, folder: Path
) -> None:
    """Sums and their members lie in different parts, and meet only here."""
    intervals, failures = read_parts(parts)
    by_method = intervals.groupby("method", sort=False)
    tables = [reconciled(rows, panel.series, methods[name]["whole"]) for name, rows in by_method]
    intervals = in_order(tables, panel.series)
    metrics = score(intervals, panel.series, test_size)
    assemble(panel, intervals, metrics, failures, methods, test_size).save(folder)


def published(inputs: list[Path], outputs: list[Path], experiment: str) -> None:
    write_csv(beside_published(read_csv(inputs[0]), experiment), outputs[0])

"""Join the parts of a dataset into its tables."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
from pyarrow import parquet

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv, write_csv
from horizonband.evaluation.published import beside_published
from horizonband.evaluation.results import (
    MOST_ROWS_IN_MEMORY,
    Design,
    assemble,
    finish,
    save_tables,
)
from horizonband.evaluation.seeds import with_seeds
from horizonband.methods.intervals import in_order


def read_parts(paths: list[Path]) -> tuple[pd.DataFrame, dict[str, dict[str, str]]]:
    """The parts' rows, and for each method the series that failed."""
    failures: dict[str, dict[str, str]] = defaultdict(dict)
    parts = [pd.read_parquet(path) for path in paths]
    for part in parts:
        failures[part.attrs["method"]] |= part.attrs["failures"]
        part.attrs = {}
    return pd.concat([*filter(len, parts)] or parts, ignore_index=True), failures


def tables(
    inputs: list[Path], outputs: list[Path], methods: list[Any], test_size: int, stride: int | None
) -> None:
    """``inputs`` are the whole panel, the parts' intervals, and as many parts of metrics."""
    panel, half = Panel.restore(read_tree(inputs[0])), len(inputs) // 2 + 1
    parts, folder = inputs[1:half], outputs[0].parent
    design = Design(dict(methods), test_size, stride)
    rows = sum(parquet.read_metadata(path).num_rows for path in parts)
    if panel.has_sums() or not rows:
        return finish(panel, *read_parts(parts), design).save(folder)
    metrics, failures = read_parts(inputs[half:])
    metrics = in_order([metrics], panel.series)
    result = assemble(panel, pd.DataFrame(), metrics, failures, design)
    if rows <= MOST_ROWS_IN_MEMORY:
        intervals = iter([in_order([read_parts(parts)[0]], panel.series)])
    else:
        intervals = map(pd.read_parquet, parts)
    save_tables(result, (with_seeds(part, design.settings) for part in intervals), folder)


def published(inputs: list[Path], outputs: list[Path], experiment: str) -> None:
    write_csv(beside_published(read_csv(inputs[0]), experiment), outputs[0])

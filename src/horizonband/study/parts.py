"""Reading the tables that the jobs wrote for each part of a dataset."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.evaluation.seeds import with_seeds
from horizonband.evaluation.uncertainty import FEWEST_SERIES, TimeBlocks


def read_parts(paths: list[Path]) -> tuple[pd.DataFrame, dict[str, dict[str, str]]]:
    """The parts' rows, and for each method the series that failed."""
    failures: dict[str, dict[str, str]] = defaultdict(dict)
    parts = [pd.read_parquet(path) for path in paths]
    for part in parts:
        failures[part.attrs["method"]] |= part.attrs["failures"]
        part.attrs = {}
    return pd.concat([*filter(len, parts)] or parts, ignore_index=True), failures


def by_dataset(inputs: list[Path], table: str) -> dict[str, list[Path]]:
    """Parts lie in <dataset>/work/<table>/<run>/."""
    paths = [path for path in inputs if path.parts[-3] == table]
    return {
        name: [p for p in paths if p.parts[-5] == name]
        for name in dict.fromkeys(p.parts[-5] for p in paths)
    }


def joined(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["dataset"]).reset_index("dataset").reset_index(drop=True)


def time_blocks(
    metrics: pd.DataFrame, intervals: list[Path], runs: dict[str, Any]
) -> TimeBlocks | None:
    """What a verdict rests on, where the series are too few."""
    if metrics["unique_id"].nunique() >= FEWEST_SERIES:
        return None
    return TimeBlocks(with_seeds(read_parts(intervals)[0], runs))

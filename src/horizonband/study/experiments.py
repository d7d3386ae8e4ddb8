"""The tables and figures of the ablation and the extensions."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, write_csv
from horizonband.evaluation.experiments import against_first, by_block, horizons_to_recover
from horizonband.evaluation.seeds import by_method, with_seeds
from horizonband.study.parts import by_dataset, joined, read_parts, time_blocks


def compare(inputs: list[Path], outputs: list[Path], runs: dict[str, Any]) -> None:
    """``runs`` has the settings of each dataset's runs."""
    tables, intervals = {}, by_dataset(inputs, "intervals")
    for name, paths in by_dataset(inputs, "metrics").items():
        metrics = with_seeds(read_parts(paths)[0], dict(runs[name]))
        blocks = time_blocks(metrics, intervals[name], dict(runs[name]))
        tables[name] = against_first(metrics, by_method(dict(runs[name])), blocks)
    write_csv(joined(tables), outputs[0])


def follow(inputs: list[Path], outputs: list[Path], runs: dict[str, Any]) -> None:
    tables = {
        name: by_block(with_seeds(read_parts(paths)[0], dict(runs[name])))
        for name, paths in by_dataset(inputs, "intervals").items()
    }
    write_csv(joined(tables), outputs[0])


def recovery(inputs: list[Path], outputs: list[Path]) -> None:
    table = read_csv(inputs[0])
    keys, coverage = ["dataset", "method", table_kind(table).asked], table_kind(table).coverage
    groups = table.groupby(keys, sort=False)
    rows = [(*key, horizons_to_recover(blocks), blocks[coverage].mean()) for key, blocks in groups]
    write_csv(pd.DataFrame(rows, columns=[*keys, "horizons", coverage]), outputs[0])

"""The tables and figures of the ablation and the extensions."""

from pathlib import Path

import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, write_csv
from horizonband.evaluation.experiments import against_first, by_block, horizons_to_recover
from horizonband.study.aggregate import read_parts


def _by_dataset(inputs: list[Path]) -> dict[str, pd.DataFrame]:
    """Parts lie in <dataset>/work/<table>/<method>/."""
    names = dict.fromkeys(path.parts[-5] for path in inputs)
    return {name: read_parts([p for p in inputs if p.parts[-5] == name])[0] for name in names}


def _joined(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["dataset"]).reset_index("dataset").reset_index(drop=True)


def compare(inputs: list[Path], outputs: list[Path]) -> None:
    tables = {name: against_first(metrics) for name, metrics in _by_dataset(inputs).items()}
    write_csv(_joined(tables), outputs[0])


def follow(inputs: list[Path], outputs: list[Path]) -> None:
    write_csv(
        _joined({name: by_block(rows) for name, rows in _by_dataset(inputs).items()}), outputs[0]
    )


def recovery(inputs: list[Path], outputs: list[Path]) -> None:
    table = read_csv(inputs[0])
    keys, coverage = ["dataset", "method", table_kind(table).asked], table_kind(table).coverage
    groups = table.groupby(keys, sort=False)
    rows = [(*key, horizons_to_recover(blocks), blocks[coverage].mean()) for key, blocks in groups]
    write_csv(pd.DataFrame(rows, columns=[*keys, "horizons", coverage]), outputs[0])

"""ADF checks."""

from pathlib import Path

import pandas as pd

from horizonband.data.archive import read_tree, replacing
from horizonband.data.panel import Panel
from horizonband.data.stationarity import adf_table, stationary_counts
from horizonband.data.tables import write_csv
from horizonband.imports import importing
from horizonband.parallel import one_blas_thread


def check(inputs: list[Path], outputs: list[Path], max_lag: int | None) -> None:
    with importing:
        import scipy.linalg  # noqa: F401  (so that its BLAS is limited too)

    one_blas_thread()
    table = adf_table(Panel.restore(read_tree(inputs[0])).series, max_lag)
    with replacing(outputs[0]) as scratch:
        table.to_parquet(scratch)


def collect(inputs: list[Path], outputs: list[Path]) -> None:
    table = pd.concat(map(pd.read_parquet, inputs)).sort_values("unique_id", ignore_index=True)
    write_csv(table, outputs[0])
    write_csv(stationary_counts(table), outputs[1])

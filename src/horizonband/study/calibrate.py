"""Turn one part's raw forecasts into one method's intervals."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import read_tree, replacing, write_tree
from horizonband.data.panel import Panel
from horizonband.evaluation.replay import Trial, replay
from horizonband.forecasters.rolling import Rolled
from horizonband.methods.newcomers import borrowed
from horizonband.methods.settings import Settings


def calibrate(
    inputs: list[Path], outputs: list[Path], method: str, settings: dict[str, Any], test_size: int
) -> None:
    """For the sample of a panel, a second output takes what its shards need."""
    panel, trained = Panel.restore(read_tree(inputs[0])), read_tree(inputs[1])
    rolled = [Rolled.restore(part) for part in trained["rolled"]]
    trial = Trial(method, Settings(**settings), test_size)
    parts, failures, sample_fits = replay(panel.series, rolled, trial)
    newcomers = borrowed(panel.series, *trial)
    failures |= {name: why for name, why in trained["failures"].items() if name not in newcomers}
    tables = [part.intervals for part in parts] + list(newcomers.values())
    write_intervals(tables, method, failures, outputs[0])
    for path in outputs[1:]:
        write_tree(sample_fits, path)


def write_intervals(
    tables: list[pd.DataFrame], method: str, failures: dict[str, str], path: Path
) -> None:
    table = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
    table.attrs = {"method": method, "failures": failures}
    with replacing(path) as scratch:
        table.to_parquet(scratch)

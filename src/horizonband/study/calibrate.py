"""Turn one part's raw forecasts into one method's intervals."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import read_tree, replacing, write_tree
from horizonband.data.panel import Panel
from horizonband.evaluation.replay import Replayed, Trial, replay
from horizonband.forecasters.rolling import Rolled
from horizonband.methods.settings import Settings


def calibrate(
    inputs: list[Path],
    outputs: list[Path],
    method: str,
    settings: dict[str, Any],
    test_size: int,
    stride: int | None,
) -> list[str]:
    """For the sample of a panel, a second output takes what its shards need."""
    panel, trained = Panel.restore(read_tree(inputs[0])), read_tree(inputs[1])
    rolled = [Rolled.restore(part) for part in trained["rolled"]]
    trial = Trial(method, Settings(**settings), test_size, stride)
    replayed, sample_fits = replay(panel.series, rolled, trained["failures"], trial)
    write_intervals(replayed, method, outputs[0])
    for path in outputs[1:]:
        write_tree(sample_fits, path)
    return replayed.notes()


def write_intervals(replayed: Replayed, method: str, path: Path) -> None:
    table = pd.concat(replayed.tables or [pd.DataFrame()], ignore_index=True)
    table.attrs = {"method": method, "failures": replayed.failures}
    with replacing(path) as scratch:
        table.to_parquet(scratch)

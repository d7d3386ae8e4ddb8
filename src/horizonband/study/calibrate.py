"""Turn one part's raw forecasts into one method's intervals."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import read_tree, replacing
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Panel
from horizonband.evaluation.replay import replay
from horizonband.forecasters.rolling import Rolled
from horizonband.methods.settings import Settings


def calibrate(
    inputs: list[Path], outputs: list[Path], method: str, settings: dict[str, Any], test_size: int
) -> None:
    panel, trained = Panel.restore(read_tree(inputs[0])), read_tree(inputs[1])
    rolled = [Rolled(n, Forecasts(*held), Forecasts(*test)) for n, held, test in trained["rolled"]]
    tables, failures = replay(panel.series, rolled, method, Settings(**settings), test_size)
    table = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
    table.attrs = {"method": method, "failures": trained["failures"] | failures}
    with replacing(outputs[0]) as scratch:
        table.to_parquet(scratch)

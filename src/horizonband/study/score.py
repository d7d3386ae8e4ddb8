"""Score one method's intervals on one part."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.calibration.bands import band_of
from horizonband.data.archive import read_tree, replacing
from horizonband.data.panel import Panel
from horizonband.evaluation.metrics import score
from horizonband.evaluation.points import PointErrors


def score_part(
    inputs: list[Path],
    outputs: list[Path],
    test_size: int,
    together: bool,
    promise: dict[str, Any],
    seasons: list[int],
) -> None:
    panel, intervals = Panel.restore(read_tree(inputs[0])), pd.read_parquet(inputs[1])
    attrs, intervals.attrs = intervals.attrs, {}
    metrics = intervals
    if len(intervals):
        points = PointErrors(panel.series, test_size, {attrs["method"]: band_of(promise)}, seasons)
        metrics = score(intervals, panel.series, test_size, together, seasons)
        metrics = points.added_to(metrics, intervals)
    metrics.attrs = attrs
    with replacing(outputs[0]) as scratch:
        metrics.to_parquet(scratch)

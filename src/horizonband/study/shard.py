"""Forecast and calibrate one shard of a panel, from what its sample has learnt."""

from pathlib import Path
from typing import Any

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.evaluation.replay import Trial, follow
from horizonband.methods.intervals import SampleFit
from horizonband.methods.settings import Settings
from horizonband.parallel import outside_the_lock
from horizonband.study.calibrate import write_intervals


def forecast(
    inputs: list[Path],
    outputs: list[Path],
    method: str,
    settings: dict[str, Any],
    test_size: int,
    stride: int | None,
) -> None:
    outside_the_lock(
        _forecast, inputs, outputs[0], Trial(method, Settings(**settings), test_size, stride)
    )


def _forecast(inputs: list[Path], output: Path, trial: Trial) -> None:
    series = Panel.restore(read_tree(inputs[0])).series
    sample_fits = {
        frequency: SampleFit(*sample_fit) for frequency, sample_fit in read_tree(inputs[1]).items()
    }
    write_intervals(follow(series, sample_fits, trial), trial.method, output)

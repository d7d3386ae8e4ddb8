"""Forecast and calibrate one shard of a panel, from what its sample has learnt."""

from pathlib import Path
from typing import Any

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.errors import tracebacks
from horizonband.evaluation.replay import Trial, follow
from horizonband.forecasters.rolling import Origins
from horizonband.methods.intervals import SampleFit
from horizonband.methods.settings import Settings
from horizonband.parallel import outside_the_lock
from horizonband.study.calibrate import write_intervals


def forecast(
    inputs: list[Path],
    outputs: list[Path],
    method: str,
    settings: dict[str, Any],
    **origins: Any,
) -> list[str]:
    return outside_the_lock(
        _forecast, inputs, outputs[0], Trial(method, Settings(**settings), Origins(**origins))
    )


def _forecast(inputs: list[Path], output: Path, trial: Trial) -> list[str]:
    series = Panel.restore(read_tree(inputs[0])).series
    sample_fits = {
        frequency: SampleFit(*sample_fit) for frequency, sample_fit in read_tree(inputs[1]).items()
    }
    write_intervals(replayed := follow(series, sample_fits, trial), trial.method, output)
    return tracebacks(replayed.failures.values())

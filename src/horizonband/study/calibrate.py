"""Turn one part's raw forecasts into one method's intervals."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.archive import read_tree, replacing, write_tree
from horizonband.data.panel import Panel
from horizonband.errors import tracebacks
from horizonband.evaluation.replay import Replayed, Trial, replay
from horizonband.forecasters.levels import joined_forecasts
from horizonband.forecasters.rolling import Origins, Rolled
from horizonband.methods.settings import Settings
from horizonband.parallel import outside_the_lock


def calibrate(
    inputs: list[Path],
    outputs: list[Path],
    method: str,
    settings: dict[str, Any],
    trainings: list[str],
    **origins: Any,
) -> list[str]:
    """``trainings`` names the folder of each level's raw forecasts, or the one for all levels."""
    trial = Trial(method, Settings(**settings), Origins(**origins))
    paths = [next(path for path in inputs[1:] if path.parent.name == name) for name in trainings]
    if trial.settings.delegates:  # whose loops are Python's
        return outside_the_lock(_calibrate, inputs[0], paths, outputs, trial)
    return _calibrate(inputs[0], paths, outputs, trial)


def _calibrate(part: Path, trainings: list[Path], outputs: list[Path], trial: Trial) -> list[str]:
    """For the sample of a panel, a second output takes what its shards need."""
    panel = Panel.restore(read_tree(part))
    replayed, sample_fits = replay(
        panel.series, *_raw_forecasts(trainings, trial.settings.levels), trial
    )
    write_intervals(replayed, trial.method, outputs[0])
    for path in outputs[1:]:
        write_tree(sample_fits, path)
    return replayed.notes() + tracebacks(replayed.failures.values())


def _raw_forecasts(
    paths: list[Path], levels: tuple[float, ...]
) -> tuple[list[Rolled], dict[str, str]]:
    trees = [read_tree(path) for path in paths]
    failures = {name: cause for tree in trees for name, cause in tree["failures"].items()}
    rolled = [[Rolled.restore(part) for part in tree["rolled"]] for tree in trees]
    if len(rolled) == 1:
        return rolled[0], failures
    sound = [[one for one in level if not failures.keys() & one.names] for level in rolled]
    return [
        unit[0]._replace(
            held_out=joined_forecasts([one.held_out for one in unit], levels),
            test=joined_forecasts([one.test for one in unit], levels),
        )
        for unit in zip(*sound, strict=True)
    ], failures


def write_intervals(replayed: Replayed, method: str, path: Path) -> None:
    table = pd.concat(replayed.tables or [pd.DataFrame()], ignore_index=True)
    table.attrs = {"method": method, "failures": replayed.failures}
    with replacing(path) as scratch:
        table.to_parquet(scratch)

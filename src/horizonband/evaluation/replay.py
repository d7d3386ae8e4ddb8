"""The cheap half of a backtest: calibrate stored raw forecasts, block by block."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.conformal.pooling import Tables
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.forecasters.base import lengths, targets
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.rolling import Rolled, roll
from horizonband.forecasters.units import as_unit, each_shard, frequency_of
from horizonband.methods.calibration import Calibration
from horizonband.methods.intervals import SampleFit, interval_table
from horizonband.methods.settings import Settings


class Trial(NamedTuple):
    method: str
    settings: Settings
    test_size: int


class Replayed(NamedTuple):
    intervals: pd.DataFrame
    findings: Findings
    sums: Tables


def replay(
    series: list[Series], rolled: list[Rolled], trial: Trial
) -> tuple[list[Replayed], dict[str, str], dict[str, SampleFit]]:
    """Each unit's intervals, the failures by series, and the fitted samples by frequency."""
    by_name = {one.name: one for one in series}
    results, failures, sample_fits = [], {}, {}
    for part in rolled:
        unit = targets(as_unit([by_name[name] for name in part.names], trial.settings))
        try:
            results.append(_replay_unit(unit, part, trial, None))
        except InputError as error:
            failures.update({one.name: str(error) for one in unit})
        else:
            sample_fits[frequency_of(unit[0])] = SampleFit(part.global_model, results[-1].sums)
    return results, failures, sample_fits


def follow(
    series: list[Series], sample_fits: dict[str, SampleFit], trial: Trial, jobs: int | None = 1
) -> tuple[list[Replayed], dict[str, str]]:
    """Both halves, for series that follow a sample. Their raw forecasts are too many to keep."""
    return each_shard(
        partial(_follow, sample_fits=sample_fits, trial=trial), series, trial.settings, jobs
    )


def _follow(unit: list[Series], sample_fits: dict[str, SampleFit], trial: Trial) -> Replayed:
    if (sample_fit := sample_fits.get(frequency_of(unit[0]))) is None:
        raise InputError("the sample that it follows could not be forecast")
    rolled = roll(unit, trial.settings, trial.test_size, global_model=sample_fit.global_model)
    return _replay_unit(unit, rolled, trial, sample_fit.sums)


def _replay_unit(
    unit: list[Series], rolled: Rolled, trial: Trial, sample: Tables | None
) -> Replayed:
    method, settings, test_size = trial
    start = lengths(unit) - test_size
    origins = start[:, None] + np.arange(0, test_size, settings.horizon)
    calibration = Calibration(settings, unit, start)
    calibration.start(rolled.held_out, sample)
    blocks = calibration.run(rolled.test, origins)
    # The last block may reach past the data.
    table = interval_table(unit, origins, blocks, method, settings, ends=start + test_size)
    return Replayed(table, rolled.findings, calibration.sums.tables)

"""The cheap half of a backtest: calibrate stored raw forecasts, block by block."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.calibration.panel_sums import Tables
from horizonband.data.panel import Series
from horizonband.errors import InputError, SetupError
from horizonband.evaluation.scenarios import scores_of
from horizonband.forecasters.base import lengths, targets
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.rolling import Origins, Rolled, roll
from horizonband.forecasters.units import as_unit, each_shard, frequency_of
from horizonband.methods.calibration import Calibration
from horizonband.methods.intervals import SampleFit, interval_table
from horizonband.methods.newcomers import borrowed, borrowing_note
from horizonband.methods.settings import Settings


class Trial(NamedTuple):
    method: str
    settings: Settings
    origins: Origins
    draws: int | None = None  # scenarios to score at each


class Replayed(NamedTuple):
    """One method's backtest of some series."""

    tables: list[pd.DataFrame]
    failures: dict[str, str]  # the cause for each series that has no intervals
    findings: Findings
    newcomers: list[str]  # the series whose intervals are borrowed
    scores: list[pd.DataFrame]  # of the scenarios

    @classmethod
    def joined(cls, parts: list["Replayed"], failures: dict[str, str]) -> "Replayed":
        whole = cls([], dict(failures), Findings.none(), [], [])
        for part in parts:
            whole.tables.extend(filter(len, part.tables))
            whole.failures.update(part.failures)
            whole.findings.add(part.findings)
            whole.newcomers.extend(part.newcomers)
            whole.scores.extend(part.scores)
        return whole

    def notes(self) -> list[str]:
        return self.findings.notes(self.failures) + [borrowing_note(self.newcomers)] * bool(
            self.newcomers
        )


def replay(
    series: list[Series], rolled: list[Rolled], untrained: dict[str, str], trial: Trial
) -> tuple[Replayed, dict[str, SampleFit]]:
    """Calibrate what ``roll_forward`` gave. The second result is for the series that follow."""
    by_name = {one.name: one for one in series}
    newcomers = borrowed(series, trial.method, trial.settings, *trial.origins[:2])
    failures = {name: cause for name, cause in untrained.items() if name not in newcomers}
    parts, sample_fits = [], {}
    for part in rolled:
        unit = targets(as_unit([by_name[name] for name in part.names], trial.settings))
        try:
            replayed, sums = _replay_unit(unit, part, trial, None)
        except SetupError:
            raise
        except InputError as error:
            failures.update({one.name: str(error) for one in unit})
        else:
            parts.append(replayed)
            sample_fits[frequency_of(unit[0])] = SampleFit(part.global_model, sums)
    parts.append(Replayed(list(newcomers.values()), {}, Findings.none(), list(newcomers), []))
    return Replayed.joined(parts, failures), sample_fits


def follow(
    series: list[Series], sample_fits: dict[str, SampleFit], trial: Trial, jobs: int | None = 1
) -> Replayed:
    """Both halves, for series that follow a sample. Their raw forecasts are too many to keep."""
    work = partial(_follow, sample_fits=sample_fits, trial=trial)
    return Replayed.joined(*each_shard(work, series, trial.settings, jobs))


def _follow(unit: list[Series], sample_fits: dict[str, SampleFit], trial: Trial) -> Replayed:
    if (sample_fit := sample_fits.get(frequency_of(unit[0]))) is None:
        raise InputError("the sample that it follows could not be forecast")
    rolled = roll(
        unit, trial.settings, trial.origins, 1, sample_fit.global_model, trial.settings.thins
    )
    return _replay_unit(unit, rolled, trial, sample_fit.sums)[0]


def _replay_unit(
    unit: list[Series], rolled: Rolled, trial: Trial, sample: Tables | None
) -> tuple[Replayed, Tables]:
    method, settings, (test_size, stride, _), draws = trial
    start = lengths(unit) - test_size
    origins = start[:, None] + np.arange(0, test_size, stride or settings.horizon)
    calibration = Calibration(settings, unit, start)
    calibration.start(rolled.held_out, sample)
    scores: list[pd.DataFrame] = []

    def score(origin: np.ndarray) -> None:
        if draws:
            found = calibration.draws(draws)
            scores.append(scores_of(found, calibration.closed, unit, origin, test_size, settings))

    blocks = calibration.run(rolled.test, origins, then=score)
    # The last block may reach past the data.
    table = interval_table(unit, origins, blocks, method, settings, ends=start + test_size)
    failures = calibration.failures(origins, blocks, rolled.findings)
    return Replayed([table], failures, rolled.findings, [], scores), calibration.sums.tables

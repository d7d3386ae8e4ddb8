"""The costly half of a backtest: train before the test part, then forecast all through it."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from horizonband import progress
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series
from horizonband.forecasters.base import lengths, make_forecaster
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.issued import from_past_plans
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.forecasters.units import each_unit


class Rolled(NamedTuple):
    names: list[str]
    held_out: Forecasts
    test: Forecasts
    findings: Findings
    global_model: dict[str, Any]

    def state(self) -> dict[str, Any]:
        return self._asdict() | {"held_out": self.held_out.state(), "test": self.test.state()}

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        held_out, test = (Forecasts.restore(state[name]) for name in ("held_out", "test"))
        findings = Findings(*state["findings"])
        return cls(state["names"], held_out, test, findings, state["global_model"])


class Origins(NamedTuple):
    """Where a backtest forecasts from, and how often it trains."""

    test_size: int
    stride: int | None = None  # steps between test origins; by default the horizon
    refit_every: int | None = None  # test origins between two trainings


def roll_forward(
    series: list[Series],
    settings: ForecasterSettings,
    origins: Origins,
    jobs: int | None = 1,
    may_thin: bool = False,
) -> tuple[list[Rolled], dict[str, str]]:
    """Each unit's raw forecasts, and the failures."""
    work = partial(roll, settings=settings, origins=origins, jobs=jobs, may_thin=may_thin)
    return each_unit(work, series, settings, origins.test_size, jobs)


def roll(
    unit: list[Series],
    settings: ForecasterSettings,
    origins: Origins,
    jobs: int | None = 1,
    global_model: dict[str, Any] | None = None,
    may_thin: bool = False,
) -> Rolled:
    """Forecast from every origin that a calibrator may ask for, following any ``global_model``.

    Each later training has a global model of its own, in the first one's ``later``.
    """
    test_size, stride, refit_every = origins
    span = refit_every * (stride or settings.horizon) if refit_every else test_size
    # Forecasts end at the last origin that is shown. A learner's are cheap, and their last digit
    # depends on how many are made together, so they go on to the end under any stride.
    shown = range(0, test_size, stride or settings.horizon)
    last = test_size if settings.can.takes_learner else shown[-1]
    given = [global_model, *global_model["later"]] if global_model else []
    held_out, tests, findings, models = list[Forecasts](), [], Findings.none(), []
    for number, first in enumerate(range(0, test_size, span)):
        forecaster = make_forecaster(settings, jobs, may_thin)
        past = [one.head(len(one) - test_size + first) for one in unit]
        if settings.can.is_open:  # what is known in advance does not end with the training part
            past = [replace(cut, exog=one.exog) for cut, one in zip(past, unit, strict=True)]
        share = first / test_size, min((first + span) / test_size, 1)
        with progress.part(*share), progress.part(0, 0.6):
            fitted = forecaster.follow(past, given[number]) if given else forecaster.fit(past)
        held_out = held_out or [fitted]
        offsets = np.atleast_2d(_offsets(settings, origins, held_out[0].strides))
        is_own = (np.maximum(offsets, 0) // span == number) & (offsets <= last)
        offsets = np.where(is_own, offsets, first)[:, is_own.any(axis=0)] - test_size
        with progress.part(*share), progress.part(0.6, 1):
            issued = from_past_plans(forecaster, unit, np.unique(offsets[offsets >= -test_size]))
            remade = forecaster.forecasts(unit, lengths(unit)[:, None] + offsets)
        tests.append(issued.in_place_of(remade))
        models.append(forecaster.global_model())
        findings = forecaster.findings.after(findings)
    learnt = models[0] | {"later": models[1:]}
    return Rolled(
        [one.name for one in unit], held_out[0], Forecasts.joined(tests), findings, learnt
    )


def _offsets(
    settings: ForecasterSettings, origins: Origins, strides: np.ndarray | None
) -> np.ndarray:
    """Of the origins from the start of the test part. ``strides`` are the forecaster's own."""
    horizon, test_size = settings.horizon, origins.test_size
    blocks = np.union1d(*(np.arange(0, test_size, n) for n in (horizon, origins.stride or horizon)))
    if settings.can.remakes_the_past:  # its last training forecasts come due in the test part
        return np.arange(1 - horizon, test_size)
    if strides is not None:
        return _with_blocks(strides, blocks, test_size)
    return blocks if settings.can.scores_blocks_only else np.arange(test_size)


def _with_blocks(strides: np.ndarray, blocks: np.ndarray, test_size: int) -> np.ndarray:
    """(series, offsets): each one's own schedule, and the blocks. A short row repeats its last."""
    rows = [np.union1d(np.arange(0, test_size, stride), blocks) for stride in strides]
    longest = max(map(len, rows))
    return np.array([np.pad(row, (0, longest - len(row)), mode="edge") for row in rows])

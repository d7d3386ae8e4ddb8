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


def roll_forward(
    series: list[Series],
    settings: ForecasterSettings,
    test_size: int,
    stride: int | None = None,
    jobs: int | None = 1,
) -> tuple[list[Rolled], dict[str, str]]:
    """Each unit's raw forecasts, and the failures."""
    work = partial(roll, settings=settings, test_size=test_size, stride=stride, jobs=jobs)
    return each_unit(work, series, settings, test_size, jobs)


def roll(
    unit: list[Series],
    settings: ForecasterSettings,
    test_size: int,
    stride: int | None = None,
    jobs: int | None = 1,
    global_model: dict[str, Any] | None = None,
) -> Rolled:
    """Forecast from every origin that a calibrator may ask for, following any ``global_model``."""
    horizon, forecaster = settings.horizon, make_forecaster(settings, jobs)
    past = [one.head(len(one) - test_size) for one in unit]
    if settings.can.is_open:  # what is known in advance does not end with the training part
        past = [replace(cut, exog=one.exog) for cut, one in zip(past, unit, strict=True)]
    with progress.part(0, 0.6):
        held_out = forecaster.follow(past, global_model) if global_model else forecaster.fit(past)
    blocks = np.union1d(*(np.arange(0, test_size, step) for step in (horizon, stride or horizon)))
    offsets = blocks if settings.can.scores_blocks_only else np.arange(test_size)
    if settings.can.remakes_the_past:  # its last training forecasts come due in the test part
        offsets = np.arange(1 - horizon, test_size)
    elif held_out.strides is not None:
        offsets = _with_blocks(held_out.strides, blocks, test_size)
    with progress.part(0.6, 1):
        start = (lengths(unit) - test_size)[:, None]
        issued = from_past_plans(forecaster, unit, np.unique(offsets[offsets >= 0]) - test_size)
        test = issued.in_place_of(forecaster.forecasts(unit, start + offsets))
    names = [one.name for one in unit]
    return Rolled(names, held_out, test, forecaster.findings, forecaster.global_model())


def _with_blocks(strides: np.ndarray, blocks: np.ndarray, test_size: int) -> np.ndarray:
    """(series, offsets): each one's own schedule, and the blocks. A short row repeats its last."""
    rows = [np.union1d(np.arange(0, test_size, stride), blocks) for stride in strides]
    longest = max(map(len, rows))
    return np.array([np.pad(row, (0, longest - len(row)), mode="edge") for row in rows])

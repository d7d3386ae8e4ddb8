"""The costly half of a backtest: train before the test part, then forecast all through it."""

from typing import NamedTuple

import numpy as np

from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series
from horizonband.forecasters.base import lengths, make_forecaster
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.forecasters.units import Progress, each_unit


class Rolled(NamedTuple):
    names: list[str]
    held_out: Forecasts
    test: Forecasts


def roll_forward(
    series: list[Series],
    settings: ForecasterSettings,
    test_size: int,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> tuple[list[Rolled], dict[str, str]]:
    """Raw forecasts from every origin that a calibrator may ask for, and the failures."""
    horizon = settings.horizon
    offsets = np.arange(0, test_size, horizon if settings.strategy == "recursive" else 1)
    if settings.strategy == "auto":  # its last training forecasts come due in the test part
        offsets = np.arange(1 - horizon, test_size)

    def roll(unit: list[Series]) -> Rolled:
        forecaster = make_forecaster(settings)
        held_out = forecaster.fit([one.head(len(one) - test_size) for one in unit])
        test = forecaster.forecasts(unit, (lengths(unit) - test_size)[:, None] + offsets)
        return Rolled([one.name for one in unit], held_out, test)

    return each_unit(roll, series, settings, test_size, jobs, progress)

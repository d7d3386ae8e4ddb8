"""Calibrate another model's forecasts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from horizonband.api.arguments import Data, Levels, as_levels, as_options
from horizonband.evaluation.calibration import calibrate_table


def calibrate(
    table: Data,
    level: Levels = 90,
    model: str | Sequence[str] = (),
    *,
    calibrator: Any = "adaptive",
    calibrator_params: dict[str, Any] | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Intervals for a cross-validation table of statsforecast, mlforecast or Prophet, or ours.

    Returns ``unique_id, ds, cutoff, step, method, level, y, point, lower, upper``. Each row is
    calibrated on the outcomes known at its cutoff, and rows without ``y`` are the live forecast.
    ``model`` chooses among the table's models. ``calibrator`` is a name or an instance.
    """
    models = np.ravel(model).tolist()
    given = {
        "levels": as_levels(level),
        "calibrator": calibrator,
        "calibrator_params": calibrator_params,
    }
    return calibrate_table(table, models, as_options(reading), given)[0]

"""Whether a backtest knew more of the covariates than a live forecast would have."""

from typing import Any

import numpy as np

from horizonband.data.covariates import constant_columns
from horizonband.data.panel import Panel
from horizonband.errors import listing
from horizonband.forecasters.settings import ForecasterSettings


def hindsight_note(panel: Panel, used: list[dict[str, Any]], test_size: int, stride: int) -> str:
    """Empty if there was a plan for all that was tested. ``used`` has each method's settings."""
    if not panel.exog_names or not any(
        ForecasterSettings.model_construct(**one).can.takes_covariates for one in used
    ):
        return ""
    horizon, forecasts, unplanned = used[0]["horizon"], 0, np.zeros(len(panel.exog_names), int)
    for one in panel.targets():
        for origin in range(len(one) - test_size, len(one), stride):
            plan, forecasts = one.plan_at(origin, horizon), forecasts + 1
            unplanned += True if plan is None else np.isnan(plan[: len(one) - origin]).any(axis=0)
    unplanned[constant_columns(panel.series)] = 0
    if not unplanned.any():
        return ""
    columns = listing(np.compress(unplanned, panel.exog_names))
    which = "All" if unplanned.max() == forecasts else f"{unplanned.max():,} of {forecasts:,}"
    return (
        f"{which} forecasts used the true values of {columns}. Unless those are certain in "
        "advance, that flatters the result: give the plans as they were known at each cutoff."
    )

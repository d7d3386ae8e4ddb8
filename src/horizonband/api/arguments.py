"""From the arguments of the public interface to the package's own types."""

import os
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import ValidationError

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, describe, warn
from horizonband.forecasters.table import ForecastTable
from horizonband.reading.plans import with_past_plans
from horizonband.reading.read import read_panel

Data: TypeAlias = pd.DataFrame | pd.Series | np.ndarray | Sequence[float] | str | os.PathLike[str]
Levels: TypeAlias = float | Sequence[float]


def as_levels(level: Levels) -> list[float]:
    return np.ravel(level).tolist()


def as_forecasters(named: dict[str, Any]) -> dict[str, Any]:
    """With a forecaster in place of each DataFrame in ``forecaster`` and ``combine``."""

    def table(part: Any, params: dict[str, Any]) -> Any:
        return ForecastTable(part, **params) if hasattr(type(part), "columns") else part

    chosen, added = named["forecaster"], named["combine"]
    if (made := table(chosen, named.get("forecaster_params") or {})) is not chosen:
        named = named | {"forecaster": made, "forecaster_params": None}
    added = added if isinstance(added, list | tuple) else [added]
    return named | {"combine": [table(part, {}) for part in added if part is not None]}


def as_options(reading: dict[str, Any], earlier: Panel | None = None) -> ReadOptions:
    """Options that are not given again stay as they were for the ``earlier`` data."""
    try:
        return ReadOptions(**(earlier.source.get("options", {}) if earlier else {}) | reading)
    except ValidationError as error:
        raise InputError(describe(error)) from None


def as_panel(data: Data, reading: dict[str, Any], plans: Data | None = None) -> Panel:
    panel = read_panel(data, as_options(reading))
    warn(*panel.notes)
    return panel if plans is None else with_past_plans(plans, as_options(reading), panel)

"""Levels or quantiles from a model that was fitted with others."""

import warnings

import numpy as np
import pandas as pd

from horizonband.data.panel import Block, Series
from horizonband.data.table_kinds import table_kind
from horizonband.errors import HorizonbandWarning, warn
from horizonband.live.model import Model
from horizonband.methods.intervals import in_order, warn_of_infinite_bounds
from horizonband.methods.settings import Settings


def asked_for(settings: Settings) -> str:
    if settings.quantile:
        return "quantile " + ", ".join(f"{one:g}" for one in settings.quantile)
    return "level " + ", ".join(f"{one:g}" for one in settings.levels)


def forecast_at(
    model: Model, asked: Settings, future: dict[str, Block], jobs: int | None, issue: bool
) -> pd.DataFrame:
    """``asked`` differs from the model's settings in its levels or quantiles, if at all."""
    table = model.forecast(future, replaces=issue)
    if asked_for(asked) == asked_for(model.settings):
        return table
    if (found := _taken_from(table, asked, model.panel.series)) is not None:
        return found
    warn(
        f"The model was fitted with {asked_for(model.settings)}, so its history was gone through "
        f"again for {asked_for(asked)}. That takes as long as a fit, and the points may differ a "
        "little. A model that is fitted with quantiles gives those and their levels at once."
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        table = model.lived_again(asked, jobs).predict(future)
    warn_of_infinite_bounds(table)
    return table


def _taken_from(table: pd.DataFrame, asked: Settings, series: list[Series]) -> pd.DataFrame | None:
    """Two quantiles make an interval. A bound of an interval makes no promise on its own."""
    column = table_kind(table).asked
    if bool(asked.quantile) == (column == "quantile"):
        wanted = asked.quantile or asked.levels
        has_all = set(wanted) <= set(table[column])
        return table[table[column].isin(wanted)].reset_index(drop=True) if has_all else None
    if asked.quantile:
        return None
    parts = []
    for level in asked.levels:
        lower, upper = (table[np.isclose(table[column], 0.5 + s * level / 200)] for s in (-1, 1))
        if lower.empty or upper.empty:
            return None
        bounds = {"level": level, "lower": lower["value"], "upper": upper["value"].to_numpy()}
        parts.append(lower.rename(columns={column: "level"}).drop(columns="value").assign(**bounds))
    return in_order(parts, series)

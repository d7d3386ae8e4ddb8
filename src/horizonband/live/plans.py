"""Notes on a plan of covariates that the history cannot speak for."""

import numpy as np

from horizonband.data.panel import Block, Series
from horizonband.errors import listing
from horizonband.methods.settings import Settings

SLACK = 0.1  # of a covariate's past range, by which a plan may leave it without a note


def plan_notes(
    series: list[Series], names: list[str], future: dict[str, Block], settings: Settings
) -> list[str]:
    """``series`` have their ``future`` covariates behind them already."""
    notes, allowance = [], "The interval does not allow for what that may do."
    if settings.can.explains:
        allowance = "The interval is wider for it, but no past value shows what it does."
    if unknown := future.keys() - {"", *(key for one in series for key in (one.name, one.group))}:
        notes.append(
            f"The plan names {listing(sorted(unknown))}, without a history to forecast from."
        )
    for column, name in enumerate(names):
        found = {
            one.name: _furthest(one, column, settings.horizon)
            for one in series
            if one.target and not one.members
        }
        if outside := {one: values for one, values in found.items() if values}:
            value, least, most = next(iter(outside.values()))
            notes.append(
                f"The plan's '{name}' lies outside its past range in {listing(outside)}: "
                f"{value:g}, against {least:g} to {most:g}. {allowance} Check the unit too."
            )
    return notes


def _furthest(series: Series, column: int, horizon: int) -> tuple[float, float, float] | None:
    """The planned value that is furthest outside the past range, and that range."""
    if series.exog is None or column in series.categorical:
        return None
    past, plan = np.split(series.exog[: len(series) + horizon, column], [len(series)])
    least, most = (one.reduce(past, initial=np.nan) for one in (np.fmin, np.fmax))
    beyond = np.nan_to_num(np.maximum(least - plan, plan - most))
    if not (beyond > SLACK * (most - least)).any():
        return None
    return plan[beyond.argmax()], least, most

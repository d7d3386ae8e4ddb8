"""A live model's joint futures, and the chances that are read from them.

All are those of the forecast that the model made last.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, resized
from horizonband.errors import InputError
from horizonband.live.model import Model
from horizonband.methods.newcomers import borrowed_draws
from horizonband.methods.settings import Settings
from horizonband.parallel import one_blas_thread
from horizonband.reading.future import with_future
from horizonband.reading.plans import read_future
from horizonband.scenarios.sums import sum_of_draws

USUAL_DRAWS = 1_000
MOST_VALUES = 30_000_000  # series times steps times draws
Thresholds = float | dict[str, np.ndarray]  # one for all, or each series' (steps,)


def check_draws(draws: Any, panel: Panel, settings: Settings) -> None:
    if isinstance(draws, bool) or not isinstance(draws, int | np.integer) or draws < 1:
        raise InputError(f"draws must be a whole number from 1, not {draws!r}")
    if (cells := len(panel.targets()) * settings.horizon) * draws > MOST_VALUES:
        raise InputError(
            f"{draws:,} draws of {cells:,} values each are more than the limit of "
            f"{MOST_VALUES:,} values. Ask for at most {MOST_VALUES // cells:,} draws"
        )


def scenario_table(model: Model, forecast: pd.DataFrame, count: int) -> pd.DataFrame:
    """``unique_id, ds, scenario, value`` for the series of ``forecast``."""
    draws, by_name = _draws(model, forecast, count), {one.name: one for one in model.panel.series}
    cells, none = [forecast[["unique_id", "ds"]][:0]], np.empty(0, int)
    rows, numbers, values, first = [none], [none], [np.empty(0)], 0
    for name, own in draws.items():
        one, steps = by_name[name], np.flatnonzero(~np.isnan(own[:, 0]))
        cells.append(pd.DataFrame({"unique_id": name, "ds": one.calendar.labels(len(one) + steps)}))
        rows.append(np.tile(first + np.arange(len(steps)), count))
        numbers.append(np.arange(1, count + 1).repeat(len(steps)))
        values.append(own[steps].T.ravel())
        first += len(steps)
    table = pd.concat(cells[1:] or cells).take(np.concatenate(rows)).reset_index(drop=True)
    return table.assign(scenario=np.concatenate(numbers), value=np.concatenate(values))


def with_chances(model: Model, forecast: pd.DataFrame, above: Thresholds) -> pd.DataFrame:
    """With ``p_above``: the share of the draws in which what a row is for passes its threshold."""
    band, chances = model.settings.promise, np.full(len(forecast), np.nan)
    count = int(np.clip(MOST_VALUES // (len(model.panel.targets()) * band.horizon), 200, 2_000))
    rows, steps = forecast.groupby("unique_id").indices, forecast["step"].to_numpy() - 1
    for name, draws in _draws(model, forecast, count).items():
        limit = above[name] if isinstance(above, dict) else np.full(band.horizon, above)
        shares = (band.so_far(draws.T, closed=True) > limit).mean(axis=0)
        chances[rows[name]] = np.where(np.isnan(limit), np.nan, shares)[steps[rows[name]]]
    return forecast.assign(p_above=chances)


def thresholds(above: Any, plan: Any, options: ReadOptions, model: Model) -> Thresholds:
    """``above`` is a number, or names a covariate or another column of the ``plan``."""
    if not isinstance(above, str):
        if not isinstance(above, int | float | np.number) or not np.isfinite(above):
            raise InputError(f"above takes a number or a column of the plan, not {above!r}")
        return float(above)
    panel, column = model.panel, 0
    if above in panel.exog_names:
        column = panel.exog_names.index(above)  # of which a sum has only its members' mean
    elif plan is None:
        raise InputError(f"above names the column '{above}', but no plan of the future was given")
    else:
        blank = [
            replace(one, exog=np.full((len(one), 1), np.nan), categorical=(), members=())
            for one in panel.series
        ]
        panel = replace(panel, series=blank, exog_names=[above])
    blocks = {} if plan is None else read_future(plan, options, panel)
    return {
        one.name: resized(np.asarray(one.exog)[len(one) :, column], model.settings.horizon)
        + (np.nan if one.members else 0)
        for one in with_future(panel.series, blocks)
        if one.target
    }


def _draws(model: Model, forecast: pd.DataFrame, count: int) -> dict[str, np.ndarray]:
    """Each series' (steps, count), in the order of ``forecast``. NaN at a closed time."""
    names, series = forecast["unique_id"].unique(), model.panel.series
    found, wanted, closed = (
        borrowed_draws(series, model.settings, count),
        set(names),
        dict[str, np.ndarray](),
    )
    with one_blas_thread():
        for calibration in (part.calibration for part in model.fitted):
            own = [one.name for one in calibration.series]
            if wanted.intersection(own):
                found |= dict(zip(own, calibration.draws(count), strict=True))
                closed |= dict(zip(own, calibration.closed, strict=True))
    by_name = {one.name: one for one in series}
    for one in [by_name[name] for name in names if by_name[name].members]:
        found.pop(one.name, None)
        if wanted.issuperset(one.members):
            members = [by_name[name] for name in one.members]
            found[one.name] = sum_of_draws(one, members, [found[name] for name in one.members])
    for name in closed.keys() & found.keys():
        found[name][closed[name]] = np.nan
    return {name: found[name] for name in names if name in found}

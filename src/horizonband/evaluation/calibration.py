"""Our intervals for another model's forecasts, and how they compare with its own."""

from typing import Any

import numpy as np
import pandas as pd

from horizonband.conformal.foreign import ForecastRows, calibrate_rows
from horizonband.conformal.limits import floored
from horizonband.data.options import ReadOptions
from horizonband.data.table_kinds import covered
from horizonband.errors import listing, warn
from horizonband.evaluation.metrics import width, winkler
from horizonband.methods.catalog import method_settings
from horizonband.reading.forecasts import PastForecasts, read_forecasts

COLUMNS = ["unique_id", "ds", "cutoff", "step", "method", "level", "y", "point", "lower", "upper"]


def calibrate_table(
    data: Any, levels: list[float], models: list[str], options: ReadOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals, and a summary of the rows with an outcome and finite bounds."""
    asked, notes = method_settings("auto", {"levels": levels}).levels, list[str]()
    found, calendar = read_forecasts(data, options, models, notes)
    warn(*notes)
    table = pd.concat([_calibrated(one, asked) for one in found], ignore_index=True)
    infinite = np.isinf(table["upper"])
    if infinite.any():
        live = table["unique_id"][infinite & table["y"].isna()].unique()
        warn(
            f"{infinite.sum():,} row(s) have infinite bounds, because too few errors were known at "
            "their cutoff"
            + (f"; so has the live forecast of {listing(live)}." if len(live) else ".")
        )
    times = {name: calendar.present(table[name].to_numpy()) for name in ("ds", "cutoff")}
    return table.assign(**times)[COLUMNS], _summary(table, infinite)


def _calibrated(forecasts: PastForecasts, levels: tuple[float, ...]) -> pd.DataFrame:
    table = forecasts.rows.reset_index(drop=True)
    series, point = pd.factorize(table["unique_id"])[0], table["point"].to_numpy()
    step = table.groupby(["unique_id", "cutoff"])["ds"].rank().to_numpy(np.int64)
    reach = _reach(forecasts, point, levels[-1])
    cutoff, time, y = (table[name].to_numpy() for name in ("cutoff", "ds", "y"))
    lower, upper = calibrate_rows(
        ForecastRows(series, step - 1, cutoff, time, y, point, reach), levels
    )
    first_negative = table["ds"].where(table["y"] < 0).groupby(series).transform("min")
    has_floor = ~(first_negative <= table["cutoff"]).to_numpy() & (point >= 0)
    lower = floored(lower, has_floor[:, None])
    parts = []
    for at, level in enumerate(levels):
        own = forecasts.bands.get(level, forecasts.bands.get(None, np.full((len(y), 2), np.nan)))
        bounds = {
            "lower": lower[:, at],
            "upper": upper[:, at],
            "was_lower": own[:, 0],
            "was_upper": own[:, 1],
        }
        parts.append(table.assign(step=step, method=forecasts.model, level=level, **bounds))
    table = pd.concat(parts).assign(series=np.tile(series, len(levels)))
    return table.sort_values(["series", "level", "cutoff", "ds"])


def _reach(forecasts: PastForecasts, point: np.ndarray, level: float) -> np.ndarray:
    """(rows, 2): the distances to the given bounds of the nearest level, or NaN."""
    if not forecasts.bands:
        return np.full((len(point), 2), np.nan)
    band = forecasts.bands[min(forecasts.bands, key=lambda given: abs((given or level) - level))]
    reach = np.maximum((band - point[:, None]) * [-1, 1], 0)
    return np.where(reach.sum(axis=1, keepdims=True) > 0, reach, np.nan)


def _summary(table: pd.DataFrame, infinite: pd.Series) -> pd.DataFrame:
    after = table.assign(y=table["y"].mask(infinite))
    before = after.assign(lower=after["was_lower"], upper=after["was_upper"])
    before["y"] = before["y"].where(before["lower"].notna() & before["upper"].notna())
    columns = {
        f"{name}_{when}": measure(rows)
        for name, measure in (("coverage", covered), ("width", width), ("winkler", winkler))
        for when, rows in (("before", before), ("after", after))
    }
    groups = pd.DataFrame(columns).groupby([table["method"], table["level"]], sort=False)
    return groups.mean().assign(rows=groups["coverage_after"].count()).reset_index()

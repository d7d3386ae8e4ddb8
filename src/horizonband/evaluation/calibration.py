"""Our intervals for another model's forecasts, and how they compare with its own."""

from typing import Any

import numpy as np
import pandas as pd

from horizonband.calibration.foreign import ForecastRows, calibrate_rows
from horizonband.calibration.limits import floored
from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.table_kinds import covered
from horizonband.errors import InputError, listing, warn
from horizonband.evaluation.cutoffs import by_protocol
from horizonband.evaluation.metrics import width, winkler
from horizonband.methods.catalog import method_settings
from horizonband.methods.intervals import report_failures
from horizonband.methods.settings import Settings
from horizonband.reading.forecasts import PastForecasts, read_forecasts

COLUMNS = ["unique_id", "ds", "cutoff", "step", "method", "level", "y", "point", "lower", "upper"]


def calibrate_table(
    data: Any, models: list[str], options: ReadOptions, given: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals, and a summary of the rows with an outcome and finite bounds.

    ``given`` has the settings ``levels``, ``calibrator`` and ``calibrator_params``.
    """
    settings, notes = method_settings("seasonal_naive", given), list[str]()
    if not settings.delegates and settings.calibrator not in ("adaptive", "none"):
        raise InputError(
            f"the calibrator {settings.calibrator} starts from a forecaster's training rows, which "
            "a table does not have. Choose aci or split"
        )
    found, calendar = read_forecasts(data, options, models, notes)
    warn(*notes)
    table = pd.concat([_calibrated(one, settings, calendar) for one in found], ignore_index=True)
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


def _calibrated(forecasts: PastForecasts, settings: Settings, calendar: Calendar) -> pd.DataFrame:
    table, levels = forecasts.rows.reset_index(drop=True), settings.levels
    series, point = pd.factorize(table["unique_id"])[0], table["point"].to_numpy()
    step = table.groupby(["unique_id", "cutoff"])["ds"].rank().to_numpy(np.int64)
    cutoff, time, y = (table[name].to_numpy() for name in ("cutoff", "ds", "y"))
    if settings.delegates:
        raw = np.nan_to_num(np.stack([_reach(forecasts, point, level) for level in levels], axis=1))
        lower, upper, failures = by_protocol(
            table, point[:, None, None] + raw * [-1, 1], calendar, settings
        )
        report_failures(failures, len(failures) <= series.max(), forecasts.model)
    elif settings.conformal:
        rows = ForecastRows(
            series, step - 1, cutoff, time, y, point, _reach(forecasts, point, levels[-1])
        )
        lower, upper = calibrate_rows(rows, settings)
    else:
        lower, upper = np.stack(
            [_own_band(forecasts, level) for level in levels], axis=1
        ).transpose(2, 0, 1)
        if np.isnan(lower).all(axis=0).any():
            raise InputError(
                f"'{forecasts.model}' lacks bounds for a level, so it needs a calibrator"
            )
    first_negative = table["ds"].where(table["y"] < 0).groupby(series).transform("min")
    has_floor = ~(first_negative <= table["cutoff"]).to_numpy() & (point >= 0)
    lower = floored(lower, has_floor[:, None])
    parts = []
    for at, level in enumerate(levels):
        own = _own_band(forecasts, level)
        bounds = {
            "lower": lower[:, at],
            "upper": upper[:, at],
            "was_lower": own[:, 0],
            "was_upper": own[:, 1],
        }
        parts.append(table.assign(step=step, method=forecasts.model, level=level, **bounds))
    table = pd.concat(parts).assign(series=np.tile(series, len(levels)))
    if settings.delegates:
        table = table[~table["unique_id"].isin(failures)]
    return table.sort_values(["series", "level", "cutoff", "ds"])


def _own_band(forecasts: PastForecasts, level: float) -> np.ndarray:
    """(rows, 2), NaN if the model has no bounds for this level."""
    none = np.full((len(forecasts.rows), 2), np.nan)
    return forecasts.bands.get(level, forecasts.bands.get(None, none))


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

"""Our intervals for another model's forecasts, and how they compare with its own."""

from typing import Any

import numpy as np
import pandas as pd

from horizonband.calibration.adapters import Adapter
from horizonband.calibration.panel_sums import all_together
from horizonband.calibration.tables import ForecastRows
from horizonband.data.calendar import Calendar
from horizonband.data.forecasts import normal_scores
from horizonband.data.options import ReadOptions
from horizonband.data.table_kinds import covered
from horizonband.errors import InputError, listing, warn
from horizonband.evaluation.metrics import width, winkler
from horizonband.methods.calibration import make_calibrator
from horizonband.methods.catalog import method_settings
from horizonband.methods.intervals import report_failures
from horizonband.methods.settings import Settings
from horizonband.reading.forecasts import PastForecasts, read_forecasts
from horizonband.reading.grid.frequency import infer

COLUMNS = ["unique_id", "ds", "cutoff", "step", "method", "level", "y", "point", "lower", "upper"]


def calibrate_table(
    data: Any, models: list[str], options: ReadOptions, given: dict[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals, and a summary of the rows with an outcome and finite bounds.

    ``given`` has the settings ``levels``, ``calibrator`` and ``calibrator_params``.
    """
    settings, notes = method_settings("seasonal_naive", given | {"origins": "every"}), list[str]()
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
    rows, point = ForecastRows(table, calendar), table[["point"]].to_numpy()
    settings = settings.model_copy(update={"horizon": rows.horizon})
    bands = np.stack([_raw_band(forecasts, level, settings) for level in levels], axis=-1)
    if not settings.conformal and np.isnan(bands).all(axis=0).any():
        raise InputError(f"'{forecasts.model}' lacks bounds for a level, so it needs a calibrator")
    season = min(_calendar_of(rows, calendar).seasons(), default=1)
    calibrator = make_calibrator(settings, rows.series, season, all_together)
    bounds = rows.calibrated(
        np.hstack([point, bands.reshape(len(point), -1)]), calibrator, settings
    )
    failures = calibrator.failures() if isinstance(calibrator, Adapter) else {}
    report_failures(failures, len(failures) < len(rows.series), forecasts.model)
    step = table.groupby(["unique_id", "cutoff"])["ds"].rank().to_numpy(np.int64)
    parts = []
    for at, level in enumerate(levels):
        own = _own_band(forecasts, level)
        columns = {
            "lower": bounds[:, at, 0],
            "upper": bounds[:, at, 1],
            "was_lower": own[:, 0],
            "was_upper": own[:, 1],
        }
        parts.append(table.assign(step=step, method=forecasts.model, level=level, **columns))
    table = pd.concat(parts).assign(series=np.tile(rows.row, len(levels)))
    table = table[~table["unique_id"].isin(failures)]
    return table.sort_values(["series", "level", "cutoff", "ds"])


def _calendar_of(rows: ForecastRows, calendar: Calendar) -> Calendar:
    """That of the frequency which the first times of the table show, if they are dates."""
    seconds = rows.moments[rows.row[rows.cutoff.argmin()]][: rows.horizon + 1] / 1000
    found = infer(seconds, np.ones(len(seconds) - 1, bool)) if calendar.dated else None
    return Calendar(found.unit, found.step) if found else Calendar()


def _own_band(forecasts: PastForecasts, level: float) -> np.ndarray:
    """(rows, 2), NaN if the model has no bounds for this level."""
    none = np.full((len(forecasts.rows), 2), np.nan)
    return forecasts.bands.get(level, forecasts.bands.get(None, none))


def _raw_band(forecasts: PastForecasts, level: float, settings: Settings) -> np.ndarray:
    """(rows, 2): the model's bounds of the nearest level, or its point where it has none."""
    if not settings.conformal:
        return _own_band(forecasts, level)
    point = forecasts.rows[["point", "point"]].to_numpy()
    if not forecasts.bands:
        return point
    given = min(forecasts.bands, key=lambda given: abs((given or level) - level))
    reach = np.maximum((forecasts.bands[given] - point) * [-1, 1], 0)
    if given and settings.is_adaptive:  # as a normal band grows from one level to the other
        reach *= np.divide(*normal_scores([0.5 + level / 200, 0.5 + given / 200]))
    return point + np.where(np.isnan(reach).any(axis=1, keepdims=True), 0, reach) * [-1, 1]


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

"""Thirteen tasks of two public leaderboards, rebuilt from the public files, and their scores.

The first nine are from the Chronos zero-shot benchmark as scored in autogluon/fev at 1bc95fd, and
the last four from SalesforceAIResearch/gift-eval at 4fd98a9. The published figures are theirs.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from tasks import data_folder

from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Series, filled_forward
from horizonband.reading.read import read_panel

QUANTILES = np.arange(1, 10) / 10
FEV, GIFT = "fev", "GIFT-Eval"
YEAR_2000 = 946_684_800


class Task(NamedTuple):
    horizon: int
    season: int  # of the MASE and of the seasonal naive forecast
    checksum: float  # the published MASE of that forecast
    source: str
    best: str  # the model with the lowest published WQL
    best_wql: float
    best_mase: float


TASKS = {
    "nn5_daily": Task(56, 1, 1.2917, FEV, "TiRex", 0.14286, 0.54797),
    "nn5_weekly": Task(8, 1, 1.0628, FEV, "TiRex", 0.08331, 0.91111),
    "tourism_monthly": Task(24, 12, 1.6309, FEV, "TiRex", 0.074928, 1.4488),
    "tourism_quarterly": Task(8, 4, 1.6990, FEV, "TiRex", 0.059213, 1.606),
    "tourism_yearly": Task(4, 1, 3.5520, FEV, "AutoARIMA", 0.12889, 3.3464),
    "cif": Task(12, 12, 1.2893, FEV, "TiRex", 0.010741, 0.92703),
    "m3_monthly": Task(18, 12, 1.1462, FEV, "TiRex", 0.089899, 0.83078),
    "m3_yearly": Task(6, 1, 3.1717, FEV, "TiRex", 0.12643, 2.7099),
    "ett_hourly": Task(24, 24, 0.93162, FEV, "Chronos-Bolt", 0.070622, 0.74792),
    "hospital": Task(12, 12, 0.92053, GIFT, "Chronos-2 (synthetic)", 0.050547, 0.75236),
    "covid_deaths": Task(30, 1, 46.912, GIFT, "AutoARIMA", 0.0298, 31.4),
    "car_parts": Task(12, 12, 1.2015, GIFT, "TimesFM 2.5", 0.94211, 0.83841),
    "m4_hourly": Task(48, 24, 1.1932, GIFT, "TiRex", 0.020157, 0.72217),
}
_FILES = {
    "nn5_daily": "nn5_daily_dataset_with_missing_values.tsf",
    "nn5_weekly": "nn5_daily_dataset_without_missing_values.tsf",
    "cif": "cif_2016_dataset.tsf",
    "car_parts": "car_parts_dataset_with_missing_values.tsf",
}


def load(name: str) -> list[Series]:
    if name == "ett_hourly":
        return [
            replace(one, name=f"{station}/{one.name}")
            for station in ("ETTh1", "ETTh2")
            for one in _read(f"{station}.csv")
        ]
    series = _read(_FILES.get(name, f"{name}_dataset.tsf"))
    if name == "nn5_weekly":
        return [
            Series(one.name, one.y.reshape(-1, 7).sum(axis=1), replace(one.calendar, step=7))
            for one in series
        ]
    if name == "cif":
        return [Series(one.name, one.y, Calendar("month", 1, YEAR_2000)) for one in series]
    # The reader ends a series at its last value. On the leaderboards it keeps its blank end.
    length = {"nn5_daily": 791, "car_parts": 51}.get(name)
    return [_padded(one, length) for one in series] if length else series


def _read(file: str) -> list[Series]:
    return read_panel(data_folder() / file, ReadOptions()).series


def _padded(series: Series, length: int) -> Series:
    return replace(series, y=np.append(series.y, np.full(length - len(series), np.nan)))


def wql(outcomes: np.ndarray, quantiles: np.ndarray) -> float:
    """Of (series, steps) and (series, steps, nine quantiles). Large series weigh most."""
    miss = outcomes[..., None] - quantiles
    loss = 2 * np.maximum(QUANTILES * miss, (QUANTILES - 1) * miss).mean(axis=-1)
    return float(loss[~np.isnan(outcomes)].sum() / np.nansum(np.abs(outcomes)))


def mase(pasts: list[np.ndarray], outcomes: np.ndarray, points: np.ndarray, season: int) -> float:
    """Errors that are not finite, as those of a series that has never moved, are left out."""
    changes = [np.abs(past[season:] - past[:-season]) for past in pasts]
    with np.errstate(divide="ignore", invalid="ignore"):
        scales = np.array([np.nansum(change) / np.isfinite(change).sum() for change in changes])
        errors = np.abs(outcomes - points) / scales[:, None]
    return float(errors[np.isfinite(errors)].mean())


def seasonal_naive(pasts: list[np.ndarray], season: int, horizon: int) -> np.ndarray:
    return np.array([np.resize(filled_forward(past)[-season:], horizon) for past in pasts])

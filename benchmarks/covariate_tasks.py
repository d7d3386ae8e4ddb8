"""Nine tasks with covariates, rebuilt from the public files, and their score.

The first six are those of autogluon/fev at 1bc95fd, whose seasonal naive MASE is their checksum.
The other three have the MASE that these files give. Chronos-2 was run on all nine.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from leaderboard_tasks import QUANTILES, seasonal_naive
from tasks import data_folder

from horizonband.api.arguments import as_options
from horizonband.data.panel import Panel
from horizonband.reading.read import read_panel

KEYS = ["unique_id", "ds", "y"]
GASES = ["CO(GT)", "C6H6(GT)", "NOx(GT)", "NO2(GT)"]


def prices(file: str, target: str) -> pd.DataFrame:
    table = pd.read_csv(data_folder() / file, parse_dates=["date"], skipinitialspace=True)
    return table.rename(columns={"date": "ds", target: "y"}).assign(unique_id="price")


def load() -> pd.DataFrame:
    table = pd.read_excel(data_folder() / "GEFCom2014-E.xlsx", engine="calamine")
    table["ds"] = table["Date"] + pd.to_timedelta(table["Hour"] - 1, unit="h")
    table = table[table["ds"] >= "2013"].rename(columns={"load": "y"}).assign(unique_id="load")
    return table[[*KEYS, "T"]]


def air_quality(daily: bool) -> pd.DataFrame:
    table = pd.read_csv(data_folder() / "AirQualityUCI.csv", sep=";", decimal=",")
    table = table.dropna(subset="Time")
    times = pd.to_datetime(table["Date"] + table["Time"], format="%d/%m/%Y%H.%M.%S")
    weather = ["T", "RH", "AH"]
    table = table[GASES + weather].astype(float).replace(-200, np.nan).set_index(times.rename("ds"))
    table = table.resample("D").mean().iloc[1:-1] if daily else table
    return table.reset_index().melt(["ds", *weather], GASES, "unique_id", "y")


def thinned(table: pd.DataFrame, every: int, first: int) -> pd.DataFrame:
    return table[table["unique_id"].isin(sorted(set(table["unique_id"]))[first::every])]


def orange_juice(first: int = 0) -> pd.DataFrame:
    table = pd.read_csv(data_folder() / "orange_juice.csv.gz", parse_dates=["week"])
    table["unique_id"] = table["store"].astype(str) + "_" + table["brand"].astype(str)
    table = table.rename(columns={"week": "ds", "units": "y"})
    return thinned(table[[*KEYS, "price", "deal", "feat"]], 5, first)


def stallion(first: int = 0) -> pd.DataFrame:
    table = pd.read_parquet(data_folder() / "stallion.parquet")
    table["unique_id"] = table["agency"].astype(str) + "_" + table["sku"].astype(str)
    table = table.rename(columns={"date": "ds", "volume": "y"})
    return thinned(table[[*KEYS, "price_regular", "price_actual", "discount"]], 2, first)


def pasta(first: int = 0) -> pd.DataFrame:
    table = pd.read_csv(data_folder() / "hierarchical_sales_data.csv", parse_dates=["DATE"])
    table = pd.wide_to_long(table, ["QTY", "PROMO"], "DATE", "unique_id", "_", ".+").reset_index()
    return thinned(table.rename(columns={"DATE": "ds", "QTY": "y"}), 2, first)


class Task(NamedTuple):
    table: Callable[[], pd.DataFrame]  # long, with the covariates as its further columns
    horizon: int
    season: int
    windows: int
    checksum: float
    chronos: float  # the SQL of Chronos-2


COVARIATE_TASKS = {
    "epf_de": Task(partial(prices, "DE.csv", "Price"), 24, 24, 20, 1.7086, 0.473),
    "epf_be": Task(partial(prices, "BE.csv", "OT"), 24, 24, 20, 1.0271, 0.524),
    "epf_np": Task(partial(prices, "NP.csv", "OT"), 24, 24, 20, 1.7613, 0.641),
    "proenfo_gfc14": Task(load, 168, 24, 20, 1.1989, 0.424),
    "uci_air_quality_1H": Task(partial(air_quality, False), 168, 24, 20, 1.4425, 0.805),
    "uci_air_quality_1D": Task(partial(air_quality, True), 28, 7, 11, 1.7337, 1.024),
    "orange_juice": Task(orange_juice, 8, 1, 4, 1.1071, 0.456),
    "stallion": Task(stallion, 6, 12, 2, 2.1199, 1.721),
    "pasta_promo": Task(pasta, 28, 7, 4, 1.1629, 0.544),
}


def panel_of(task: Task) -> Panel:
    table = task.table()
    exog = [column for column in table if column not in KEYS]
    reading = {"id": "unique_id", "time": "ds", "target": "y", "exog": exog}
    return read_panel(table, as_options(reading))


def windows_of(panel: Panel, task: Task) -> list[tuple[list[np.ndarray], np.ndarray]]:
    """For each window, the series' pasts and their outcomes of (series, steps)."""
    cuts = range(task.windows * task.horizon, 0, -task.horizon)
    return [
        (
            [one.y[:-cut] for one in panel.series],
            np.array([one.y[-cut:][: task.horizon] for one in panel.series]),
        )
        for cut in cuts
    ]


def scaled(panel: Panel, task: Task, loss: Callable[[int, list, np.ndarray], np.ndarray]) -> float:
    """The mean of each window's (series, steps) ``loss``, over each past's seasonal change."""
    means = []
    for window, (pasts, outcomes) in enumerate(windows_of(panel, task)):
        changes = [np.abs(past[task.season :] - past[: -task.season]) for past in pasts]
        with np.errstate(divide="ignore", invalid="ignore"):
            scales = np.array([np.nansum(one) / np.isfinite(one).sum() for one in changes])
            errors = np.ma.masked_invalid(loss(window, pasts, outcomes) / scales[:, None])
        by_target = set(GASES) == {one.name for one in panel.series}
        means.append(errors.mean(axis=1).mean() if by_target else errors.mean())
    return float(np.ma.mean(means))


def naive_mase(panel: Panel, task: Task) -> float:
    def error(_: int, pasts: list, outcomes: np.ndarray) -> np.ndarray:
        return np.abs(outcomes - seasonal_naive(pasts, task.season, task.horizon))

    return scaled(panel, task, error)


def sql(panel: Panel, task: Task, quantiles: np.ndarray) -> float:
    """The scaled quantile loss of (series, windows, steps, nine quantiles)."""

    def pinball(window: int, _: list, outcomes: np.ndarray) -> np.ndarray:
        miss = outcomes[..., None] - quantiles[:, window]
        return 2 * np.maximum(QUANTILES * miss, (QUANTILES - 1) * miss).mean(axis=-1)

    return scaled(panel, task, pinball)

"""Holidays, multivariate series and anomalies on public data, at default settings."""

import json
import warnings

import holidays
import pandas as pd
from tasks import data_folder

from horizonband import HorizonbandWarning, IntervalForecaster, detect_anomalies

COLUMNS = ["picp", "pinaw", "winkler"]


def special_days() -> None:
    path, free = data_folder() / "opsd_germany_daily.csv", holidays.DE(years=range(2015, 2018))
    for country in (None, "DE"):
        result = IntervalForecaster(14, holidays=country).backtest(path, 1092, target="Consumption")
        rows = result.intervals[result.intervals["ds"].dt.date.isin(free)]
        covered = rows["y"].between(rows["lower"], rows["upper"]).mean()
        figures = result.summary[COLUMNS].round(3).to_dict("records")
        print(f"German electricity, holidays={country}", figures, f"holidays covered {covered:.2f}")


def air_quality() -> None:
    path, targets = data_folder() / "AirQualityUCI.csv", ["CO(GT)", "NO2(GT)", "C6H6(GT)"]
    for together in (False, True):
        model = IntervalForecaster(6, "aenbmimocqr", lags=24, together=together)
        metrics = model.backtest(path, 1008, target=targets, na=-200).metrics
        print(f"air quality, {together=}", metrics[["unique_id", *COLUMNS]].round(3), sep="\n")


def taxi() -> None:
    """The windows were labelled by the authors of the Numenta Anomaly Benchmark."""
    table = detect_anomalies(data_folder() / "nyc_taxi.csv")
    labels = json.loads((data_folder() / "combined_windows.json").read_text())
    windows = [table["ds"].between(*ends) for ends in labels["realKnownCause/nyc_taxi.csv"]]
    outside = table["anomaly"][~pd.concat(windows, axis=1).any(axis=1)]
    print("taxi: alarms in each window", [int(table["anomaly"][w].sum()) for w in windows], end="")
    print(f" of {windows[0].sum()} values; outside {outside.sum()} of {len(outside)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", HorizonbandWarning)
    special_days()
    air_quality()
    taxi()

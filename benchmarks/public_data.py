"""Holidays and multivariate series on public data, at default settings."""

import warnings

import holidays
from tasks import data_folder

from horizonband import HorizonbandWarning, IntervalForecaster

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


if __name__ == "__main__":
    warnings.simplefilter("ignore", HorizonbandWarning)
    special_days()
    air_quality()

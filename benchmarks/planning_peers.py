"""The peers of ``planning.py``, in their own environment. Usage: TASK DATA.parquet OUT.parquet"""

import sys
import warnings

import pandas as pd


def statsforecast(data: pd.DataFrame) -> pd.DataFrame:
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS, SeasonalNaive

    runner = StatsForecast([AutoETS(season_length=7), SeasonalNaive(season_length=7)], "D")
    return runner.cross_validation(
        df=data, h=30, step_size=30, n_windows=13, level=[90], refit=False
    )


def mlforecast(data: pd.DataFrame) -> pd.DataFrame:
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.utils import PredictionIntervals

    model = MLForecast(LGBMRegressor(verbose=-1, n_jobs=1), freq="D", lags=[*range(1, 8), 14, 28])
    intervals = PredictionIntervals(n_windows=5, h=30)
    return model.cross_validation(
        data, n_windows=13, h=30, level=[90], prediction_intervals=intervals
    )


def hierarchy(data: pd.DataFrame) -> pd.DataFrame:
    """AutoETS on every series, reconciled by MinT with shrinkage, refitted at every origin."""
    from hierarchicalforecast.core import HierarchicalReconciliation
    from hierarchicalforecast.methods import MinTrace
    from hierarchicalforecast.utils import aggregate
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS

    quarters = pd.PeriodIndex(data["Quarter"].str.replace(" ", ""), freq="Q").to_timestamp()
    kinds = {
        "total": ["All"],
        "State": ["All", "State"],
        "Purpose": ["All", "Purpose"],
        "Region": ["All", "State", "Region"],
        "State+Purpose": ["All", "State", "Purpose"],
        "bottom": ["All", "State", "Region", "Purpose"],
    }
    data = data.assign(All="all", ds=quarters, y=data["Trips"]).drop(columns=["Quarter", "Trips"])
    series, summing, tags = aggregate(data, list(kinds.values()))
    kind_of = {name: kind for kind, path in kinds.items() for name in tags["/".join(path)]}
    runner, tables = StatsForecast([AutoETS(season_length=4)], "QS"), []
    for first in sorted(set(quarters))[-16::4]:
        past = series[series["ds"] < first]
        base = runner.forecast(df=past, h=4, level=[90], fitted=True)
        fitted = runner.forecast_fitted_values()
        reconciler = HierarchicalReconciliation([MinTrace("mint_shrink")])
        table = reconciler.reconcile(
            Y_hat_df=base, Y_df=fitted, S_df=summing, tags=tags, level=[90]
        )
        bounds = {
            n: "lower" if "-lo-" in n else "upper" for n in table if "MinT" in n and "-90" in n
        }
        tables.append(table[["unique_id", "ds", *bounds]].rename(columns=bounds).merge(series))
    table = pd.concat(tables)
    return table.assign(kind=table["unique_id"].map(kind_of), method="hierarchicalforecast")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    task, source, target = sys.argv[1:]
    tasks = {task.__name__: task for task in (statsforecast, mlforecast, hierarchy)}
    tasks[task](pd.read_parquet(source)).to_parquet(target)

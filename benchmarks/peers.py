"""Run one peer on one task, in the peers' own environment. ``league.py`` calls this.

Usage: peers.py PEER DATA.parquet OUT.parquet HORIZON TEST_SIZE SEASON[,SEASON]

Times are positions. Every peer sees each series up to the origin and nothing after it.
"""

import sys
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

LEVEL = 90


def pasts(data: pd.DataFrame, horizon: int, test_size: int) -> Iterator[pd.DataFrame]:
    to_end = data.groupby("unique_id").cumcount(ascending=False)
    for hidden in range(test_size, 0, -horizon):
        yield data[to_end >= hidden]


def bounds(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns={f"m-lo-{LEVEL}": "lower", f"m-hi-{LEVEL}": "upper", "m": "point"})


def statistical(name: str, data: pd.DataFrame, horizon: int, test: int, seasons: list[int]):
    """Refitted at every origin, with the models' own intervals."""
    from statsforecast import StatsForecast, models

    season = seasons if name == "MSTL" else seasons[0]
    runner = StatsForecast([getattr(models, name)(season_length=season, alias="m")], freq=1)
    for past in pasts(data, horizon, test):
        yield bounds(runner.forecast(df=past, h=horizon, level=[LEVEL]))


def lightgbm(name: str, data: pd.DataFrame, horizon: int, test: int, seasons: list[int]):
    """One model on standardised series, refitted at every origin; 2 to 10 conformal windows."""
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.target_transforms import LocalStandardScaler
    from mlforecast.utils import PredictionIntervals

    lags = sorted({*range(1, seasons[0] + 1), 2 * seasons[0], seasons[-1]})
    for past in pasts(data, horizon, test):
        spare = past.groupby("unique_id").size().min() - lags[-1]
        windows = int(np.clip(2 * spare // (3 * horizon), 2, 10))
        model = MLForecast(
            {"m": LGBMRegressor(verbose=-1, n_jobs=1, random_state=0)},
            freq=1,
            lags=lags,
            target_transforms=[LocalStandardScaler()],
        )
        model.fit(past, prediction_intervals=PredictionIntervals(n_windows=windows, h=horizon))
        yield bounds(model.predict(horizon, level=[LEVEL]))


def enbpi(name: str, data: pd.DataFrame, horizon: int, test: int, seasons: list[int]):
    """Ridge on lags for each series, recursive, with its scores updated after every block."""
    from mapie.regression import TimeSeriesRegressor
    from mapie.subsample import BlockBootstrap
    from sklearn.linear_model import Ridge

    for unique_id, rows in data.groupby("unique_id"):
        y, start = rows["y"].to_numpy(), len(rows) - test
        centre, spread = y[:start].mean(), y[:start].std() or 1
        y, lags = (y - centre) / spread, min(max(2 * seasons[0], seasons[-1]), start // 3)
        windows = np.lib.stride_tricks.sliding_window_view(y, lags)
        blocks = BlockBootstrap(n_resamplings=20, n_blocks=10, overlapping=False, random_state=0)
        model = TimeSeriesRegressor(Ridge(), method="enbpi", cv=blocks, agg_function="mean")
        model.fit(windows[: start - lags], y[lags:start])
        ridge = Ridge().fit(windows[: start - lags], y[lags:start])
        for origin in range(start, len(y), horizon):
            path = list(y[origin - lags : origin])
            for _ in range(horizon - 1):
                path.append(ridge.coef_ @ path[-lags:] + ridge.intercept_)
            x = np.lib.stride_tricks.sliding_window_view(path, lags)
            point, band = model.predict(x, confidence_level=LEVEL / 100, ensemble=True)
            values = np.column_stack([point, band[:, :, 0]]) * spread + centre
            table = pd.DataFrame(values, columns=["point", "lower", "upper"])
            yield table.assign(unique_id=unique_id, ds=origin + np.arange(horizon))
            seen = y[origin : origin + horizon]
            model.update(x[: len(seen)], seen, ensemble=True)


PEERS = {
    "AutoETS": statistical,
    "SeasonalNaive": statistical,
    "MSTL": statistical,
    "LightGBM": lightgbm,
    "MAPIE-EnbPI": enbpi,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    peer, source, target, horizon, test_size, cycles = sys.argv[1:]
    task = (int(horizon), int(test_size), [int(season) for season in cycles.split(",")])
    pd.concat(PEERS[peer](peer, pd.read_parquet(source), *task)).to_parquet(target)

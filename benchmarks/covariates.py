"""What covariates cost: in CPU time where they matter, and in score where they do not."""

import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from covariate_tasks import COVARIATE_TASKS, panel_of
from laws import useless

from horizonband import HorizonbandWarning, IntervalForecaster
from horizonband.evaluation.backtest import backtest
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import method_settings


def seconds(name: str) -> tuple[float, float]:
    """Of a task's backtest with its covariates and without, each the least of two runs."""
    task = COVARIATE_TASKS[name]
    panel, methods = panel_of(task), {"auto": method_settings("auto", {"horizon": task.horizon})}
    bare = replace(panel, series=[replace(one, exog=None) for one in panel.series], exog_names=[])
    times = []
    for one in (panel, bare) * 2:
        start = time.process_time()
        backtest(one, methods, Origins(task.windows * task.horizon), jobs=1)
        times.append(time.process_time() - start)
    return min(times[::2]), min(times[1::2])


def useless_cost(seed: int, series: int, length: int, freq: str, horizon: int) -> float:
    """The Winkler score with ten useless covariates over that without, on wandering series."""
    rng, times = np.random.default_rng(seed), pd.date_range("2015-01-01", periods=length, freq=freq)
    tables = []
    for number in range(series):
        y = 100 + rng.normal(0, 3, length) + rng.normal(0, 0.5, length).cumsum()
        tables.append(
            pd.DataFrame({"unique_id": number, "ds": times, "y": y, **useless(rng, length)})
        )
    table, model = pd.concat(tables), IntervalForecaster(horizon, jobs=1)
    burdened, plain = (
        model.backtest(table, length // 4, target="y", exog=exog).summary["winkler"][0]
        for exog in (list(table)[3:], [])
    )
    return burdened / plain


if __name__ == "__main__":
    warnings.simplefilter("ignore", HorizonbandWarning)
    for name in ("orange_juice", "stallion", "uci_air_quality_1D"):
        print(name, "{:.1f} s with its three covariates, {:.1f} s without".format(*seconds(name)))
    for shape in ((1, 500, "D", 14), (10, 500, "D", 14), (1, 160, "W", 8), (10, 72, "MS", 6)):
        costs = [useless_cost(seed, *shape) for seed in range(20 if shape[0] == 1 else 4)]
        print(shape, f"ten useless covariates cost {np.mean(costs):.3f}, at worst {max(costs):.3f}")

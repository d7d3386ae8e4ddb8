"""`auto` beside the published scores of pretrained models. Run it as `make leaderboard`."""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from covariate_tasks import COVARIATE_TASKS, naive_mase, panel_of, sql
from covariate_tasks import Task as CovariateTask
from leaderboard_aside import FURTHER, is_set_aside
from leaderboard_tasks import TASKS, load, mase, seasonal_naive, wql

from horizonband import HorizonbandWarning
from horizonband.data.panel import Panel, Series
from horizonband.data.tables import write_csv
from horizonband.evaluation.backtest import backtest
from horizonband.forecasters.rolling import Origins
from horizonband.live.model import Model
from horizonband.methods.catalog import method_settings

OUT = Path("results/leaderboard")
LEVELS = [20, 40, 60, 80]
SETTINGS: dict = {"levels": LEVELS}  # to which each process adds those of the command line


def forecast(series: list[Series], horizon: int) -> np.ndarray:
    """(series, steps, nine quantiles) of the last ``horizon`` values, from those before them."""
    settings = method_settings("auto", {"horizon": horizon} | SETTINGS)
    pasts = [one.head(len(one) - horizon) for one in series]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        rows = Model("auto", settings, Panel(pasts)).fit(jobs=1).predict()
    return as_quantiles(rows, series, horizon)


def as_quantiles(rows: pd.DataFrame, series: list[Series], last: int) -> np.ndarray:
    """(series, their ``last`` times, nine quantiles) from a table of intervals."""
    cells = [
        (one.name, time)
        for one in series
        for time in one.calendar.labels(np.arange(len(one) - last, len(one)))
    ]
    wide = rows.pivot(index=["unique_id", "ds"], columns="level").reindex(cells)
    columns = [wide["lower"][LEVELS[::-1]], wide["point"][LEVELS[:1]], wide["upper"][LEVELS]]
    return np.hstack(columns).reshape(len(series), last, -1)


def outcomes_of(series: list[Series], horizon: int) -> np.ndarray:
    return np.array([one.y[-horizon:] for one in series])


def coverage(outcomes: np.ndarray, quantiles: np.ndarray) -> float:
    inside = (quantiles[..., 0] <= outcomes) & (outcomes <= quantiles[..., -1])
    return float(inside[~np.isnan(outcomes)].mean())


def check(name: str, series: list[Series]) -> None:
    """Stop unless the seasonal naive forecast has its published MASE."""
    task = TASKS[name]
    pasts = [one.y[: -task.horizon] for one in series]
    naive = seasonal_naive(pasts, task.season, task.horizon)
    found = mase(pasts, outcomes_of(series, task.horizon), naive, task.season)
    if not np.isclose(found, task.checksum, rtol=1e-4):
        raise SystemExit(f"{name}: the seasonal naive MASE is {found:.5g}, not {task.checksum}")


def published_task(name: str, series: list[Series]) -> dict:
    task, start = TASKS[name], time.process_time()
    quantiles = forecast(series, task.horizon)
    seconds, outcomes = time.process_time() - start, outcomes_of(series, task.horizon)
    pasts = [one.y[: -task.horizon] for one in series]
    aside = np.array([is_set_aside(one.name) for one in series])
    return {
        "task": name,
        "wql": wql(outcomes, quantiles),
        "best_wql": task.best_wql,
        "ratio": wql(outcomes, quantiles) / task.best_wql,
        "mase": mase(pasts, outcomes, quantiles[..., len(LEVELS)], task.season),
        "best_mase": task.best_mase,
        "coverage_80": coverage(outcomes, quantiles),
        "aside_wql": wql(outcomes[aside], quantiles[aside]),
        "cpu_seconds": seconds,
        "best": task.best,
        "source": task.source,
    }


def further_task(name: str) -> dict:
    """Each of its panels is fitted apart, and weighs the same."""
    horizon, make = FURTHER[name]
    results = [(outcomes_of(panel, horizon), forecast(panel, horizon)) for panel in make()]
    return {
        "task": name,
        "wql": np.exp(np.mean([np.log(wql(*result)) for result in results])),
        "coverage_80": np.mean([coverage(*result) for result in results]),
    }


def backtested(panel: Panel, task: CovariateTask) -> dict:
    """It is trained before the first window, and updated through the others."""
    settings = method_settings("auto", {"horizon": task.horizon} | SETTINGS)
    test_size, start = task.windows * task.horizon, time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        rows = backtest(panel, {"auto": settings}, Origins(test_size), jobs=1).intervals
    seconds, quantiles = time.process_time() - start, as_quantiles(rows, panel.series, test_size)
    by_window = quantiles.reshape(len(quantiles), task.windows, task.horizon, -1)
    return {
        "sql": sql(panel, task, by_window),
        "coverage_80": coverage(outcomes_of(panel.series, test_size), quantiles),
        "cpu_seconds": seconds,
    }


def covariate_task(name: str) -> dict:
    panel = panel_of(task := COVARIATE_TASKS[name])
    if not np.isclose(found := naive_mase(panel, task), task.checksum, rtol=1e-4):
        raise SystemExit(f"{name}: the seasonal naive MASE is {found:.5g}, not {task.checksum}")
    scores = backtested(panel, task)
    return {"task": name, "chronos_2": task.chronos, "ratio": scores["sql"] / task.chronos} | scores


def use(settings: dict) -> None:
    SETTINGS.update(settings)


def show(table: pd.DataFrame, file: str) -> None:
    write_csv(table.round(5), OUT / file)
    print(table.round(4).to_string(index=False), flush=True)
    if "ratio" in table:
        print(f"Geometric mean of the ratios: {np.exp(np.log(table['ratio']).mean()):.3f}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", default=[*TASKS, *FURTHER, *COVARIATE_TASKS])
    parser.add_argument("--pretrained")
    arguments = parser.parse_args()
    names, given = arguments.tasks, {"pretrained": arguments.pretrained}
    if unknown := set(names) - {*TASKS, *FURTHER, *COVARIATE_TASKS}:
        parser.error(f"no such task: {', '.join(sorted(unknown))}")
    panels = {name: load(name) for name in names if name in TASKS}
    for name, series in panels.items():
        check(name, series)
    with ProcessPoolExecutor(initializer=use, initargs=(given,)) as pool:
        if panels:
            show(pd.DataFrame(pool.map(published_task, panels, panels.values())), "published.csv")
        if further := [name for name in names if name in FURTHER]:
            show(pd.DataFrame(pool.map(further_task, further)), "aside.csv")
        if driven := [name for name in names if name in COVARIATE_TASKS]:
            show(pd.DataFrame(pool.map(covariate_task, driven)), "covariates.csv")


if __name__ == "__main__":
    main()

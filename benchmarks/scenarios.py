"""Scenarios, and the totals, peaks and sums that are read from them. Run it as `make scenarios`."""

import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from tasks import FURTHER, LEAGUE, data_folder, load

import horizonband as hb
from horizonband.data.table_kinds import covered
from horizonband.data.tables import tidy
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.metrics import winkler
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import method_settings

SERIES, DAYS, HORIZON, FUTURES = 20, 400, 14, 2_000
FIRST_SEED = 100  # lower ones were used in development


def lasting(shocks: np.ndarray, common: np.ndarray) -> np.ndarray:
    for time_ in range(1, shocks.shape[-1]):
        shocks[..., time_] += 0.7 * shocks[..., time_ - 1]
    return 100 + 5 * shocks


def sparse(shocks: np.ndarray, common: np.ndarray) -> np.ndarray:
    """A sale on a fifth of the days, of about eight."""
    return np.where(shocks > 0.84, np.ceil(4 + 7 * (shocks - 0.84)), 0)


# From standard normal (futures, series, times), and the (futures, 1, times) that all series share.
LAWS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "lasting": lasting,
    "shared": lambda shocks, common: 100 + 4 * shocks + 3 * common,
    "skewed": lambda shocks, common: np.exp(3 + 0.8 * shocks),
    "sparse": sparse,
}


def simulated(law: str, seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """A history, and the (futures, series, steps) that may follow it."""
    rng, recent = np.random.default_rng(seed), 40
    past, futures = [], []
    for series in (SERIES, 1):
        past.append(rng.normal(size=(1, series, DAYS)))
        known = np.broadcast_to(past[-1][..., -recent:], (FUTURES, series, recent))
        futures.append(np.dstack([known, rng.normal(size=(FUTURES, series, HORIZON))]))
    history = pd.DataFrame(LAWS[law](*past)[0].T, pd.date_range("2024", periods=DAYS))
    return history.add_prefix("s"), LAWS[law](*futures)[..., recent:]


def against_the_law(law: str, seed: int, draws: int = 10_000) -> dict:
    history, true = simulated(law, seed)
    model = hb.IntervalForecaster(HORIZON, jobs=1).fit(history)
    drawn = model.scenarios(draws)["value"].to_numpy().reshape(SERIES, -1, HORIZON).swapaxes(0, 1)
    found = {"law": law}
    for name, of in (
        ("total", lambda y: y.sum(2)),
        ("peak", lambda y: y.max(2)),
        ("sum", lambda y: y.sum(1)),
    ):
        lower, upper = np.quantile(of(drawn), [0.05, 0.95], axis=0)
        found[name] = ((lower <= of(true)) & (of(true) <= upper)).mean()
    shown = model.predict()[["lower", "point", "upper"]].to_numpy().T
    apart = np.abs(np.quantile(drawn, [0.05, 0.5, 0.95], axis=0).reshape(3, -1) - shown)
    allowed = np.maximum(0.05 * (shown[2] - shown[0]), law == "sparse")
    return found | {"agree": (apart <= allowed).mean(), "mean": drawn.mean() / true.mean()}


def laws() -> None:
    with ProcessPoolExecutor() as pool:
        cases = [(law, FIRST_SEED + seed) for law in LAWS for seed in range(4)]
        found = pd.DataFrame(pool.map(against_the_law, *zip(*cases, strict=True)))
    print(found.groupby("law").agg(["mean", "min", "max"]).round(3).to_string())


def _reliability(name: str) -> pd.DataFrame:
    if name in LAWS:
        data, horizon, test_size = simulated(name, FIRST_SEED)[0], HORIZON, 210
    else:
        data, horizon, test_size = tidy(load(LEAGUE[name]).series), *LEAGUE[name][1:3]
    model = hb.IntervalForecaster(horizon, jobs=1)
    return model.backtest(
        data, test_size, stride=min(horizon, 30 if name == "nn5" else 3), draws=1_000
    ).scenarios.assign(task=name)


def chances() -> None:
    with ProcessPoolExecutor() as pool:
        scores = pd.concat(pool.map(_reliability, ["nn5", *LAWS]))
    scores = scores[scores["promised"].isin([0.1, 0.5, 0.9])]
    print(
        scores.pivot(index="task", columns=["measure", "promised"], values=["value", "n"])
        .round(3)
        .T.to_string()
    )


def _bands(name: str) -> list[dict]:
    task = (LEAGUE | FURTHER)[name]
    methods = {
        band: method_settings("auto", {"horizon": task.horizon, "band": band})
        for band in ("total", "peak")
    }
    summary = backtest(load(task), methods, Origins(task.test_size), jobs=1)
    counts = summary.metrics.groupby("method")["n_points"].sum()
    rows = summary.summary[["method", "picp", "winkler"]].assign(task=name)
    return rows.assign(n=rows["method"].map(counts)).to_dict("records")


def league() -> None:
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame([row for own in pool.map(_bands, LEAGUE | FURTHER) for row in own])
    print(rows.pivot(index="task", columns="method").round(4).to_string())


def _sums(name: str) -> pd.DataFrame:
    hierarchies = {
        "trips": ("tourism.csv", 4, 16, ["total", "State", "Purpose"]),
        "retail": ("aus_retail_2011_2018.csv", 12, 24, ["total", "State", "Industry"]),
    }
    if name in hierarchies:
        file, horizon, test_size, by = hierarchies[name]
        data = data_folder() / file
    else:
        data, horizon, test_size, by = tidy(load(LEAGUE[name]).series), *LEAGUE[name][1:3], "total"
    result = hb.IntervalForecaster(horizon, jobs=1).backtest(data, test_size, sum_by=by)
    rows = result.intervals[result.intervals["unique_id"].isin(result.record["sums"])]
    kind = name + ": " + rows["unique_id"].str.split("=").str[0]
    measures = pd.DataFrame({"coverage": covered(rows), "winkler": winkler(rows)})
    return measures.groupby(kind).mean().assign(n=measures.groupby(kind)["coverage"].count())


def sums() -> None:
    with ProcessPoolExecutor() as pool:
        print(pd.concat(pool.map(_sums, ["nn5", "m5", "trips", "retail"])).round(3).to_string())


def speed() -> None:
    noise = np.random.default_rng(0).gamma(4, 2, (200, 1_000))
    data = pd.DataFrame(noise, pd.date_range("2024", periods=200)).add_prefix("s")
    model = hb.IntervalForecaster(HORIZON).fit(data)
    start = time.process_time()
    rows = len(model.scenarios(1_000))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{rows:,} rows in {time.process_time() - start:.1f} CPU s; {peak:.1f} GB with the fit")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hb.HorizonbandWarning)
    sections = {part.__name__: part for part in (laws, chances, league, sums, speed)}
    for name in sys.argv[1:] or sections:
        sections[name]()

"""Quantiles, stock levels, sums, new series and other tools' forecasts, measured."""

import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
from covariate_tasks import orange_juice
from tasks import LEAGUE, data_folder, load

import horizonband as hb
from horizonband.data.options import ReadOptions
from horizonband.data.table_kinds import covered
from horizonband.data.tables import tidy
from horizonband.evaluation.calibration import calibrate_table
from horizonband.evaluation.metrics import winkler

CACHE, PEERS = Path("results/planning"), Path(__file__).with_name("planning_peers.py")


def peer(task: str, data: pd.DataFrame) -> pd.DataFrame:
    """Run in the peers' environment, and kept."""
    CACHE.mkdir(parents=True, exist_ok=True)
    source, target = CACHE / f"{task}-input.parquet", CACHE / f"{task}.parquet"
    if not target.exists():
        data.to_parquet(source)
        subprocess.run([".venv-peers/bin/python", PEERS, task, source, target], check=True)
    return pd.read_parquet(target)


def panel(seed: int, persistence: float, series: int = 60, length: int = 900) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    noise = rng.gamma(4, 2, (length + 50, series)) - 8  # skewed, as sales are
    for time in range(1, len(noise)):
        noise[time] += persistence * noise[time - 1]
    week = rng.normal(0, 8, (7, series))[np.arange(length) % 7]
    days = pd.date_range("2021-01-04", periods=length)
    return pd.DataFrame(100 + week + noise[50:], days).add_prefix("s")


def quantiles() -> None:
    for band in ("step", "cumulative"):
        for persistence in (0, 0.7):
            model = hb.IntervalForecaster(14, quantile=[0.5, 0.8, 0.95], band=band)
            rows = model.backtest(panel(0, persistence), 280).intervals
            below = (rows["y"] <= rows["value"]).groupby([rows["quantile"], rows["step"]]).mean()
            shares = below.groupby("quantile").mean().round(3).tolist()
            print(f"{band}, autocorrelation {persistence}: {shares}", end="")
            print(f"; at step 14 {below[:, 14].round(3).tolist()}")


def stock() -> None:
    """The textbook's is the mean plus 1.645 standard deviations, of all demand so far."""
    tasks = {
        "m5_sales_exog_small.csv": (14, 364),
        "car_parts_dataset_with_missing_values.tsf": (3, 12),
    }
    for name, (horizon, test_size) in tasks.items():
        data = hb.read(data_folder() / name)
        model = hb.IntervalForecaster(horizon, quantile=0.95, band="cumulative")
        rows = model.backtest(data, test_size).intervals.dropna(subset="y")
        past = data.groupby("unique_id")["y"].expanding().agg(["mean", "std"]).droplevel(0)
        rows = rows.merge(data[["unique_id", "ds"]].join(past).rename(columns={"ds": "cutoff"}))
        spread = NormalDist().inv_cdf(0.95) * rows["std"].fillna(0) * np.sqrt(rows["step"])
        for who, level in (
            ("ours", rows["value"]),
            ("textbook", rows["mean"] * rows["step"] + spread),
        ):
            miss = rows["y"] - level
            loss = np.maximum(0.95 * miss, -0.05 * miss).mean()
            print(f"{name[:9]}, {who}: suffices {(miss <= 0).mean():.3f}, pinball {loss:.4f}")


def budgets() -> None:
    """The total of the points, over what was sold."""
    tasks = {
        "orange juice": (orange_juice(), 8, 32, {"exog": ["price", "deal", "feat"]}),
        "orange juice, no covariates": (orange_juice(), 8, 32, {"target": "y"}),
        "M5 items": (hb.read(data_folder() / "m5_sales_exog_small.csv"), 28, 364, {}),
    }
    for seed in range(3):
        rng, days = np.random.default_rng(seed), pd.date_range("2021-01-04", periods=700)
        size = (len(days), 40)
        sparse = (rng.random(size) < rng.uniform(0.05, 0.4, 40)) * rng.geometric(0.3, size)
        for name, values in (("lognormal", rng.lognormal(3, 0.8, size)), ("intermittent", sparse)):
            tasks[f"{name} {seed}"] = (pd.DataFrame(values, days).add_prefix("s"), 14, 280, {})
    for name, (data, horizon, test_size, reading) in tasks.items():
        for point in ("median", "mean"):
            result = hb.IntervalForecaster(horizon, point=point).backtest(
                data, test_size, **reading
            )
            print(f"{name}, {point}: bias {result.summary['relative_bias'].iloc[0]:+.1%}")


def regions() -> None:
    rng, days = np.random.default_rng(0), pd.date_range("2021-01-04", periods=900)
    shared = rng.normal(0, 4, (8, len(days)))
    shops = [
        {"shop": f"s{i}", "region": f"r{i % 8}", "ds": days}
        | {"y": 80 + 10 * (days.day_of_week == 5) + shared[i % 8] + rng.normal(0, 3, len(days))}
        for i in range(40)
    ]
    result = hb.IntervalForecaster(7).backtest(
        pd.concat(map(pd.DataFrame, shops)), 280, sum_by="region"
    )
    rows = result.intervals[result.intervals["unique_id"].str.startswith("region=")]
    true = 2 * NormalDist().inv_cdf(0.95) * np.sqrt(25 * 4**2 + 5 * 3**2)
    width = (rows["upper"] - rows["lower"]).mean() / true
    print(f"regions of shops that share noise: cover {covered(rows).mean():.3f}, width {width:.2f}")


def tourism() -> None:
    path = data_folder() / "tourism.csv"
    by = ["total", "State", "Purpose", "State+Purpose", "Region"]
    ours = hb.IntervalForecaster(4).backtest(path, 16, sum_by=by).intervals
    kinds = ours["unique_id"].str.findall(r"(\w+)=").str.join("+")
    ours["kind"] = kinds.mask(
        kinds == "", np.where(ours["unique_id"] == "total", "total", "bottom")
    )
    theirs = peer("hierarchy", pd.read_csv(path)).assign(level=90)
    rows = pd.concat([ours, theirs], ignore_index=True)
    measures = pd.DataFrame({"winkler": winkler(rows), "coverage": covered(rows)})
    print(measures.groupby([rows["kind"], rows["method"]]).mean().round(3).unstack().to_string())


def newcomers() -> None:
    series = load(LEAGUE["nn5"]).series
    hits = []
    for end in (400, 583, 791):
        cut = [one.head(end) for one in series]
        for row in range(0, len(cut), 4):  # three values, and then the horizon
            calendar = replace(cut[row].calendar, start=int(cut[row].calendar.times(end - 17)))
            cut[row] = replace(cut[row], y=cut[row].y[-17:], calendar=calendar)
        rows = hb.IntervalForecaster(14, epochs=1).backtest(tidy(cut), 14).intervals
        hits.append(covered(rows[rows["unique_id"].isin([one.name for one in cut[::4]])]))
    print("NN5 series cut to three values: covered", [round(float(h.mean()), 3) for h in hits])


def others() -> None:
    data = tidy(load(LEAGUE["nn5"]).series)
    shifted = panel(1, 0, 20, 700).rename_axis("ds")
    shifted.iloc[450:] += 60
    rows = shifted.melt(var_name="unique_id", value_name="y", ignore_index=False).reset_index()
    rows["naive"] = rows.groupby("unique_id")["y"].shift(7)
    rows["cutoff"] = rows["ds"] - pd.to_timedelta(rows["ds"].dt.day_of_week + 1, "D")
    narrow = rows.dropna().assign(
        **{"naive-lo-90": rows["naive"] - 1, "naive-hi-90": rows["naive"] + 1}
    )
    for table in (peer("statsforecast", data), peer("mlforecast", data), narrow):
        summary = calibrate_table(
            table, [], ReadOptions(), {"levels": [90], "calibrator": "adaptive"}
        )[1]
        print(summary.round(3).to_string(index=False))


if __name__ == "__main__":
    warnings.simplefilter("ignore", hb.HorizonbandWarning)
    parts = (quantiles, stock, budgets, regions, tourism, newcomers, others)
    sections = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or sections:
        sections[name]()

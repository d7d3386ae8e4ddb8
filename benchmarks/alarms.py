"""Alarms at level 99: on clean series, on outages and slides in real ones, and what they cost."""

import copy
import json
import tempfile
import time
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tasks import data_folder

import horizonband as hb
from horizonband.alarms.monitor import Monitor
from horizonband.api.arguments import as_panel
from horizonband.data.panel import Panel

PANEL, DAYS, TRIALS, SEED = 1_000, 250, 100, 2027
LAWS = {
    "normal": lambda rng, week: week + rng.normal(size=DAYS),
    "heavy tails": lambda rng, week: week + rng.standard_t(3, DAYS),
    "random walk": lambda rng, week: rng.uniform(0, 100) + rng.normal(size=DAYS).cumsum(),
    "counts": lambda rng, week: rng.poisson(week / 50 * np.exp(rng.uniform(-3, 3))),
    "gaps": lambda rng, week: np.where(
        rng.random(DAYS) < rng.uniform(0, 0.3), np.nan, rng.normal(week)
    ),
}


def clean(law: str) -> str:
    """A run is a day after the training stretch."""
    rng, days = np.random.default_rng(SEED), pd.date_range("2024-01-01", periods=DAYS)
    weeks = 50 + rng.normal(0, 3, (PANEL, 7))[:, days.day_of_week]
    data = pd.DataFrame({f"s{n}": LAWS[law](rng, week) for n, week in enumerate(weeks)}, days)
    table = hb.detect_anomalies(data)
    alone = np.mean([hb.detect_anomalies(data[name])["incident"].mean() for name in [*data][:100]])
    flagged = table["anomaly"].sum() / table["y"].count()
    return (
        f"{law}: {flagged:.2%} flagged. An incident is open in {alone:.2%} of the "
        f"runs on one series, and {table.groupby('ds')['incident'].any().mean():.1%} on {PANEL}"
    )


def half_days(file: str, **reading: str) -> str:
    """Each starts at a random time, unless an incident is open then."""
    panel, monitor = as_panel(data_folder() / file, reading), Monitor(99, None, None)
    series, found = panel.series[0], []
    monitor.update(Panel([series.head(1_000)]))
    detector = monitor.detectors[series.name]
    count = detector.lag
    shares = {"zeros": np.zeros(count), "slide": 1 - 0.6 * np.arange(1, count + 1) / count}
    for start in np.sort(np.random.default_rng(SEED).integers(1_000, len(series) - count, TRIALS)):
        detector.advance(series.y[detector.seen : start], 1, None)
        for kind, share in shares.items() if not detector.open else []:
            judged = copy.deepcopy(detector).advance(series.y[start:][:count] * share, 1, None)
            found.append((kind, judged[count // 2 * (kind == "slide") :, 3].mean(), judged[-1, 4]))
    groups = pd.DataFrame(found, columns=["kind", "flagged", "incident"]).groupby("kind")
    return f"{file}\n{groups.mean().join(groups['flagged'].describe([0.1, 0.5])).round(2)}"


def taxi() -> str:
    """The windows were labelled by the authors of the Numenta Anomaly Benchmark."""
    path = data_folder() / "nyc_taxi.csv"
    table, incidents = hb.detect_anomalies(path), hb.detect_incidents(path)
    labels = json.loads((data_folder() / "combined_windows.json").read_text())
    lines, outside = [], incidents
    for first, last in labels["realKnownCause/nyc_taxi.csv"]:
        inside = incidents[(incidents["start"] <= last) & (incidents["end"] >= first)]
        flags, outside = (
            table["anomaly"][table["ds"].between(first, last)],
            outside.drop(inside.index),
        )
        lines += [f"{first[:10]} to {last[:10]}: {flags.sum()} flagged", *inside["note"]]
        table = table.drop(flags.index)
    return "\n".join([*lines, f"Outside: {table['anomaly'].mean():.1%} flagged", *outside["note"]])


def cost(years: int) -> str:
    rng, hours = np.random.default_rng(SEED), pd.date_range("1990", periods=8766 * years, freq="h")
    data = pd.Series(100 + 30 * np.sin(hours.hour / 3.82) + rng.normal(size=len(hours)), hours)
    with tempfile.TemporaryDirectory() as folder:
        hb.detect_anomalies(data[:-20], state=folder)
        start = time.process_time()
        for at in range(-20, 0):
            hb.detect_anomalies(data[at:][:1], state=folder)
        return f"An update after {years} years of hours: {(time.process_time() - start) / 20:.3f} s"


def quietly(job, *arguments, **named):
    warnings.simplefilter("ignore", hb.HorizonbandWarning)
    return job(*arguments, **named)


if __name__ == "__main__":
    run = delayed(quietly)
    jobs = [run(taxi), run(half_days, "nyc_taxi.csv")]
    jobs += [run(half_days, "vic_elec_hourly.csv", target="Demand"), run(cost, 3), run(cost, 30)]
    for result in Parallel(-1, return_as="generator")([*jobs, *(run(clean, law) for law in LAWS)]):
        print(result, flush=True)

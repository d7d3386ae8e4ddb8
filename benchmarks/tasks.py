"""The benchmark tasks, read from the folder that HORIZONBAND_DATA names."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from horizonband.data import nn5
from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.reading.read import read_panel


class Task(NamedTuple):
    source: str
    horizon: int
    test_size: int
    pick: slice = slice(None)


LEAGUE = {
    "nn5": Task("NN5.csv", 30, 390),
    "tourism": Task("tourism_monthly_dataset.tsf", 12, 24),
    "hospital": Task("hospital_dataset.tsf", 6, 24),
    "m4_hourly": Task("m4_hourly_dataset.tsf", 48, 192, slice(0, None, 10)),
    "prices": Task("electricity-short-with-ex-vars.csv", 24, 480),
    "m5": Task("m5_sales_exog_small.csv", 28, 364),
    "pedestrians": Task("example_pedestrians_covid.csv", 7, 630),
}

# No constant of `auto` was tuned for these; they only check a change.
FURTHER = {
    "random_walks": Task("random_walks", 10, 100),
    "short_quarterly": Task("short_quarterly", 4, 8),
    "three_weeks_hourly": Task("three_weeks_hourly", 24, 120),
    "m4_hourly_other": Task("m4_hourly_dataset.tsf", 48, 192, slice(5, None, 20)),
    "cif": Task("cif_2016_dataset.tsf", 6, 12, slice(0, 48)),
    "page_views": Task("example_wp_log_peyton_manning.csv", 14, 364),
}


def data_folder() -> Path:
    if "HORIZONBAND_DATA" not in os.environ:
        raise SystemExit("Set HORIZONBAND_DATA to the folder of public data; see data/README.md.")
    return Path(os.environ["HORIZONBAND_DATA"])


def load(task: Task) -> Panel:
    if "." not in task.source:
        return Panel([simulated(task.source, seed) for seed in range(20)])
    path = data_folder() / task.source
    panel = nn5.load(path) if task.source == "NN5.csv" else read_panel(path, ReadOptions())
    return replace(panel, series=panel.series[task.pick])


def simulated(kind: str, seed: int) -> Series:
    rng, start = np.random.default_rng([2026, seed]), 1_577_836_800  # 2020-01-01
    if kind == "random_walks":
        return Series(f"s{seed}", rng.normal(size=400).cumsum(), Calendar("day", 1, start))
    if kind == "short_quarterly":
        t = np.arange(28)
        y = 100 + rng.normal(1, 1) * t + rng.normal(0, 8, 4)[t % 4] + rng.normal(0, 3, 28)
        return Series(f"s{seed}", y + rng.normal(0, 1.5, 28).cumsum(), Calendar("month", 3, start))
    t = np.arange(21 * 24)
    day = 30 * np.sin(2 * np.pi * (t / 24 + rng.random())) * np.where(t // 24 % 7 > 4, 0.6, 1)
    noise = np.convolve(rng.normal(0, 3, len(t) + 29), 0.8 ** np.arange(30), "valid")
    return Series(f"s{seed}", 100 + day + noise, Calendar("second", 3600, start))

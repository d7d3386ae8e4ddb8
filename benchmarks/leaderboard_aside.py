"""What is set aside from tuning: a quarter of each task's series, and some further tasks.

Judge a change to `auto` on the other series, and run these only once it is settled.
"""

import zlib
from collections.abc import Callable

import numpy as np
import pandas as pd
from leaderboard_tasks import YEAR_2000
from tasks import data_folder

from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Series
from horizonband.reading.read import read_panel

Panels = list[list[Series]]
MONTHLY, YEARLY = Calendar("month", 1, YEAR_2000), Calendar("month", 12, YEAR_2000)


def is_set_aside(name: str) -> bool:
    return zlib.crc32(name.encode()) % 4 == 0


def _indicator(rng: np.random.Generator, length: int) -> np.ndarray:
    """Percentage growth that lingers, with calm and rough years."""
    usual, noise, lingering = rng.normal(0.003, 0.002), rng.lognormal(-5, 0.8), rng.uniform(0, 0.8)
    growth, excess, roughness = np.empty(length), 0.0, 0.0
    for time in range(length):
        roughness = 0.97 * roughness + rng.normal(0, 0.08)
        excess = lingering * excess + noise * np.exp(roughness) * rng.standard_t(6)
        growth[time] = usual + excess
    return 100 * np.exp(growth.cumsum())


def economy() -> Panels:
    rng = np.random.default_rng(1)
    return [[Series(f"s{i}", _indicator(rng, 500), MONTHLY) for i in range(40)] for _ in range(4)]


def single_indicators() -> Panels:
    rng = np.random.default_rng(2)
    return [[Series("s", _indicator(rng, 200), MONTHLY)] for _ in range(40)]


def single_yearly() -> Panels:
    rng = np.random.default_rng(3)
    return [[Series("s", _indicator(rng, 22 * 12)[::12], YEARLY)] for _ in range(60)]


def single_rivers() -> Panels:
    """Skewed monthly values, whose noise depends on the month."""
    rng, panels = np.random.default_rng(4), []
    for _ in range(30):
        angle = 2 * np.pi * (np.arange(400) / 12 + rng.random())
        wet = np.convolve(rng.normal(0, 0.35, 409), 0.5 ** np.arange(10), "valid")
        flow = 30 * np.exp(0.8 * np.sin(angle) + (1 + 0.4 * np.cos(angle)) * wet)
        panels.append([Series("s", flow, MONTHLY)])
    return panels


def _german_power(period: str, horizon: int) -> Panels:
    """Consumption, wind and sun, each alone and at four cutoffs."""
    days = pd.read_csv(data_folder() / "opsd_germany_daily.csv", index_col=0, parse_dates=True)
    table = days[["Consumption", "Wind", "Solar"]].resample(period).mean().rename_axis("ds")
    series = read_panel(table.reset_index(), ReadOptions()).series
    return [[one.head(len(one) - back * horizon)] for one in series for back in range(4)]


def australian_trips() -> Panels:
    series = read_panel(data_folder() / "tourism.csv", ReadOptions()).series
    return [[one.head(len(one) - back) for one in series] for back in (0, 8)]


FURTHER: dict[str, tuple[int, Callable[[], Panels]]] = {  # the horizon, and the panels
    "economy": (12, economy),
    "single_indicators": (12, single_indicators),
    "single_yearly": (6, single_yearly),
    "single_rivers": (12, single_rivers),
    "power_monthly": (12, lambda: _german_power("MS", 12)),
    "power_weekly": (8, lambda: _german_power("W", 8)),
    "power_daily": (30, lambda: _german_power("D", 30)),
    "australian_trips": (8, australian_trips),
}

"""Seeded data and small settings that the tests share."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from horizonband import IntervalForecaster

ROOT = Path(__file__).parents[1]
BOUNDS = ["point", "lower", "upper"]
SMALL = {"members": 3, "hidden": [8]}


def sales(series=2, length=160, seed=0, freq="D"):
    rng = np.random.default_rng(seed)
    times, t = pd.date_range("2023-01-02", periods=length, freq=freq), np.arange(length)
    parts = [
        {
            "unique_id": f"s{i}",
            "ds": times,
            "y": 20 * (i + 2) + 5 * np.sin(2 * np.pi * t / 7) + rng.normal(size=length),
        }
        for i in range(series)
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def small(method, horizon=4, level=90, settings=None, **named):
    named = {"epochs": 3, "lags": 7, "jobs": 1} | named
    return IntervalForecaster(horizon, method, level, settings=SMALL | (settings or {}), **named)


def without_last(table, count):
    return table[table.groupby("unique_id").cumcount(ascending=False) >= count]


def assert_same_bounds(ours, theirs, rtol=1e-9):
    keys = ["unique_id", "level", "ds"]
    ours, theirs = (table.sort_values(keys, ignore_index=True) for table in (ours, theirs))
    pd.testing.assert_frame_equal(ours[keys], theirs[keys])
    np.testing.assert_allclose(ours[BOUNDS], theirs[BOUNDS], rtol=rtol)


class Shrunk:
    """A learner with known answers: a share of the last value, plus a quantile of what is left."""

    def __init__(self, quantile):
        self.quantile = quantile

    def fit(self, x, y):
        rest = y - 0.5 * x[:, -1]
        self.offset = rest.mean() if self.quantile is None else np.quantile(rest, self.quantile)
        return self

    def predict(self, x):
        return 0.5 * x[:, -1] + self.offset


def manual_module(page="extending.md"):
    """The source of the module that a page of the manual asks its reader to write."""
    return re.search(r"```python\n(# mine.py\n.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


def table_of(series):
    """From values by name to daily series that end together."""
    days = pd.date_range("2022-01-01", periods=max(map(len, series.values())))
    parts = (
        pd.DataFrame({"unique_id": n, "ds": days[-len(y) :], "y": y}) for n, y in series.items()
    )
    return pd.concat(parts, ignore_index=True)


def shop(series, days, seed=0, noise=0.05):
    """Sales of about 100 with a price elasticity of -2.5, and a promotion that doubles them."""
    rng, parts = np.random.default_rng(seed), []
    for number in range(series):
        price = rng.choice([8, 8.5, 9, 9.5, 10], days).repeat(5)[:days]
        promotion, week = rng.random(days) < 0.1, 1 + 0.1 * np.sin(2 * np.pi * np.arange(days) / 7)
        y = 100 * week * (price / 9) ** -2.5 * (1 + promotion) * rng.lognormal(0, noise, days)
        columns = {"unique_id": f"s{number}", "ds": pd.date_range("2023-01-02", periods=days)}
        parts.append(pd.DataFrame(columns | {"y": y, "price": price, "promotion": promotion * 1}))
    return pd.concat(parts, ignore_index=True)


def without_future(table, count):
    """The last rows keep their covariates, as a plan."""
    return table.assign(y=without_last(table, count)["y"])


def die_at(step):
    """End the process, with no clean-up, just before its n-th change to the disk."""
    steps = iter(range(step - 1, -1, -1))

    def deadly(function):
        return lambda *arguments, **named: (
            function(*arguments, **named) if next(steps) else os._exit(9)
        )

    os.fsync, Path.replace, Path.write_text = map(deadly, (os.fsync, Path.replace, Path.write_text))
    Path.unlink, np.savez = deadly(Path.unlink), deadly(np.savez)

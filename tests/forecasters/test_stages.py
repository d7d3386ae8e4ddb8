"""The stages of auto against naive references."""

import numpy as np
import pandas as pd
from samples import sales, small, without_last

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series
from horizonband.forecasters.auto.experts.plain import PlainExpert
from horizonband.forecasters.auto.experts.registry import PLAIN
from horizonband.forecasters.auto.filters import Filters
from horizonband.forecasters.auto.running import Running
from horizonband.forecasters.auto.seasons import own_seasons
from horizonband.learners.exact_forward import exact_forward
from horizonband.learners.network import forward, initial_weights
from horizonband.learners.numpy_trainer import train


def test_running_statistics_equal_pandas_however_the_values_are_cut():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((2, 60)) < 0.2, np.nan, rng.integers(0, 9, (2, 60)))
    running, start, found = Running(2), np.zeros(2, int), [[], []]
    for counts in ([7, 30], [0, 1], [53, 29]):
        running.counts = np.array(counts)
        table = np.full((2, max(counts) + 1), np.nan)
        for row, count in enumerate(counts):
            table[row, 1 : count + 1] = values[row, start[row] : start[row] + count]
        tables = [
            running.mean("mean", table, 0.1),
            running.quantiles("quantile", table, 10, [0.3], fewest=3)[0],
            running.least("least", table),
            running.count("count", table),
            running.past("past", table, 4).before(4),
        ]
        for row, count in enumerate(counts):
            found[row].append(np.array(tables)[:, row, 1 : count + 1])
        start += counts
    for ours, row in zip(found, map(pd.Series, values), strict=True):
        theirs = [
            row.ewm(alpha=0.1, ignore_na=True).mean(),
            row.rolling(10, min_periods=3).quantile(0.3),
            row.expanding().min(),
            row.notna().cumsum(),
            row.shift(4),
        ]
        np.testing.assert_allclose(np.hstack(ours), theirs)


def test_an_update_runs_the_filters_over_the_end_alone_unless_the_past_changed(monkeypatch):
    data, calls, advance = sales(1, 600), [], Filters.advance
    model = small("auto").fit(without_last(data, 1))
    monkeypatch.setattr(Filters, "advance", lambda *given: calls.append(1) or advance(*given))
    model.update(data)
    assert 0 < len(calls) < 20
    model.update(data[:1].assign(y=1.0)).predict()
    assert len(calls) > 600


def test_an_expert_is_one_class_and_one_line(monkeypatch):
    class Oracle(PlainExpert):
        NAME, PRIOR = "oracle", 0.5

        def forecast(self, cells):
            day = cells.history.stretch.start[cells.series] + cells.origin + cells.step
            return self.normal_band(50 + 20 * np.sin(day**2.0), 0 * cells.scale + 0.1)

    y = 50 + 20 * np.sin(np.arange(204.0) ** 2) + np.random.default_rng(0).normal(0, 0.1, 204)
    for module in ("chunk", "experts.registry"):
        monkeypatch.setattr(f"horizonband.forecasters.auto.{module}.PLAIN", [*PLAIN, Oracle])
    np.testing.assert_allclose(small("auto").fit(y[:200]).predict()["point"], y[200:], atol=0.5)


def test_the_numpy_trainer_learns_quantiles():
    rng, quantiles = np.random.default_rng(0), np.array([0.5, 0.1, 0.9])
    x = rng.uniform(-1, 1, (20_000, 1)).astype("f")
    y = np.tile(2 * np.abs(x) + rng.uniform(0, 1, x.shape).astype("f"), 3)
    batches, rates = rng.integers(0, len(x), (1500, 2, 128)), np.linspace(0.02, 0, 1500)
    weights = train(initial_weights(2, [1, 16, 3], rng), x, y, quantiles, [(batches, rates)])
    grid = np.linspace(-0.9, 0.9, 7)[:, None]
    np.testing.assert_allclose(
        forward(weights, grid), [2 * np.abs(grid) + quantiles] * 2, atol=0.06
    )


def test_a_daily_cycle_that_slips_is_still_the_daily_cycle():
    rng = np.random.default_rng(0)
    hours = np.delete(np.arange(1000), np.r_[240:246, 490:496, 740:746])  # rows were lost
    y = 50 + 10 * np.sin(2 * np.pi * hours / 24) + rng.normal(0, 2, len(hours))
    assert 24 in own_seasons(Series("s", y, Calendar("second", 3600, 0)), [24], ())


def test_the_exact_forward_pass_gives_a_row_the_same_bits_in_any_company():
    rng = np.random.default_rng(0)
    weights = [
        w + rng.normal(size=w.shape).astype("f4") for w in initial_weights(3, [61, 30, 9, 5], rng)
    ]
    x = rng.normal(size=(700, 61))
    whole = exact_forward(weights, x)
    np.testing.assert_allclose(whole, forward(weights, x), atol=1e-3)
    for rows in (rng.permutation(700)[:301], [5], []):
        np.testing.assert_array_equal(exact_forward(weights, x[rows]), whole[:, rows])

"""Verdicts keep their error rate, and still find what is there."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from horizonband.data.panel import Series
from horizonband.data.table_kinds import covered
from horizonband.evaluation.comparisons import judged, scores_of
from horizonband.evaluation.coverage_range import coverage_range, independent_values
from horizonband.evaluation.metrics import score, summarise
from horizonband.evaluation.uncertainty import ERROR_RATE, TimeBlocks, holm


def metrics_of(rng, runs, luck=0.05):
    """A run's seed moves the scores of all series together, as that of a global model does."""
    base = rng.uniform(1, 9, 40)
    parts = [
        {"unique_id": range(40), "method": method, "seed": seed, "level": 90, "picp": 0.9}
        | {"winkler": base + gain + luck * rng.normal() + rng.normal(0, 0.05, 40), "n_points": 9}
        for method, seed, gain in runs
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def differs(metrics, methods, blocks=None):
    names = metrics["method"].unique()
    pairs = [(a, b) for at, a in enumerate(names) for b in names[:at]]
    verdicts = judged(scores_of(metrics, "winkler", methods, blocks), pairs)["verdict"]
    assert "cannot tell" not in set(verdicts)
    return verdicts.isin(["better", "worse"]).any()


def rate(trial, count=100):
    return np.mean([trial(np.random.default_rng(seed)) for seed in range(count)])


def test_two_seeds_of_one_method_are_not_called_different():
    runs, methods = [("a", 0, 0), ("b", 1, 0)], {"a": {"seed": 0}, "b": {"seed": 1}}
    assert rate(lambda rng: differs(metrics_of(rng, runs), methods)) <= ERROR_RATE
    assert (
        rate(lambda rng: differs(metrics_of(rng, runs), {}), 30) > 0.5
    )  # if taken for two methods


@pytest.mark.parametrize(("gain", "least", "most"), [(0, 0, ERROR_RATE), (0.3, 0.9, 1)])
def test_repeats_set_the_yardstick_for_a_difference(gain, least, most):
    runs = [(name, seed, shift) for name, shift in (("a", 0), ("b", gain)) for seed in range(4)]
    assert least <= rate(lambda rng: differs(metrics_of(rng, runs), {}), 200) <= most + 0.02


def test_many_pairs_do_not_add_up_to_a_finding():
    runs = [(name, 0, 0) for name in "abcdefgh"]
    assert rate(lambda rng: differs(metrics_of(rng, runs, luck=0), {})) <= ERROR_RATE + 0.02


def test_holm_by_hand():
    adjusted = holm(pd.Series([0.04, np.nan, 0.01, 0.03]))
    np.testing.assert_allclose(adjusted, [0.06, np.nan, 0.03, 0.06])


def test_the_spread_over_seeds():
    metrics = metrics_of(np.random.default_rng(0), [("a", 0, 0), ("a", 1, 1), ("a", 2, 2)], luck=0)
    row = summarise(metrics, 40).iloc[0]
    assert (row["n_series"], row["n_seeds"]) == (40, 3)
    assert row["winkler_sd"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("wider", "least", "most"), [(0, 0, ERROR_RATE + 0.03), (1.5, 0.9, 1)])
def test_one_series_gets_a_verdict_from_blocks_of_time(wider, least, most):
    def trial(rng):
        place, y = np.arange(400), rng.normal(size=400)
        times = {"unique_id": "s", "ds": place + 1, "cutoff": place // 8 * 8, "step": place % 8 + 1}
        tables = []
        for method, extra in (("a", 0), ("b", wider)):
            centre = lfilter([0.2], [1, -0.8], rng.normal(size=400))  # errors come in runs
            bounds = {"lower": centre - 1.7 - extra, "upper": centre + 1.7 + extra}
            tables.append(pd.DataFrame(times | bounds).assign(method=method, level=90, y=y))
        rows = pd.concat(tables, ignore_index=True)
        return differs(score(rows, [Series("s", np.r_[0, 1, y])], 400), {}, TimeBlocks(rows))

    assert least <= rate(trial) <= most


def walks(rng, series, stride, test_size=140, horizon=14, z=1.645):
    """Intervals of random walks, which are the exact ones at level 90 for the usual z."""
    name, cutoff, step = np.meshgrid(
        range(series), range(0, test_size, stride), range(1, horizon + 1)
    )
    rows = pd.DataFrame({"unique_id": name.ravel(), "cutoff": cutoff.ravel(), "step": step.ravel()})
    rows = rows.assign(ds=rows["cutoff"] + rows["step"]).query("ds <= @test_size")
    y = rng.normal(size=(series, test_size + 1)).cumsum(axis=1)
    point, half = y[rows["unique_id"], rows["cutoff"]], z * np.sqrt(rows["step"])
    return rows.assign(y=y[rows["unique_id"], rows["ds"]], lower=point - half, upper=point + half)


def excludes_90(rows):
    low, high = coverage_range(covered(rows).mean(), independent_values(rows, None))
    assert 0 <= low < high <= 1
    return not low <= 0.9 <= high


@pytest.mark.parametrize(("series", "stride"), [(1, 1), (1, 14), (5, 14), (8, 1)])
def test_the_range_of_coverage_holds_the_truth(series, stride):
    assert rate(lambda rng: excludes_90(walks(rng, series, stride)), 200) <= 0.08


def test_the_range_of_coverage_finds_intervals_that_are_too_narrow():
    assert rate(lambda rng: excludes_90(walks(rng, 8, 14, z=1)), 50) > 0.9

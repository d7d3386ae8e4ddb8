import numpy as np
import pandas as pd
import pytest

from horizonband.data.panel import Series
from horizonband.evaluation.comparisons import differences, mean_ranks
from horizonband.evaluation.experiments import horizons_to_recover
from horizonband.evaluation.metrics import coverage_by_step, score, summarise
from horizonband.evaluation.uncertainty import bootstrap

# The training range is 10. The oracle's interval is [0, 4] at level 80.
SERIES = Series(
    "a", np.array([0, 10, 4, 7, np.nan, -3.0]), oracle=np.tile([2, 2 / 1.2815516], (6, 1))
)
ROWS = pd.DataFrame(
    {
        "ds": [2, 3, 4, 5],
        "cutoff": [1, 1, 3, 3],
        "step": [1, 2, 1, 2],
        "y": SERIES.y[2:],
        "lower": [0, 2, 5, -6],
        "upper": [4, 6, 9, -1],
    }
).assign(unique_id="a", method="m", level=80)


def test_metrics_by_hand():
    metrics = score(ROWS, [SERIES], 4)
    expected = {
        "picp": 2 / 3,
        "pinaw": 13 / 30,
        "winkler": (13 + 10) / 30,
        "miou": (1 + 1 / 3) / 4,
        "path_picp": 0.5,
        "n_points": 3,
    }
    assert metrics.iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert coverage_by_step(ROWS)["picp"].tolist() == [1, 0.5]


def test_the_summary_averages_gaps_and_counts_the_series_that_it_lacks():
    metrics = pd.DataFrame(
        {
            "unique_id": list("abc"),
            "method": "m",
            "level": 90,
            "picp": [0.8, 1, np.nan],
            "n_points": [5, 9, 0],
        }
    )
    row = summarise(metrics, 4).iloc[0]
    assert row[["n_series", "n_failed", "picp", "coverage_gap"]].tolist() == pytest.approx(
        [2, 2, 0.9, 0.1]
    )


def test_the_bootstrap_agrees_with_the_normal_interval():
    values = np.random.default_rng(0).normal(size=400)
    mean, low, high = bootstrap(values)
    assert (mean - low, high - mean) == pytest.approx([1.96 * values.std() / 20] * 2, rel=0.1)


def test_pairing_finds_a_small_steady_gain_and_calls_noise_noise():
    base = np.random.default_rng(0).uniform(1, 9, 40)
    scores = {"a": base, "b": base + 0.01, "c": base + np.tile([0.5, -0.5], 20)}
    metrics = (
        pd.DataFrame(scores)
        .rename_axis("unique_id")
        .melt(var_name="method", value_name="winkler", ignore_index=False)
    )
    metrics = metrics.reset_index().assign(level=90, picp=0.9, pinaw=1.0)
    table = differences(metrics).query("metric == 'winkler' and method == 'a'")
    assert table[["verdict", "win_rate"]].to_numpy().tolist() == [
        ["better", 1],
        ["inside the noise", 0.5],
    ]
    assert mean_ranks(metrics)["mean_rank"].tolist() == [1.5, 2.5, 2]


def test_recovery_needs_two_good_horizons_in_a_row():
    blocks = pd.DataFrame({"level": 90, "picp": [0.9, 0.9, 0.4, 0.9, 0.8, 0.88, 0.91]})
    assert horizons_to_recover(blocks[:2]) == 0
    assert horizons_to_recover(blocks) == 5 and np.isnan(horizons_to_recover(blocks[:6]))

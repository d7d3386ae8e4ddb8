"""Point accuracy, the baseline, and a planner's own forecast beside ours."""

import numpy as np
import pandas as pd
import pytest
from samples import sales, table_of

from horizonband import IntervalForecaster

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]


def last_value(horizon, **named):
    return IntervalForecaster(horizon, forecaster="naive", calibrator="split", **named)


@pytest.fixture
def worked():
    """Each day is 1 above the same day a week before. The test part is 13, 15, 17, 19."""
    week = np.array([10, 12, 14, 16, 18, 20, 22.0])
    y = np.concatenate([week, week + 1, week + 2, week[:4] + 3])
    return table_of({"a": y, "b": 10 * y})


def test_a_hand_worked_case(worked):
    result = last_value(2).backtest(worked, 4)
    # The points are 24, 24, 15, 15, so the errors are 11, 9, -2, -4.
    a = result.metrics.set_index("unique_id").loc["a"]
    assert (a["mae"], a["bias"], a["mase"], a["naive_mae"]) == (6.5, 3.5, 6.5, 1)
    assert (a["wape"], a["relative_bias"], a["gain"]) == (6.5 / 16, 3.5 / 16, -5.5)
    whole = result.summary.iloc[0]
    assert whole[["mae", "bias", "mase", "wape"]].tolist() == [35.75, 19.25, 6.5, 6.5 / 16]
    assert result.steps["bias"].tolist() == [5.5 * 4.5, 5.5 * 2.5]


def test_a_total_is_set_against_the_baselines_total(worked):
    result = last_value(2, band="total").backtest(worked, 4)
    error = (result.intervals["point"][:2] - [13 + 15, 17 + 19]).abs().mean()
    assert result.metrics.loc[0, ["mae", "naive_mae"]].tolist() == [error, 2]


def test_sums_do_not_count_again_in_the_summary(worked):
    plain, summed = (last_value(2).backtest(worked, 4, **r) for r in ({}, {"sum_by": "total"}))
    assert summed.summary.loc[0, "mae"] == pytest.approx(plain.summary.loc[0, "mae"])
    assert summed.metrics.set_index("unique_id").loc["total", "naive_mae"] == pytest.approx(11)


def test_the_measures_are_utilsforecasts():
    losses = pytest.importorskip("utilsforecast.losses")
    data = sales(3, 120)
    result = last_value(7).backtest(data, 28)
    rows, training = result.intervals, data.groupby("unique_id").head(92)
    rows = rows.drop(columns="cutoff").astype({"unique_id": object})
    training = training.astype({"unique_id": object})
    theirs = {
        "mae": losses.mae(rows, ["point"]),
        "bias": losses.bias(rows, ["point"]),
        "wape": losses.nd(rows, ["point"]),
        "mase": losses.mase(rows, ["point"], 7, training),
    }
    for name, table in theirs.items():
        np.testing.assert_allclose(result.metrics[name], table["point"], err_msg=name)


@pytest.mark.parametrize(
    "asked", [{}, {"quantile": [0.5, 0.9]}, {"point": "mean", "whole": True}, {"band": "total"}]
)
def test_a_planners_forecast_is_judged_as_it_is(asked):
    data = sales(2, 120).rename(columns={"unique_id": "item", "ds": "day"}).assign(shop="x")
    plan = data.assign(budget=data["y"] + 7.5).drop(columns="y").groupby("item").tail(60)
    result = IntervalForecaster(5, **asked).backtest(
        data, 28, against=plan, id=["shop", "item"], sum_by="total"
    )
    theirs = result.metrics[result.metrics["method"] == "present"].groupby("unique_id")["bias"]
    terms = 5 if "band" in asked else 1
    assert theirs.mean().to_dict() == pytest.approx(
        {"x/s0": 7.5 * terms, "x/s1": 7.5 * terms, "total": 15 * terms}
    )
    assert set(result.summary["method"]) == {"auto", "present"}


def test_a_planners_forecast_with_cutoffs_and_one_with_holes(command):
    data = sales(2, 120)
    data.to_csv("sales.csv", index=False)
    ours = last_value(7).backtest(data, 56).intervals
    ours[["unique_id", "ds", "cutoff", "point"]].to_csv("budget.csv", index=False)
    data.drop(index=235).to_csv("holes.csv", index=False)
    flags = ["backtest", "sales.csv", "--horizon=7", "--test-size=28", "--no-plot"]
    assert command(*flags, "--against=budget.csv")[0] == 0
    rows = pd.read_csv("backtest/intervals.csv").query("method == 'budget'")
    np.testing.assert_allclose(rows["point"], ours.groupby("unique_id").tail(28)["point"])
    assert "holes skipped 's1'" in command(*flags, "--against=holes.csv")[2]
    data.replace({"s0": "p", "s1": "q"}).to_csv("other.csv", index=False)
    status, _, said = command(*flags, "--against=other.csv")
    assert status == 2 and "names none of the series" in said


@pytest.mark.parametrize("dated", [True, False], ids=["given", "found"])
def test_the_seasonal_naive_forecast_is_its_own_yardstick_for_any_cycle(dated):
    rng = np.random.default_rng(0)
    y = np.tile(rng.uniform(50, 150, 10), 80) + rng.normal(size=800)
    data = pd.Series(y, pd.date_range("2020-01-01", periods=800)) if dated else y
    model = IntervalForecaster(10, "seasonal_naive", season=10 if dated else None)
    found, scale = model.backtest(data, 300), np.abs(y[10:500] - y[:490]).mean()
    row, rows = found.summary.iloc[0], found.intervals
    misses = (rows["lower"] - rows["y"]).clip(0) + (rows["y"] - rows["upper"]).clip(0)
    assert row["gain"] == 0 and row["mase"] == pytest.approx(row["mae"] / scale)
    assert row["msis"] == pytest.approx(
        (rows["upper"] - rows["lower"] + 20 * misses).mean() / scale
    )

"""What is wrong is named, and what is sound is left alone."""

import shutil

import numpy as np
import pandas as pd
import pytest
from samples import sales, table_of, without_last

from horizonband import IntervalForecaster
from horizonband.methods.shortfalls import too_low

pytestmark = pytest.mark.usefixtures("briefly")

FIT = ["forecast", "sales.csv", "--horizon=7", "--state=model", "--no-plot"]
FROZEN = ["--method=seasonal_naive", "--calibrator=mimocqr"]  # which never catches up


def noise(count, length=300):
    rng = np.random.default_rng(0)
    return table_of({f"s{number}": rng.normal(100, 5, length) for number in range(count)})


def status_after(command, data, *flags):
    without_last(data, 84).to_csv("sales.csv", index=False)
    data.to_csv("new.csv", index=False)
    assert command(*FIT, *flags)[0] == 0
    model = IntervalForecaster.load("model")
    for left in range(77, -1, -7):
        model.update(without_last(data, left)).predict()
    model.save("model")
    return command("status", "model")[:2]


def test_one_series_that_is_never_covered(command):
    data = noise(40)
    assert status_after(command, data, *FROZEN)[0] == 0
    late = data[data["unique_id"] == "s7"].index[-84:]
    data.loc[late, "y"] += 10 * np.arange(1, 85)
    shutil.rmtree("model")
    status, out = status_after(command, data, *FROZEN)
    assert status == 1 and "too often for chance in 's7'. 's7' missed 9" in out
    _, _, err = command(
        "backtest", "new.csv", "--horizon=7", "--test-size=84", "--no-plot", *FROZEN
    )
    assert "in 's7'." in err and "mostly above" in err
    assert pd.read_csv("backtest/metrics.csv").query("too_low")["unique_id"].tolist() == ["s7"]
    assert pd.read_csv("backtest/summary.csv")["n_too_low"].tolist() == [1]


def test_a_low_quantile_that_is_too_high(command):
    data = noise(6)
    data["y"] -= 0.9 * np.maximum(data.groupby("unique_id").cumcount() - 215, 0)
    status, out = status_after(command, data, *FROZEN, "--quantile=0.05")
    assert status == 1 and "Quantile 0.05 has lately had" in out


def test_infinite_bounds(command):
    sales(1, 30).to_csv("sales.csv", index=False)
    command(*FIT, "--level=99.9", "--method=seasonal_naive")
    status, out, _ = command("status", "model")
    assert status == 1 and "Infinite bounds: 's0'" in out


def test_a_missing_plan(command):
    data = sales(2, 90).assign(price=np.random.default_rng(0).random(180))
    without_last(data, 7).to_csv("sales.csv", index=False)
    data.drop(columns="y").to_csv("plan.csv", index=False)
    data.drop(columns="y")[:-1].to_csv("short.csv", index=False)
    again = ["forecast", "--state=model", "--no-plot"]
    for call in ([*FIT, "--exog=price"], again):
        dry, real = command(*call, "--dry-run"), command(*call)
        assert dry[0] == real[0] == 2 and "no future values of 'price'" in dry[2]
        assert command(*call, "--future=plan.csv")[0] == 0
    command(*again, "--future=short.csv")
    assert command("status", "model")[0] == 0  # that was a what-if
    command(*again, "--future=short.csv", "--refit")
    status, out, _ = command("status", "model")
    assert status == 1 and "Skipped: 's1'" in out


def test_a_limit_that_the_data_passes(command):
    noise(1).to_csv("sales.csv", index=False)
    status, _, err = command(*FIT, "--maximum=50")
    assert status == 2 and "lie above the maximum of 50" in err
    status, _, err = command(*FIT, "--maximum=104")
    assert status == 0 and "no interval can cover them" in err


def test_a_level_on_a_state_of_quantiles(command):
    noise(1).to_csv("sales.csv", index=False)
    command(*FIT, "--quantile=0.95")
    status, _, err = command(*FIT, "--level=90")
    assert status == 0 and "fitted with quantile 0.95" in err
    assert set(pd.read_csv("forecast.csv")["level"]) == {90}


@pytest.mark.parametrize(("horizon", "walks"), [(1, False), (14, False), (14, True), (30, True)])
def test_a_thousand_sound_series_seldom_raise_an_alarm(horizon, walks):
    alarms, shape = 0, (1000, 90 // horizon, horizon)
    for seed in range(100):
        errors = np.random.default_rng(seed).normal(size=shape)
        errors = errors.cumsum(axis=2) / np.sqrt(np.arange(1, horizon + 1)) if walks else errors
        picp = (np.abs(errors) < 1.645).mean(axis=(1, 2))
        metrics = pd.DataFrame({"level": 90, "picp": picp, "n_points": errors[0].size})
        alarms += too_low(metrics, {"band": "step", "horizon": horizon}, horizon).any()
    assert alarms <= 5


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({}, None),
        ({"price": 950}, "'price' lies outside its past range in 's0': 950, against 8 to 10"),
        ({"unique_id": "other"}, "The plan names 'other'"),
    ],
)
def test_a_plan_that_the_history_cannot_speak_for(command, change, note):
    data = sales(1, 90).assign(price=np.resize([8, 9, 10], 90))
    without_last(data, 7).to_csv("sales.csv", index=False)
    plan = data.drop(columns="y")[-7:]
    pd.concat([plan.assign(**change), plan]).drop_duplicates(["unique_id", "ds"]).to_csv(
        "plan.csv", index=False
    )
    status, _, err = command(*FIT, "--exog=price", "--future=plan.csv")
    assert status == 0 and (note in err if note else "The plan" not in err)

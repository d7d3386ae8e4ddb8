"""A live model judges, and learns from, the forecasts that it really issued."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, sales, small, without_last

from horizonband import HorizonbandWarning, InputError, IntervalForecaster
from horizonband.live import generations, state
from horizonband.live.status import status

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
HORIZON, TRAINED = 5, 200


def weather(series=1, nights=150, seed=0):
    """Sales that follow the weather, and each night's forecast of it, off by half its spread."""
    rng, days = np.random.default_rng(seed), pd.date_range("2023-01-02", periods=TRAINED + nights)
    data = pd.MultiIndex.from_product([[f"s{n}" for n in range(series)], days])
    data = data.to_frame(False, ["unique_id", "ds"])
    data["temp"] = rng.normal(15, 6, len(data))
    data["y"] = 100 + 3 * data["temp"] + rng.normal(0, 3, len(data))
    plans = pd.DataFrame({"cutoff": days[TRAINED - 1 : -1]}).merge(data, how="cross")
    plans = plans[(plans["ds"] - plans["cutoff"]).dt.days.between(1, HORIZON)].drop(columns="y")
    return data, plans.assign(temp=plans["temp"] + rng.normal(0, 3, len(plans)))


def live_through(model, data, plans, **reading):
    """The forecast of each night whose plan is whole, beside what happened."""
    issued = []
    for cutoff, plan in plans.groupby("cutoff"):
        if plan["ds"].nunique() < HORIZON:
            break
        if issued:
            model.update(data[data["ds"] == cutoff])
        else:
            model.fit(data[data["ds"] <= cutoff], exog="temp", **reading)
        issued.append(model.predict(plan.drop(columns="cutoff")))
    return pd.concat(issued).merge(data[["unique_id", "ds", "y"]], how="left")


def status_of(model, folder):
    model.save(folder)
    return status(state.load(folder), generations.listed(folder), None)


def test_intervals_widen_until_they_cover_under_plans_that_are_off(tmp_path):
    (data, plans), model = weather(2, 155), IntervalForecaster(HORIZON)
    rows = live_through(model, data, plans)
    rows["hit"] = rows["y"].between(rows["lower"], rows["upper"])
    found = status_of(model, tmp_path)
    rows = rows[rows["ds"].between(found["series"][0]["judged_from"], found["series"][0]["last"])]
    assert found["coverage"][0]["count"] == len(rows) == 2 * 90 * HORIZON
    assert found["coverage"][0]["coverage"] == round(rows["hit"].mean(), 4)
    assert 0.85 <= rows["hit"].mean() <= 0.95 and found["ok"] and not found["notes"]
    assert len(model.model_.ledger.entries["s0"].cutoffs) <= 90 + HORIZON + 1
    assert len(model.model_.fitted[0].issued.batches) <= 2 * HORIZON

    # Neither another level nor a refit forgets how far the plans are off.
    plan = plans[plans["cutoff"] == rows["ds"].max()].drop(columns="cutoff")
    widths = [model.predict(plan), model.predict(plan, level=89), model.refit().predict(plan)]
    widths = [table.eval("upper - lower").mean() for table in widths]
    assert min(widths) > 0.75 * widths[0] > 2 * 1.645 * 3 * 2
    assert status_of(model, tmp_path)["coverage"] == found["coverage"]


@pytest.mark.parametrize(
    ("make", "reading"),
    [
        (lambda: IntervalForecaster(HORIZON), {"sum_by": "total"}),
        (lambda: IntervalForecaster(HORIZON, band="total", calibrator="aci"), {}),
        (lambda: small("aenbmimocqr", HORIZON, settings={"origins": "block"}), {}),
    ],
)
@pytest.mark.usefixtures("briefly")
def test_nights_equal_the_backtest_that_has_their_plans(make, reading):
    data, plans = weather(2, 20)
    rows = live_through(make(), data, plans, **reading)
    result = make().backtest(data, 20, stride=1, plans=plans, exog="temp", **reading)
    both = rows.merge(result.intervals, on=["unique_id", "cutoff", "ds"], suffixes=["", "_then"])
    assert len(both) == len(rows) and not result.record["hindsight"]
    np.testing.assert_allclose(both[BOUNDS], both[[f"{n}_then" for n in BOUNDS]], rtol=1e-6)


def test_a_backtest_says_where_it_used_the_true_values(command):
    data, plans = weather(1, 20)
    data.drop(columns="unique_id").to_csv("sales.csv", index=False, date_format="%d.%m.%Y")
    early = plans[plans["cutoff"] < plans["cutoff"].iloc[0] + pd.Timedelta(days=15)]
    early.drop(columns="unique_id").to_csv("plans.csv", index=False, date_format="%d.%m.%Y")
    flags = ["sales.csv", f"--horizon={HORIZON}", "--test-size=20", "--exog=temp", "--no-plot"]
    assert "All forecasts used the true values of 'temp'" in command("backtest", *flags)[1]
    assert "1 of 4 forecasts used" in command("backtest", *flags, "--plans=plans.csv")[1]
    model = IntervalForecaster(HORIZON)
    with pytest.warns(HorizonbandWarning, match="flatters"):
        model.backtest(data, 20, exog="temp")
    for bad, cause in [
        (plans.drop(columns="cutoff"), "need a column cutoff"),
        (plans.assign(unique_id="other"), "no plan is for a series"),
        (plans.assign(temp=plans["temp"].mask(plans.index == 200, -999)), "--na -999"),
    ]:
        with pytest.raises(InputError, match=cause):
            model.backtest(data, 20, plans=bad, exog="temp")


def test_only_the_first_forecast_is_issued_and_undo_restores_it(command):
    data, plans = weather(1, 10)
    plan, flags = plans.head(HORIZON).drop(columns="cutoff"), ["--state=model", "--no-plot"]
    plan.to_csv("plan.csv", index=False)
    plan.assign(temp=plan["temp"] + 10).to_csv("hot.csv", index=False)
    model = IntervalForecaster(HORIZON).fit(data[:TRAINED], exog="temp")
    model.explain("hot.csv"), model.explain_weights("hot.csv"), model.save("model")

    def issued():
        entries = state.load(Path("model")).ledger.entries
        return entries["s0"].points.tolist() if entries else None

    def forecast(*more):
        assert command("forecast", *flags, *more)[0] == 0
        return [pd.read_csv("forecast.csv")["point"].tolist()]

    command("report", "model"), command("forecast", *flags, "--future=hot.csv", "--dry-run")
    assert issued() is None
    first, stored = forecast("--future=plan.csv"), generations.listed(Path("model"))
    hot = forecast("--future=hot.csv")
    np.testing.assert_allclose(issued(), first)
    assert generations.listed(Path("model")) == stored and hot[0][0] > first[0][0] + 20
    np.testing.assert_allclose(forecast("--future=hot.csv", "--issue"), issued())
    command("undo", "model")
    np.testing.assert_allclose(issued(), first)
    assert "--state" in command("forecast", "plan.csv", "--horizon=2", "--issue")[2]


def test_values_that_are_always_corrected_later_widen_the_intervals():
    """Each night's last value is provisional, and the naive forecast repeats its error."""
    rng = np.random.default_rng(0)
    data = sales(1, 200).assign(y=100 + rng.normal(size=200).cumsum())
    model = IntervalForecaster(1, forecaster="naive").fit(data[:100])
    for night in range(101, 201):
        rows = data[night - 2 : night]
        last = model.update(rows.assign(y=rows["y"] + [0, rng.normal(0, 5)])).predict()
    assert last.eval("upper - lower").item() > 3 * 2 * 1.645


@pytest.mark.parametrize(
    "named",
    [{"band": "path"}, {"band": "total"}, {"quantile": [0.1, 0.9]}, {"level": [50, 90]}],
    ids=str,
)
def test_status_counts_what_each_band_promises(named, tmp_path):
    data = sales(2, 130)
    model = IntervalForecaster(3, forecaster="naive", **named).fit(without_last(data, 30))
    rows = [model.predict()]
    rows += [model.update(without_last(data, left)).predict() for left in range(29, -1, -1)]
    data["total"] = data.groupby("unique_id")["y"].transform(lambda y: y.rolling(3).sum())
    rows = pd.concat(rows).merge(data)
    y, asked = rows["total" if named.get("band") == "total" else "y"], rows.iloc[:, 5]
    hit = y <= rows["value"] if "value" in rows else y.between(rows["lower"], rows["upper"])
    if named.get("band") == "path":
        hit = hit.groupby([rows["unique_id"], rows["cutoff"]]).transform("all")[rows["step"] == 3]
    expected = hit.groupby(asked).agg(["mean", "size"]).round(4).to_numpy().tolist()
    found = status_of(model, tmp_path)["coverage"]
    assert [[one["coverage"], one["count"]] for one in found] == expected


def test_status_says_where_nothing_was_issued_and_judges_weeks_of_hours(command):
    data = sales(1, 1000, freq="h")
    model = IntervalForecaster(24, forecaster="seasonal_naive").fit(data[:280])
    for end in range(304, 1001, 24):
        model.update(data[:end]).predict()
    model.save("model")
    found = json.loads(command("status", "model", "--json")[1])
    assert found["coverage"][0]["count"] == 4 * 168
    assert (
        "No forecast was issued from 644 of the last 672 cutoffs" in command("status", "model")[1]
    )


@pytest.mark.parametrize("flag", ["--forecaster", "--combine"])
def test_a_table_of_forecasts_may_change_its_name(command, flag):
    data = sales(1, 130)
    table = IntervalForecaster(2, forecaster="naive").backtest(data, 60, stride=1).intervals
    table = table.drop(columns="y").assign(lower=table["point"] - 9, upper=table["point"] + 9)
    for night, name in ((120, "monday.csv"), (121, "tuesday.csv")):
        data[:night].to_csv("sales.csv", index=False)
        cutoffs = table["cutoff"] - data["ds"][night - 1]
        table[cutoffs.dt.days.between(-99 * (night == 120), 0)].to_csv(name, index=False)
        flags = ["--horizon=2", "--state=model", "--no-plot", f"{flag}=table:{name}"]
        status, _, notes = command("forecast", "sales.csv", *flags)
        assert status == 0 and "skipped" not in notes, notes
        Path(name).unlink()
    assert command("status", "model")[0] == 0
    if flag == "--forecaster":
        assert pd.read_csv("forecast.csv")["point"][0] == pytest.approx(data["y"][120])

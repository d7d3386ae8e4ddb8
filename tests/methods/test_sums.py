"""A sum knows what its members know."""

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds, table_of, without_last

from horizonband import IntervalForecaster

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
DAYS = pd.date_range("2022-01-01", periods=307)


def members(count, level=100, length=300):
    rng = np.random.default_rng(0)
    return {f"s{number}": rng.normal(level, 5, length) for number in range(count)}


def stock(data, future=None, method="auto", reading=None, **arguments):
    """The total's 0.95 quantile at step 3. The last member is sound, and must stay so."""
    model = IntervalForecaster(7, method, quantile=[0.95], **arguments)
    rows = model.fit(data, sum_by="total", **reading or {}).predict(future).set_index("unique_id")
    assert method != "auto" or (rows["point"] <= rows["value"]).all()
    assert rows.loc["s3", "point"].mean() == pytest.approx(
        data["y"][data["unique_id"] == "s3"].median(), abs=4
    )
    return rows.loc["total", "value"].iloc[2]


@pytest.mark.parametrize("method", ["auto", "seasonal_naive"])
def test_a_limit_is_each_members(method):
    found = stock(table_of(members(30, 80)), method=method, settings={"maximum": 100})
    assert found == pytest.approx(2445, rel=0.025)


def test_a_members_event():
    data, days = table_of(members(4)), DAYS[[40, 95, 170, 230, 302]]
    data.loc[(data["unique_id"] == "s0") & data["ds"].isin(days), "y"] += 300
    events = pd.DataFrame({"name": "fair", "date": days, "series": "s0"})
    assert stock(data, events=events) == pytest.approx(716, rel=0.03)


def test_the_members_promotions():
    data = table_of(members(4, length=307))
    is_on = (np.random.default_rng(1).random(len(data)) < 0.12) & (data["ds"] < DAYS[300])
    is_on |= (data["ds"] == DAYS[302]) & (data["unique_id"] != "s3")
    data = data.assign(promotion=np.where(is_on, "on", "off"), y=data["y"] + 60 * is_on)
    future = data[data["ds"] >= DAYS[300]].drop(columns="y")
    found = stock(without_last(data, 7), future, reading={"exog": "promotion"})
    assert found == pytest.approx(596, rel=0.06)


@pytest.mark.parametrize("age", [1, 8])
def test_a_newcomer(age):
    assert 2000 < stock(table_of(members(10) | {"new": 1000.0 + np.arange(age)})) < 2300


def test_sparse_members_do_not_pull_their_sum_down():
    rng = np.random.default_rng(0)
    data = table_of({f"s{n}": rng.poisson(8, 200) * (rng.random(200) < 0.2) for n in range(40)})
    rows = IntervalForecaster(4, quantile=[0.05, 0.95]).fit(data, sum_by="total").predict()
    total = rows.query("unique_id == 'total'").groupby("quantile")[["point", "value"]].mean()
    np.testing.assert_allclose(total, [[63, 30], [63, 102]], atol=11)  # the deviation is 22


def test_one_member_closes_and_the_sum_lists_the_days_of_its_members():
    data = table_of(members(4, length=307))
    is_shut = data["ds"].isin(DAYS[5:300:11]) | (data["ds"] == DAYS[302]) & (
        data["unique_id"] == "s0"
    )
    data = data.assign(door=np.where(is_shut, "shut", "open"), y=data["y"] * ~is_shut)
    fairs = pd.DataFrame({"name": "fair", "date": DAYS[[40, 95, 170, 230]], "series": "s1"})
    data.loc[(data["unique_id"] == "s1") & data["ds"].isin(fairs["date"]), "y"] *= 3
    model = IntervalForecaster(7, events=fairs).fit(
        without_last(data, 7), exog="door", sum_by="total"
    )
    rows = model.predict(data[data["ds"] >= DAYS[300]].drop(columns="y"))
    bounds = rows.query("unique_id == 'total' and step == 3")[["lower", "upper"]]
    np.testing.assert_allclose(bounds, [[286, 314]], atol=6)
    days = model.special_days_.query("unique_id == 'total'")
    assert days["name"].tolist() == ["fair"] and days["effect"].item() == pytest.approx(50, abs=6)


@pytest.mark.parametrize("band", ["step", "cumulative"])
@pytest.mark.usefixtures("briefly")
def test_live_equals_backtest_and_the_future_moves_nothing(band):
    data, model = table_of(members(3, length=120)), IntervalForecaster(4, band=band)
    tested = model.backtest(data, 8, sum_by="total").intervals
    model.fit(without_last(data, 8), sum_by="total").update(without_last(data, 4))
    assert_same_bounds(model.predict(), tested[tested["cutoff"] == tested["cutoff"].max()])
    data.loc[data["ds"] > tested["cutoff"].max(), "y"] *= 3
    assert_same_bounds(model.backtest(data, 8, sum_by="total").intervals, tested)


def test_each_level_of_a_real_hierarchy_is_covered(public_data):
    path, by = public_data / "aus_retail_2011_2018.csv", ["State", "Industry", "total"]
    rows = IntervalForecaster(12).backtest(path, 24, sum_by=by).intervals
    level = rows["unique_id"].str.extract("^(State=|Industry=|total)")[0].fillna("members")
    coverage = rows["y"].between(rows["lower"], rows["upper"]).groupby(level).mean()
    # The states and the total have two forecasts each, which share their errors.
    assert coverage[["members", "Industry="]].min() >= 0.81 and coverage.min() >= 0.75

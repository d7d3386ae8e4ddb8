"""What covariates do to auto's forecast, against seeded laws."""

import numpy as np
import pandas as pd
import pytest
from laws import useless
from samples import BOUNDS, assert_same_bounds, shop, without_future, without_last

from horizonband import HorizonbandWarning, IntervalForecaster
from horizonband.forecasters.auto.effects.selection import _held_out

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
EXOG = {"exog": ["price", "promotion"]}


def fitted(table, horizon=7, exog=EXOG["exog"], **arguments):
    return IntervalForecaster(horizon, jobs=1, **arguments).fit(table, exog=exog)


def plan(table, horizon=7, **values):
    days = table["ds"].max() + pd.to_timedelta(np.arange(1, horizon + 1), "D")
    return pd.DataFrame({"ds": days} | values)


def elasticities(model, table, prices=(8.0, 10.0)):
    low, high = (model.predict(plan(table, price=price, promotion=0)) for price in prices)
    ratios = np.log(high["point"] / low["point"]) / np.log(prices[1] / prices[0])
    return ratios.groupby(low["unique_id"]).mean()


def test_held_out_losses_are_those_of_refitting_without_each_fold():
    rng = np.random.default_rng(0)
    x, y, variance = rng.normal(size=(4, 15, 3)), rng.normal(size=(4, 15)), np.array([0.5, 0, 2])
    losses = _held_out(x.swapaxes(1, 2) @ x, np.einsum("kri,kr->ki", x, y), variance)
    for fold in range(4):
        rows, target = (np.concatenate(np.delete(part, fold, 0)) for part in (x[..., ::2], y))
        fit = np.linalg.solve(rows.T @ rows + np.diag([2, 0.5]), rows.T @ target)
        expected = np.sum((y[fold] - x[fold, :, ::2] @ fit) ** 2 - y[fold] ** 2)
        assert losses[fold] == pytest.approx(expected)


@pytest.mark.parametrize(("series", "days", "noise"), [(1, 500, 0.05), (20, 90, 0.1)])
@pytest.mark.parametrize("seed", range(2))
def test_a_constant_elasticity_is_recovered(series, days, noise, seed):
    table = shop(series, days, seed, noise=noise)
    np.testing.assert_allclose(elasticities(fitted(table), table), -2.5, rtol=0.1)


def test_a_series_that_disagrees_with_its_panel_keeps_its_own_effect():
    table = shop(12, 300)
    odd = table["unique_id"] == "s0"
    table.loc[odd, "y"] *= (table.loc[odd, "price"] / 9) ** 2.5
    found = elasticities(fitted(table), table)
    assert abs(found["s0"]) < 0.3 and (abs(found.drop("s0") + 2.5) < 0.25).all()


def test_a_first_promotion_is_borrowed_from_the_panel():
    table = shop(8, 200)
    never = (table["unique_id"] == "s0") & (table["promotion"] == 1)
    table.loc[never, ["y", "promotion"]] *= [0.5, 0]
    model = fitted(table)
    plain, promoted = (model.predict(plan(table, price=9, promotion=flag)) for flag in (0, 1))
    np.testing.assert_allclose((promoted["point"] / plain["point"])[:7], 2, rtol=0.1)


def test_an_effect_that_begins_after_training_is_learnt_from_updates():
    table = shop(1, 330)
    table.loc[:149, "y"] *= (table["price"][:150] / 9) ** 2.5
    table.loc[:149, "price"] = 9.0
    model = fitted(table[:150])
    assert abs(elasticities(model, table[:150])["s0"]) < 0.1
    assert elasticities(model.update(table), table)["s0"] == pytest.approx(-2.5, rel=0.1)


def test_what_a_covariate_explains_is_no_outlier_or_level_shift():
    table = shop(1, 300)
    table["y"] *= np.where(table["promotion"], 4, 1)
    table.loc[280:, ["y", "price"]] *= [0.75**-2.5, 0.75]
    model = fitted(table)
    model.predict(plan(table, price=9, promotion=0))
    assert not model.model_.findings().remarks.keys() & {"set_aside", "shifted"}


def test_a_straight_law_far_beyond_its_range():
    table, rng = shop(1, 400), np.random.default_rng(0)
    table["price"] = rng.uniform(8, 11, 400)
    table["y"] = 200 - 10 * table["price"] + rng.normal(0, 0.2, 400)
    model = fitted(table, exog="price")
    with pytest.warns(HorizonbandWarning, match="'price' lies outside its past range"):
        beyond = model.predict(plan(table, price=16))
    inside = model.predict(plan(table, price=10))
    assert (beyond["lower"] < 40).all() and (beyond["upper"] > 40).all()
    assert (beyond["upper"] - beyond["lower"] > 5 * (inside["upper"] - inside["lower"])).all()


def test_prices_in_cents_give_an_interval_that_holds_the_usual_sales():
    table = shop(1, 300)
    model = fitted(table)
    usual, cents = (model.predict(plan(table, price=price, promotion=0)) for price in (10, 1000))
    assert (cents["upper"] > usual["point"]).all() and (cents["lower"] < 0.1 * usual["point"]).all()


def test_a_flag_that_was_never_raised_is_wide():
    table = shop(1, 200).assign(strike=0)
    model = fitted(table, exog=["price", "promotion", "strike"])
    plain, struck = (model.predict(plan(table, price=9, promotion=0, strike=s)) for s in (0, 1))
    assert (struck["upper"] - struck["lower"] > 4 * (plain["upper"] - plain["lower"])).all()


def test_a_closed_shop_sells_nothing_and_an_open_one_as_ever():
    table = shop(1, 300).assign(open=1)
    table.loc[260:, ["y", "open"]] = 0
    opening = [1, 1, 0, 1, 1, 1, 1]
    model = fitted(table, exog=["price", "promotion", "open"])
    rows = model.predict(plan(table, price=9, promotion=0, open=opening))
    assert (rows.loc[2, BOUNDS] == 0).all()
    assert rows["point"].drop(2).between(75, 125).all()


def test_useless_covariates_get_no_weight_and_cost_little():
    table = shop(6, 400)
    idle = useless(np.random.default_rng(0), len(table))
    model, wide = IntervalForecaster(7, jobs=1), table.assign(**idle)
    with pytest.warns(HorizonbandWarning, match="No weight goes to 'x"):
        score = model.backtest(wide, 140, exog=[*EXOG["exog"], *idle]).summary["winkler"][0]
    assert score < 1.03 * model.backtest(table, 140, **EXOG).summary["winkler"][0]


def test_gaps_in_a_covariate_get_a_note_and_cost_no_series():
    table = shop(2, 300)
    table.loc[[*range(20), *range(270, 280), *range(300, 600)], "price"] = np.nan
    with pytest.warns(HorizonbandWarning, match=r"missing from 'price' \(330\)"):
        result = IntervalForecaster(7, jobs=1).backtest(table, 56, **EXOG)
    assert len(result.intervals) == 2 * 56 and np.isfinite(result.intervals[BOUNDS]).all(axis=None)


def changing():
    """With gaps, a new price and a closure after the training part."""
    table = shop(3, 200).assign(open=1)
    table.loc[170:180, ["y", "price"]] *= [1.4**-2.5, 1.4]
    table.loc[[*range(100, 105), *range(385, 390)], ["y", "open"]] = 0
    table.loc[[50, 560], "y"] = table.loc[60, "price"] = np.nan
    return table, {"exog": ["price", "promotion", "open"]}


@pytest.mark.usefixtures("briefly")
def test_updates_without_a_plan_give_the_backtest(tmp_path):
    (table, reading), model = changing(), IntervalForecaster(7, jobs=1)
    expected = model.backtest(table, 21, **reading).intervals
    model.fit(without_last(table, 21), **reading)
    for hidden in (20, 16, 14, 10, 7):
        model.update(without_last(table, hidden)).save(tmp_path)
        model = IntervalForecaster.load(tmp_path) if hidden % 4 else model
    found = model.predict(table.drop(columns="y"))
    assert_same_bounds(found, expected[expected["cutoff"] == expected["cutoff"].max()])


@pytest.mark.usefixtures("briefly")
def test_live_equals_the_backtest_through_a_stored_state(tmp_path):
    (table, reading), model = changing(), IntervalForecaster(7, jobs=1)
    expected, blocks = model.backtest(table, 42, **reading).intervals, []
    model.fit(without_future(table, 42), **reading)
    for hidden in range(42, 0, -7):
        for step in (3, 0):
            model.update(without_future(table, min(hidden + step, 42))).save(tmp_path)
            model = IntervalForecaster.load(tmp_path)
        blocks.append(model.predict())
    assert_same_bounds(pd.concat(blocks), expected)


@pytest.mark.usefixtures("briefly")
def test_changing_the_future_moves_neither_an_interval_nor_an_explanation():
    (table, reading), model = changing(), IntervalForecaster(7, jobs=1)
    cutoff = table["ds"].max() - pd.Timedelta(days=28)
    other = table.assign(y=table["y"].mask(table["ds"] > cutoff, 1e4))
    other.loc[other["ds"] > cutoff + pd.Timedelta(days=7), ["price", "open"]] = [50, 0]
    before, after = (model.backtest(one, 42, **reading).intervals for one in (table, other))
    known = before["cutoff"] <= cutoff
    pd.testing.assert_frame_equal(after[known][BOUNDS], before[known][BOUNDS], check_exact=True)
    assert not np.allclose(after[~known][BOUNDS], before[~known][BOUNDS])
    ours, theirs = (model.fit(without_future(t, 28), **reading).explain() for t in (table, other))
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_a_heatwave_in_victoria(public_data):
    table = pd.read_csv(public_data / "vic_elec_hourly.csv").query("Time < '2014-01-29'")
    past = table.assign(Demand=table["Demand"].mask(table["Time"] >= "2014-01-28"))
    model = IntervalForecaster(24, holidays="AU-VIC", jobs=1)
    rows = model.fit(past, exog="Temperature", zone="Australia/Melbourne").predict()
    assert rows["lower"][17] < table["Demand"].iloc[-7] < rows["upper"][17]

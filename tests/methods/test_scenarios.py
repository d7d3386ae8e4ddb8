"""Joint futures, against known laws and against the forecasts that they belong to."""

import numpy as np
import pandas as pd
import pytest
from samples import Shrunk, assert_same_bounds, sales, shop, table_of, without_last
from scenarios import against_the_law

from horizonband import InputError, IntervalForecaster
from horizonband.evaluation.scenarios import energy_score
from horizonband.scenarios.dependence import past_times

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def wide(scenarios):
    return scenarios.pivot(index="scenario", columns=["unique_id", "ds"], values="value")


def naive(horizon=4, **arguments):
    return IntervalForecaster(horizon, "seasonal_naive", **arguments)


@pytest.mark.parametrize("law", ["lasting", "shared", "sparse"])
def test_the_draws_hold_the_true_law(law):
    found = against_the_law(law, 1, draws=2_000)
    assert all(0.84 <= found[name] <= 0.95 for name in ("total", "peak", "sum")), found
    assert found["agree"] >= 0.99 and found["mean"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "arguments",
    [
        {"level": [50, 95]},
        {"method": "arima"},
        {"method": "enbpi", "learner": Shrunk},
        {"method": "mimocqr", "learner": Shrunk, "level": 80},
        {"forecaster": "naive", "calibrator": "aci"},
        {"combine": ["naive"], "method": "seasonal_naive"},
    ],
    ids=str,
)
def test_each_steps_draws_pass_through_its_bounds(arguments):
    model = IntervalForecaster(3, **arguments).fit(sales(1, 90))
    forecast, draws = model.predict(), wide(model.scenarios(4_000))
    for level, rows in forecast.groupby("level"):
        found = draws.quantile([0.5 - level / 200, 0.5 + level / 200]).to_numpy().T
        width = (rows["upper"] - rows["lower"]).min()
        np.testing.assert_allclose(found, rows[["lower", "upper"]], atol=0.05 * width)
    pd.testing.assert_frame_equal(model.predict(), forecast)


def test_levels_that_were_not_asked_for_follow_the_errors():
    noise = np.random.default_rng(0).normal(100, 5, (8, 300))
    draws = IntervalForecaster(2, level=50).fit(table_of(dict(enumerate(noise)))).scenarios(2_000)
    assert draws["value"].quantile([0.025, 0.975]).tolist() == pytest.approx([90.2, 109.8], abs=1.5)


def test_a_rare_shock_comes_to_all_series_at_once():
    rng = np.random.default_rng(0)
    values = rng.normal(100, 2, (12, 200)) + 9 * (rng.random(200) < 0.04)
    model = IntervalForecaster(2, settings={"set_aside": False})
    draws = wide(model.fit(table_of(dict(enumerate(values)))).scenarios(4_000))
    # Normal errors with this correlation would give the mean of all a 0.99 quantile of 104.
    assert draws.iloc[:, ::2].mean(axis=1).quantile(0.99) > 107


def test_draws_are_seeded_keep_to_limits_and_survive_a_save(tmp_path):
    model = naive(whole=True, maximum=44).fit(sales(1))
    draws = model.scenarios(50)
    assert list(draws) == ["unique_id", "ds", "scenario", "value"] and len(draws) == 4 * 50
    assert draws["value"].max() == 44 and not (draws["value"] % 1).any()
    model.save(tmp_path)
    pd.testing.assert_frame_equal(IntervalForecaster.load(tmp_path).scenarios(50), draws)
    assert not model.set_params(seed=1).fit(sales(1)).scenarios(50).equals(draws)


@pytest.mark.parametrize("arguments", [{}, {"method": "mimocqr", "learner": Shrunk}], ids=str)
def test_a_sum_is_that_of_its_members_even_if_one_is_late(arguments):
    data = sales(3, 80)
    model = IntervalForecaster(4, **arguments).fit(data[:-1], sum_by="total")
    draws = wide(model.scenarios(20))
    total, last = draws.pop("total"), data.groupby("unique_id")["y"].last()
    members = draws.T.groupby("ds").sum().T[total.columns]
    members.iloc[:, 0] += last["s0"] + last["s1"]
    np.testing.assert_allclose(total, members)


def test_a_newcomer_has_draws_too():
    data = sales(16, 60)[57:]
    model = IntervalForecaster(3, epochs=1).fit(data)
    rows, draws = model.predict().query("unique_id == 's0'"), wide(model.scenarios(2_000))["s0"]
    np.testing.assert_allclose(draws.quantile([0.05, 0.95]).T, rows[["lower", "upper"]], rtol=0.01)


def test_the_plan_moves_the_draws_and_may_hold_the_threshold():
    data = shop(1, 203)
    model = IntervalForecaster(3).fit(data[:200], exog=["price", "promotion"])
    plan = data[200:].drop(columns="y").assign(price=9, promotion=[0, 1, 0], room=[150, 150, None])
    means = wide(model.scenarios(200, plan)).mean().to_numpy()
    assert means[1] / means[[0, 2]].mean() == pytest.approx(2, rel=0.12)
    chances = model.predict(plan, above="room")["p_above"]
    np.testing.assert_allclose(chances, [0, 1, np.nan], atol=0.01)


@pytest.mark.parametrize("band", ["total", "peak", "cumulative"])
def test_questions_about_some_steps(band):
    noise = np.random.default_rng(0).normal(100, 5, (6, 260))
    data, model = table_of(dict(enumerate(noise))), IntervalForecaster(9, band=band, first_step=3)
    true = np.random.default_rng(1).normal(100, 5, (20_000, 7))
    true = true.max(axis=1) if band == "peak" else true.sum(axis=1)
    rows = model.fit(data).predict(above=np.quantile(true, 0.7))
    assert rows["step"].unique().tolist() == [*range(3 if band == "cumulative" else 9, 10)]
    last = rows.query("step == 9")[["lower", "point", "upper", "p_above"]].mean()
    quantiles = np.quantile(true, [0.05, 0.5, 0.95])
    np.testing.assert_allclose(
        last[:3], quantiles, atol=0.3 * np.ptp(quantiles)
    )  # 100 is not known
    assert last["p_above"] == pytest.approx(0.3, abs=0.15)


@pytest.mark.parametrize(
    "arguments",
    [{"method": "seasonal_naive"}, {"method": "aenbmimocqr", "learner": Shrunk}],
    ids=lambda one: one["method"],
)
@pytest.mark.usefixtures("briefly")
def test_a_live_peak_equals_its_backtest_and_knows_nothing_of_the_future(arguments):
    data, model = sales(2, 100), IntervalForecaster(4, band="peak", first_step=2, **arguments)
    changed = data.assign(y=without_last(data, 4)["y"]).fillna({"y": 900})
    tested = model.backtest(changed, 12).intervals
    live = model.fit(without_last(data, 12)).update(without_last(data, 7))
    assert_same_bounds(
        live.update(without_last(data, 4)).predict(), tested.groupby("unique_id").tail(1)
    )
    assert tested["y"][0] == data["y"][89:92].max()


def test_the_chance_of_any_sale_of_a_sparse_series():
    rng = np.random.default_rng(0)
    values = (rng.random((10, 200)) < 0.2) * rng.gamma(6, 1, (10, 200))
    rows = IntervalForecaster(3).fit(table_of(dict(enumerate(values)))).predict(above=0)
    assert rows["p_above"].mean() == pytest.approx(0.2, abs=0.04)


def test_the_energy_score_by_hand():
    draws = np.array([[[0.0, 6], [0, 8], [1, 2]]])  # two paths, 10 apart over the known steps
    # Both are 5 from the outcome.
    assert energy_score(draws, np.array([[3, 4, np.nan]])) == pytest.approx((5 - 10 / 2) / 2**0.5)
    assert energy_score(draws, np.array([[-6, -8, np.nan]])) == pytest.approx((15 - 5) / 2**0.5)


def test_a_shorter_past_shares_the_times_that_it_has():
    long, short = (past_times(np.random.default_rng(0), (4, 5_000), 730, n) for n in (100, 20))
    assert (short == long)[long < 20].all()
    np.testing.assert_allclose(np.bincount(short.ravel()) / short.size, 0.05, atol=0.006)


def test_the_commands(command):
    sales(3, 150).to_csv("sales.csv", index=False)
    pd.DataFrame({"ds": pd.date_range("2023-06-01", periods=4), "cap": 60}).to_csv(
        "cap.csv", index=False
    )
    common = ["sales.csv", "--horizon=4", "--method=seasonal_naive", "--sum-by=total"]
    asked = ["--scenarios=s.parquet", "--draws=30", "--above=cap", "--future=cap.csv"]
    assert command("forecast", *common, *asked)[0] == 0
    chances = pd.read_csv("forecast.csv").groupby("unique_id")["p_above"].mean()
    assert chances[["s0", "s2", "total"]].tolist() == [0, 1, 1] and 0 < chances["s1"] < 1
    assert len(pd.read_parquet("s.parquet")) == 4 * 4 * 30
    assert command("backtest", *common, "--test-size=60", "--draws=300", "--no-plot")[0] == 0
    scores = pd.read_csv("backtest/scenarios.csv").set_index("measure")
    assert scores.filter(like="covered", axis=0)["value"].between(0.78, 0.99).sum() == 3
    assert scores.loc["total covered", "n"] == 4 * 15 and scores.loc["p_above", "n"].sum() == 240
    for flag, message in [
        ("--draws=5", "needs --scenarios"),
        ("--above=cap", "no plan"),
        ("--above=nan", "takes a number"),
        ("--first-step=2", "needs the band"),
    ]:
        status, _, err = command("forecast", *common, flag)
        assert status == 2 and message in err


@pytest.mark.parametrize(("draws", "message"), [(0, "whole number"), (10**9, "at most 7,500,000")])
def test_too_few_or_too_many_draws(draws, message):
    with pytest.raises(InputError, match=message):
        naive().fit(sales(1, 40)).scenarios(draws)

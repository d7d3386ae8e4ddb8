"""Several forecasters as one. Any built-in one may be added, so these need no pretrained model."""

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, Shrunk, assert_same_bounds, sales, small, without_last

from horizonband import InputError, IntervalForecaster
from horizonband.combination.loops import trimmed_means
from horizonband.combination.weighting import chances, mixtures
from horizonband.forecasters.auto.inverse_transform import InverseTransform
from horizonband.forecasters.chronos import beyond_the_trained
from horizonband.forecasters.naive import SeasonalNaive

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def paired(horizon=4, **arguments):
    return IntervalForecaster(horizon, combine=["seasonal_naive"], jobs=1, **arguments)


def with_partner(monkeypatch, predict):
    monkeypatch.setattr(SeasonalNaive, "predict", lambda _, hs, *rest: [predict(h) for h in hs])


@pytest.mark.parametrize("band", ["step", "path", "total", "cumulative"])
@pytest.mark.usefixtures("briefly")
def test_live_equals_the_backtest_and_the_future_moves_nothing(band, tmp_path):
    data, model = sales(), paired(band=band)
    expected, blocks = model.backtest(data, 16).intervals, []
    model.fit(without_last(data, 16))
    for hidden in range(16, 0, -1):
        forecast = model.update(without_last(data, hidden)).predict()
        blocks += [forecast] * (hidden % 4 == 0)
        model.save(tmp_path)
        model = IntervalForecaster.load(tmp_path)
    assert_same_bounds(pd.concat(blocks), expected)
    cutoff = expected["cutoff"].unique()[1]
    changed = model.backtest(data.assign(y=data["y"].mask(data["ds"] > cutoff, 1e4)), 16).intervals
    known = expected["cutoff"] <= cutoff
    pd.testing.assert_frame_equal(changed[known][BOUNDS], expected[known][BOUNDS], check_exact=True)
    alone = IntervalForecaster(4, band=band, jobs=1).backtest(data, 16).intervals
    assert not np.allclose(alone[BOUNDS], expected[BOUNDS])


@pytest.mark.parametrize(("noise", "least", "most"), [(0.7, 0.4, 0.75), (4, 0.9, 1.03)])
def test_the_weight_follows_the_partners_merit_and_the_level_holds(noise, least, most, monkeypatch):
    data, rng = sales(12, 400), np.random.default_rng(1)
    seen = {name: y + rng.normal(0, noise, 400) for name, y in data.groupby("unique_id")["y"]}
    with_partner(monkeypatch, lambda history: seen[history.name].to_numpy()[len(history.y) :][:4])
    ours, alone = (m.backtest(data, 160).summary for m in (paired(), IntervalForecaster(4, jobs=1)))
    assert least < ours["winkler"][0] / alone["winkler"][0] < most
    assert 0.87 < ours["picp"][0] < 0.96


def test_a_partner_just_above_zero_loses_no_zeros(monkeypatch):
    data = sales(4, 400)
    data["y"] = np.random.default_rng(0).poisson(np.where(data.index % 400 < 250, 2, 0.03))
    with_partner(monkeypatch, lambda history: np.tile([0.05, 0.06, 0.2], (4, 1)))
    assert paired().backtest(data, 100).summary["picp"][0] > 0.88


def test_a_partner_does_not_dilute_a_holiday():
    y = sales(1, 1110).set_index("ds")["y"][:"2025-12-22"]
    y[(y.index.month == 12) & (y.index.day == 25)] -= 4
    ours, alone = (
        model.fit(y).predict().set_index("ds")["point"]["2025-12-25"]
        for model in (paired(holidays="US"), IntervalForecaster(4, holidays="US"))
    )
    assert ours == pytest.approx(alone, abs=0.2)


def test_a_days_update_asks_for_one_forecast_of_each_series(monkeypatch, tmp_path):
    data, asked = sales(), []
    with_partner(monkeypatch, lambda history: asked.append(history.name) or history.y[-7:][:4])
    model = paired().fit(without_last(data, 9))
    for hidden in range(9, -1, -1):
        asked.clear()
        model.update(without_last(data, hidden)).predict()
        model.save(tmp_path)
        model = IntervalForecaster.load(tmp_path)
        model.predict()
        assert asked == ["s0", "s1"]


def test_a_partner_that_fails_leaves_auto_its_forecast(monkeypatch):
    with_partner(monkeypatch, lambda history: 1 / 0)
    with pytest.warns(match="ZeroDivisionError"):
        forecast = paired().fit(sales()).predict()
    alone = IntervalForecaster(4).fit(sales()).predict()
    np.testing.assert_allclose(forecast[BOUNDS], alone[BOUNDS], atol=0.3)


def test_sums_limits_and_explanations_keep_working():
    model = paired(maximum=62).fit(sales(), sum_by="total")
    forecast = model.predict().set_index(["unique_id", "ds"])
    assert forecast.drop("total")["upper"].max() <= 62
    parts = model.explain().groupby(["unique_id", "ds"])["amount"].sum()
    np.testing.assert_allclose(parts[forecast.index], forecast["point"])


def test_the_trimmed_mean_by_hand():
    raw = np.array([[[[100, 92, 108], [110, 96, 130], [5000, 4000, 6000], [np.nan] * 3]]])
    means, agreed = trimmed_means(raw, np.array([[[0.25, 0.2, 0.05, 0.5]]]), 0.2)
    # Of the weights 0.5, 0.4 and 0.1, the middle 0.6 has 0.3 of each of the first two.
    np.testing.assert_allclose(means[0, 0], [105, 94, 119])
    assert not agreed.any()


@pytest.mark.parametrize("members", [2, 4, 9])
def test_the_candidates_start_at_the_members_prior(members):
    prior, candidates = np.random.default_rng(0).dirichlet(np.ones(members), 3), mixtures(members)
    np.testing.assert_allclose(chances(candidates, prior) @ candidates, prior)


def table_of_forecasts(data, noise, every, seed):
    """Forecasts that miss by normal noise, and say so, from every few cutoffs."""
    rng, parts = np.random.default_rng(seed), []
    for step in range(1, 5):
        ahead = data.groupby("unique_id")[["ds", "y"]].shift(-step)
        rows = ahead.assign(unique_id=data["unique_id"], cutoff=data["ds"]).dropna()
        parts.append(rows[(rows.index % 400 + 1) % every == 0])
    table = pd.concat(parts)
    point = table["y"] + rng.normal(0, noise, len(table))
    return table.assign(
        m=point, **{"m-lo-90": point - 1.645 * noise, "m-hi-90": point + 1.645 * noise}
    )


@pytest.mark.parametrize(("chosen", "every"), [("table", 1), ("table", 4), ("auto", 4)])
def test_two_tables_that_err_apart_come_near_their_best_mixture(chosen, every, tmp_path):
    data, names = sales(6, 400), []
    data["y"] += np.random.default_rng(1).normal(0, 6, len(data))
    for seed, noise in enumerate([1, 1, 10]):
        table_of_forecasts(data, noise, every, seed).to_csv(tmp_path / f"{seed}.csv", index=False)
        names.append(f"table:{tmp_path / f'{seed}.csv'}")
    first = names.pop(0) if chosen == "table" else None
    model = IntervalForecaster(4, forecaster=first, combine=names, jobs=1)
    rows = model.backtest(data, 160).intervals
    assert rows.eval("upper - lower").mean() < 1.3 * 2 * 1.645 / np.sqrt(2)
    assert rows.eval("lower <= y <= upper").mean() > 0.87


def test_the_weights_leave_a_stage_that_has_gone_wrong(monkeypatch):
    restore = InverseTransform.restore
    monkeypatch.setattr(InverseTransform, "restore", lambda *given: 17 * restore(*given))
    model = IntervalForecaster(7, jobs=1).fit(sales(1, 200))
    truth = 40 + 5 * np.sin(2 * np.pi * np.arange(200, 207) / 7)
    rows, weights = model.predict(), model.explain_weights()
    np.testing.assert_allclose(rows["point"], truth, atol=3)
    assert rows.eval("upper - lower").max() < 8
    np.testing.assert_allclose(weights.groupby("ds")["weight"].sum(), 1)
    assert weights[weights["member"].str.contains("network|baseline")]["weight"].max() < 0.05


class Drift:
    """A costly forecaster of one's own, which counts its calls."""

    past_origins, calls = 10, 0

    def __init__(self, slope=0.0):
        self.slope = slope

    def predict(self, histories, horizon, quantiles):
        Drift.calls += len(histories)
        return [one.y[-7:][:horizon] + self.slope for one in histories]


def test_a_costly_forecaster_of_ones_own_is_asked_seldom_and_named_again(tmp_path):
    data, Drift.calls = sales(), 0
    model = IntervalForecaster(4, combine=["naive", Drift(0.1)], jobs=1)
    expected = model.backtest(data, 8).intervals
    assert Drift.calls <= 2 * (10 + 2 + 2)
    first = model.fit(without_last(data, 8)).predict()
    model.save(tmp_path)
    with pytest.raises(InputError, match=r"Drift.*Name it again"):
        IntervalForecaster.load(tmp_path)
    with pytest.raises(InputError, match=r"slope 0\.1, not 0\.2"):
        IntervalForecaster.load(tmp_path, combine=[Drift(0.2)])
    model = IntervalForecaster.load(tmp_path, combine=[Drift(0.1)]).update(without_last(data, 4))
    assert_same_bounds(pd.concat([first, model.predict()]), expected)


def test_forecasters_of_single_series_combine_too_and_one_that_cannot_be_fitted_is_left_out():
    data = pd.concat(
        [
            sales(),
            sales(1, 8).assign(unique_id="new", ds=lambda t: t["ds"] + pd.Timedelta(days=152)),
        ]
    )
    model = small("auto", forecaster="naive", combine=["mimo", "arima"], learner=Shrunk)
    with pytest.warns(match="could not be fitted.*'new'"):
        weights = (
            model.fit(data).explain_weights().groupby(["unique_id", "member"])["weight"].mean()
        )
    assert weights["new", "naive"] == 1 and weights["s0", "arima"] > 0.7


def test_the_command_combines_and_writes_the_weights(command):
    sales().to_csv("in.csv", index=False)
    flags = ["--horizon", 4, "--combine", "naive", "--combine", "seasonal_naive", "--no-plot"]
    assert command("forecast", "in.csv", *flags, "--state", "model")[0] == 0
    assert command("forecast", "--state", "model", "--explain", "why.csv", "--no-plot")[0] == 0
    weights = pd.read_csv("why_weights.csv").groupby("member")["weight"].mean()
    assert weights["naive"] < 0.02 < weights["seasonal_naive"] and "auto: baseline" in weights


def test_what_is_refused(command, monkeypatch):
    with pytest.raises(InputError, match="recursive"):
        paired(method="enbpi").fit(sales())
    with pytest.raises(InputError, match="there is no forecaster 'naif'"):
        IntervalForecaster(4, combine="naif").fit(sales())
    sales().to_csv("in.csv", index=False)
    flags = ["forecast", "in.csv", "--horizon", 4, "--state", "model", "--no-plot"]
    assert command(*flags)[0] == 0
    for flag in ("--combine", "--pretrained"):
        status, _, err = command(*flags, flag, "naive")
        assert status == 2 and "--refit" in err
    monkeypatch.setattr("horizonband.forecasters.chronos.find_spec", lambda name: None)
    status, _, err = command(*flags, "--refit", "--pretrained", "amazon/chronos-2")
    assert status == 2 and "extra `pretrained`" in err


def test_a_quantile_beyond_the_trained_ones_is_not_clamped():
    wanted = np.array([0.025, 0.2, 0.5, 0.975])
    found = beyond_the_trained(
        np.array([8.718, 9.2, 10, 12.563]), np.clip(wanted, 0.1, 0.9), wanted
    )
    np.testing.assert_allclose(found, [10 - 1.96, 9.2, 10, 10 + 2 * 1.96], atol=0.01)

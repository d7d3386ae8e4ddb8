"""auto with a partner. Any built-in forecaster may be one, so these need no pretrained model."""

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds, sales, without_last

from horizonband import InputError, IntervalForecaster
from horizonband.forecasters.chronos import beyond_the_trained
from horizonband.forecasters.naive import SeasonalNaive

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def paired(horizon=4, **arguments):
    return IntervalForecaster(horizon, pretrained="seasonal_naive", jobs=1, **arguments)


def with_partner(monkeypatch, predict):
    monkeypatch.setattr(SeasonalNaive, "predict", lambda _, hs, *rest: [predict(h) for h in hs])


@pytest.mark.parametrize("band", ["step", "path", "total", "cumulative"])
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
    assert_same_bounds(forecast, IntervalForecaster(4).fit(sales()).predict())


def test_sums_limits_and_explanations_keep_working():
    model = paired(maximum=62).fit(sales(), sum_by="total")
    forecast = model.predict().set_index(["unique_id", "ds"])
    assert forecast.drop("total")["upper"].max() <= 62
    parts = model.explain().groupby(["unique_id", "ds"])["amount"].sum()
    np.testing.assert_allclose(parts[forecast.index], forecast["point"])


def test_what_is_refused(command, monkeypatch):
    with pytest.raises(InputError, match="adds a model to auto"):
        paired(method="arima").fit(sales())
    sales().to_csv("in.csv", index=False)
    flags = ["forecast", "in.csv", "--horizon", 4, "--state", "model", "--no-plot"]
    assert command(*flags)[0] == 0
    status, _, err = command(*flags, "--pretrained", "naive")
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

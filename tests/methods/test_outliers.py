"""Outliers, and level shifts. An ordinary value is 100, give or take 5."""

import warnings

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS

from horizonband import HorizonbandWarning, IntervalForecaster

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def ordinary(length=200, seed=0):
    values = np.random.default_rng(seed).normal(100, 5, length)
    return pd.Series(values, pd.date_range("2024-01-01", periods=length), name="y")


def forecast(y, horizon=7, **named):
    return IntervalForecaster(horizon, **named).fit(y).predict()


def test_a_spike_is_named_and_can_be_kept_in():
    y = ordinary()
    y.iloc[-1] = 5000
    with pytest.warns(HorizonbandWarning, match="Set aside.*'y', 5000 on 2024-07-18"):
        aside = forecast(y)
    assert aside["point"].between(97, 103).all() and aside["upper"].max() < 170
    kept = forecast(y, settings={"set_aside": False})
    assert kept["upper"].max() > 300
    # Even then, the experts that followed the spike only widen the interval.
    assert (kept["lower"] < 105).all() and (kept["upper"] > 105).all()


@pytest.mark.parametrize("level", [0, 40, 160, 1000])
@pytest.mark.parametrize("days", [2, 3, 5])
def test_while_a_blip_cannot_be_told_from_a_shift_the_interval_holds_both(level, days):
    y = ordinary()
    y.iloc[-days:] += level - 100 if level else -y.iloc[-days:]
    rows = forecast(y)
    assert (rows["lower"] <= max(min(level, 100) - 4, 0)).all()
    assert (rows["upper"] >= max(level, 100) + 4).all()


def test_a_surge_that_ends_is_left_behind():
    y = ordinary(260)
    y.iloc[-40:-25] += 60
    rows = forecast(y)
    # Its first days were real misses, so they still widen the interval a little.
    assert rows["point"].between(97, 103).all() and (rows["upper"] - rows["lower"]).max() < 30


def test_a_series_that_has_ended_is_forecast_as_zero_and_can_return():
    y = ordinary(330)
    y.iloc[200:300] = 0
    model = IntervalForecaster(7).fit(y[:300])
    assert (model.predict()[BOUNDS] == 0).all(axis=None)
    rows = model.update(y).predict()
    assert rows["lower"].between(85, 96).all() and rows["upper"].between(104, 115).all()


def test_the_first_value_after_zeros_may_be_a_blip_or_a_launch():
    y = ordinary()
    y.iloc[:-1] = 0
    rows = forecast(y)
    assert (rows["lower"] == 0).all() and rows["upper"].between(105, 500).all()


def test_a_new_weekly_peak_is_learnt_and_not_set_aside_for_ever():
    y = ordinary(400)
    y[(y.index.day_of_week == 5) & (y.index > y.index[200])] += 80
    saturday = forecast(y).query("ds.dt.day_of_week == 5").iloc[0]
    assert 165 < saturday["point"] < 190


def test_frequent_spikes_are_part_of_the_noise():
    y = ordinary(1500)
    y[np.random.default_rng(1).random(1500) < 0.1] += 100
    assert IntervalForecaster(7).backtest(y, 1120).summary["picp"].item() > 0.86


@pytest.mark.parametrize("band", ["path", "total"])
def test_an_old_spike_does_not_widen_a_joint_band(band):
    clean, spiked = ordinary(), ordinary()
    spiked.iloc[-30] = 5000
    widths = [forecast(y, 14, band=band).eval("upper - lower").mean() for y in (clean, spiked)]
    assert widths[1] == pytest.approx(widths[0], rel=0.25)


@pytest.mark.filterwarnings("error::horizonband.HorizonbandWarning")
def test_plain_noise_gets_no_note():
    wide = pd.concat([ordinary(1100, seed).rename(f"s{seed}") for seed in range(20)], axis=1)
    assert len(forecast(wide, epochs=1)) == 20 * 7


def test_the_growing_errors_of_a_growing_series_are_no_outliers():
    for seed in range(10):
        growth = np.random.default_rng(seed).normal(0.2, 0.1, 40)
        y = pd.Series(np.exp(growth.cumsum()), pd.date_range("1980", periods=40, freq="YS"))
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            forecast(y.rename("y"), 4)
        assert not [note for note in said if "Set aside" in str(note.message)]


@pytest.mark.parametrize("size", [1000, 1e7])
@pytest.mark.parametrize("days_ago", [1, 2, 7, 20])
def test_a_huge_value_that_is_kept_in_does_not_carry_the_interval_off(size, days_ago):
    y = ordinary()
    y.iloc[-days_ago] = size
    rows = forecast(y, settings={"set_aside": False})
    assert (rows["lower"] < 100).all() and (rows["upper"] > 100).all()

"""Each series, step and tail keeps its level."""

import numpy as np
import pandas as pd
import pytest
from mixed_panels import backtested, calibrated, panel
from samples import table_of

from horizonband import HorizonbandWarning, IntervalForecaster, calibrate

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


@pytest.mark.parametrize(
    ("kind", "method", "bands"),
    [
        ("autocorrelated", "auto", ("total",)),
        ("skewed", "auto", ("path",)),
        ("sparse", "naive", ("step",)),
    ],
)
def test_a_tenth_of_odd_series_and_the_rest_keep_their_level(kind, method, bands):
    found = backtested(panel(kind, 3, "steady"), method, bands).to_numpy()
    assert ((found >= 0.85) & (found <= 0.95)).all(), found


def test_so_do_they_and_each_step_in_calibrate():
    found = calibrated(panel("wandering", 15, "steady")).to_numpy()
    assert ((found >= 0.87) & (found <= 0.93)).all(), found


def test_calibrate_keeps_a_high_level_on_items_that_pause():
    rng, day = np.random.default_rng(0), np.arange(1500)
    items = {f"s{n}": rng.poisson(0.1 * n * (day % 500 > 200)) for n in range(1, 7)}
    table = table_of(items)
    table["naive"] = table.groupby("unique_id")["y"].shift(7)
    table["cutoff"] = table["ds"] - pd.to_timedelta(table["ds"].dt.day_of_week + 1, "D")
    rows = calibrate(table.dropna(), level=99).query("upper < inf")
    assert (
        rows["y"].between(rows["lower"], rows["upper"]).groupby(rows["unique_id"]).mean().min()
        > 0.975
    )


@pytest.mark.parametrize("method", ["auto", "seasonal_naive"])
def test_a_running_total_begins_with_its_step_and_stays_near_the_record(method):
    rng = np.random.default_rng(0)
    data = table_of(
        {
            f"s{n}": rng.lognormal(3, 0.4, 120) * np.where(rng.random(120) < 0.06, 30, 1)
            for n in range(12)
        }
    )
    step, running = (
        IntervalForecaster(4, method, quantile=[0.95], band=band).fit(data).predict()
        for band in ("step", "cumulative")
    )
    pd.testing.assert_frame_equal(step.query("step == 1"), running.query("step == 1"))
    most, record = (
        table.groupby("unique_id")[name].max() for table, name in ((running, "value"), (data, "y"))
    )
    assert method != "auto" or (most < 3 * record).all()  # a naive point may itself hold spikes


def test_bulk_orders_set_the_far_quantile():
    rng = np.random.default_rng(0)
    data = table_of(
        {f"s{n}": rng.poisson(20, 730) + 200 * (rng.random(730) < 0.03) for n in range(8)}
    )
    forecast = IntervalForecaster(7, quantile=[0.5, 0.99]).fit(data).predict()
    far = forecast.query("quantile == 0.99")["value"]
    # One series has had no such order in all the forecasts that it is calibrated on.
    assert far.between(0.85 * 222, 1.5 * 222).mean() >= 0.75 and far.min() > 100
    assert forecast.query("quantile == 0.5")["value"].between(17, 23).all()


@pytest.mark.parametrize("method", ["auto", "seasonal_naive"])
def test_no_sale_so_far_is_no_certainty(method):
    model = IntervalForecaster(14, method, quantile=[0.95], band="cumulative")
    with pytest.warns(HorizonbandWarning, match="'new' never changed"):
        stock = model.fit(table_of({"new": np.zeros(10)})).predict()["value"]
    assert stock.iloc[-1] >= 3  # the negative binomial's, with r = 1/2 and p = 10/24


def test_a_year_of_zeros_is_no_stock_out():
    y = np.r_[np.random.default_rng(0).normal(300, 25, 48), np.zeros(12)]
    series = pd.Series(y, pd.date_range("2020", periods=60, freq="MS"))
    assert IntervalForecaster(6).fit(series).predict()["upper"].max() < 10


def test_the_next_step_of_a_decline_is_held_at_any_horizon():
    mean = 800 * 0.95 ** np.maximum(np.arange(130) - 80, 0)
    series = pd.Series(
        np.random.default_rng(0).poisson(mean), pd.date_range("2020", periods=130, freq="W")
    )
    near, far = (IntervalForecaster(h).fit(series).predict().iloc[0] for h in (4, 26))
    assert 45 < near["lower"] < 55 and 10 < far["lower"] < 55  # the true interval is 49 to 75
    assert 70 < near["upper"] < 85 and 70 < far["upper"] < 85

"""Quantiles, stock levels, sums, new series and covariates as they come."""

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, Shrunk, sales, without_last

from horizonband import HorizonbandWarning, InputError, IntervalForecaster, read, to_wide

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
QUANTILES = [0.1, 0.5, 0.8, 0.95]


def shops(count=6, length=150, seed=0):
    """Two regions, with each kind of covariate."""
    rng, table = np.random.default_rng(seed), sales(count, length, seed)
    number = table["unique_id"].str[1:].astype(int)
    offer = rng.choice(["", "flyer", "radio"], len(table), p=[0.7, 0.15, 0.15])
    visits = pd.Series(rng.normal(0, 1, len(table)))
    lift = 12 * (offer == "radio") + 4 * visits.groupby(number).shift(3).fillna(0)
    return table.assign(
        y=table["y"] + lift,
        region=np.where(number % 2, "east", "west"),
        size=100.0 * number,
        offer=offer,
        visits=visits,
    )


@pytest.mark.parametrize(("band", "within"), [("step", 0.015), ("cumulative", 0.03)])
def test_the_share_at_or_below_each_quantile(band, within):
    rng = np.random.default_rng(1)
    noise = rng.gamma(3, 2, (500, 40))
    for time in range(1, len(noise)):
        noise[time] += 0.6 * noise[time - 1]
    data = pd.DataFrame(noise + 20, pd.date_range("2022", periods=500)).add_prefix("s")
    result = IntervalForecaster(5, quantile=QUANTILES, band=band, epochs=2).backtest(data, 200)
    rows, summary = result.intervals, result.summary.set_index("quantile")
    assert list(rows)[5:] == ["quantile", "y", "point", "value"]
    share = (rows["y"] <= rows["value"]).groupby(rows["quantile"]).mean()
    np.testing.assert_allclose(share, QUANTILES, atol=within)
    np.testing.assert_allclose(summary["at_or_below"], share)
    miss = rows["y"] - rows["value"]
    loss = np.maximum(rows["quantile"] * miss, (rows["quantile"] - 1) * miss)
    loss /= rows["unique_id"].map(data[:300].max() - data[:300].min())
    np.testing.assert_allclose(summary["pinball"], loss.groupby(rows["quantile"]).mean())
    values = rows.pivot(index=["unique_id", "ds"], columns="quantile", values="value")
    assert (values.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    first = rows.query("unique_id == 's0' and quantile == 0.5")["y"][:5]
    np.testing.assert_allclose(
        first, np.cumsum(data["s0"][300:305]) if band != "step" else data["s0"][300:305]
    )


@pytest.mark.parametrize("method", ["aenbmimocqr", "enbpi", "arima"])
def test_the_other_methods_give_quantiles_too(method):
    named = {"learner": Shrunk} if method != "arima" else {}
    forecast = (
        IntervalForecaster(3, method, quantile=QUANTILES, **named).fit(sales(1, 80)).predict()
    )
    wide = to_wide(forecast)[[f"{method}-q-{q}" for q in QUANTILES]]
    assert (wide.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)


def test_whole_numbers_hold_what_the_plain_bounds_do():
    plain, whole = (
        IntervalForecaster(4, band="cumulative", whole=whole).fit(sales(1)).predict()
        for whole in (False, True)
    )
    # Rounded bounds miss a little less, and the calibrator learns from what was shown.
    assert not (whole[BOUNDS] % 1).any(axis=None)
    assert (plain["lower"] - whole["lower"]).between(-0.2, 1).all()
    assert (whole["upper"] - plain["upper"]).between(-0.2, 1).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"quantile": 95}, "between 0 and 1"),
        ({"quantile": 0}, "between 0 and 1"),
        ({"settings": {"quantile": "plain"}}, "'plain' as quantile_rule"),
        ({"settings": {"probabilities": [0.9]}}, "numbers as quantile"),
        ({"quantile": 0.9, "level": 80}, "not both"),
        ({"quantile": 0.9, "band": "path"}, "cannot be combined"),
        ({"method": "arima", "band": "cumulative"}, "needs a conformal method"),
        ({"method": "enbpi", "band": "cumulative"}, "needs auto"),
    ],
)
def test_what_cannot_be_combined(arguments, message):
    with pytest.raises(InputError, match=message):
        IntervalForecaster(3, **arguments).fit(sales(1, 40))


def test_sums_add_up_and_go_on_in_a_state(tmp_path):
    data = shops()
    model = IntervalForecaster(4, point="mean")
    model.fit(without_last(data, 3), sum_by=["region", "total"]).save(tmp_path)
    model = IntervalForecaster.load(tmp_path).update(data.drop(columns="region"))
    forecast = model.predict()
    points = forecast.pivot(index="ds", columns="unique_id", values="point")
    np.testing.assert_allclose(points["region=east"], points[["s1", "s3", "s5"]].sum(axis=1))
    np.testing.assert_allclose(points["total"], points["region=east"] + points["region=west"])
    assert forecast["point"].between(forecast["lower"], forecast["upper"]).all()
    np.testing.assert_allclose(model.model_.panel.series[-1].y, data.groupby("ds")["y"].sum())
    with pytest.raises(InputError, match="'s0' is in two groups of 'region'"):
        model.update(data[:1].assign(region="north", y=1.0))


def test_a_missing_or_late_member_leaves_the_sum_unknown():
    data = shops(4, 20).drop([25, 38, 39, 60])
    with pytest.warns(HorizonbandWarning, match="no value at the times that 's1' lack"):
        east = read(data, sum_by="region").query("unique_id == 'region=east'")["y"]
    assert len(east) == 18 and np.flatnonzero(east.isna()).tolist() == [5]
    assert east.iloc[0] == data["y"][20]  # before s3 had started
    data.loc[3, "region"] = "east"
    with pytest.raises(InputError, match="'s0' is in two groups"):
        read(data, sum_by="region")


def test_a_sum_of_shops_that_share_their_noise_is_as_wide_as_that_takes():
    data = sales(6, 400)
    data["y"] += np.tile(np.random.default_rng(1).normal(0, 3, 400), 6)
    rows = IntervalForecaster(4, epochs=2).backtest(data, 200, sum_by="total").intervals
    rows, true = rows.query("unique_id == 'total'"), 2 * 1.645 * np.sqrt(36 * 9 + 6)
    assert 0.85 < rows["y"].between(rows["lower"], rows["upper"]).mean() < 0.95
    assert (rows["upper"] - rows["lower"]).mean() < 1.25 * true


@pytest.mark.parametrize("values", [1, 3, 5])
def test_a_series_that_has_just_started_borrows(values):
    data = sales(16, 120)
    new = data["unique_id"].isin([f"s{i}" for i in range(0, 16, 2)])
    data = data[~new | (data["ds"] > data["ds"].max() - pd.Timedelta(days=7 + values))]
    with pytest.warns(HorizonbandWarning, match="'s0', .* is borrowed"):
        model = IntervalForecaster(7, epochs=1).fit(without_last(data, 7))
        rows = model.predict().merge(data[new[data.index]])
    assert len(rows) == 8 * 7 and not model.failures_
    assert rows["y"].between(rows["lower"], rows["upper"]).mean() >= 0.85
    assert ((rows["upper"] - rows["lower"]) < 0.6 * rows["y"]).all()


def test_categories_attributes_and_past_columns_narrow_the_interval():
    data = shops(6, 300)

    def widths(**reading):
        rows = IntervalForecaster(3).backtest(data, 60, **reading).intervals
        assert rows["y"].between(rows["lower"], rows["upper"]).mean() > 0.85
        return (rows["upper"] - rows["lower"]).mean()

    known = widths(exog=["offer", "region", "size"])
    assert known < 0.85 * widths() and widths(exog=["offer"], input="visits") < 0.6 * known


def test_a_category_that_training_never_saw_gets_a_note():
    data = shops(2, 80)
    model = IntervalForecaster(3).fit(without_last(data, 3), exog=["offer", "region", "size"])
    future = data.groupby("unique_id").tail(3)[["unique_id", "ds"]]
    with pytest.warns(HorizonbandWarning, match="'offer' has categories .*'tv'"):
        assert np.isfinite(model.predict(future.assign(offer="tv"))["upper"]).all()
    with pytest.raises(InputError, match="only auto takes categories"):
        IntervalForecaster(3, "mimocqr").fit(data, exog="offer")


@pytest.mark.parametrize(
    "arguments", [{"quantile": QUANTILES, "band": "cumulative", "whole": True}, {"level": 80}]
)
@pytest.mark.usefixtures("briefly")
def test_changing_the_future_changes_none_of_it(arguments):
    data = shops(4, 100)
    data = data[(data["unique_id"] != "s3") | (data["ds"] >= data["ds"].unique()[-15])]
    reading = {"sum_by": ["region", "total"], "exog": ["offer", "size"], "input": "visits"}
    cutoff = data["ds"].unique()[-9]
    later, beyond = data["ds"] > cutoff, data["ds"] > cutoff + pd.Timedelta(days=4)
    changed = data.assign(
        y=data["y"].mask(later, -1e4),
        visits=data["visits"].mask(later, 50),
        offer=data["offer"].mask(beyond, "billboard"),
    )
    before, after = (
        IntervalForecaster(4, **arguments)
        .backtest(table, 12, **reading)
        .intervals.drop(columns="y")
        for table in (data, changed)
    )
    known = before["cutoff"] <= cutoff
    assert {"s3/y", "region=east/y"} <= set(before["unique_id"])
    pd.testing.assert_frame_equal(before[known], after[known], check_exact=True)
    assert not before[~known].equals(after[~known])

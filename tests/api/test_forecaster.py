import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, Shrunk, assert_same_bounds, sales, small, without_last
from sklearn.linear_model import LinearRegression

import horizonband
from horizonband import HorizonbandWarning, InputError, IntervalForecaster

pytestmark = pytest.mark.usefixtures("briefly")


def quick(**named):
    return small("aenbmimocqr", learner=Shrunk, **named)


def test_an_array_a_series_and_a_table_give_the_same_numbers():
    data = sales(1).assign(unique_id="y")
    forms = [
        data,
        data.set_index("ds")["y"],
        data["y"].to_numpy(),
        data["y"].tolist(),
        data.set_index(["unique_id", "ds"]),
    ]
    first, *others = (quick().fit(form).predict() for form in forms)
    for other in others:
        np.testing.assert_array_equal(other[BOUNDS], first[BOUNDS])
    assert others[1]["ds"].tolist() == [160, 161, 162, 163]


@pytest.mark.parametrize(
    "freq", ["15min", "h", "B", "W-WED", "MS", "ME", "BME", "QS", "QE", "YS", "YE"]
)
def test_forecasts_fall_on_the_datas_own_calendar(freq):
    data = sales(1, 64, freq=freq)
    forecast = quick().fit(data[:60]).predict()
    assert forecast["ds"].tolist() == data["ds"][60:].tolist()


@pytest.mark.parametrize("freq", ["h", "D"])
def test_a_time_zone_is_kept_across_a_clock_change(freq):
    times = pd.date_range(end="2024-10-27 04:00", periods=64, freq=freq, tz="Europe/Lisbon")
    forecast = quick().fit(pd.Series(np.arange(60.0), times[:60])).predict()
    assert (
        forecast["ds"].tolist() == times[60:].tolist()
        and str(forecast["ds"].dt.tz) == "Europe/Lisbon"
    )


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ({"level": 0.9}, "write 90"),
        ({"level": -5}, "between 1 and 99.99"),
        ({"level": 100}, "between 1 and 99.99"),
        ({"horizon": 0}, "horizon"),
        ({"method": "prophet"}, "no method 'prophet'"),
        ({"settings": {"windw": 3}}, "windw: no such setting"),
        ({"minimum": 2, "maximum": 1}, "below maximum"),
        ({"together": True}, "aenbmimocqr or mimocqr"),
        ({"method": "enbpi", "band": "total"}, "needs auto"),
        ({"holidays": "Atlantis"}, "no public holidays"),
    ],
)
def test_impossible_settings_are_named(named, message):
    with pytest.raises(InputError, match=message):
        IntervalForecaster(**{"horizon": 3} | named).fit(sales())


def test_an_update_changes_the_next_interval():
    data = sales(1)
    model = quick().fit(data[:120])
    before = model.predict().eval("upper - lower")
    after = model.update(data[120:].assign(y=data["y"][120:] + np.tile([30, -30], 20))).predict()
    assert (after.eval("upper - lower") > 2 * before).all()


def test_undated_updates_take_the_grown_array_or_its_new_values():
    y = sales(1)["y"].to_numpy()
    grown = quick().fit(y[:150]).update(y).update(y).predict()
    assert_same_bounds(quick().fit(y[:150]).update(y[150:151]).update(y[151:]).predict(), grown)
    assert_same_bounds(quick().fit(y[:150]).update(pd.Series(y)[140:]).predict(), grown)


def test_revised_history_is_used_and_reported():
    data = sales(1)
    model = quick().fit(data)
    before = model.predict()
    with pytest.warns(HorizonbandWarning, match="'s0' were revised"):
        after = model.update(data.tail(1).assign(y=data["y"].iloc[-1] + 10)).predict()
    np.testing.assert_allclose(
        after[BOUNDS] - before[BOUNDS], 5 + 5 / 7
    )  # and the mean of 7 lags  # Shrunk passes on half


@pytest.mark.parametrize("method", ["auto", "enbpi"])
def test_a_new_series_waits_for_history_and_leaves_the_others_alone(method):
    data = sales(2)
    old, new = (rows for _, rows in data.groupby("unique_id"))
    model = small(method).fit(old)
    before = model.predict()
    with pytest.warns(HorizonbandWarning, match="New series"):
        model.update(new[:3])
    assert list(model.failures_) == ["s1"]
    after = model.update(new).predict()
    assert_same_bounds(after[after["unique_id"] == "s0"], before)
    # `auto` forecasts a newcomer with what it learnt from the others; the rest train for it alone.
    expected = small(method).fit(old).update(new) if method == "auto" else small(method).fit(new)
    newcomer = "unique_id == 's1'"
    assert_same_bounds(after.query(newcomer), expected.predict().query(newcomer))


def test_a_series_that_is_late_catches_up():
    data = sales(2)
    model = small("auto").fit(without_last(data, 10)).update(data[data["unique_id"] == "s0"])
    assert model.predict().groupby("unique_id")["cutoff"].max().diff().iloc[1] == pd.Timedelta(
        -10, "D"
    )
    assert model.update(data).predict()["cutoff"].nunique() == 1


def test_new_rows_that_do_not_fit_change_nothing():
    data = sales(1, freq="W")
    model = quick().fit(data)
    before, last = model.predict(), data.tail(1)
    for days, message in [(3, "off the grid"), (7 * 5000, "5,?000 steps|4,999 steps")]:
        with pytest.raises(InputError, match=message):
            model.update(last.assign(ds=last["ds"] + pd.Timedelta(days, "D")))
    pd.testing.assert_frame_equal(model.predict(), before)


def test_each_step_is_calibrated_on_its_own_errors():
    class Last(Shrunk):
        def predict(self, x):
            return x[:, -1]

    walk = np.random.default_rng(0).normal(size=20_000).cumsum()
    forecast = small("aenbmimocqr", learner=Last).fit(walk).predict()
    np.testing.assert_allclose(
        forecast.eval("(upper - lower) / 2"), 1.645 * np.sqrt([1, 2, 3, 4]), rtol=0.04
    )


def promoted(length=400):
    data = sales(2, length)
    data["promotion"] = np.random.default_rng(1).random(len(data))
    return data.assign(y=data["y"] + 20 * data["promotion"])


@pytest.mark.filterwarnings("ignore:Unused columns|.*no quantile loss")
@pytest.mark.parametrize("method", ["auto", "aenbmimocqr"])
def test_covariates_narrow_the_intervals(method):
    model = IntervalForecaster(4, method, learner=LinearRegression())
    plain, helped = (
        model.backtest(promoted(), 120, exog=exog).summary.iloc[0] for exog in ([], "promotion")
    )
    assert helped["pinaw"] < 0.7 * plain["pinaw"] and helped["picp"] > 0.85


@pytest.mark.parametrize("method", ["auto", "aenbmimocqr"])
def test_future_covariates_come_apart_or_as_blank_rows_and_gaps_are_named(method):
    data = promoted(100)
    past, future = without_last(data, 4), data.groupby("unique_id").tail(4).drop(columns="y")
    model = small(method).fit(past, exog="promotion")
    assert_same_bounds(
        model.predict(future), small(method).backtest(data, 4, exog="promotion").intervals
    )
    assert_same_bounds(
        model.predict(future),
        small(method).fit(pd.concat([past, future]), exog="promotion").predict(),
    )
    with pytest.raises(InputError, match="no future values of 'promotion' for '2023-04-08'"):
        model.predict()
    with pytest.warns(
        HorizonbandWarning, match="'s1': no future values of 'promotion' for '2023-04-11'"
    ):
        assert set(model.predict(future[:-1])["unique_id"]) == {"s0"}


def test_wide_columns_and_the_plot():
    data = sales()
    forecast = quick(level=[80, 97.5]).fit(data).predict()
    wide = horizonband.to_wide(forecast)
    ends = ["", "-lo-80", "-hi-80", "-lo-97.5", "-hi-97.5"]
    assert list(wide) == ["unique_id", "ds", "cutoff", *(f"aenbmimocqr{end}" for end in ends)]
    assert wide["aenbmimocqr-hi-80"].tolist() == forecast.query("level == 80")["upper"].tolist()
    figure = horizonband.plot_forecast(forecast, data)
    assert [axes.get_title("left") for axes in figure.axes] == ["s0", "s1"]
    assert figure.axes[1].lines[1].get_ydata().tolist() == wide["aenbmimocqr"][4:].tolist()

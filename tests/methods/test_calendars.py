"""Cycles, closed times and clock changes."""

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds, small

from horizonband import InputError, IntervalForecaster, detect_anomalies, read

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def noisy(times, mean):
    return pd.Series(np.random.default_rng(0).normal(mean, 2, len(times)), times, name="y")


def working_hours(times):
    return noisy(times, np.where((times.hour >= 8) & (times.hour < 18), 100, 20))


def office(zone=None):
    times = pd.date_range("2024-02-05", "2024-04-12 23:00", freq="h", tz=zone)
    times = times[(times.day_of_week < 5) & (times.hour >= 9) & (times.hour < 17)]
    return noisy(times, 5.0 * times.hour)


def test_given_cycles_serve_where_too_few_have_passed_to_be_found():
    t = np.arange(100)
    y = noisy(pd.date_range("2024-01-01", periods=100), 100 + 50 * (t % 30 == 12) + 9 * (t % 4))
    rows = IntervalForecaster(4, season=[30, 4]).fit(y).predict()
    np.testing.assert_allclose(rows["point"], [100, 109, 168, 127], atol=14)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--season", 1), "not 1"),
        (("--season", 400), "season of 400 steps needs two cycles"),
        (("--zone", "Berlin"), "no time zone 'Berlin'. Give a name such as Europe/Berlin"),
        (("--zone", "Europe/Berlin"), "2024-03-31 02:00:00 in row 28 never showed"),
    ],
)
def test_a_bad_season_or_zone_is_named(command, flags, message):
    working_hours(pd.date_range("2024-03-30", periods=72, freq="h")).rename_axis("ds").to_csv(
        "y.csv"
    )
    status, _, err = command("forecast", "y.csv", "--horizon", 2, *flags)
    assert status == 2 and message in err


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_hour_that_autumn_repeats_is_told_apart_by_order(newest_first):
    times = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Berlin")
    table = pd.DataFrame({"ds": times.tz_localize(None), "y": np.arange(6.0)})
    found = read(table[::-1] if newest_first else table, zone="europe/berlin")
    assert found["ds"].tolist() == times.tolist() and found["y"].tolist() == [*range(6)]


def test_offsets_alone_show_the_local_clock_once_it_has_changed():
    y = working_hours(pd.date_range("2023-10-15", "2024-03-30 23:00", freq="h", tz="Europe/Berlin"))
    table = pd.DataFrame({"ds": [time.isoformat() for time in y.index], "y": y.to_numpy()})
    rows = IntervalForecaster(23, epochs=1).fit(table).predict()
    hours = rows["ds"].dt.tz_convert("Europe/Berlin").dt.hour
    np.testing.assert_allclose(rows["point"], np.where(hours.between(8, 17), 100, 20), atol=5)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("method", ["auto", "enbpi"])
def test_office_hours_update_as_they_backtest(method, zone, tmp_path):
    y, model = office(zone), small(method, horizon=20)
    expected = model.backtest(y, 100).intervals
    assert expected["ds"].tolist() == y.index[-100:].tolist()
    model.fit(y[:-100]).save(tmp_path)
    model = IntervalForecaster.load(tmp_path)
    blocks = [model.predict(), *(model.update(y[-n - 20 : -n]).predict() for n in (80, 60, 40, 20))]
    assert_same_bounds(pd.concat(blocks), expected)
    with pytest.raises(InputError, match=r"2024-04-13 10:00.* outside .*Fri; 09:00 to 16:00"):
        model.update(pd.Series([1.0], [pd.Timestamp("2024-04-13 10:00", tz=zone)], name="y"))


def test_absent_hours_are_zero_if_the_user_says_so():
    assert (read(office(), gaps="zero")["ds"].diff().dropna() == pd.Timedelta(hours=1)).all()


def test_each_series_has_its_own_closed_days_and_may_open_on_them():
    times = pd.date_range("2024-01-01", "2024-07-27")
    y = noisy(times, 100)
    wide = pd.DataFrame({"always": y, "not Sunday": y.mask(times.day_of_week == 6)})
    model = IntervalForecaster(7, epochs=1).fit(wide)
    assert model.predict().groupby("unique_id").size().to_dict() == {"always": 7, "not Sunday": 6}
    totals = IntervalForecaster(7, band="total", epochs=1).backtest(wide, 28).intervals
    sums = totals.groupby("unique_id")[["y", "point"]].mean()
    np.testing.assert_allclose(sums, [[700, 700], [600, 600]], rtol=0.02)
    sunday = pd.DataFrame(100.0, pd.to_datetime(["2024-07-28"]), wide.columns)
    assert len(model.update(sunday).predict()) == 14


def test_a_horizon_of_closed_times_is_an_empty_forecast_with_a_note(command):
    times = pd.date_range("2024-01-01", "2024-07-27")
    noisy(times[times.day_of_week != 6], 100).rename_axis("ds").to_csv("y.csv")
    status, _, err = command("forecast", "y.csv", "--horizon", 1)
    assert status == 0 and "never had a value" in err and pd.read_csv("forecast.csv").empty


def test_chance_gaps_and_an_outage_close_nothing():
    times, rng = pd.date_range("2024-01-01", periods=200), np.random.default_rng(3)
    wide = pd.DataFrame({f"s{i}": noisy(times, 100).mask(rng.random(200) < 0.3) for i in range(30)})
    wide.iloc[130:197, :10], wide.iloc[-1] = np.nan, 100
    assert len(IntervalForecaster(7, epochs=1).fit(wide).predict()) == 30 * 7


def test_a_first_sale_has_finite_bounds():
    for band in ("step", "total"):
        rows = IntervalForecaster(7, band=band).fit([0] * 298 + [1, 0]).predict()
        assert (rows["lower"] == 0).all() and rows["upper"].between(0.5, 7 * 6).all()


@pytest.mark.parametrize("chance", [0.005, 0.03, 0.1, 0.5, 0.95])
def test_anomalies_in_yes_or_no_data(chance):
    table = detect_anomalies((np.random.default_rng(0).random(2000) < chance).astype(float))
    assert table["anomaly"].mean() <= 0.012 and table["lower"].min() >= 0
    assert (table["anomaly"] != table["y"].between(table["lower"], table["upper"])).all()

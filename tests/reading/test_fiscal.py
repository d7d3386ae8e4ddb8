"""Anchored frequencies mean what they do in pandas, and fiscal periods keep their weeks."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.offsets import FY5253, LastWeekOfMonth

import horizonband as hb

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


@pytest.mark.parametrize("freq", ["YS-JUL", "YE-JUN", "QS-FEB", "QE-JAN", "W-MON", "W-SUN"])
def test_an_anchor_gathers_as_pandas_does_and_so_do_later_rows(freq, tmp_path):
    days = pd.date_range("2015-03-11", "2024-12-17")
    values = pd.Series(np.random.default_rng(0).integers(9, size=len(days)), days, float, "y")
    expected = values.resample(freq).sum()[:-1]  # the last period is not finished
    found = hb.read(values, freq=freq, duplicates="sum").set_index("ds")["y"]
    assert found.to_dict() == expected.to_dict()
    model = hb.IntervalForecaster(1, "seasonal_naive")
    model.fit(values[:-500], freq=freq, duplicates="sum").save(tmp_path)
    model = hb.IntervalForecaster.load(tmp_path).update(values[-500:])
    assert model.model_.panel.series[0].y.tolist() == expected.tolist()


def test_other_frequencies_are_pandas_own_or_refused():
    fast = pd.Series(1.0, pd.date_range("2024", periods=50, freq="5ms"))
    assert hb.read(fast, freq="5ms")["ds"].tolist() == fast.index.tolist()
    months = pd.Series(1.0, pd.date_range("2020-07", periods=36, freq="MS"))
    years = hb.read(months, freq="Y-JUN", duplicates="sum")
    assert years["y"].tolist() == [12] * 3 and set(years["ds"].dt.month) == {7}
    for freq in ("W-XYZ", "D-MON", "YS-MON", "445-SUN-FEB30"):
        with pytest.raises(hb.InputError, match="is no frequency"):
            hb.read(months, freq=freq)


def period_starts(year_end, weeks):
    """From pandas' own fiscal years."""
    years = pd.date_range("2013", "2031", freq=year_end) + pd.Timedelta(days=1)
    within = pd.to_timedelta(np.cumsum([0, *weeks[:-1]]), "W")
    return pd.DatetimeIndex([year + part for year in years for part in within])


@pytest.mark.parametrize("by_end", [False, True])
@pytest.mark.parametrize(
    ("year_end", "weeks"),
    [
        (FY5253(weekday=5, startingMonth=1, variation="nearest"), [4, 5, 4] * 4),
        (FY5253(weekday=5, startingMonth=9, variation="last"), [5, 4, 4] * 4),
        (FY5253(weekday=6, startingMonth=12, variation="nearest"), [4, 4, 5] * 4),
        (FY5253(weekday=4, startingMonth=6, variation="last"), [4] * 13),
        (FY5253(weekday=5, startingMonth=8, variation="nearest"), [13] * 4),
    ],
)
def test_periods_go_on_through_the_next_53rd_weeks(year_end, weeks, by_end):
    dates = period_starts(year_end, weeks)[2:] - pd.Timedelta(days=int(by_end))
    known = dates[dates < "2023"]
    model = hb.IntervalForecaster(len(dates) - len(known), "seasonal_naive")
    model.fit(pd.Series(np.arange(len(known)) % 7 + 50.0, known))
    with pytest.warns(hb.HorizonbandWarning, match="has a 53rd week"):
        assert model.predict()["ds"].tolist() == dates[len(known) :].tolist()


def test_auto_follows_the_lengths_of_the_periods_and_days_are_gathered_into_them():
    starts = period_starts(FY5253(weekday=5, startingMonth=1, variation="nearest"), [4, 5, 4] * 4)
    days = pd.date_range(starts[60], starts[120], inclusive="left")
    sales = pd.Series(np.random.default_rng(0).poisson(100, len(days)), days)
    model = hb.IntervalForecaster(6).fit(sales, freq="454-SUN-JAN29", duplicates="sum")
    forecast = model.predict()
    assert forecast["ds"].tolist() == starts[120:126].tolist()
    np.testing.assert_allclose(forecast["point"], 700 * np.array([4, 5, 4] * 2), rtol=0.04)


def test_a_53rd_week_that_came_sooner_is_refused_and_not_moved():
    starts = period_starts(FY5253(weekday=5, startingMonth=1, variation="nearest"), [4, 5, 4] * 4)
    sales = pd.Series(100.0, starts[(starts > "2019-02") & (starts < "2024-03")])
    model = hb.IntervalForecaster(1, "seasonal_naive").fit(sales[:-1])
    with pytest.raises(hb.InputError, match=r"2024-02-04 .* is off the grid"):
        model.update(sales[-1:])


def test_the_last_friday_of_each_month_is_monthly():
    table = hb.read(
        pd.Series(1.0, pd.date_range("2020", periods=40, freq=LastWeekOfMonth(weekday=4)))
    )
    assert table["ds"].tolist() == pd.date_range("2020", periods=40, freq="MS").tolist()


@pytest.mark.parametrize("is_total", [True, False])
def test_auto_forecasts_a_period_with_a_53rd_week_by_its_length(is_total):
    starts = period_starts(FY5253(weekday=5, startingMonth=1, variation="nearest"), [4, 5, 4] * 4)
    starts = starts[(starts > "2018-03-01") & (starts < "2024-04-10")]
    truth = 700 * np.diff(starts).astype("m8[W]").astype(float) ** is_total
    y = pd.Series(truth * np.random.default_rng(0).lognormal(0, 0.01, len(truth)), starts[:-1])
    forecast = hb.IntervalForecaster(6).fit(y[:-6], freq="454-SUN-JAN29").predict()
    assert not is_total or (truth[-6:] != truth[-18:-12]).any()
    np.testing.assert_allclose(forecast["point"], truth[-6:], rtol=0.03)

from functools import cache

import holidays
import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds

from horizonband import HorizonbandWarning, InputError, IntervalForecaster
from horizonband.data.calendar import Calendar
from horizonband.data.covariates import public_holidays
from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects import calendar_effects
from horizonband.forecasters.auto.effects.calendar_effects import estimate_effects
from horizonband.forecasters.auto.special import candidates, renaming
from horizonband.forecasters.settings import ForecasterSettings

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def shop(first, last, seed=0, freq="D"):
    times = pd.date_range(first, last, freq=freq)
    return pd.Series(np.random.default_rng(seed).normal(100, 5, len(times)), times, name="y")


def fitted(y, horizon=7, **named):
    return IntervalForecaster(horizon, epochs=1, **named).fit(y)


def on(model, day, series=None):
    rows = model.predict()
    rows = rows[rows["ds"] == day]
    return (rows if series is None else rows[rows["unique_id"] == series]).iloc[0]


NOISES = {
    "normal": lambda rng, n: rng.normal(100, 5, n),
    "heavy tails": lambda rng, n: 100 + 5 * rng.standard_t(3, n),
    "walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "counts": lambda rng, n: rng.poisson(2, n),
    "rare orders": lambda rng, n: (rng.random(n) < 0.05) * rng.integers(5, 30, n),
}


@pytest.mark.parametrize("noise", NOISES)
def test_noise_has_hardly_any_special_days_or_yearly_curve(noise):
    calendar, settings = Calendar("day", 1, 1_500_000_000), ForecasterSettings(strategy="auto")
    rng, found = np.random.default_rng(0), 0
    for length in [400, 800, 1200, 2000] * 15:
        series = Series("y", NOISES[noise](rng, length).astype(float), calendar)
        estimate = estimate_effects(series, [7], settings, {})
        found += bool(estimate["days"] or estimate["yearly"])
    assert found <= (0 if noise == "normal" else 3)


def test_what_was_found_is_shown_by_name_and_size():
    y = shop("2021-01-01", "2024-12-20")
    y[y.index.is_month_end] *= 2
    y[(y.index.month == 12) & (y.index.day == 31)] = 0
    model = fitted(y, 14)
    with pytest.warns(HorizonbandWarning, match=r"31 December -100%"):
        assert on(model, "2024-12-31")[BOUNDS].tolist() == [0, 0, 0]
    found = model.special_days_.set_index("name")["effect"].to_dict()
    assert found == pytest.approx({"31 December": -100, "the last day of the month": 100}, abs=5)


def test_a_moving_day_inside_a_rush_is_not_taken_for_its_cause():
    y = shop("2020-01-01", "2024-12-15")
    y[(y.index.month == 12) & y.index.day.isin(range(18, 25))] += 200
    assert on(fitted(y), "2024-12-16")["upper"] < 115  # the third Monday, outside it this year


def test_a_holiday_never_seen_borrows_from_its_fellows_and_is_wide():
    y = shop("2024-01-01", "2024-12-20")
    y[["2024-01-01", "2024-03-29", "2024-04-01", "2024-05-01", "2024-05-09", "2024-10-03"]] *= 0.5
    with pytest.warns(HorizonbandWarning, match="once or never.*Christmas Day"):
        christmas = on(fitted(y, holidays="DE"), "2024-12-25")
    assert 40 < christmas["point"] < 65 and christmas["upper"] - christmas["lower"] > 35


def test_an_event_seen_once_is_wide_and_one_never_seen_is_wider():
    y = shop("2024-01-01", "2024-08-31")
    y["2024-04-10"] = 200
    both = pd.DataFrame({"name": "sale", "date": ["2024-04-10", "2024-09-03"]})
    once, never = (on(fitted(y, events=rows), "2024-09-03") for rows in (both, both[1:]))
    assert once["lower"] < 165 and 175 < once["point"] < 215 and once["upper"] > 225
    assert never["lower"] < 40 and never["upper"] > 160


def test_a_young_series_borrows_its_special_days_from_the_panel():
    wide = pd.concat({f"s{i}": shop("2021-01-01", "2024-12-20", i) for i in range(6)}, axis=1)
    wide[(wide.index.month == 12) & (wide.index.day == 24)] *= 3
    wide.loc[:"2024-06-01", "s0"] = np.nan
    young = on(fitted(wide), "2024-12-24", "s0")
    assert 150 < young["lower"] < 290 and 310 < young["upper"] < 450


def test_prophets_table_with_its_windows_and_events_of_one_series():
    wide = pd.concat(
        {name: shop("2023-01-01", "2024-08-31", i) for i, name in enumerate("ab")}, axis=1
    )
    days = pd.to_datetime(["2023-03-08", "2023-07-20", "2023-11-03", "2024-02-12", "2024-09-04"])
    for offset, factor in [(-1, 1.5), (0, 2), (1, 0.6)]:
        wide.loc[days[:-1] + pd.Timedelta(days=offset), "a"] *= factor
    table = pd.DataFrame({"holiday": "fair", "ds": days, "lower_window": -1, "upper_window": 1})
    rows = fitted(wide, 6, events=table.assign(prior_scale=10.0, series="a")).predict()
    np.testing.assert_allclose(rows["point"], [100, 100, 150, 200, 60] + [100] * 7, rtol=0.09)


def test_effects_add_to_a_series_around_zero():
    y = shop("2022-01-01", "2024-08-28") - 100
    y[y.index.is_month_end] -= 80
    assert on(fitted(y), "2024-08-31")["point"] == pytest.approx(-80, abs=5)


def test_a_date_that_never_has_a_value_gets_no_forecast():
    y = shop("2021-01-01", "2024-12-20")
    rows = fitted(y[(y.index.month != 12) | (y.index.day != 25)]).predict()
    assert rows["ds"].dt.day.tolist() == [21, 22, 23, 24, 26, 27]


def test_events_on_monthly_data():
    y = shop("2016-01-01", "2023-12-01", freq="MS")
    days = ["2017-03-10", "2019-08-02", "2021-05-20", "2022-10-09", "2024-02-14"]
    y[[f"{day[:8]}01" for day in days[:-1]]] *= 2
    rows = fitted(y, 3, events=pd.DataFrame({"name": "fair", "date": days})).predict()
    np.testing.assert_allclose(rows["point"], [100, 200, 100], rtol=0.1)


def eventful():
    y = shop("2023-01-01", "2024-06-30")
    y[y.index.is_month_end & (y.index > "2023-11-01")] *= 2
    y[["2024-02-20", "2024-04-10", "2024-05-22"]] *= 1.7
    y["2024-03-05"], y["2024-04-20":"2024-04-27"] = 4000, 0
    y["2024-06-05":] += 70
    events = pd.DataFrame({"name": "sale", "date": ["2024-02-20", "2024-04-10", "2024-05-22"]})
    return y[y.index.day_of_week != 6], IntervalForecaster(
        7, holidays="US", events=events, epochs=1
    )


@pytest.mark.usefixtures("briefly")
def test_through_special_days_and_outliers_stored_updates_equal_the_backtest(tmp_path):
    y, model = eventful()
    expected = model.backtest(y, 140).intervals
    cutoffs = expected["cutoff"].unique()
    blocks = [model.fit(y[: cutoffs[0]]).predict()]
    for cutoff in cutoffs[1:]:
        model.save(tmp_path)
        model = IntervalForecaster.load(tmp_path).update(y[: cutoff - pd.Timedelta(days=3)])
        blocks.append(model.update(y[:cutoff]).predict())
    assert_same_bounds(pd.concat(blocks), expected, rtol=1e-6)  # the network reads float32
    assert {"sale", "the last day of the month"} <= set(model.special_days_["name"])


@pytest.mark.usefixtures("briefly")
def test_the_future_decides_no_special_day_and_no_outlier():
    y, model = eventful()
    before = model.backtest(y, 140).intervals
    for cutoff in before["cutoff"].unique()[[0, 4, 10, 17]]:
        after = model.backtest(y.mask(y.index > cutoff, y**2 % 977), 140).intervals
        known = before["cutoff"] <= cutoff
        pd.testing.assert_frame_equal(after.loc[known, BOUNDS], before.loc[known, BOUNDS])


def test_a_stored_state_takes_a_longer_table_of_events(command):
    y = shop("2024-01-01", "2024-08-31")
    days = ["2024-02-10", "2024-04-17", "2024-06-20", "2024-09-03"]
    y[days[:-1]] *= 2
    y.rename_axis("ds").to_csv("sales.csv")
    for count, expected in [(3, 100), (4, 200)]:
        pd.DataFrame({"name": "sale", "date": days[:count]}).to_csv("events.csv", index=False)
        flags = ("--horizon", 3, "--state", "model", "--events", "events.csv")
        status, _, err = command("forecast", "sales.csv", *flags)
        assert status == 0 and ("sale +" in err) == (count == 3)  # it is said once
        assert pd.read_csv("forecast.csv")["point"][2] == pytest.approx(expected, rel=0.08)
    assert on(IntervalForecaster.load("model"), "2024-09-03")["point"] > 180


BAD_EVENTS = {
    "name,date\nsale,2024-02-30": "'2024-02-30' in row 2",
    "name,date\nsale,2024-02-01\n,2024-03-01": "row 3 has no name",
    "name,date\nsale,": "row 2 has no date",
    "name,day\nsale,2024-02-01": "no column 'date'",
    "name,date,end\nsale,2024-02-05,2024-02-01": "row 2: it ends on 2024-02-01",
    "name,date,before\nsale,2024-02-05,two": "'two' in row 2",
    "name,date,after\nsale,2024-02-05,-1": "row 2: after",
    "holiday,ds,lower_window\nsale,2024-02-05,2": "lower_window is 2 in row 2",
    "name,date\nsale,03/04/2024": "'03/04/2024' in row 2 is ambiguous",
    "name,date\nsale,7": "'7' in row 2 is not a date",
    "": "empty",
}


@pytest.mark.parametrize(("text", "message"), BAD_EVENTS.items())
def test_a_bad_table_of_events_is_refused_with_its_row(text, message, tmp_path):
    (tmp_path / "events.csv").write_text(text)
    with pytest.raises(InputError, match=f"events.csv: .*{message}"):
        fitted(shop("2024-01-01", "2024-03-01"), events=tmp_path / "events.csv")


def on_holiday(y, country, name):
    days = [day for day, one in public_holidays(country, 2018, 2030) if one == name]
    return y.index.isin(np.array(days, "M8[D]"))


def test_a_date_that_is_only_estimated_is_the_same_holiday():
    y = shop("2021-01-01", "2027-03-05")
    y[on_holiday(y, "AE", "Eid al-Fitr")] *= 2
    assert (
        "estimated" in holidays.country_holidays("AE", years=2027, language="en_US")["2027-03-09"]
    )
    assert on(fitted(y, holidays="AE"), "2027-03-09")["point"] == pytest.approx(200, rel=0.1)


def test_in_weekly_data_a_day_off_is_the_holiday_that_it_stands_for():
    y = shop("2019-01-07", "2023-10-29")
    for name in ("Thanksgiving Day", "Independence Day", "Christmas Day", "Labor Day"):
        y[on_holiday(y, "US", name)] *= 4
    y = y.resample("W-MON", label="left", closed="left").sum()
    rows = fitted(y, 4, holidays="US").predict().set_index("ds")
    widths = rows["upper"] - rows["lower"]
    assert widths["2023-11-06"] < 1.5 * widths["2023-10-30"]


def test_a_stored_model_outlives_a_renamed_holiday(tmp_path, monkeypatch):
    wide = pd.DataFrame({f"s{seed}": shop("2021-01-01", "2024-11-24", seed) for seed in range(3)})
    wide[on_holiday(wide, "US", "Thanksgiving Day")] *= 0.4
    model = fitted(wide, holidays="US")
    model.save(tmp_path)
    before = model.predict()

    def renamed(*arguments):
        pairs = public_holidays(*arguments)
        return [(day, name.replace("Thanksgiving Day", "Harvest")) for day, name in pairs]

    for module in (candidates, renaming):
        monkeypatch.setattr(module, "public_holidays", renamed)
    for name in ("candidates", "_common"):
        monkeypatch.setattr(candidates, name, cache(getattr(candidates, name).__wrapped__))
    monkeypatch.setattr(calendar_effects, "candidates", candidates.candidates)
    model = IntervalForecaster.load(tmp_path)
    assert_same_bounds(model.predict(), before)
    assert "Harvest" in set(model.special_days_["name"])

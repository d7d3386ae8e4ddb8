"""Seasons that move or last, and holidays and events by their share of a period."""

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds

from horizonband import HorizonbandWarning, IntervalForecaster
from horizonband.data.covariates import EXCHANGED, public_holidays
from horizonband.forecasters.auto.effects.season_terms import WORKING_DAYS, Season, shares

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
FAIRS = pd.to_datetime("2016-01-05") + pd.to_timedelta([0, 385, 740, 1120, 1475, 1850, 2210], "D")


def days_of(*dates):
    return np.array(dates, "M8[D]").astype(int)


def test_shares_by_hand():
    months = days_of("2024-03-01", "2024-04-01", "2024-05-01")
    fast = Season(kind="holiday", name="Eid al-Fitr", first=-30, last=-1)  # 11 March to 9 April
    np.testing.assert_allclose(shares(fast, months, "AE", ())[:, 0], [21 / 31, 9 / 30])
    working = np.exp(shares(WORKING_DAYS, months, "DE", ())[:, 0])
    assert working[0] / working[1] == pytest.approx((20 + 1) / (21 + 1))


def monthly_with_fairs():
    days = pd.Series(100.0, pd.date_range("2016-01-01", "2022-03-31"))
    for start in FAIRS:
        days[start : start + pd.Timedelta(days=19)] = 160
    truth = days.resample("MS").mean()
    events = pd.DataFrame({"name": "fair", "date": FAIRS, "end": FAIRS + pd.Timedelta(days=19)})
    return truth, truth + np.random.default_rng(0).normal(size=len(truth)), events


def test_an_event_counts_by_its_share_of_each_month():
    truth, y, events = monthly_with_fairs()
    model = IntervalForecaster(3, events=events, jobs=1).fit(y[:-3])
    rows = model.predict()
    np.testing.assert_allclose(rows["point"], truth[-3:], rtol=0.025)
    assert (rows["upper"] - rows["lower"] < 9).all()
    assert model.special_days_[["name", "seen"]].to_numpy().tolist() == [["fair", 6]]
    assert model.explain().query("part == 'fair'")["amount"].iloc[:2].gt(10).all()


def test_live_equals_the_backtest_on_months():
    _, y, events = monthly_with_fairs()
    model = IntervalForecaster(3, events=events, holidays="DE", jobs=1)
    expected, blocks = model.backtest(y, 15).intervals, [model.fit(y[:-15]).predict()]
    blocks += [model.update(y[:-hidden]).predict() for hidden in (12, 9, 6, 3)]
    assert_same_bounds(pd.concat(blocks), expected)


@pytest.mark.parametrize("freq", ["D", "W-MON", "MS"])
def test_noise_and_walks_have_no_seasons(freq):
    rng, times = np.random.default_rng(0), pd.date_range("2019-01-01", "2023-12-31", freq=freq)
    noise = rng.normal(size=(len(times), 20))
    wide = pd.DataFrame(200 + np.hstack([noise[:, :10], noise[:, 10:].cumsum(axis=0)]), times)
    model = IntervalForecaster(3, holidays="SA", epochs=1, jobs=1).fit(wide.add_prefix("s"))
    model.predict()
    assert len(model.model_.findings().remarks.get("seasons", {})) <= 2


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ({"holidays": "DE"}, "The holidays change nothing"),
        ({"events": pd.DataFrame({"name": ["sale"], "date": ["1999-01-01"]})}, "No event falls"),
    ],
)
def test_a_flag_that_can_do_nothing_says_so(arguments, note):
    y = pd.Series(np.arange(20.0) % 3, pd.date_range("2003-01-01", periods=20, freq="YS"))
    with pytest.warns(HorizonbandWarning, match=note):
        IntervalForecaster(2, jobs=1, **arguments).fit(y).predict()


def test_days_off_in_exchange_are_one_holiday():
    names = [name for _, name in public_holidays("CN", 2020, 2025)]
    assert names.count(EXCHANGED) > 20 and not any("substituted" in name for name in names)

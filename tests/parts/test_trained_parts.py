"""A forecaster of one's own is treated as auto is, and so are regressors and tables."""

from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds, sales, shop, without_future, without_last
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import Ridge

import horizonband as hb
from horizonband import HorizonbandWarning, InputError, IntervalForecaster
from horizonband.calibration.rivals.split import Split

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


class Logged:
    """The mean of all that it was trained on."""

    fits: ClassVar = []
    past_origins = 12

    def __init__(self, seed=None):
        self.seed = seed

    def fit(self, histories, horizon, quantiles, seed):
        self.mean = np.concatenate([one.y for one in histories]).mean()
        told = (self.seed, seed, horizon, quantiles.round(9).tolist())
        self.fits.append((len(histories), max(one.times[-1] for one in histories), told))

    def predict(self, histories, horizon, quantiles):
        return np.full((len(histories), horizon), self.mean)


class ByName:
    past_origins = 12

    def fit(self, histories):
        self.means = {one.name: one.y.mean() for one in histories}

    def predict(self, histories, horizon, quantiles):
        return [np.full(horizon, self.means[one.name]) for one in histories]


def staggered(apart, count=20):
    data = sales(count, 100)
    return data.assign(ds=data["ds"] + pd.to_timedelta(apart * (data.index // 100), "D"))


def test_it_is_trained_a_few_times_on_the_whole_panel_and_told_the_task():
    Logged.fits.clear()
    IntervalForecaster(3, level=80, forecaster=Logged, seed=7).fit(staggered(1))
    first_end = pd.Timestamp("2023-04-11")  # which no copy passes, as that series uses both
    assert [fit[:2] for fit in Logged.fits][1:] == [(20, first_end)]
    assert all(told == (7, 7, 3, [0.1, 0.5, 0.9]) for _, _, told in Logged.fits)


@pytest.mark.parametrize("forecaster", [Logged, ByName])
def test_no_series_sees_its_future_and_one_that_needs_its_own_past_gets_it(forecaster, tmp_path):
    data, model = staggered(40, 6), IntervalForecaster(3, level=60, forecaster=forecaster)
    before = model.fit(data).predict()
    assert not model.failures_ and np.isfinite(before[BOUNDS]).all(axis=None)
    model.save(tmp_path)
    assert_same_bounds(IntervalForecaster.load(tmp_path, forecaster=forecaster).predict(), before)
    for cutoff in before["cutoff"].unique()[[0, 3]]:
        after = model.fit(data.assign(y=data["y"].mask(data["ds"] > cutoff, 1e6))).predict()
        assert_same_bounds(*(table[table["cutoff"] <= cutoff] for table in (before, after)))


def test_a_backtest_trains_again_at_every_nth_origin():
    data, model = sales(1, 100), IntervalForecaster(3, forecaster=Logged)
    rows = model.backtest(data, 20, stride=2, refit_every=4).intervals.query("step == 1")
    expected = [data["y"][: 80 + origin // 4 * 8].mean() for origin in range(10)]
    np.testing.assert_allclose(rows["point"], expected)
    with pytest.raises(InputError, match="no forecaster trains"):
        IntervalForecaster(3, forecaster="naive").backtest(data, 20, refit_every=4)


def test_auto_and_its_shards_are_trained_again_without_looking_ahead():
    data, model = sales(3, 90), IntervalForecaster(4, settings={"sample": 2}, epochs=2)
    once, again = (model.backtest(data, 16, refit_every=n).intervals for n in (None, 2))
    cutoffs = again["cutoff"].unique()
    assert_same_bounds(*(rows[rows["cutoff"] < cutoffs[2]] for rows in (once, again)))
    assert (once["point"] != again["point"])[once["cutoff"] >= cutoffs[2]].all()
    changed = data.assign(y=data["y"].mask(data["ds"] > cutoffs[2], 5.0))
    changed = model.backtest(changed, 16, refit_every=2).intervals
    assert_same_bounds(*(rows[rows["cutoff"] <= cutoffs[2]] for rows in (changed, again)))


def test_a_regressor_learns_from_lags_and_covariates(tmp_path):
    data, reading = shop(3, 300), {"exog": ["price", "promotion"]}
    model = IntervalForecaster(4, forecaster=Ridge(), forecaster_params={"lags": 7})
    summary = model.backtest(data, 60, **reading).summary.iloc[0]
    assert summary["method"] == "Ridge" and summary["gain"] > 0.4 and summary["picp"] > 0.8
    expected = model.fit(without_future(data, 4), **reading).predict()
    model.save(tmp_path)
    assert_same_bounds(IntervalForecaster.load(tmp_path, forecaster=Ridge()).predict(), expected)
    with pytest.raises(InputError, match=r"alpha 1\.0, not 5"):
        IntervalForecaster.load(tmp_path, forecaster=Ridge(5))


def test_the_seed_reaches_a_regressor():
    model = IntervalForecaster(1, forecaster=ExtraTreesRegressor(2), settings={"past_origins": 3})
    points = [model.set_params(seed=n).fit(sales(1)).predict()["point"][0] for n in (0, 0, 1)]
    assert points[0] == points[1] != points[2]


def test_a_dataframe_of_forecasts_serves_as_its_file_does(tmp_path):
    data = sales(2, 120)
    table = IntervalForecaster(2, forecaster="naive").backtest(data, 80, stride=1).intervals
    table.to_csv(tmp_path / "cv.csv", index=False)
    frame, file = (IntervalForecaster(2, forecaster=f) for f in (table, f"table:{tmp_path}/cv.csv"))
    frame.fit(without_last(data, 9)).save(tmp_path / "state")
    ours = IntervalForecaster.load(tmp_path / "state", forecaster=table).predict()
    assert_same_bounds(ours, file.fit(without_last(data, 9)).predict())
    assert set(ours["method"]) == {"table"}
    both = IntervalForecaster(2, forecaster="naive", combine=table).fit(without_last(data, 9))
    assert set(both.explain_weights()["member"]) == {"naive", "table"}


class FirstSeries(Logged):
    """As a bagged model does, it depends on the order in which it was given the series."""

    def fit(self, histories):
        self.mean = histories[0].y.mean()


class HoardsUnseen(Split):
    pool: ClassVar = []

    def learn(self, outcomes):
        super().learn(outcomes)
        self.pool.append(outcomes.y[0])


def test_the_checker_judges_as_real_runs_do():
    assert hb.check_forecaster(FirstSeries) is hb.check_forecaster(Ridge()) is None
    with pytest.raises(InputError, match=r"'pool' of its class outlives a run.*takes_panel"):
        hb.check_calibrator(HoardsUnseen)


def test_notes_point_at_the_caller_and_say_who_gets_the_covariates():
    model = IntervalForecaster(2, forecaster="naive", calibrator=Split())
    with pytest.warns(HorizonbandWarning, match="only the calibrator gets") as notes:
        model.fit(shop(1, 60), exog="price").predict(level=50)
    assert len(notes) > 1 and {note.filename for note in notes} == {__file__}

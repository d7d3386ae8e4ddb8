"""The default calibrator against known laws of error."""

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds, sales, without_last

from horizonband import InputError, IntervalForecaster, calibrate, check_calibrator
from horizonband.calibration.grid import GRID
from horizonband.data.table_kinds import covered

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
TRUE_WIDTH = 2 * 1.645 * 5  # at level 90, of noise with a deviation of 5


def table_of(y, horizon, freq="D", **model):
    """Forecasts of (series, times) values, from a cutoff every ``horizon`` times."""
    series, time = np.indices(y.shape).reshape(2, -1)
    times = pd.date_range("2024-01-01", periods=y.shape[1] + 1, freq=freq)
    keys = {"unique_id": series, "ds": times[time + 1], "cutoff": times[time // horizon * horizon]}
    return pd.DataFrame(keys | {"y": y.ravel()} | (model or {"m": 100.0}))


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def late(rows):
    return rows[rows["cutoff"] >= rows["cutoff"].quantile(0.5)]


@pytest.mark.parametrize("horizon", [1, 7])
@pytest.mark.parametrize("windows", [1, 2, 3])
def test_like_series_share_their_scale(horizon, windows):
    rows = calibrate(table_of(100 + 5 * noise(200, horizon * (windows + 1)), horizon))
    widths = (rows["upper"] - rows["lower"])[rows["cutoff"] == rows["cutoff"].max()] / TRUE_WIDTH
    assert 0.9 < widths.mean() < (1.3 if windows > 1 else 1.7) and widths.max() < 4


def test_an_odd_series_keeps_its_own_scale():
    y = 1000 + 5 * noise(200, 21) * np.r_[40, np.ones(199)][:, None]
    rows = calibrate(table_of(y, 7, m=1000.0)).query("unique_id == '0'").tail(7)
    assert 0.5 < (rows["upper"] - rows["lower"]).mean() / (40 * TRUE_WIDTH) < 2


def test_sound_bounds_are_finite_from_the_start_and_left_nearly_alone():
    own = {"m": 100.0, "m-lo-90": 100 - TRUE_WIDTH / 2, "m-hi-90": 100 + TRUE_WIDTH / 2}
    rows = calibrate(table_of(100 + 5 * noise(20, 350), 7, **own))
    widths = (rows["upper"] - rows["lower"]) / TRUE_WIDTH
    assert widths.between(0.85, 1.2).mean() > 0.95 and widths.mean() == pytest.approx(1, abs=0.05)


def test_day_and_night_each_keep_the_level():
    is_day = np.arange(24 * 60) % 24 >= 12
    rows = late(calibrate(table_of(100 + noise(5, 24 * 60) * np.where(is_day, 10, 1), 7, "h")))
    assert covered(rows).groupby(rows["ds"].dt.hour.between(1, 12)).mean().between(0.85, 0.95).all()


def test_a_steady_bias_moves_the_band_and_not_the_point():
    rows = late(calibrate(table_of(115 + 5 * noise(5, 420), 7)))
    assert rows[["lower", "upper"]].mean().tolist() == pytest.approx([106.8, 123.2], abs=1)
    assert (rows["point"] == 100).all()


def test_a_noisy_saturday_beside_plain_series():
    data = sales(11, 700).assign(y=100 + 2 * noise(7700))
    is_loud = (data["unique_id"] == "s0") & (data["ds"].dt.dayofweek == 5)
    data.loc[is_loud, "y"] = 5 * data.loc[is_loud, "y"] - 400
    rows = IntervalForecaster(7, level=80, epochs=2).backtest(data, 350).intervals
    assert covered(rows[(rows["unique_id"] == "s0") & (rows["ds"].dt.dayofweek == 5)]).mean() > 0.65


class TooHigh:
    def predict(self, histories, horizon, quantiles):
        return np.full((len(histories), horizon), 110.0)


@pytest.mark.parametrize("calibrator", ["adaptive", "aci"])
def test_a_point_is_reported_as_it_was_given(calibrator):
    model = IntervalForecaster(3, forecaster=TooHigh(), calibrator=calibrator)
    rows = model.fit(100 + noise(300)).predict()
    assert (rows["point"] == 110).all() and (rows["upper"] < 108).all()


def test_a_passing_shock_does_not_widen_the_following_months():
    data = sales(30, 500).assign(y=100 + 5 * noise(15_000))
    is_shocked = data["ds"].between(*data["ds"].iloc[[400, 406]])
    model = IntervalForecaster(7, band="total", quantile=[0.99], epochs=2)
    before, after = (
        model.backtest(one, 63).intervals["value"].mean()
        for one in (data, data.assign(y=data["y"] + 40 * is_shocked))
    )
    assert after < 1.08 * before


def test_a_history_that_is_sent_again_in_another_unit_is_scored_again():
    data, model = sales(2, 200), IntervalForecaster(7, "seasonal_naive")
    before = model.fit(data).predict()
    after = model.update(data.assign(y=10 * data["y"])).predict()
    np.testing.assert_allclose(after[["lower", "upper"]], 10 * before[["lower", "upper"]])


def test_a_state_grows_only_by_its_history(tmp_path):
    data, sizes = sales(3, 700), []
    model = IntervalForecaster(3, "seasonal_naive").fit(without_last(data, 500))
    for hidden in (400, 0):
        model.update(without_last(data, hidden)).save(tmp_path / str(hidden))
        sizes.append(sum(path.stat().st_size for path in (tmp_path / str(hidden)).iterdir()))
    assert sizes[1] - sizes[0] < 3 * 400 * 40  # bytes for each new value


@pytest.mark.parametrize(
    "setting", [{"window": 50}, {"controller": "pid"}, {"nesting": "none"}, {"origins": "block"}]
)
@pytest.mark.parametrize("method", ["auto", "seasonal_naive"])
def test_a_setting_of_the_papers_calibrator_is_refused(method, setting):
    with pytest.raises(InputError, match=r"calibrator.aenbmimocqr"):
        IntervalForecaster(3, method, settings=setting).fit(sales(1))


def test_the_grid_follows_the_law_and_agrees_with_the_levels(tmp_path):
    data = sales(4, 400).assign(y=100 + 5 * noise(1600))
    model = IntervalForecaster(3, epochs=2).fit(without_last(data, 5)).update(data)
    grid = model.predict_grid()
    values = grid.pivot(index=["unique_id", "step"], columns="quantile", values="value")
    assert tuple(values) == GRID and (values.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    truth = [100 + 5 * z for z in (-2.326, -0.842, 0, 1.282)]
    assert values[[0.01, 0.2, 0.5, 0.9]].mean().tolist() == pytest.approx(truth, abs=1.5)
    np.testing.assert_array_equal(model.predict()[["lower", "upper"]], values[[0.05, 0.95]])

    model.save(tmp_path)
    carried = IntervalForecaster(3, epochs=2, settings={"grid": True}).fit(without_last(data, 5))
    for other in (IntervalForecaster.load(tmp_path), carried.update(data)):
        assert other.model_.settings.grid
        pd.testing.assert_frame_equal(other.predict_grid(), grid)


class PooledErrors:
    """The largest error of any series so far, and how many shown bounds lay below 0."""

    takes_panel = True

    def start(self, past):
        self.largest, self.below = float(np.nanmax(np.abs(past.y - past.point), initial=0)), 0

    def interval(self, forecast):
        point = forecast.point[:, None].repeat(len(forecast.levels), axis=1)
        return point - self.largest, point + self.largest

    def learn(self, outcomes):
        errors = np.abs(outcomes.y - outcomes.point)
        self.largest = float(np.nanmax(errors, initial=self.largest))
        self.below += int((outcomes.shown_lower < 0).sum())


def test_a_class_of_ones_own_may_take_the_panel(tmp_path):
    check_calibrator(PooledErrors())
    rows = calibrate(
        table_of(np.array([[101.0, 99, 90], [104, 100, 100]]), 1), calibrator=PooledErrors()
    )
    assert rows["upper"].tolist() == [100, 104, 104] * 2

    data = sales(2, 100).assign(y=np.abs(noise(200)))
    model = IntervalForecaster(3, forecaster="naive", calibrator=PooledErrors())
    expected = model.backtest(data, 9).intervals.groupby("unique_id").tail(3)
    model.fit(without_last(data, 9)).save(tmp_path)
    model = IntervalForecaster.load(tmp_path, calibrator=PooledErrors())
    assert_same_bounds(model.update(without_last(data, 3)).predict(), expected)
    ((own,),) = model.model_.fitted[0].calibration.driver.calibrator.copies
    assert own.below == 0 and (expected["point"] < own.largest).any()  # it saw the floor at 0


def test_a_point_beyond_all_past_ones_is_not_drawn_back_to_their_mean():
    y, point = 100 + 5 * noise(2, 5, 301)
    y[:, -1] = point[:, -1] = 400
    rows = calibrate(table_of(y, 1, m=point.ravel())).groupby("unique_id").tail(1)
    assert rows["lower"].min() > 360

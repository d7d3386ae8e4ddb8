import numpy as np
import pytest
from samples import Shrunk

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series
from horizonband.data.seasons import find_seasons
from horizonband.forecasters.arima import state_space
from horizonband.forecasters.base import make_forecaster
from horizonband.forecasters.resampling import block_length, draw_bags, out_of_bag
from horizonband.forecasters.settings import ForecasterSettings


class Memoriser(Shrunk):
    """Answers 1 for the rows that it was trained on, and 0 for others."""

    def fit(self, x, y):
        self.rows = {tuple(row) for row in x}

    def predict(self, x):
        return np.array([tuple(row) in self.rows for row in x], dtype=float)


@pytest.mark.parametrize("strategy", ["mimo", "direct", "recursive"])
@pytest.mark.parametrize("holdout", ["bagging", "split", "shuffled"])
def test_no_held_out_forecast_comes_from_a_model_that_saw_the_row(strategy, holdout):
    plain = {"learner": Memoriser, "scale": False, "centre": False}
    settings = ForecasterSettings(strategy=strategy, holdout=holdout, horizon=3, lags=4, **plain)
    held_out = make_forecaster(settings).fit([Series("a", np.arange(106.0))])
    assert held_out.values.shape[1] >= 30 and not held_out.values.any()
    assert (held_out.y[0, :, 0] == held_out.origins[0]).all()
    if holdout == "split":
        assert (np.diff(held_out.origins[0]) == 1).all() and held_out.y.max() == 105


def test_a_row_in_every_bag_gives_no_score():
    predictions = np.array([[1.0, 2, 3], [10, 20, 30]])[None, :, :, None]
    rows, unseen = out_of_bag(predictions, np.array([[0, 0, 1], [0, 0, 0]]), "mean")
    assert rows.tolist() == [1, 2] and unseen.ravel().tolist() == [20, 16.5]


def test_every_row_can_be_drawn():
    bags = draw_bags(37, ForecasterSettings(members=30), np.random.default_rng(0))
    assert bags.shape == (30, 37) and set(bags.ravel()) == set(range(37))


def test_gaps_in_the_inputs_are_filled_from_the_past():
    y = np.arange(40.0)
    y[20:22] = np.nan
    forecaster = make_forecaster(ForecasterSettings(lags=4, learner=Shrunk, scale=False))
    held_out = forecaster.fit(unit := [Series("a", y)])
    assert forecaster.inputs(unit, np.array([23])).tolist() == [[19, 19, 19, 22]]
    assert not {20, 21} & set(held_out.origins[0])


@pytest.mark.parametrize("drift", [0, 1])
def test_arima_equals_statsmodels_at_each_origin(drift):
    rng = np.random.default_rng(2)
    y = np.convolve(rng.normal(size=150), 0.7 ** np.arange(20))[:150] + 5 + drift * np.arange(150)
    y[[30, 118]] = np.nan
    y = y.astype("f").astype(float)
    arima = make_forecaster(ForecasterSettings(strategy="arima", horizon=5, scale=False))
    arima.fit([Series("a", y[:100])])
    raw = arima.predict([Series("a", y)], np.array([[100, 120]]))[0]
    for ours, origin in zip(raw, (100, 120), strict=True):
        theirs = (
            state_space(y[:origin], arima.order, arima.trend)
            .filter(arima.parameters)
            .get_forecast(5)
        )
        np.testing.assert_allclose(
            ours, np.c_[theirs.predicted_mean, theirs.conf_int(alpha=0.1)], rtol=1e-6
        )


@pytest.mark.parametrize("season", [4, 7, 12, 24])
def test_seasons_are_found_in_undated_data(season):
    rng = np.random.default_rng(season)
    y = rng.normal(0, 3, season)[np.arange(30 * season) % season] + rng.normal(size=30 * season)
    assert find_seasons([Series("a", y)])[0] == season


def test_seasons_come_from_the_frequency_and_are_not_invented():
    walk = np.random.default_rng(0).normal(size=500).cumsum()
    assert find_seasons([Series("a", walk)]) == []
    assert find_seasons([Series("a", walk, Calendar("second", 3600))]) == [24, 168]


@pytest.mark.parametrize(("rows", "length"), [(600, 20), (60, 12), (4, 1)])
def test_a_bag_is_made_of_runs_of_neighbouring_rows(rows, length):
    settings = ForecasterSettings(horizon=10)
    assert block_length(rows, settings) == length
    bags = draw_bags(rows, settings, np.random.default_rng(0), length)
    assert bags.shape == (10, rows)
    assert (np.diff(bags.reshape(10, -1, length)) % rows == 1).all()


@pytest.mark.parametrize("strategy", ["mimo", "direct", "recursive"])
def test_centred_windows_follow_a_level_that_training_never_saw(strategy):
    y = np.random.default_rng(0).normal(size=80)
    forecaster = make_forecaster(ForecasterSettings(strategy=strategy, horizon=3, learner=Shrunk))
    forecaster.fit([Series("a", y)])
    usual, raised = (forecaster.predict([Series("a", y + up)], np.array([[80]])) for up in (0, 500))
    np.testing.assert_allclose(raised - usual, 500)

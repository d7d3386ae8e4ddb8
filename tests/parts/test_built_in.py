"""The forecasters and calibrators that come with the package, against what they should give."""

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds, sales, without_last

import horizonband as hb
from horizonband import History, InputError, IntervalForecaster
from horizonband.forecasters.naive import Naive, SeasonalNaive
from horizonband.parts.loading import CALIBRATOR

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def test_the_baselines_by_hand():
    history = History("a", np.array([1, 2, 3, 4, np.nan, 6, np.nan]), given_seasons=(3,))
    assert Naive().predict([history], 2, None).tolist() == [[6, 6]]
    assert SeasonalNaive().predict([history], 4, None).tolist() == [[2, 6, 4, 2]]
    short = History("a", np.array([1.0, 2]), given_seasons=(3,))
    assert SeasonalNaive().predict([short], 2, None).tolist() == [[2, 2]]


@pytest.mark.parametrize("name", ["naive", "seasonal_naive"])
def test_each_forecaster_passes_the_checker(name):
    assert hb.check_forecaster(name) is None


@pytest.mark.parametrize("name", CALIBRATOR.built_in)
def test_each_calibrator_passes_the_checker(name):
    assert hb.check_calibrator(name) is None


def test_split_is_the_order_statistic_of_each_steps_errors():
    y = 100 + np.random.default_rng(0).normal(size=200).cumsum()
    model = IntervalForecaster(3, level=80, forecaster="naive", calibrator="split").fit(y)
    for step, row in enumerate(model.predict().itertuples(), 1):
        errors = np.sort((y[step:] - y[:-step])[-100:])
        np.testing.assert_allclose([row.lower, row.upper], y[-1] + errors[[9, 90]])


@pytest.mark.parametrize("band", ["step", "path", "cumulative"])
def test_the_default_calibrator_keeps_each_steps_level_on_random_walks(band):
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(900, 30)) * np.linspace(1, 4, 900)[:, None]
    model = IntervalForecaster(10, forecaster="naive", band=band)
    rows = model.backtest(pd.DataFrame(noise.cumsum(axis=0) - 1e4), 600, time="none").intervals
    hit = rows["y"].between(rows["lower"], rows["upper"])
    if band == "path":
        hit = hit.groupby([rows["unique_id"], rows["cutoff"]]).transform("all")
    assert hit.groupby(rows["step"]).mean().between(0.865, 0.935).all()


def naive_table(data, horizon=4):
    """What another tool would write for naive forecasts from every cutoff."""
    return pd.concat(
        pd.DataFrame(
            {"unique_id": data["unique_id"], "cutoff": data["ds"], "Theirs": data["y"]}
        ).assign(ds=data["ds"] + pd.Timedelta(days=step))
        for step in range(1, horizon + 1)
    )


def test_a_table_gives_what_the_forecaster_that_made_it_gives(tmp_path):
    data = sales()
    naive_table(data[data["ds"] >= data["ds"][52]]).to_csv(tmp_path / "cv.csv", index=False)
    table, naive = (
        IntervalForecaster(4, forecaster=f) for f in (f"table:{tmp_path}/cv.csv", "naive")
    )
    assert_same_bounds(table.fit(data).predict(), naive.fit(data).predict())
    assert set(table.backtest(data, 20).summary["method"]) == {"table"}


def test_a_nightly_table_need_only_hold_the_new_forecast(tmp_path):
    data, path = sales(), tmp_path / "cv.csv"
    rows = naive_table(data)
    rows.to_csv(path, index=False)
    expected = IntervalForecaster(4, forecaster=f"table:{path}").fit(without_last(data, 6))
    expected.predict()
    expected.save(tmp_path / "state")
    expected = expected.update(data).predict()
    for hidden in range(5, -1, -1):
        known = without_last(data, hidden)
        rows[rows["cutoff"] == known["ds"].max()].to_csv(path, index=False)
        model = IntervalForecaster.load(tmp_path / "state").update(known)
        forecast = model.predict()
        model.save(tmp_path / "state")
    assert_same_bounds(forecast, expected)


def test_a_table_says_which_forecast_it_lacks(tmp_path):
    data, name = sales(), f"table:{tmp_path}/cv.csv"
    naive_table(without_last(data, 1)).to_csv(tmp_path / "cv.csv", index=False)
    with pytest.raises(InputError, match="has no forecast from 2023-06-10"):
        IntervalForecaster(4, forecaster=name).fit(data).predict()
    with pytest.raises(InputError, match="from 2023-06-09 has no row for 2023-06-14"):
        IntervalForecaster(5, forecaster=name).fit(without_last(data, 1)).predict()


def test_a_tables_own_bounds_are_kept_by_no_calibrator(tmp_path):
    rows = naive_table(data := sales())
    rows = rows.assign(**{"Theirs-lo-90": rows["Theirs"] - 1, "Theirs-hi-90": rows["Theirs"] + 3})
    rows.to_csv(tmp_path / "cv.csv", index=False)
    model = IntervalForecaster(4, forecaster=f"table:{tmp_path}/cv.csv", calibrator="none")
    forecast = model.fit(data).predict()
    np.testing.assert_allclose(forecast[BOUNDS].sub(forecast["point"], axis=0), [[0, -1, 3]] * 8)


def test_calibrate_takes_a_calibrator(command):
    rows = naive_table(data := sales(1), 2).merge(data, how="left")
    rows.to_csv("cv.csv", index=False)
    status, _, err = command(
        "calibrate", "cv.csv", "--calibrator", "split", "--set", "calibrator_params.window=39"
    )
    assert status == 0, err
    y, last = data["y"].to_numpy(), pd.read_csv("calibrated.csv").iloc[-1]
    errors = np.sort((y[2:] - y[:-2])[-39:])
    np.testing.assert_allclose([last["lower"], last["upper"]], y[-1] + errors[[1, 37]])
    with pytest.raises(InputError, match="lacks bounds"):
        hb.calibrate(rows, calibrator="none")


def test_auto_ets_gives_its_own_points_and_intervals():
    models = pytest.importorskip("statsforecast.models", reason="it runs in make test-old-pandas")
    data = sales(1, 100)
    theirs = models.AutoETS(season_length=7).forecast(y=data["y"].to_numpy(), h=4, level=[90])
    raw, calibrated = (
        IntervalForecaster(4, forecaster="statsforecast:AutoETS", calibrator=name)
        .fit(data)
        .predict()
        for name in ("none", None)
    )
    np.testing.assert_allclose(raw[BOUNDS].T, [theirs[n] for n in ("mean", "lo-90", "hi-90")])
    np.testing.assert_allclose(calibrated["point"], theirs["mean"])
    assert (calibrated["upper"] - calibrated["lower"]).between(2, 6).all()  # the truth is 3.3
    assert hb.check_forecaster("statsforecast:AutoETS") is None
    sparse = IntervalForecaster(4, forecaster="statsforecast:CrostonClassic").fit(data).predict()
    assert (sparse["lower"] < sparse["upper"]).all()
    with pytest.raises(InputError, match="has no model 'os'"):
        IntervalForecaster(4, forecaster="statsforecast:os").fit(data)


class Stuck:
    def predict(self, histories, horizon, quantiles):
        return np.full((len(histories), horizon), 100.0)


def test_the_default_calibrator_moves_the_band_of_a_forecaster_that_a_drift_left_behind():
    y = 100 + np.random.default_rng(0).normal(size=900) + 30 * (np.arange(900) > 200)
    rows = IntervalForecaster(4, forecaster=Stuck()).backtest(y, 500).intervals
    assert 0.85 < rows["y"].between(rows["lower"], rows["upper"]).mean() < 0.98
    assert (rows["upper"] - rows["lower"]).mean() < 10  # a band around 100 would be 63 wide


def test_the_default_calibrator_forgets_a_typing_mistake():
    y = 100 + np.random.default_rng(0).normal(size=600) + 1000 * (np.arange(600) == 300)
    rows = IntervalForecaster(4, forecaster=Stuck()).backtest(y, 200).intervals
    assert 0.85 < rows["y"].between(rows["lower"], rows["upper"]).mean() < 0.95
    assert (rows["upper"] - rows["lower"]).mean() < 2 * 3.29


def test_statsforecasts_models_that_draw_at_random_or_need_a_cycle():
    pytest.importorskip("statsforecast.models", reason="it runs in make test-old-pandas")
    assert hb.check_forecaster("statsforecast:ConformalSeasonalPool") is None
    model = IntervalForecaster(4, forecaster="statsforecast:MSTL")
    with pytest.raises(InputError, match="Give a season, or install supersmoother"):
        model.fit(np.random.default_rng(0).normal(size=60)).predict()

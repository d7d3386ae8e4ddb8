"""What holds for every method."""

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, Shrunk, assert_same_bounds, sales, small, without_last
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from horizonband import HorizonbandWarning, IntervalForecaster
from horizonband.methods.catalog import METHODS, PAPER_METHODS

pytestmark = pytest.mark.usefixtures("briefly")

every_method = pytest.mark.parametrize("method", METHODS)
COLUMNS = ["unique_id", "ds", "cutoff", "step", "method", "level", *BOUNDS]
PARTS = [
    {"controller": "dtaci"},
    {"controller": "pid"},
    {"memory": "recency"},
    {"memory": "reset"},
    {"asymmetric": True, "score": "scaled"},
    {"origins": "every"},
    {"strategy": "direct"},
    {"band": "path"},
    {"band": "path", "joint": "bonferroni"},
    {"band": "total"},
    {"band": "cumulative"},
    {"together": True},
    {"together": True, "band": "targets"},
    {"holidays": "US"},
]
CASES = [(method, {}) for method in METHODS]
CASES += [("aenbmimocqr", parts | {"learner": Shrunk}) for parts in PARTS]
CASES += [(method, {"controller": "aci", "learner": Shrunk}) for method in ("enbpi", "enbcqr")]
CASES += [("auto", parts) for parts in ({"band": "path"}, {"band": "total"}, {"holidays": "US"})]
CASES += [("auto", {"band": "cumulative"})]
CASES += [("seasonal_naive", {"band": band}) for band in ("path", "total", "cumulative")]
CASES += [("seasonal_naive", {"past_origins": 20})]
CASES += [("aenbmimocqr", {"calibrator": name}) for name in ("adaptive", "aci")]
every_case = pytest.mark.parametrize(
    ("method", "parts"), CASES, ids=[f"{m} {list(p.values())[:2]}"[:40] for m, p in CASES]
)


def with_gaps():
    data = sales()
    data.loc[[40, 41, 141, 310], "y"] = np.nan
    return data


@every_method
def test_life_cycle(method, tmp_path):
    model, data = small(method, level=[95, 50]), with_gaps()
    with pytest.raises(NotFittedError):
        model.predict()
    assert model.fit(without_last(data, 16)) is model
    forecast = model.predict()
    assert list(forecast) == COLUMNS and len(forecast) == 2 * 2 * 4
    assert (forecast["ds"] - forecast["cutoff"] == pd.to_timedelta(forecast["step"], "D")).all()
    narrow, wide = (forecast[forecast["level"] == level][BOUNDS].to_numpy().T for level in (50, 95))
    assert np.isfinite(wide).all()
    assert (np.diff([wide[1], narrow[1], narrow[0], narrow[2], wide[2]], axis=0) >= 0).all()

    model.save(tmp_path)
    loaded = IntervalForecaster.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.predict(), forecast)
    assert clone(loaded).get_params()["level"] == [50, 95]
    # The grown data at once, twice, against only its new rows, a few at a time.
    model.update(data).update(data)
    for hidden in (15, 8, 3, 0):
        loaded.update(without_last(data, hidden).groupby("unique_id").tail(7))
    assert_same_bounds(loaded.predict(), model.predict())
    assert (model.predict()["cutoff"] == data["ds"].max()).all()


@every_case
def test_block_by_block_equals_the_backtest(method, parts):
    model, data = small(method, settings=parts), with_gaps()
    expected = model.backtest(data, 24).intervals
    blocks = [model.fit(without_last(data, 24)).predict()]
    blocks += [model.update(without_last(data, hidden)).predict() for hidden in range(20, 0, -4)]
    assert_same_bounds(pd.concat(blocks), expected)


@every_case
def test_changing_the_future_changes_no_forecast(method, parts):
    data = with_gaps()
    before = small(method, settings=parts).backtest(data, 24).intervals
    for cutoff in before["cutoff"].unique()[[0, 3]]:
        changed = data.assign(y=data["y"].mask(data["ds"] > cutoff, -1e4 * data["y"].fillna(1)))
        after = small(method, settings=parts).backtest(changed, 24).intervals
        known = before["cutoff"] <= cutoff
        pd.testing.assert_frame_equal(
            after.loc[known, BOUNDS], before.loc[known, BOUNDS], check_exact=True
        )
        assert not np.allclose(after.loc[~known, BOUNDS], before.loc[~known, BOUNDS])


@every_method
def test_the_unit_of_the_data_does_not_matter(method):
    data = with_gaps()
    plain = small(method).backtest(data, 10).intervals
    scaled = small(method).backtest(data.assign(y=data["y"] * 1e6), 10).intervals
    assert len(plain) == 2 * 10
    np.testing.assert_allclose(scaled[BOUNDS] / 1e6, plain[BOUNDS], rtol=1e-6)


@every_method
def test_awkward_series_keep_their_own_scale_and_a_short_one_is_named(method):
    rng, times = np.random.default_rng(0), pd.date_range("2020-01-01", periods=72, freq="MS")
    wide = pd.DataFrame(
        {
            "constant": 4.0,
            "zeros": 0.0,
            "sparse": rng.poisson(0.3, 72),
            "negative": rng.normal(-20, 1, 72),
            "huge": rng.normal(3e9, 1e8, 72),
            "tiny": rng.normal(2e-7, 1e-8, 72),
            "new": [np.nan] * 69 + [7, 9, 8],
        },
        times,
    )
    borrows = method == "auto"
    said = "'new' had too few values" if borrows else "skipped 'new': too short"
    with pytest.warns(HorizonbandWarning, match=said):
        forecast = small(method).fit(wide).predict().set_index("unique_id")
    assert np.isfinite(forecast[BOUNDS]).all(axis=None) and ("new" in forecast.index) == borrows
    assert (forecast.loc[["zeros", "sparse"], "lower"] >= 0).all()
    assert (forecast.loc["zeros", "upper"] < 0.01).all() and (
        forecast.loc["negative", "upper"] < -10
    ).all()
    for name in ("constant", "huge", "tiny"):
        np.testing.assert_allclose(forecast.loc[name, BOUNDS], wide[name].mean(), rtol=0.35)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_a_series_does_not_depend_on_the_others_or_on_the_jobs(method):
    data = sales(3)
    alone = small(method).fit(data[data["unique_id"] == "s2"]).predict()
    among = small(method, jobs=1 if method == "arima" else 2).fit(data[::-1]).predict()
    assert_same_bounds(alone, among[among["unique_id"] == "s2"], rtol=0)


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("arima", "auto")])
def test_too_few_scores_give_infinite_bounds_and_a_warning(method):
    with pytest.warns(HorizonbandWarning, match="infinite bounds for 's0'"):
        forecast = small(method, level=[50, 99.9]).fit(sales(1, 60)).predict().set_index("level")
    assert (forecast.loc[99.9, ["lower", "upper"]] == [-np.inf, np.inf]).all(axis=None)
    assert np.isfinite(forecast.loc[50, BOUNDS]).all(axis=None)


@every_method
def test_bounds_on_the_target_hold(method):
    forecast = small(method, minimum=38, maximum=42).fit(sales(1)).predict()
    assert forecast["lower"].min() >= 38 and forecast["upper"].max() <= 42
    assert forecast[BOUNDS].isin([38, 42]).any(axis=None)


def test_a_forecaster_with_bounds_needs_no_scores_under_the_default_calibrator():
    forecast = small("auto", level=[50, 99.9]).fit(sales(1, 60)).predict()
    assert np.isfinite(forecast[BOUNDS]).all(axis=None)

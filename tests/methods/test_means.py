"""Points that are expected values."""

import numpy as np
import pytest
from samples import assert_same_bounds, table_of, without_last

from horizonband import IntervalForecaster

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def panel(kind, seed=0, series=20, days=400):
    rng, size = np.random.default_rng(seed), (series, days)
    if kind == "lognormal":
        return table_of(dict(enumerate(rng.lognormal(3, 0.8, size))))
    sizes = (rng.random(size) < 0.2) * (1 + rng.poisson(2, size))
    return table_of(dict(enumerate(sizes * 1.0)))


@pytest.mark.parametrize("kind", ["lognormal", "intermittent"])
def test_means_are_unbiased_where_medians_are_low(kind):
    data = panel(kind)
    true = data["y"].mean()
    means, medians = (
        IntervalForecaster(7, point=point).backtest(data, 112).intervals
        for point in ("mean", "median")
    )
    assert means["point"].mean() == pytest.approx(true, rel=0.05)
    assert medians["point"].mean() < 0.85 * true
    np.testing.assert_array_equal(means[["lower", "upper"]], medians[["lower", "upper"]])


def test_means_add_up_over_time_and_over_series():
    data = panel("intermittent", series=3, days=200)
    steps, running = (
        IntervalForecaster(5, point="mean", band=band, whole=True)
        .fit(data, sum_by="total")
        .predict()
        .pivot(index="step", columns="unique_id", values="point")
        for band in ("step", "cumulative")
    )
    np.testing.assert_allclose(steps.cumsum(), running, rtol=1e-9)
    np.testing.assert_allclose(steps.drop(columns="total").sum(axis=1), steps["total"])


def test_a_mean_holds_rare_orders_at_any_level():
    rng = np.random.default_rng(0)
    data = table_of({"a": rng.normal(10, 1, 700) + 200 * (rng.random(700) < 0.02)})
    for level in (80, 96, 99):
        means = IntervalForecaster(5, level=level, point="mean").fit(data).predict()["point"]
        assert means.mean() == pytest.approx(data["y"].mean(), abs=2)


@pytest.mark.parametrize("method", ["auto", "seasonal_naive"])
@pytest.mark.usefixtures("briefly")
def test_means_survive_a_save_and_know_nothing_of_the_future(method, tmp_path):
    data, model = panel("lognormal", series=3, days=200), IntervalForecaster(5, method)
    model.set_params(point="mean").fit(without_last(data, 15)).save(tmp_path)
    live = IntervalForecaster.load(tmp_path).update(without_last(data, 5)).predict()
    changed = data.assign(y=without_last(data, 5)["y"]).fillna({"y": 900})
    assert_same_bounds(live, model.backtest(changed, 15).intervals.groupby("unique_id").tail(5))

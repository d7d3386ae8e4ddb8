import numpy as np
import pytest
from sklearn.linear_model import QuantileRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from horizonband import IntervalRegressor
from horizonband.data.synthetic import drifting_regression

SMALL = {"members": 3, "hidden": [16], "epochs": 30, "learning_rate": 0.01}


@parametrize_with_checks([IntervalRegressor(settings=SMALL)])
def test_scikit_learn_contract(estimator, check):
    check(estimator)


def coverage_under_drift(method):
    x, y = drifting_regression(11, 1000, 2000)
    model, hits = IntervalRegressor(method=method, settings=SMALL).fit(x[:1000], y[:1000]), []
    for rows in np.arange(1000, 3000).reshape(-1, 10):
        lower, upper = model.predict_interval(x[rows]).T
        hits.append((lower <= y[rows]) & (y[rows] <= upper))
        model.update(x[rows], y[rows])
    return np.mean(hits)


def test_only_the_adaptive_method_follows_drifting_noise():
    assert coverage_under_drift("adaptive") == pytest.approx(0.9, abs=0.02)
    assert coverage_under_drift("split_cqr") < 0.75 and coverage_under_drift("split") < 0.75


def test_intervals_reach_through_a_pipeline_with_any_learner_and_several_levels():
    rng = np.random.default_rng(0)
    x = rng.uniform(1, 5, (3000, 1))
    y = rng.normal(x[:, 0], x[:, 0])
    model = IntervalRegressor(QuantileRegressor(alpha=0), [50, 90], "split_cqr")
    pipeline = make_pipeline(StandardScaler(), model).fit(x[:1000], y[:1000])
    bounds = pipeline.predict(x[1000:], interval=True)
    inside = (bounds[..., 0] <= y[1000:, None]) & (y[1000:, None] <= bounds[..., 1])
    np.testing.assert_allclose(inside.mean(axis=0), [0.5, 0.9], atol=0.05)
    assert np.corrcoef(np.ptp(bounds[:, 1], axis=1), x[1000:, 0])[0, 1] > 0.99

import numpy as np
import pytest
from samples import Shrunk, assert_same_bounds, sales, small
from sklearn.ensemble import GradientBoostingRegressor, HistGradientBoostingRegressor
from sklearn.linear_model import QuantileRegressor, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from horizonband import HorizonbandWarning, InputError, IntervalForecaster
from horizonband.learners.base import LearnerSettings
from horizonband.learners.registry import ensemble_class


def build(inputs, outputs):
    import keras

    return keras.Sequential([keras.Input((inputs,)), keras.layers.Dense(outputs)])


LEARNERS = {
    "boosting": (GradientBoostingRegressor(n_estimators=5), {}),
    "histogram": (HistGradientBoostingRegressor(max_iter=5), {}),
    "pipeline": (make_pipeline(StandardScaler(), QuantileRegressor(alpha=0)), {}),
    "named": ("sklearn:sklearn.linear_model.QuantileRegressor", {"alpha": 0}),
    "lightgbm": ("lightgbm", {"n_estimators": 5}),
    "custom": ("custom:samples.Shrunk", {}),
    "keras": (f"keras:{__name__}.build", {}),
}


@pytest.mark.parametrize(("learner", "params"), LEARNERS.values(), ids=LEARNERS)
def test_learns_the_quantiles_asked_for(learner, params):
    rng = np.random.default_rng(0)
    x, y = rng.normal(0, 0.1, size=(600, 2)), rng.normal([0, 3], size=(600, 2))
    y[::7, 0] = np.nan
    settings = LearnerSettings(
        learner=learner, learner_params=params, epochs=25, learning_rate=0.05
    )
    ensemble = ensemble_class(learner)(settings, [0.1, 0.9])
    ensemble.fit(x, y, np.arange(600)[None], rng)
    np.testing.assert_allclose(
        ensemble.predict(x).mean(axis=(1, 2)), [[-1.28, 1.72], [1.28, 4.28]], atol=0.3
    )


def test_a_learner_without_a_quantile_loss_says_so():
    with pytest.warns(HorizonbandWarning, match="Ridge has no quantile loss"):
        forecast = small("aenbmimocqr", learner=Ridge()).fit(sales(1)).predict()
    assert (forecast["upper"] > forecast["lower"]).all()


def test_a_learner_that_needs_pickle_is_not_stored(tmp_path):
    with pytest.raises(InputError, match="without pickle"):
        small("enbpi", learner=Shrunk).fit(sales(1)).save(tmp_path / "state")
    assert not (tmp_path / "state").exists()


def test_lightgbm_is_stored_as_text(tmp_path):
    settings = {"learner_params": {"n_estimators": 5}}
    model = small("enbcqr", learner="lightgbm", settings=settings).fit(sales(1))
    model.save(tmp_path)
    assert_same_bounds(IntervalForecaster.load(tmp_path).predict(), model.predict())


@pytest.mark.parametrize("learner", ["forest", "sklearn:no.such.Model", 3])
def test_an_unknown_learner_is_named(learner):
    with pytest.raises(InputError, match="learner"):
        small("enbpi", learner=learner).fit(sales(1))

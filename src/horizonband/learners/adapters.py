"""Other libraries' models as learners: scikit-learn, LightGBM, Keras, or anything with fit."""

import threading
from typing import Any

import numpy as np

from horizonband.errors import InputError, SetupError, warn
from horizonband.imports import import_users_object, importing
from horizonband.learners.base import Ensemble, Quantile, Regressor
from horizonband.parallel import check_for_stop, forked_with


def imported(name: str) -> Any:
    try:
        return import_users_object(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise SetupError(f"the learner '{name}' cannot be imported: {error}") from None


class CustomEnsemble(Ensemble):
    """A regressor for each quantile, bag and output, from the user's function of the quantile."""

    def source(self) -> Any:
        learner = self.settings.learner
        return imported(learner.partition(":")[2]) if isinstance(learner, str) else learner

    def make(self, quantile: Quantile, seed: int) -> Regressor:
        return self.source()(quantile, **self.settings.learner_params)

    def fit(self, x: np.ndarray, y: np.ndarray, bags: np.ndarray, rng: np.random.Generator) -> None:
        self.shape = [len(self.quantiles), len(bags), y.shape[1]]
        self.models: list[Any] = []
        for quantile, bag, output in np.ndindex(*self.shape):
            check_for_stop()
            rows = bags[bag][np.isfinite(y[bags[bag], output])]
            model = self.make(self.quantiles[quantile], int(rng.integers(2**31)))
            model.fit(x[rows], y[rows, output])
            self.models.append(model)

    def predict(self, x: np.ndarray) -> np.ndarray:
        out = np.array([np.ravel(model.predict(x)) for model in self.models], dtype=float)
        return out.reshape(*self.shape, len(x)).swapaxes(2, 3)

    def state(self) -> dict[str, Any]:
        raise InputError(
            "this learner cannot be stored without pickle, which can run code when it is read. "
            "Use the learner 'mlp' or 'lightgbm' for a model that is to be saved"
        )


class SklearnEnsemble(CustomEnsemble):
    """Clones of one scikit-learn regressor, or of a pipeline that ends in one."""

    def make(self, quantile: Quantile, seed: int) -> Regressor:
        with importing:
            from sklearn.base import clone

        source = self.source()
        model = source() if isinstance(source, type) else clone(source)
        model.set_params(**self.settings.learner_params)
        model.set_params(**{key: seed for key in model.get_params() if "random_state" in key})
        last = model.steps[-1][1] if hasattr(model, "steps") else model
        if quantile is not None:
            last.set_params(**_quantile_loss(last, quantile))
        return model


def _quantile_loss(model: Any, quantile: float) -> dict[str, Any]:
    names, kind = model.get_params(), type(model).__name__
    if kind == "LGBMRegressor":
        return {"objective": "quantile", "alpha": quantile}
    if kind == "GradientBoostingRegressor":
        return {"loss": "quantile", "alpha": quantile}
    if "quantile" in names:
        switches = {name: "quantile" for name in ("loss", "strategy") if name in names}
        return {"quantile": quantile, **switches}
    warn(f"{kind} has no quantile loss, so the interval's width will not follow the inputs.")
    return {}


class LightGbmEnsemble(CustomEnsemble):
    """LightGBM, stored in its own text format."""

    def make(self, quantile: Quantile, seed: int) -> Regressor:
        params = {"verbose": -1, "n_jobs": 1, "random_state": seed, **self.settings.learner_params}
        model = _lightgbm().LGBMRegressor(**params)
        return model if quantile is None else model.set_params(**_quantile_loss(model, quantile))

    def fit(self, x: np.ndarray, y: np.ndarray, bags: np.ndarray, rng: np.random.Generator) -> None:
        super().fit(x, y, bags, rng)
        self.models = [model.booster_ for model in self.models]

    def state(self) -> dict[str, Any]:
        return {"shape": self.shape, "models": [model.model_to_string() for model in self.models]}

    def restore(self, state: dict[str, Any]) -> "LightGbmEnsemble":
        self.shape = state["shape"]
        self.models = [_lightgbm().Booster(model_str=text) for text in state["models"]]
        return self


def _lightgbm() -> Any:
    try:
        with importing:
            import lightgbm
    except ImportError:
        raise InputError("the learner 'lightgbm' needs `pip install lightgbm`") from None
    return lightgbm


class KerasEnsemble(CustomEnsemble):
    """Copies of a Keras model, or of what the user's ``build(inputs, outputs)`` returns."""

    _seeding = threading.Lock()  # Keras has one seed per process

    def fit(self, x: np.ndarray, y: np.ndarray, bags: np.ndarray, rng: np.random.Generator) -> None:
        if forked_with("tensorflow"):
            raise InputError("Keras hangs in a forked process. Start processes with 'spawn'")
        keras = imported("keras")
        settings, source = self.settings, self.source()
        self.networks = []
        for quantile in self.quantiles:
            for bag in bags:
                with self._seeding:
                    check_for_stop()
                    keras.utils.set_random_seed(int(rng.integers(2**31)))
                    if isinstance(source, keras.Model):
                        model = keras.models.clone_model(source)
                    else:
                        model = source(x.shape[1], y.shape[1], **settings.learner_params)
                    model.compile(keras.optimizers.Adam(settings.learning_rate), _loss(quantile))
                    epochs = settings.epochs_for(len(x))
                    model.fit(x[bag], y[bag], settings.batch_size, epochs, verbose=0)
                self.networks.append(model)

    def predict(self, x: np.ndarray) -> np.ndarray:
        out = np.array([model(x.astype(np.float32)) for model in self.networks], dtype=float)
        return out.reshape(len(self.quantiles), -1, *out.shape[1:])


def _loss(quantile: Quantile) -> Any:
    with importing:
        from keras import ops

    def loss(y: Any, predicted: Any) -> Any:
        error = ops.where(ops.isnan(y), 0.0, ops.nan_to_num(y) - predicted)
        if quantile is None:
            return ops.mean(error**2, axis=-1)
        return ops.mean(ops.maximum(quantile * error, (quantile - 1) * error), axis=-1)

    return loss

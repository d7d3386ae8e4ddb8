"""From the ``learner`` setting to an ensemble."""

from typing import Any

from horizonband.errors import InputError
from horizonband.learners import adapters
from horizonband.learners.base import Ensemble
from horizonband.learners.mlp import MlpEnsemble

KINDS: dict[str, type[Ensemble]] = {
    "mlp": MlpEnsemble,
    "lightgbm": adapters.LightGbmEnsemble,
    "sklearn:": adapters.SklearnEnsemble,
    "keras:": adapters.KerasEnsemble,
    "custom:": adapters.CustomEnsemble,
}


def ensemble_class(learner: Any) -> type[Ensemble]:
    if isinstance(learner, str):
        kind = "".join(learner.partition(":")[:2])
    elif hasattr(learner, "get_params"):
        kind = "sklearn:"
    elif hasattr(learner, "compile"):
        kind = "keras:"
    else:
        kind = "custom:" if callable(learner) else ""
    if kind not in KINDS:
        raise InputError(
            f"{learner!r} is no learner. Choose mlp, lightgbm, sklearn:module.Class, "
            "keras:module.function or custom:module.function"
        )
    return KINDS[kind]

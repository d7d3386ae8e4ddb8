"""The named methods. Each is a choice of parts; whatever it leaves open is a setting."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from horizonband.errors import InputError, describe
from horizonband.learners.registry import ensemble_class
from horizonband.methods.settings import Settings
from horizonband.reading.events import read_events

_SLIDING_POOL = {"pooled": True, "window": None, "controller": "none", "feedback": "raw"}

METHODS: dict[str, dict[str, Any]] = {
    "auto": {
        "strategy": "auto",
        "score": "scaled",
        "pooled": True,
        "origins": "every",
        "shared": True,
        "window": 260,
        "rate": 0.0006,
    },
    # Algorithm 1: bagged MIMO quantiles; per step, a window of T scores and an α under ACI.
    "aenbmimocqr": {"strategy": "mimo", "memory": "slide", "controller": "aci"},
    # Algorithm 4: MIMO quantiles, corrected once on a calibration part.
    "mimocqr": {"strategy": "mimo", "holdout": "split", "memory": "frozen", "controller": "none"},
    # Algorithm 2: a bagged recursive mean; one sliding set of absolute errors.
    "enbpi": {"strategy": "recursive", "loss": "squared", **_SLIDING_POOL},
    # Algorithm 3: bagged quantiles, recursive on the median; one sliding set of CQR scores.
    "enbcqr": {"strategy": "recursive", **_SLIDING_POOL},
    "arima": {"strategy": "arima", "conformal": False},
}
PAPER_METHODS = ("aenbmimocqr", "mimocqr", "enbpi", "enbcqr", "arima")


def method_settings(
    method: str, own: dict[str, Any] | None = None, common: dict[str, Any] | None = None
) -> Settings:
    """``common`` settings fill what the method leaves open; ``own`` ones override its parts."""
    if method not in METHODS:
        raise InputError(f"there is no method '{method}'. Choose from {', '.join(METHODS)}")
    given = {**_with_quantiles(common), **METHODS[method], **_with_quantiles(own)}
    if (events := given.pop("events", None)) is not None:
        given["events"] = read_events(events)
    try:
        settings = Settings(**given)
    except ValidationError as error:
        raise InputError(describe(error)) from None
    ensemble_class(settings.learner)
    return settings


def _with_quantiles(given: dict[str, Any] | None) -> dict[str, Any]:
    """As a word, ``quantile`` names the calibrator's rule. As numbers, it asks for quantiles."""
    given = dict(given or {})
    if not isinstance(given.get("quantile", ""), str):
        asked = given.pop("quantile")
        given["probabilities"] = [] if asked is None else np.ravel(asked).tolist()
    return given


def changed_settings(method: str, settings: Settings) -> dict[str, Any]:
    """The settings that differ from the method's own."""
    usual = method_settings(method)
    return {name: value for name, value in settings if value != getattr(usual, name)}

"""The named methods. Each is a forecaster and a calibrator, and either can be replaced."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from horizonband.calibration.paper.settings import PAPERS_OWN
from horizonband.errors import InputError, describe
from horizonband.forecasters.settings import ARIMA_ORIGINS
from horizonband.learners.registry import ensemble_class
from horizonband.methods.settings import Settings
from horizonband.parts.loading import CALIBRATOR, FORECASTER, ROLES, name_of
from horizonband.reading.events import read_events

# The settings that each calibrator stands for. All but the first are the paper's.
CALIBRATORS: dict[str, dict[str, Any]] = {
    "adaptive": {},
    "aenbmimocqr": {"memory": "slide", "controller": "aci"},
    "mimocqr": {"memory": "frozen", "controller": "none"},
    "enbpi": {"pooled": True, "window": None, "controller": "none", "feedback": "raw"},
    "none": {"conformal": False},
}
DEFAULT_CALIBRATOR = "adaptive"
HALVES = {role.word for role in ROLES}
UNSET = HALVES | {f"{word}_params" for word in HALVES}  # for which None is as good as absent


class Pair(NamedTuple):
    forecaster: dict[str, Any]  # its settings
    calibrator: str


METHODS = {
    "auto": Pair({"strategy": "auto"}, "adaptive"),
    # Algorithm 1: bagged MIMO quantiles; per step, a window of T scores and an α under ACI.
    "aenbmimocqr": Pair({"strategy": "mimo"}, "aenbmimocqr"),
    # Algorithm 4: MIMO quantiles, corrected once on a calibration part.
    "mimocqr": Pair({"strategy": "mimo", "holdout": "split"}, "mimocqr"),
    # Algorithm 2: a bagged recursive mean; one sliding set of absolute errors.
    "enbpi": Pair({"strategy": "recursive", "loss": "squared"}, "enbpi"),
    # Algorithm 3: bagged quantiles, recursive on the median; one sliding set of CQR scores.
    "enbcqr": Pair({"strategy": "recursive"}, "enbpi"),
    "arima": Pair({"strategy": "arima"}, "none"),
    "seasonal_naive": Pair({"forecaster": "seasonal_naive"}, "adaptive"),
}
# The package's defaults depart from the paper's Algorithm 1 in these.
AS_PUBLISHED = {"blocks": False, "centre": False, "origins": "block"}
PAPER_METHODS = ("aenbmimocqr", "mimocqr", "enbpi", "enbcqr", "arima")


def method_settings(
    method: str, own: dict[str, Any] | None = None, common: dict[str, Any] | None = None
) -> Settings:
    """``common`` settings fill what the method leaves open; ``own`` ones override its parts."""
    settings = _settings(method, own or {}, common or {})
    ensemble_class(settings.learner)
    for role in ROLES:
        part, params = getattr(settings, role.word), getattr(settings, f"{role.word}_params")
        if role.is_open(part):
            made = role.make(part, params)
        elif params:
            raise InputError(f"{role.word}_params are for a {role.word} that is a class")
    for added in settings.added:
        if added.can.is_open:
            FORECASTER.make(added.forecaster, {})
    if settings.delegates and settings.quantile and not getattr(made, "tails_apart", False):
        raise InputError(
            f"a quantile needs each bound to keep its own share of the misses, and the calibrator "
            f"'{name_of(settings.calibrator)}' does not say so with tails_apart = True"
        )
    if settings.delegates and getattr(made, "covers_paths", False) and settings.band != "path":
        raise InputError(
            f"the calibrator '{name_of(settings.calibrator)}' covers whole paths, so it needs a "
            "forecast or a backtest with the band 'path'"
        )
    return settings


def label_of(method: str, settings: Settings) -> str:
    """What a method is called in tables: ``auto``, ``naive`` or ``naive+split``."""
    name, usual = method, METHODS[method].calibrator
    if settings.forecaster is not None:
        name = settings.forecaster_label
        usual = METHODS[name].calibrator if name in METHODS else DEFAULT_CALIBRATOR
    if settings.calibrator is None or settings.calibrator == usual:
        return name
    return f"{name}+{CALIBRATOR.label(settings.calibrator)}"


def display_names(used: dict[str, dict[str, Any]]) -> dict[str, str]:
    """Beside ``naive+split``, ``naive`` would read as uncalibrated, so its calibrator is named.

    ``used`` has each method's settings, as ``describe`` gives them.
    """
    names = {}
    for name, settings in used.items():
        calibrator = settings.get("calibrator", DEFAULT_CALIBRATOR * (name == "auto"))
        if calibrator and any(other.startswith(f"{name}+") for other in used):
            names[name] = f"{name}+{CALIBRATOR.label(calibrator)}"
    return names


def pairings(
    methods: Sequence[str],
    forecasters: Sequence[Any],
    calibrators: Sequence[Any],
    given: dict[str, Any],
) -> dict[str, tuple[str, dict[str, Any]]]:
    """Each method with each of the halves that replace its own, and then ``given``, by label."""
    found: dict[str, tuple[str, dict[str, Any]]] = {}
    for method, *halves in product(methods, forecasters or [None], calibrators or [None]):
        own = {
            role.word: part for role, part in zip(ROLES, halves, strict=True) if part is not None
        }
        if (method, own := given | own) not in found.values():
            label = label_of(method, _settings(method, own, {}))
            number = sum(name.split("-")[0] == label for name in found)
            found[f"{label}-{number + 1}" if number else label] = (method, own)
    return found


def refuse_unread(given: dict[str, Any], runs: Iterable[Settings]) -> None:
    """Refuse a setting that has no effect on any run.

    Named methods may share their settings, and each reads what it can. A rate is the exception,
    as it looks as if it steered every controller.
    """
    runs, usual = list(runs), Settings()
    read = {name for one in runs for name in one.describe()} | HALVES | {"method"}
    own_rates = {one.controller for one in runs} & {"pid", "dtaci"}
    if own_rates and given.get("rate") is not None and "rate" not in read:
        raise InputError(
            f"rate has no effect on the controller {min(own_rates)}, which sets its own. Leave it "
            "out, or use the calibrator of that name with calibrator_params"
        )
    unread = given.keys() & {*PAPERS_OWN, "nesting"} - read
    if "origins" in given and all(one.is_adaptive for one in runs):
        unread.add("origins")
    if unread and any(one.is_adaptive for one in runs):
        raise InputError(
            f"{min(unread)} is a setting of the paper's calibrator, and adaptive does not read it. "
            "Leave it out, or give --calibrator aenbmimocqr"
        )
    if all(given.get(word) is None for word in HALVES):
        return
    for name in sorted(given.keys() - read):
        if any(getattr(one, name) != getattr(usual, name) for one in runs):
            raise InputError(
                f"{name} has no effect with this forecaster and calibrator. Leave it out"
            )


def changed_settings(method: str, settings: Settings) -> dict[str, Any]:
    """The settings that differ from the method's own. Nothing is imported for it."""
    plain = _settings(method, {}, {})
    halves = {role.word: getattr(settings, role.word) for role in ROLES}
    named = {word: part for word, part in halves.items() if part != getattr(plain, word)}
    usual = _settings(method, named, {})
    return named | {name: value for name, value in settings if value != getattr(usual, name)}


def _settings(method: str, own: dict[str, Any], common: dict[str, Any]) -> Settings:
    if method not in METHODS:
        raise InputError(f"there is no method '{method}'. Choose from {', '.join(METHODS)}")
    own = {name: value for name, value in own.items() if value is not None or name not in UNSET}
    given = common | _parts(METHODS[method], own.get("forecaster"), own.get("calibrator")) | own
    calibrator = own.get("calibrator", METHODS[method].calibrator)
    if calibrator == "adaptive":
        given["origins"] = "every"
    if calibrator == "adaptive" and given.get("conformal", True):
        given["nesting"] = "outwards"
    elif given.get("quantile") is not None and np.size(given["quantile"]):  # which never cross
        given["nesting"] = own.get("nesting", "outwards")
    elif method in PAPER_METHODS:
        given.setdefault("nesting", "from_90")
    if calibrator == "aenbmimocqr" and given.get("strategy") in ("mimo", "direct"):
        given.setdefault("origins", "every")
    if (events := given.pop("events", None)) is not None:
        given["events"] = read_events(events)
    try:
        return Settings(**given)
    except ValidationError as error:
        raise InputError(describe(error)) from None


def _parts(pair: Pair, forecaster: Any, calibrator: Any) -> dict[str, Any]:
    """The settings that a method stands for, with either half replaced if one is given."""
    parts = dict(pair.forecaster)
    if forecaster is not None:
        parts = {"forecaster": forecaster}
        parts |= {} if FORECASTER.is_open(forecaster) else {"strategy": forecaster}
    if calibrator is not None or "forecaster" in parts:
        parts["calibrator"] = calibrator = pair.calibrator if calibrator is None else calibrator
    name = pair.calibrator if calibrator is None else calibrator
    parts |= {"origins": "every"} if CALIBRATOR.is_open(name) else CALIBRATORS[name]
    if parts.get("strategy") == "auto":
        parts["origins"] = "every"
    if parts.get("strategy") in ("auto", None):
        parts["shared"] = name == "adaptive"
    if parts.get("strategy") == "arima" and name != "none":
        parts["past_origins"] = ARIMA_ORIGINS
    return parts

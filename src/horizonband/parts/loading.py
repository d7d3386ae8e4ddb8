"""From the name of a forecaster or a calibrator to the object, and from the object to a name."""

import inspect
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple

from horizonband.errors import Fault, InputError, SetupError, describe
from horizonband.imports import import_object, import_users_object


class Unnamed(NamedTuple):
    """Stands for a user's part in a stored state, which imports nothing by itself."""

    name: str


class Role(NamedTuple):
    """One half of a method."""

    word: str
    methods: tuple[str, ...]  # that a part must have
    native: tuple[str, ...]  # the names of the parts that have a faster path than the protocol
    built_in: dict[str, str]  # and of those on the protocol. One with a colon takes an argument

    def is_open(self, part: Any) -> bool:
        """Whether it goes through the public protocol."""
        return part is not None and not (isinstance(part, str) and part in self.native)

    def home(self, part: Any) -> str | None:
        """Where a built-in part is defined, as ``module:Class``."""
        kind = "".join(part.partition(":")[:2]) if isinstance(part, str) else ""
        return f"horizonband.{self.built_in[kind]}" if kind in self.built_in else None

    def is_users(self, part: Any) -> bool:
        return self.is_open(part) and self.home(part) is None

    def label(self, part: Any) -> str:
        """What it is called in tables."""
        name = name_of(part)
        if name.startswith(CHRONOS):
            return re.sub(r"[^\w-]", "-", PurePath(name.removeprefix(CHRONOS)).name) or "chronos"
        if is_table(name) or name == self.home(TABLE):
            return "table"
        return name.replace(":", ".").split(".")[-1]

    def make(self, part: Any, params: dict[str, Any], seed: int | None = None) -> Any:
        """``part`` is a name, a class or an instance. An instance is given back as it is.

        A class that takes a seed gets the ``seed``, unless the ``params`` have one.
        """
        name, arguments = name_of(part), []
        if isinstance(part, Unnamed):
            raise SetupError(
                f"the state was fitted with the {self.word} '{name}', and imports nothing by "
                f"itself. Name that {self.word} again"
            )
        if home := self.home(part):
            part, arguments = home, name.split(":", 1)[1:]
        elif isinstance(part, str) and ":" not in part:
            names = [f"{one}..." if ":" in one else one for one in (*self.native, *self.built_in)]
            raise InputError(
                f"there is no {self.word} '{name}'. Choose from {', '.join(names)}, or name a "
                "class of your own as module:Class"
            )
        with self._setting_up(name, "imported"):
            part = import_users_object(part) if isinstance(part, str) else part
        if self.word == "forecaster" and _is_regressor(part):
            with self._setting_up(name, "made"):
                return import_object(ON_LAGS)(part, **params)
        if inspect.isclass(part) or inspect.isfunction(part):
            with self._setting_up(name, "made"):
                part = part(*arguments, **_seeds(part, seed) | params)
        elif params:
            raise InputError(f"{self.word}_params are for a class, and '{name}' is an instance")
        if lacking := [one for one in self.methods if not callable(getattr(part, one, None))]:
            raise InputError(f"'{name}' is no {self.word}: it has no method {lacking[0]}")
        return part

    def fault(self, part: Any, error: Exception) -> str:
        """The cause to report for a series on which a part raised, if the series is to blame."""
        who = f"the {self.word} '{name_of(part)}'"
        if isinstance(error, MemoryError | SetupError):
            raise error
        if isinstance(error, ImportError):
            raise SetupError(f"{who} cannot be imported: {describe(error)}") from None
        what = str(error) if isinstance(error, BadResult) else f"failed: {describe(error)}"
        return Fault(f"{who} {what}", error)

    @contextmanager
    def _setting_up(self, name: str, step: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise SetupError(
                f"the {self.word} '{name}' cannot be {step}: {describe(error)}"
            ) from None


class BadResult(Exception):
    """A part returned what the protocol does not allow. The message goes on from its name."""


CHRONOS, TABLE = "chronos:", "table:"
ON_LAGS = "horizonband.forecasters.regression:OnLags"
BUILT_IN_FORECASTERS = {
    CHRONOS: "forecasters.chronos:Chronos",
    "naive": "forecasters.naive:Naive",
    "seasonal_naive": "forecasters.naive:SeasonalNaive",
    "statsforecast:": "forecasters.nixtla:StatsForecastModel",
    TABLE: "forecasters.table:ForecastTable",
}
BUILT_IN_CALIBRATORS = {
    "split": "calibration.rivals.split:Split",
    "nexcp": "calibration.rivals.nexcp:NonExchangeable",
    "aci": "calibration.rivals.aci:AdaptiveConformal",
    "agaci": "calibration.rivals.agaci:Aggregated",
    "dtaci": "calibration.rivals.dtaci:DynamicallyTuned",
    "pid": "calibration.rivals.pid:ConformalPid",
    "acmcp": "calibration.rivals.acmcp:Autocorrelated",
    "spci": "calibration.rivals.spci:SequentialPredictive",
    "multiqt": "calibration.rivals.multiqt:MultiQuantileTracker",
    "copulacpts": "calibration.rivals.copula:Copula",
}
FORECASTER = Role(
    "forecaster", ("predict",), ("auto", "mimo", "direct", "arima"), BUILT_IN_FORECASTERS
)
CALIBRATOR = Role(
    "calibrator",
    ("start", "interval", "learn"),
    ("adaptive", "aenbmimocqr", "mimocqr", "enbpi", "none"),
    BUILT_IN_CALIBRATORS,
)
ROLES = (FORECASTER, CALIBRATOR)


def name_of(part: Any) -> str:
    if isinstance(part, str | Unnamed):
        return part if isinstance(part, str) else part.name
    kind = part if inspect.isclass(part) or inspect.isfunction(part) else type(part)
    return f"{kind.__module__}:{kind.__qualname__}"


def is_table(part: Any) -> bool:
    """Whether it names a file of forecasts."""
    return isinstance(part, str) and part.startswith(TABLE)


def _seeds(kind: Any, seed: int | None) -> dict[str, int]:
    """Without a ``seed``, only an argument that has no default is given one."""
    return {
        name: seed or 0
        for name, one in inspect.signature(kind).parameters.items()
        if name in ("seed", "random_state") and (seed is not None or one.default is one.empty)
    }


def _is_regressor(part: Any) -> bool:
    """Whether it is a scikit-learn estimator whose ``predict`` takes a table alone."""
    kind = part if inspect.isclass(part) else type(part)
    if not (hasattr(kind, "get_params") and hasattr(kind, "predict")):
        return False
    given = inspect.signature(kind.predict).parameters.values()
    return (
        sum(one.kind is one.POSITIONAL_OR_KEYWORD and one.default is one.empty for one in given)
        == 2
    )

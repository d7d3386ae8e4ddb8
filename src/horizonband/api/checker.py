"""Tell the author of a forecaster or a calibrator which part of the protocol it breaks."""

import copy
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import joblib
import numpy as np
import pandas as pd

from horizonband.calibration.adapters import Adapter
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.tables import ForecastRows
from horizonband.data.calendar import DAY, Calendar
from horizonband.errors import InputError, describe, listing
from horizonband.forecasters.calls import call_fit, checked
from horizonband.parts.loading import CALIBRATOR, FORECASTER, BadResult, Role, name_of
from horizonband.parts.plain import NotPlain, put_back, state_of
from horizonband.parts.protocols import Forecast, History, Outcomes

CALENDAR = Calendar("day", 1, 19_359 * DAY)
QUANTILES, HORIZON, LENGTH = np.array([0.05, 0.5, 0.95]), 5, 120


def check_forecaster(
    forecaster: Any, histories: list[History] | None = None, **params: Any
) -> None:
    """Raise an ``InputError`` that lists what the forecaster breaks, if anything.

    It is given as for ``IntervalForecaster``. The checks are of shapes, repeatability, the order
    of series and look-ahead. They run on three daily series, unless you give ``histories``.
    """
    made = FORECASTER.make(forecaster, params, 0)
    histories = histories or [
        History(n, _values(at), calendar=CALENDAR) for at, n in enumerate("abc")
    ]
    _report(FORECASTER, forecaster, lambda: _forecaster_faults(made, histories))


def check_calibrator(calibrator: Any, **params: Any) -> None:
    """Raise an ``InputError`` that lists what the calibrator breaks, if anything.

    The checks are of shapes, repeatability, the order of series, look-ahead and storing.
    """
    made = CALIBRATOR.make(calibrator, params, 0)
    _report(CALIBRATOR, calibrator, lambda: _calibrator_faults(made))


def _report(role: Role, part: Any, find: Callable[[], Iterator[str]]) -> None:
    faults: list[str] = []
    try:
        faults.extend(find())
    except BadResult as error:
        faults.append(f"Shapes: it {error}")
    except Exception as error:
        faults.append(f"It raised {describe(error)}")
        raise InputError(_message(role, part, faults)) from error
    if faults:
        raise InputError(_message(role, part, faults))


def _message(role: Role, part: Any, faults: list[str]) -> str:
    return f"the {role.word} '{name_of(part)}' breaks the protocol. " + ". ".join(faults)


def _values(seed: int) -> np.ndarray:
    rng, times = np.random.default_rng(seed), np.arange(LENGTH + 10 * seed)
    return (
        50 * (seed + 1) + 9 * np.sin(2 * np.pi * times / 7) + rng.normal(size=len(times)).cumsum()
    )


def _same(ours: np.ndarray, theirs: np.ndarray) -> bool:
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-5, atol=0)


def _cut(history: History, back: int, horizon: int = HORIZON) -> History:
    end, known, inputs = len(history.y) - back, history.covariates, history.inputs
    return replace(
        history,
        y=history.y[:end].copy(),
        horizon=horizon,
        covariates=None if known is None else known[: end + horizon].copy(),
        inputs=None if inputs is None else inputs[:end].copy(),
    )


def _forecaster_faults(made: Any, histories: list[History]) -> Iterator[str]:
    early = 2 * HORIZON

    def fitted() -> Any:
        model = copy.deepcopy(made)
        if hasattr(model, "fit"):  # in the order of the names, as in any real run
            past = [_cut(one, early + HORIZON) for one in sorted(histories, key=lambda h: h.name)]
            call_fit(model, past, HORIZON, QUANTILES.copy(), 0)
        return model

    def predicted(
        model: Any, asked: list[History], back: int = early, horizon: int = HORIZON
    ) -> np.ndarray:
        result = model.predict(
            [_cut(one, back, horizon) for one in asked], horizon, QUANTILES.copy()
        )
        values = checked(result, len(asked), horizon, len(QUANTILES))
        if not np.isfinite(values).all():
            raise BadResult("returned NaN or infinity")
        return values

    first = predicted(model := fitted(), histories)
    predicted(fitted(), histories[:1])
    if not hasattr(made, "fit"):  # one that trains may have learnt the horizon
        predicted(fitted(), histories, horizon=1)
    if not (
        _same(first, predicted(model, histories)) and _same(first, predicted(fitted(), histories))
    ):
        yield "Repeatability: the same histories gave other forecasts. Seed each call anew"
        return
    if not _same(first, predicted(fitted(), histories[::-1])[::-1]):
        yield "Order of series: the histories in reverse did not give their forecasts in reverse"
    predicted(model, histories, back=HORIZON)
    if not _same(first, predicted(model, histories)):
        yield (
            "Look-ahead: a forecast changed once it had been shown later values. Keep nothing "
            "from one call to the next"
        )


class _Watched:
    """Passes each call on to a calibrator, and does something to it after each outcome."""

    def __init__(self, calibrator: Any, meddle: Callable[[Any, Outcomes], Any]) -> None:
        self.calibrator, self.meddle = calibrator, meddle
        self.takes_panel = getattr(calibrator, "takes_panel", False)

    def start(self, past: Outcomes) -> None:
        self.calibrator.start(past)

    def interval(self, forecast: Forecast) -> Any:
        return self.calibrator.interval(forecast)

    def learn(self, outcomes: Outcomes) -> None:
        self.calibrator.learn(outcomes)
        self.calibrator = self.meddle(self.calibrator, outcomes)


def _calibrator_faults(made: Any) -> Iterator[str]:
    def walked(
        seed: int = 0, meddle: Callable[[Any, Outcomes], Any] = lambda one, _: one
    ) -> np.ndarray:
        table = _naive_forecasts(_values(seed))
        settings = CalibratorSettings(horizon=HORIZON, levels=(80,), origins="every")
        adapter = Adapter(settings, _Watched(made, meddle), {}, ["a"])
        raw = table[["point"]].to_numpy() + np.array([0, -1, 1])
        bounds = ForecastRows(table, CALENDAR).calibrated(raw, adapter, settings)
        if adapter.error:
            raise adapter.error
        return bounds

    def ask_again(calibrator: Any, outcomes: Any) -> Any:
        if getattr(calibrator, "takes_panel", False):
            calibrator.interval(replace(outcomes, active=np.zeros_like(outcomes.active)))
            return calibrator
        steps, ones = np.arange(1, HORIZON + 1), np.ones(HORIZON, int)
        origins = len(outcomes.history.y) * ones
        calibrator.interval(
            Forecast(80, outcomes.history, origins, steps, 1.0 * ones, 0.0 * ones, 2.0 * ones)
        )
        return calibrator

    def store(calibrator: Any, _: Outcomes) -> Any:
        return put_back(copy.deepcopy(made), state_of(calibrator))

    before, first = _class_attributes(made), walked()
    if shared := [name for name, was in _class_attributes(made).items() if before.get(name) != was]:
        yield (
            f"Repeatability or look-ahead: {listing(shared)} of its class outlives a run, and "
            "would show one series the future of another. To pool series, set takes_panel = True"
        )
        return
    if not _same(first, walked()):
        yield (
            "Repeatability or look-ahead: a second copy gave other intervals for the same series. "
            "Seed whatever is random, and keep what is learnt on the instance, not on its class"
        )
        return
    walked(seed=1)
    if not _same(first, walked()):
        yield "Order of series: the intervals depend on which series another copy was given before"
    if not _same(first, walked(meddle=ask_again)):
        yield "Repeatability: asking for an interval changed the later ones. Learn in learn alone"
    try:
        if not _same(first, walked(meddle=store)):
            yield "Storing: it gave other intervals after its state was stored and put back"
    except NotPlain as kind:
        yield f"Storing: it holds a {kind}, and a state keeps arrays, numbers, lists and dicts only"


def _class_attributes(made: Any) -> dict[str, str]:
    """A digest of each that is data."""
    found = {}
    for name, value in (item for kind in type(made).__mro__ for item in vars(kind).items()):
        if not (name.startswith("__") or callable(value)):
            with suppress(pickle.PicklingError, TypeError):
                found[name] = joblib.hash(value)
    return found


def _naive_forecasts(y: np.ndarray) -> pd.DataFrame:
    cutoff, step = (part.ravel() for part in np.mgrid[: len(y) - HORIZON, 1 : HORIZON + 1])
    times = {"cutoff": CALENDAR.times(cutoff), "ds": CALENDAR.times(cutoff + step)}
    return pd.DataFrame({"unique_id": "a", **times, "y": y[cutoff + step], "point": y[cutoff]})

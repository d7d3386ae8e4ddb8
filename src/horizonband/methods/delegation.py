"""The stage that leaves the intervals to a calibrator of the public protocol."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self

import numpy as np

from horizonband.calibration.paper.scores import nested
from horizonband.calibration.tracker import Slice, Stage
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.methods.settings import Settings
from horizonband.parts.loading import CALIBRATOR, BadResult, name_of
from horizonband.parts.plain import NotPlain, put_back, state_of
from horizonband.parts.protocols import Calibrates, Forecast, History, Outcomes


def bounds_of(calibrator: Calibrates, forecast: Forecast) -> np.ndarray:
    """(2, rows): its interval, checked."""
    result = calibrator.interval(forecast)
    try:
        bounds = np.array(result, dtype=float)
    except (TypeError, ValueError):
        raise BadResult("returned no pair of arrays of one length") from None
    if bounds.shape != (2, len(forecast.step)):
        raise BadResult(
            f"returned the shape {bounds.shape}, and not a lower and an upper bound for each of "
            f"{len(forecast.step)} steps"
        )
    if np.isnan(bounds).any():
        raise BadResult("returned NaN. A bound that it cannot give yet is infinite")
    return bounds


class Delegation(Stage):
    """Until ``begin``, it only gathers the outcomes that the calibrators then start from."""

    STORED = ("issued", "broken")

    def __init__(self, settings: Settings, series: list[Series]) -> None:
        self.settings, self.series, band = settings, series, settings.promise
        self.steps, self.starts = band.steps, [one.calendar.clock() for one in series]
        self.broken: dict[str, str] = {}  # why a series' calibrator can no longer be trusted
        self.causes: dict[str, str] = {}  # why it last gave no interval
        self._past: list[Slice] | None = None
        self._stored: list[list[Any]] | None = None

    @cached_property
    def blank(self) -> Calibrates:
        return CALIBRATOR.make(self.settings.calibrator, self.settings.calibrator_params)

    @cached_property
    def levels(self) -> list[float]:
        """What each calibrator is asked for. The cells of a joint band share α (Bonferroni)."""
        is_joint = getattr(self.blank, "covers_paths", False)
        shares = 1 if is_joint else self.settings.promise.shares(len(self.series))
        return (100 - 100 * self.settings.alphas / shares).round(10).tolist()

    @cached_property
    def calibrators(self) -> list[list[Calibrates]]:
        """For each series and level."""
        if self._stored is None:
            return [[copy.deepcopy(self.blank) for _ in self.levels] for _ in self.series]
        return [[put_back(copy.deepcopy(self.blank), one) for one in row] for row in self._stored]

    def start(self, slots: int, members: int) -> None:
        shape = (len(self.series), slots, len(self.steps), len(self.levels), 2)
        self.issued, self._past = np.full(shape, np.nan), []

    def begin(self, trained: np.ndarray) -> None:
        past, self._past = self._past or [], None
        shape = (len(past), len(self.series), len(self.steps))
        origin = np.reshape([one.origin[:, self.steps - 1] for one in past], shape).astype(int)
        values = np.reshape(
            [one.values for one in past], (*shape, len(self.settings.raw_quantiles))
        )
        y, step = np.reshape([one.y for one in past], shape), np.broadcast_to(self.steps, shape)
        for row, seen in enumerate(trained):
            known = ~np.isnan(y[:, row] + values[:, row, :, 0])
            rows = [part[:, row][known] for part in (origin, step, values, y)]
            unissued = np.full((known.sum(), len(self.levels), 2), np.nan)
            self._tell(lambda one: one.start, row, seen, *rows, unissued)

    def issue(self, new: Slice) -> Slice:
        if self._past is not None:
            return new
        bounds = np.full((len(self.series), len(self.levels), 2, len(self.steps)), np.nan)
        kept = new.active[:, 0]
        wanted = kept if kept.any() else ~kept  # if none is kept, all are to be shown
        for row in np.flatnonzero(
            wanted & self._sound() & ~np.isnan(new.values).any(axis=(1, 2))
        ).tolist():
            origin = new.origin[row, self.steps - 1]
            forecasts = self._forecasts(row, origin[0], origin, self.steps, new.values[row])
            with self._guarded(row, self.causes):
                bounds[row] = [bounds_of(one, Forecast(*fields)) for one, fields in forecasts]
        self.issued[kept, new.slot[kept, 0]] = np.moveaxis(bounds[kept], -1, 1)
        values = np.hstack(
            [new.values[:, None, :, 0], *nested(bounds[:, :, 0], bounds[:, :, 1], self.settings)]
        )
        return new._replace(values=values.swapaxes(1, 2))

    def learn(self, due: Slice) -> Slice:
        if self._past is not None:
            self._past.append(due)
            return due
        series, steps = np.indices(due.y.shape)
        issued = self.issued[series, due.slot[:, self.steps - 1], steps]
        known = ~np.isnan(due.y + due.values[..., 0]) & ~np.isnan(issued[..., 0, 0])
        known &= self._sound()[:, None]
        for row in np.flatnonzero(known.any(axis=1)).tolist():
            parts = (
                due.origin[row, self.steps - 1],
                self.steps,
                due.values[row],
                due.y[row],
                issued[row],
            )
            seen = round(due.clock[row] - self.starts[row])
            self._tell(lambda one: one.learn, row, seen, *(part[known[row]] for part in parts))
        return due

    def failures(self) -> dict[str, str]:
        return self.causes | self.broken

    def state(self) -> dict[str, Any]:
        try:
            calibrators = [[state_of(one) for one in row] for row in self.calibrators]
        except NotPlain as kind:
            raise InputError(
                f"the calibrator '{name_of(self.settings.calibrator)}' cannot be stored, as it "
                f"holds a {kind}. Keep its state in arrays, numbers, lists and dicts, or give it a "
                "__getstate__ that does"
            ) from None
        return super().state() | {"calibrators": calibrators}

    def restore(self, state: dict[str, Any]) -> Self:
        self._stored = state["calibrators"]
        return super().restore(state)

    def _sound(self) -> np.ndarray:
        return np.array([one.name not in self.broken for one in self.series])

    def _tell(self, method: Callable[[Any], Any], row: int, seen: int, *rows: np.ndarray) -> None:
        origin, step, values, y, issued = rows
        forecasts = self._forecasts(row, seen, origin, step, values)
        with self._guarded(row, self.broken):
            for (one, fields), bounds in zip(forecasts, issued.transpose(1, 2, 0), strict=True):
                fields += (y.copy(), *bounds)
                method(one)(Outcomes(*fields))

    def _forecasts(
        self, row: int, seen: int, origin: np.ndarray, step: np.ndarray, values: np.ndarray
    ) -> list[tuple[Calibrates, tuple[Any, ...]]]:
        """Each level's calibrator, with the fields of its ``Forecast``."""
        series, horizon, count = self.series[row], self.settings.horizon, len(self.levels)
        arrays = ((series.y, seen), (series.exog, seen + horizon), (series.past, seen))
        y, known, inputs = (_read_only(array, end) for array, end in arrays)
        history = History(series.name, y, horizon, known, inputs, series.calendar)
        return [
            (
                one,
                (
                    level,
                    history,
                    origin.copy(),
                    step.copy(),
                    *values.T[[0, 1 + at, 1 + count + at]],
                ),
            )
            for at, (one, level) in enumerate(zip(self.calibrators[row], self.levels, strict=True))
        ]

    @contextmanager
    def _guarded(self, row: int, causes: dict[str, str]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            causes[self.series[row].name] = CALIBRATOR.fault(self.settings.calibrator, error)


def _read_only(values: Any, end: int) -> Any:
    if values is None:
        return None
    view = values[:end]
    view.flags.writeable = False
    return view

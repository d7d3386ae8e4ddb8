"""Put a rival, or a user's own class, on the protocol over a panel, and check what it returns."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from horizonband.calibration.pending import Pending
from horizonband.calibration.protocol import Bounds, PanelForecast, PanelOutcomes
from horizonband.calibration.settings import CalibratorSettings
from horizonband.errors import InputError
from horizonband.parts.loading import CALIBRATOR, BadResult, name_of
from horizonband.parts.plain import NotPlain, put_back, state_of
from horizonband.parts.protocols import Forecast, Outcomes
from horizonband.stored import Stored


def checked(result: Any, is_asked: np.ndarray) -> np.ndarray:
    """A pair of bounds as one array. Each has the shape of ``is_asked``, and a number there."""
    try:
        bounds = np.array(result, dtype=float)
    except (TypeError, ValueError):
        raise BadResult("returned no pair of arrays of one length") from None
    if bounds.shape != (2, *is_asked.shape):
        each = f"each of {len(is_asked)} steps" if is_asked.ndim == 1 else is_asked.shape
        raise BadResult(
            f"returned the shape {bounds.shape}, and not a lower and an upper bound for {each}"
        )
    if np.isnan(bounds[:, is_asked]).any():
        raise BadResult("returned NaN. A bound that it cannot give yet is infinite")
    return bounds


class Adapter(Stored):
    """A rival or a user's calibrator, made to look like one over a panel.

    A class for one series gets a copy for each series and level. One for a panel gets one. The
    class is made at its first use, so that a state opens without it.
    """

    STORED = ("issued", "broken")

    def __init__(
        self, settings: CalibratorSettings, part: Any, params: dict[str, Any], names: list[str]
    ) -> None:
        self.settings, self.part, self.params, self.names = settings, part, params, names
        self.issued = Pending()  # each copy's own bounds, before they were nested or limited
        self.broken: dict[str, str] = {}  # why a series' calibrator can no longer be trusted
        self.causes: dict[str, str] = {}  # why it last gave no interval
        self.error: Exception | None = None  # the latest that it raised
        self._stored: list[list[Any]] | None = None

    @cached_property
    def blank(self) -> Any:
        return CALIBRATOR.make(self.part, self.params, self.settings.seed)

    @cached_property
    def takes_panel(self) -> bool:
        return bool(getattr(self.blank, "takes_panel", False))

    @cached_property
    def levels(self) -> tuple[float, ...]:
        """What the class is asked for. The cells of a joint band share α (Bonferroni)."""
        is_joint = getattr(self.blank, "covers_paths", False)
        shares = 1 if is_joint else self.settings.promise.shares(len(self.names))
        return tuple((100 - 100 * self.settings.alphas / shares).round(10).tolist())

    @cached_property
    def copies(self) -> list[list[Any]]:
        """By series and level."""
        if self._stored is not None:
            return [
                [put_back(copy.deepcopy(self.blank), one) for one in row] for row in self._stored
            ]
        series, levels = (1, 1) if self.takes_panel else (len(self.names), len(self.levels))
        return [[copy.deepcopy(self.blank) for _ in range(levels)] for _ in range(series)]

    def start(self, past: PanelOutcomes) -> None:
        horizon, shape = self.settings.horizon, (len(self.names), len(past.steps), len(self.levels))
        self.issued.start((*shape, 2), horizon, past.stride, 1 if self.takes_panel else horizon)
        if self.takes_panel:
            self._ask_whole("start", past, self.broken)
            return
        unissued = np.broadcast_to(np.nan, (len(past.y), *shape, 2))
        self._tell_each("start", past, past.is_typical & ~np.isnan(past.point), unissued)

    def interval(self, forecast: PanelForecast) -> Bounds:
        bounds = np.full((2, *forecast.lower.shape), np.nan)
        if self.takes_panel:
            if (result := self._ask_whole("interval", forecast, self.causes)) is not None:
                with self._guarded(self.names, self.causes):
                    bounds = checked(result, ~np.isnan(forecast.lower))
            return bounds[0], bounds[1]
        is_given = ~np.isnan(forecast.raw).any(axis=-1)
        wanted = forecast.active | ~forecast.active.any()  # if none is active, all are to be shown
        for row in self._sound(wanted & is_given.any(axis=1)):
            steps = is_given[row]
            with self._guarded([self.names[row]], self.causes):
                found = [
                    checked(one.interval(Forecast(*fields)), steps[steps])
                    for one, fields in self._rows(forecast, row, steps)
                ]
                bounds[:, row][..., steps] = np.stack(found, axis=1)
        self.issued.keep(forecast.seen, forecast.active, bounds.transpose(1, 3, 2, 0))
        return bounds[0], bounds[1]

    def learn(self, outcomes: PanelOutcomes) -> None:
        if self.takes_panel:
            self._ask_whole("learn", outcomes, self.broken)
            return
        issued = self.issued.recall(outcomes.origin)
        is_known = outcomes.is_typical & ~np.isnan(outcomes.point) & ~np.isnan(issued[..., 0, 0])
        self._tell_each("learn", outcomes, is_known, issued)

    def failures(self) -> dict[str, str]:
        return self.causes | self.broken

    def state(self) -> dict[str, Any]:
        try:
            copies = [[state_of(one) for one in row] for row in self.copies]
        except NotPlain as kind:
            raise InputError(
                f"the calibrator '{name_of(self.part)}' cannot be stored, as it holds a {kind}. "
                "Keep its state in arrays, numbers, lists and dicts, or give it a __getstate__ "
                "that does"
            ) from None
        return super().state() | {"calibrators": copies}

    def restore(self, state: dict[str, Any]) -> Self:
        self._stored = state["calibrators"]
        return super().restore(state)

    def _sound(self, wanted: Any) -> list[int]:
        return [
            row for row in np.flatnonzero(wanted).tolist() if self.names[row] not in self.broken
        ]

    def _ask_whole(self, method: str, given: PanelForecast, causes: dict[str, str]) -> Any:
        """What the one copy of a class for a panel returns, or None if it fails."""
        with self._guarded(self.names, causes):
            if not self.broken:
                return getattr(self.copies[0][0], method)(replace(given, levels=self.levels))
        return None

    def _tell_each(
        self, method: str, outcomes: PanelOutcomes, is_known: np.ndarray, issued: np.ndarray
    ) -> None:
        """Give each copy its own rows. Every copy is started, with or without any."""
        for row in self._sound(outcomes.active if method == "start" else is_known.any(axis=1)):
            cells = is_known[..., row, :]
            y, own = outcomes.y[..., row, :][cells], issued[..., row, :, :, :][cells]
            pairs = zip(self._rows(outcomes, row, cells), own.transpose(1, 2, 0), strict=True)
            with self._guarded([self.names[row]], self.broken):
                for (one, fields), bounds in pairs:
                    getattr(one, method)(Outcomes(*(*fields, y.copy(), *bounds)))

    def _rows(
        self, forecast: PanelForecast, row: int, cells: np.ndarray
    ) -> Iterator[tuple[Any, tuple[Any, ...]]]:
        """Each level's copy, with the fields of its ``Forecast`` for these cells of one series."""
        history, count = forecast.history(row), len(self.levels)
        origin, raw = forecast.origin[..., row, :][cells], forecast.raw[..., row, :, :][cells]
        step = forecast.steps[np.nonzero(cells)[-1]]
        for at, (one, level) in enumerate(zip(self.copies[row], self.levels, strict=True)):
            columns = raw.T[[0, 1 + at, 1 + count + at]]
            yield one, (level, history, origin.copy(), step.copy(), *columns)

    @contextmanager
    def _guarded(self, names: list[str], causes: dict[str, str]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.error = error
            causes |= dict.fromkeys(names, CALIBRATOR.fault(self.part, error))

"""The chosen forecaster and those that are added to it, as one forecaster with many members."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from horizonband import progress
from horizonband.combination.members import Piece, side_by_side
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.forecasters.adapter import Adapter
from horizonband.forecasters.base import Forecaster, lengths, make_forecaster
from horizonband.forecasters.findings import Explanation, Findings
from horizonband.forecasters.past_origins import past_origins
from horizonband.forecasters.units import each_unit
from horizonband.parts.loading import is_table

MOST_ORIGINS = 400  # past ones of each series


class Part(NamedTuple):
    """One forecaster, fitted on some of the series. The chosen one is ``source`` 0."""

    source: int
    names: list[str]
    forecaster: Forecaster


class Combined(Forecaster):
    """Several forecasters as one.

    All forecasters are asked at the same origins, as few as the costliest can afford.
    """

    STORED = ("budget", "strides", "failures")

    def fit(self, unit: list[Series]) -> Forecasts:
        adapters = [Adapter(one) for one in self.settings.sources if one.can.is_open]
        budget = min([MOST_ORIGINS, *(one.budget(len(unit)) for one in adapters)])
        return self.follow(unit, {"budget": budget, "revisions": []})

    def global_model(self) -> dict[str, Any]:
        revisions = [[one.source, getattr(one.forecaster, "revision", None)] for one in self.parts]
        shared = {"budget": self.budget, "revisions": revisions, "since": np.inf}
        first = self.parts[0]
        return shared | ({} if first.source else first.forecaster.global_model())

    def follow(self, unit: list[Series], global_model: dict[str, Any]) -> Forecasts:
        """Only the chosen forecaster follows a sample. The others are fitted on these series."""
        self.budget: int = global_model["budget"]
        shortest, sources = np.maximum(lengths(unit) // 3, 1), self.settings.sources
        origins, self.strides = past_origins(unit, self.settings.horizon, self.budget, shortest)
        rows = {one.name: row for row, one in enumerate(unit)}

        def fitted(source: int, group: list[Series]) -> tuple[Part, Piece]:
            forecaster = make_forecaster(sources[source], self.jobs)
            own = np.array([rows[one.name] for one in group])
            if isinstance(forecaster, Adapter):
                forecaster.revision = dict(global_model["revisions"]).get(source)
                held_out = forecaster.fit_at(group, origins[own], self.strides[own])
            elif source == 0 and "since" in global_model:
                held_out = forecaster.follow(group, global_model)
            else:
                held_out = forecaster.fit(group)
            return Part(source, [one.name for one in group], forecaster), Piece(
                source, own, held_out
            )

        self.parts: list[Part] = []
        self.failures: dict[str, dict[str, str]] = {}  # by series, then by forecaster
        pieces = []
        for source, (settings, label) in enumerate(zip(sources, self._labels(), strict=True)):
            with progress.part(source / len(sources), (source + 1) / len(sources)):
                found, failures = each_unit(partial(fitted, source), unit, settings, jobs=self.jobs)
            self.parts += [part for part, _ in found]
            pieces += [piece for _, piece in found]
            for name, cause in failures.items():
                self.failures.setdefault(name, {})[label] = f"{label}: {cause}"
        return _since_all_answer(self._joined(pieces, unit, origins))

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        pieces = []
        for source, rows, forecaster in self._in_turn(unit):
            group = [unit[row] for row in rows]
            pieces.append(Piece(source, rows, forecaster.forecasts(group, origins[rows])))
        return self._joined(pieces, unit, origins)

    def explain(self, unit: list[Series]) -> Explanation:
        whole = Explanation([], [])
        for source, rows, forecaster in self._in_turn(unit):
            if source == 0 and self.settings.can.explains:
                found = forecaster.explain([unit[row] for row in rows])
                whole = Explanation(whole.parts + found.parts, whole.responses + found.responses)
        return whole

    def state(self) -> dict[str, Any]:
        parts = [[source, names, forecaster.state()] for source, names, forecaster in self.parts]
        return super().state() | {"parts": parts}

    def restore(self, state: dict[str, Any]) -> Self:
        sources = self.settings.sources
        self.parts = [
            Part(source, names, make_forecaster(sources[source]).restore(stored))
            for source, names, stored in state["parts"]
        ]
        return super().restore(state)

    def _labels(self) -> list[str]:
        """A table goes by its path, and a second forecaster of one name gets a number."""
        labels = [
            one.forecaster if is_table(one.forecaster) else one.forecaster_label
            for one in self.settings.sources
        ]
        earlier = [labels[:at].count(label) for at, label in enumerate(labels)]
        return [
            f"{label}-{n + 1}" if n else label for label, n in zip(labels, earlier, strict=True)
        ]

    def _in_turn(self, unit: list[Series]) -> list[tuple[int, np.ndarray, Forecaster]]:
        """Each part with its rows, and with the settings as they are now."""
        rows, sources = {one.name: row for row, one in enumerate(unit)}, self.settings.sources
        for source, _, forecaster in self.parts:
            forecaster.settings, forecaster.jobs = sources[source], self.jobs
        return [(n, np.array([rows[name] for name in names]), one) for n, names, one in self.parts]

    def _joined(self, pieces: list[Piece], unit: list[Series], origins: np.ndarray) -> Forecasts:
        if not pieces:
            raise InputError("; ".join(self.failures[unit[0].name].values()))
        self.findings = Findings.none()
        for part in reversed(self.parts):  # so that the chosen forecaster has the last word
            self.findings.add(part.forecaster.findings)
        for name, causes in self.failures.items():
            self.findings.remark("unfitted", name, causes)
        whole = side_by_side(pieces, self._labels(), origins, self.outcomes(unit, origins))
        return replace(whole, strides=self.strides)


def _since_all_answer(held_out: Forecasts) -> Forecasts:
    """Without the origins before each forecaster's first, whose errors are not the mixture's."""
    assert held_out.members is not None
    answers, source = np.isfinite(held_out.values[..., 0]).any(axis=2), held_out.members.source
    first = [answers[..., source == one].any(axis=-1).argmax(axis=1) for one in set(source)]
    held_out.values[np.arange(answers.shape[1]) < np.max(first, axis=0)[:, None]] = np.nan
    return held_out

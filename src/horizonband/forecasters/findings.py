"""What a forecaster has found out about its series, and the notes that say it."""

from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np

from horizonband.errors import Note, listing

# For each kind of remark, the note that gathers those of all series.
NOTES = {
    "set_aside": "Set aside as outliers: {}. The setting set_aside=false keeps such values in.",
    "shifted": "The level shifted, and the forecast follows it: {}.",
    "special": "Special days: {}.",
    "seasons": "Learnt from the calendar: {}.",
    "no_calendar": "The holidays change nothing: {}.",
    "unseen": "Special days ahead that were seen once or never, and are therefore wide: {}.",
    "cycles": "Cycles besides the usual ones: {}.",
    "unfitted": "A forecaster could not be fitted, so the others stand alone: {}.",
    "unscored": "The forecasts from some origins are missing, and give no scores: {}.",
}
MOST_NAMED = 12  # in the note on one series


class Part(NamedTuple):
    """What one thing adds to each step of a series' forecast."""

    series: str
    name: str | int  # a number stands for that covariate
    amount: np.ndarray  # (steps,)


class Response(NamedTuple):
    """What a series does if a covariate has a ``value`` and not the ``usual`` one; NaN for any."""

    series: str
    column: int
    usual: float
    value: float
    effect: float
    lower: float
    upper: float
    relative: bool  # in percent, and otherwise in the series' unit


class Explanation(NamedTuple):
    parts: list[Part]
    responses: list[Response]


class Findings(NamedTuple):
    """What a forecaster has to say about its series."""

    remarks: dict[str, dict[str, dict[str, str]]]  # by kind, then by series, then by subject
    special_days: list[dict[str, Any]]  # rows of a table
    outliers: list[tuple[str, int, int]]  # a series, and the first and last time of a run
    causes: dict[str, dict[str, str]]  # why a forecast is missing, by series and then by origin
    idle: dict[str, list[int]]  # by series: the covariates that get no weight

    @classmethod
    def none(cls) -> "Findings":
        return cls({}, [], [], {}, {})

    def remark(self, kind: str, series: str, texts: dict[str, str]) -> None:
        """Each text is under its subject, which stays the same while the text's figures change."""
        if texts:
            self.remarks.setdefault(kind, {})[series] = texts

    def add(self, other: "Findings") -> None:
        for kind, remarks in other.remarks.items():
            self.remarks.setdefault(kind, {}).update(remarks)
        self.special_days.extend(other.special_days)
        self.outliers.extend(other.outliers)
        self.causes.update(other.causes)
        self.idle.update(other.idle)

    def after(self, earlier: "Findings") -> "Findings":
        """These, with the causes that an earlier training of the same series gave."""
        for name, causes in earlier.causes.items():
            self.causes[name] = causes | self.causes.get(name, {})
        return self

    def idle_notes(self, names: list[str]) -> list[str]:
        """Of the covariates that no series uses."""
        unused = set.intersection(*map(set, self.idle.values())) if self.idle else set()
        if not unused:
            return []
        return [
            f"No weight goes to {listing(names[column] for column in sorted(unused))}: held-out "
            "past data has shown no effect so far."
        ]

    def notes(self, skipped: Container[str] = (), most: int = 3) -> list[str]:
        """Nothing is said of the series that were ``skipped``: they have a note of their own."""
        notes: list[str] = []
        for kind, all_remarks in self.remarks.items():
            if not (remarks := {n: text for n, text in all_remarks.items() if n not in skipped}):
                continue
            parts = [f"in '{name}', {_joined(remarks[name])}" for name in sorted(remarks)[:most]]
            more = [f"and in {len(remarks) - most:,} more series"] if len(remarks) > most else []
            notes.append(Note(NOTES[kind].format("; ".join(parts + more)), kind))
        return notes


def _joined(texts: dict[str, str]) -> str:
    more = [f"and {len(texts) - MOST_NAMED} more"] if len(texts) > MOST_NAMED else []
    return ", ".join([*texts.values()][:MOST_NAMED] + more)

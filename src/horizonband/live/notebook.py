"""All that a model has to say about its series, so that it need say each thing only once."""

from typing import NamedTuple

import pandas as pd

from horizonband.data.panel import Series
from horizonband.forecasters.findings import NOTES, Findings


class Entry(NamedTuple):
    unique_id: str  # empty if it is about several series
    kind: str
    subject: str
    note: str
    since: str  # the latest time that there was a value for, when it was first noted

    @property
    def key(self) -> tuple[str, ...]:
        return self[:3]


class Notebook:
    """It holds what was true at the last forecast."""

    def __init__(self, entries: list[list[str]] | None = None) -> None:
        self.entries = [Entry(*entry) for entry in entries or []]

    def news(
        self,
        series: list[Series],
        findings: Findings,
        general: list[str],
        troubles: dict[str, dict[str, str]],
    ) -> list[str]:
        """Enter what holds now, and give the notes on what is new of it.

        ``troubles`` are by kind and then by series. They are entered, and left for others to say.
        """
        known = {entry.key: entry.since for entry in self.entries}
        latest = max(series, key=lambda one: one.calendar.clock() + len(one))
        by_name = {one.name: one for one in series} | {"": latest}
        self.entries, new, skipped = [], Findings.none(), troubles["skipped"]

        def is_new(name: str, kind: str, subject: str, note: str) -> bool:
            since = known.get((name, kind, subject))
            self.entries.append(Entry(name, kind, subject, note, since or _end(by_name.get(name))))
            return since is None

        for kind, causes in troubles.items():
            for name, cause in causes.items():
                is_new(name, kind, "", cause)
        for kind, by_series in findings.remarks.items():
            for name, texts in by_series.items():
                fresh = {
                    subject: text
                    for subject, text in texts.items()
                    if is_new(name, kind, subject, NOTES[kind].split("{}")[0] + f"{text}.")
                }
                new.remark(kind, name, fresh)
        return [note for note in general if is_new("", "general", note, note)] + new.notes(skipped)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.entries, columns=Entry._fields, dtype=str).drop(columns="subject")


def _end(series: Series | None) -> str:
    return "" if series is None else series.calendar.label(len(series) - 1)

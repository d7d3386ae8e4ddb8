"""All that a model has to say about its series, so that it need say each thing only once."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from horizonband.data.panel import Series
from horizonband.forecasters.findings import NOTES, Findings


class Entry(NamedTuple):
    unique_id: str  # empty if it is about several series
    kind: str
    subject: str
    note: str
    since: str  # the latest time that there was a value for, when it was first noted
    is_news: bool = False  # it came with an update, and was not in the history at the first fit

    @property
    def key(self) -> tuple[str, ...]:
        return self[:3]


class Notebook:
    """The notes of a model, so that each is said once.

    It holds what was true at the last forecast.
    """

    def __init__(self, entries: list[Any] | None = None, series: Iterable[str] = ()) -> None:
        self.entries = [Entry(*entry) for entry in entries or []]
        self.series = list(series)  # whose history it has gone through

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
        known, seen = {entry.key: entry for entry in self.entries}, set(self.series)
        self.series = [one.name for one in series]
        latest = max(series, key=lambda one: one.calendar.clock() + len(one))
        by_name = {one.name: one for one in series} | {"": latest}
        self.entries, new, skipped = [], Findings.none(), troubles["skipped"]

        def is_new(name: str, kind: str, subject: str, note: str) -> bool:
            old = known.get((name, kind, subject))
            first = (old.since, old.is_news) if old else (_end(by_name.get(name)), name in seen)
            self.entries.append(Entry(name, kind, subject, note, *first))
            return old is None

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
        table = pd.DataFrame(self.entries, columns=Entry._fields, dtype=str)
        return table.drop(columns=["subject", "is_news"])

    def latest_news(self, series: list[Series]) -> list[Entry]:
        """What came with each series' latest values. It stays until that series has newer ones."""
        by_name = {one.name: one for one in series}
        news = [one for one in self.entries if one.is_news and one.unique_id]
        return [one for one in news if one.since == _end(by_name.get(one.unique_id))]

    def state(self) -> dict[str, Any]:
        return {"entries": self.entries, "series": self.series}


def _end(series: Series | None) -> str:
    return "" if series is None else series.calendar.label(len(series) - 1)

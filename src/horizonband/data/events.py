"""A planner's own events."""

import datetime
from collections import defaultdict
from functools import lru_cache
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

MOST_DAYS_AROUND = 90
MOST_DAYS = 366


class Event(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(min_length=1, description="Rows of one name are occurrences of one event.")
    date: datetime.date = Field(description="Its first day.")
    end: datetime.date | None = Field(None, description="Its last day.")
    before: int = Field(0, ge=0, le=MOST_DAYS_AROUND, description="Days before that it affects.")
    after: int = Field(0, ge=0, le=MOST_DAYS_AROUND, description="Days after that it affects.")
    series: str | None = Field(None, description="The one series that it concerns.")

    @model_validator(mode="after")
    def _ends_in_time(self) -> Self:
        if self.end and self.end < self.date:
            raise ValueError(f"it ends on {self.end}, before it starts on {self.date}")
        if self.end and (self.end - self.date).days >= MOST_DAYS:
            raise ValueError(f"it lasts from {self.date} to {self.end}, which is over a year")
        return self


def events_of(events: tuple[Event, ...], series: str, group: str) -> tuple[Event, ...]:
    """Those that concern every series, this one, or its group."""
    if not events:
        return ()
    by_series = _by_series(_Table(events))
    return sum((by_series.get(name, ()) for name in dict.fromkeys([None, series, group])), ())


class _Table:
    """Stands for a table by its identity, which is quicker to look up than its content."""

    def __init__(self, events: tuple[Event, ...]) -> None:
        self.events = events

    def __hash__(self) -> int:
        return id(self.events)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Table) and other.events is self.events


@lru_cache(maxsize=4)
def _by_series(table: _Table) -> dict[str | None, tuple[Event, ...]]:
    found = defaultdict(list)
    for event in table.events:
        found[event.series].append(event)
    return {series: tuple(events) for series, events in found.items()}

"""How one history differs from an earlier one, and which series have fallen behind."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from horizonband.data.panel import Panel, Series, resized
from horizonband.errors import listing

STALE = 3  # steps behind the latest series
# A revision voids past errors if it changes so many of the latest values, and those by so much of
# their mean change from one step to the next.
LATEST, MANY, MUCH = 200, 10, 0.5


class Changes(NamedTuple):
    """Counts of values by series. ``revisions`` has one example for each series."""

    new_series: dict[str, int]
    later: dict[str, int]
    older: dict[str, int]
    filled: dict[str, int]
    revised: dict[str, int]
    revisions: list[str]
    covariates: list[str]
    voided: list[str]  # the series whose past errors no longer say how large new ones will be

    def notes(self) -> list[str]:
        """Of all but the usual: later values of known series."""
        said = [
            (self.new_series, "New series, with {count}: {names}."),
            (self.filled, "Gaps in {names} were filled: {count}."),
            (self.revised, "Past values of {names} were revised: {count}, such as {example}."),
            (self.older, "Older history of {names} was added: {count}."),
        ]
        example = next(iter(self.revisions), "")
        anew = f"The revision is so large that {listing(self.voided)} had to be fitted again."
        return [
            text.format(count=_values(part), names=listing(part), example=example)
            for part, text in said
            if part
        ] + [anew] * bool(self.voided)

    def lines(self) -> list[str]:
        later = f"Later values of {listing(self.later)} were added: {_values(self.later)}."
        covariates = f"Covariates of {listing(self.covariates)} were added or changed."
        usual = [later] * bool(self.later) + [covariates] * bool(self.covariates)
        return usual + self.notes()


def compare(old: Panel, new: Panel) -> Changes:
    before, changes = {one.name: one for one in old.series}, Changes({}, {}, {}, {}, {}, [], [], [])
    for now in new.series:
        if now.name not in before:
            changes.new_series[now.name] = len(now)
            continue
        was = before[now.name]
        older = int(now.calendar.positions(np.array(was.calendar.start)))
        same_times = resized(now.y[older:], len(was))
        differs = (same_times != was.y) & ~np.isnan(same_times)
        revised = differs & ~np.isnan(was.y)
        counts = (len(now) - older - len(was), older, (differs & ~revised).sum(), revised.sum())
        for part, count in zip(changes[1:5], counts, strict=True):
            if count > 0:
                part[now.name] = int(count)
        if revised.any():
            at = int(revised.argmax())
            changes.revisions.append(
                f"{was.calendar.label(at)} from {was.y[at]:g} to {same_times[at]:g}"
            )
        if revised[-LATEST:].sum() >= MANY and _is_large(was.y[-LATEST:], same_times[-LATEST:]):
            changes.voided.append(now.name)
        if was.exog is None or now.exog is None:
            continue
        if not np.array_equal(now.exog, was.exog, equal_nan=True):
            changes.covariates.append(now.name)
    return changes


def _is_large(was: np.ndarray, now: np.ndarray) -> bool:
    is_known = ~np.isnan(was + now)
    was, now = was[is_known], now[is_known]
    return bool(np.abs(now - was).mean() > MUCH * np.abs(np.diff(was)).mean())


def steps_behind(series: list[Series]) -> dict[str, int]:
    """For each stale series, by how much it trails the latest one of its frequency."""
    ends = defaultdict[tuple[str, int], dict[str, float]](dict)
    for one in series:
        if one.calendar.unit != "row":
            ends[one.calendar.unit, one.calendar.step][one.name] = one.calendar.clock() + len(one)
    behind: dict[str, int] = {}
    for group in ends.values():
        latest = max(group.values())
        behind |= {name: round(latest - end) for name, end in group.items()}
    return {name: steps for name, steps in behind.items() if steps >= STALE}


def stale_causes(series: list[Series]) -> dict[str, str]:
    """A sentence for each stale series. A sum ends where the first of its members does."""
    behind, causes = steps_behind(series), {}
    for one in [one for one in series if one.name in behind]:
        steps = behind[one.name]
        late = [name for name in one.members if behind.get(name) == steps]
        whose = f"It waits for {listing(late)}, whose" if late else "Its"
        causes[one.name] = f"{whose} values stop {steps:,} steps before those of the other series."
    return causes


def stale_note(series: list[Series]) -> str | None:
    behind = steps_behind(series)
    if not behind:
        return None
    first = next(one for one in series if one.name in behind)
    return (
        f"{listing(behind)} stopped before the other series, and the forecast starts from there: "
        f"the last value of '{first.name}' is of {first.calendar.label(len(first) - 1)}."
    )


def _values(counts: dict[str, int]) -> str:
    count = sum(counts.values())
    return f"{count:,} value{'s' * (count != 1)}"

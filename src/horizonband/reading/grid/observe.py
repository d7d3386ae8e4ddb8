"""Sort rows into series, and check that they lie on the layout's grid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from horizonband.data.calendar import DAY, MONTHLY, WITHIN_DAY, Calendar, ticks
from horizonband.data.fiscal import fiscal
from horizonband.data.observed import Observed
from horizonband.errors import InputError, Note
from horizonband.reading.grid.checks import RowsToGather
from horizonband.reading.grid.frequency import Frequency, anchor_of, few_on_weekends, is_anchored
from horizonband.reading.grid.placing import positions_of, refuse_row
from horizonband.reading.grid.zoning import in_zone
from horizonband.reading.layout import Layout
from horizonband.reading.table import Rows
from horizonband.reading.times.base import Grain

SPARSEST = 0.02  # share of a grid within the day that rows must fill, unless it was given


def observe(
    rows: Rows, layout: Layout, stored: dict[str, Calendar], notes: list[str]
) -> list[Observed]:
    """One for each id, with all of its columns. ``stored`` are the grids of ids that are known."""
    rows = of_grain(rows, layout.grain, notes)
    if layout.zone:
        rows = in_zone(rows, layout.zone, layout.within_day)
    if layout.grid[0] == "business_day" and not layout.own_grids:
        rows = _without_weekends(rows, notes)
    if layout.within_day and (layout.shown_zone is None) != (rows.times.offset is None):
        had = "a" if layout.shown_zone else "no"
        raise InputError(f"the earlier times had {had} zone, unlike these")
    found = list(_by_id(rows, layout))
    exact = [one.on_grid for one in found]
    anchor = anchor_of(layout.freq) if layout.gathered and not stored else None
    if anchor is not None:
        exact = [
            a and is_anchored(one.calendar, anchor) for a, one in zip(exact, found, strict=True)
        ]
    if layout.gathered and (stored or not all(exact)):
        # All series share their periods.
        starts = [
            _from_period_start(one, True) if anchor is None else _anchored(one, anchor)
            for one in found
        ]
        earliest = sorted(starts, key=lambda calendar: calendar.start)
        grids = [*stored.values(), *earliest][:1] * len(found)
    else:
        grids = [
            one.calendar if fits else _from_period_start(one, False)
            for one, fits in zip(found, exact, strict=True)
        ]
    found = [
        replace(one, calendar=stored.get(one.name) or grid)
        for one, grid in zip(found, grids, strict=True)
    ]
    if not layout.gathered:
        for one in found:
            _check_on_grid(one, bool(stored))
    moved = 0 if all(exact) and not stored else sum(map(_count_moved, found))
    if moved:
        notes.append(
            Note(
                f"Moved {moved} time(s) onto the grid: {found[0].calendar.describe()}.",
                "moved_times",
            )
        )
    return found


def grain_of(frequency: Frequency) -> int:
    if frequency.unit in MONTHLY:
        return {12: Grain.YEAR, 6: Grain.HALF, 3: Grain.QUARTER}.get(frequency.step, Grain.MONTH)
    return Grain.WEEK if frequency == ("day", 7) else Grain.DAY


def of_grain(rows: Rows, grain: int | None, notes: list[str]) -> Rows:
    if grain is None or rows.times.grain is None or (rows.times.grain == grain).all():
        return rows
    others = rows.times.grain != grain
    notes.append(
        f"Left out {others.sum()} value(s) that are not for a {Grain(grain).name.lower()}, such as "
        f"in row {rows.numbers[others][0]}; --freq chooses the periods."
    )
    return rows.take(~others)


def _without_weekends(rows: Rows, notes: list[str]) -> Rows:
    days = np.round(rows.times.local).astype(np.int64) // DAY
    weekend = (days + 3) % 7 > 4
    if not weekend.any():
        return rows
    has_value = weekend & ~np.isnan(rows.values).all(axis=1)
    if not has_value.any():
        return rows.take(~weekend)
    at = int(has_value.argmax())
    day = (
        f"{'Saturday' if (days[at] + 3) % 7 == 5 else 'Sunday'} {np.datetime64(int(days[at]), 'D')}"
    )
    if len(np.unique(days[has_value])) > 2 and not few_on_weekends(days[~weekend | has_value]):
        raise InputError(
            f"{day} in row {rows.numbers[at]} is off the grid (every business day). Remove the "
            "weekends, or fit with --freq D"
        )
    notes.append(
        f"Left out {has_value.sum()} row(s) on a weekend, such as {day} in row "
        f"{rows.numbers[at]}: the others are working days. --freq D keeps them."
    )
    return rows.take(~weekend)


def _by_id(rows: Rows, layout: Layout) -> Iterator[Observed]:
    local, offset = rows.times.local, rows.times.offset
    utc = local if offset is None else local - offset
    order = np.lexsort((utc, rows.ids))
    for at in np.split(order, np.flatnonzero(np.diff(rows.ids[order])) + 1) if len(order) else []:
        label = rows.labels[rows.ids[at[0]]]
        unit, step = layout.own_grids.get(label, layout.grid)
        times = utc[at] * WITHIN_DAY[unit] if unit in WITHIN_DAY else local[at]
        times = np.round(times).astype(np.int64)
        if unit not in WITHIN_DAY and offset is not None and (np.diff(times) < 0).any():
            at, times = at[np.argsort(times, kind="stable")], np.sort(times)
        is_named = rows.times.zone or layout.zone or layout.shown_zone != "UTC"
        zone = layout.shown_zone if unit in WITHIN_DAY or is_named else None
        calendar = Calendar(unit, step, int(times[0]), zone, layout.clock_zone)
        yield Observed(label, calendar, times, rows.values[at], rows.numbers[at])


def _from_period_start(one: Observed, gathered: bool) -> Calendar:
    """The grid of rows that do not all fall on the first one's time of day or day of the month."""
    calendar, first = one.calendar, one.times[0]
    unit, step = calendar.unit, calendar.step
    if not calendar.dated:
        return calendar
    if unit in WITHIN_DAY and not gathered:  # keep the phase that most rows have
        phases, counts = np.unique(one.times % step, return_counts=True)
        return replace(calendar, start=int(first - (first - phases[counts.argmax()]) % step))
    size = step if gathered and unit != "day" else 1
    tick = ticks(unit, first) // size * size + (size - 1 if unit.endswith("_end") else 0)
    return replace(calendar, start=int(Calendar(unit).times(tick - ticks(unit, np.array(0)))))


def _anchored(one: Observed, anchor: int) -> Calendar:
    """As in pandas, a week is dated by the day on which it ends."""
    calendar = replace(one.calendar, weeks_end=one.calendar.unit == "day")
    first = int(ticks(calendar.unit, one.times[0]))
    cycle = np.gcd(calendar.step, 7 if calendar.weeks_end else 12)
    tick = first + (anchor - first) % cycle if calendar.by_end else first - (first - anchor) % cycle
    return replace(calendar, start=int(Calendar(calendar.unit).times(np.array(tick))))


def _check_on_grid(one: Observed, is_later: bool) -> None:
    calendar = one.calendar
    count = ticks(calendar.unit, one.times) - ticks(calendar.unit, np.array(calendar.start))
    astray = count % calendar.step != 0
    if fiscal(calendar.unit):  # another date shows that a 53rd week was taken to be elsewhere
        astray = calendar.times(count) // DAY != one.times // DAY
    if astray.any():
        grid = calendar.describe() if calendar.dated else f"every {calendar.step}"
        advice = "Correct it" if is_later or not calendar.dated else "Correct it, or give --freq"
        advice += ", or refit on the whole file" * bool(fiscal(calendar.unit))
        raise refuse_row(one, int(astray.argmax()), f"is off the grid ({grid}). {advice}")
    span = (count[-1] - count[0]) // calendar.step
    is_sparse = calendar.unit in WITHIN_DAY and not is_later and len(count) < SPARSEST * span
    if is_sparse and np.diff(count).max() // calendar.step < span / 2:  # else one time is mistyped
        raise RowsToGather("the times have no regular frequency", "--freq, and --duplicates")


def _count_moved(one: Observed) -> int:
    return int((one.calendar.times(positions_of(one)) != one.times).sum())

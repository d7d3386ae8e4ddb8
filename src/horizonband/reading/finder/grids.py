"""Find the grid that rows lie on: its frequency, its clock and its open times."""

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.data.fiscal import Fiscal, fiscal
from horizonband.data.options import ReadOptions
from horizonband.data.zones import zone_with_offsets
from horizonband.errors import InputError
from horizonband.reading.grid.frequency import Frequency, infer, name_of, named_frequency
from horizonband.reading.grid.observe import grain_of, of_grain
from horizonband.reading.grid.zoning import zones_that_repeat
from horizonband.reading.layout import Layout
from horizonband.reading.table import Rows
from horizonband.reading.times.base import Grain

FEWEST_GAPS, EVENNESS = 4, 0.85  # for a series to show a frequency of its own


def find_grid(rows: Rows, layout: Layout, options: ReadOptions, notes: list[str]) -> Layout:
    if rows.times.kind != "dates" and options.zone:
        raise InputError(f"--zone {options.zone} needs dates, and the data has none")
    if rows.times.kind == "row":
        return layout
    given = named_frequency(options.freq) if options.freq and rows.times.kind == "dates" else None
    layout = layout.changed(grain=_grain(rows, given))
    rows = of_grain(rows, layout.grain, [])
    grid, own = (given, {}) if given else frequencies(rows, options.gaps != "zero")
    if grid is None:
        raise InputError("one time per series shows no frequency. Give --freq")
    if not given and (rule := fiscal(grid.unit)):
        notes.append(_fiscal_note(rule, rows))
    if own:
        label, other = next(iter(own.items()))
        notes.append(
            f"The series differ in frequency: '{label}' has a value {other.describe()}, and most "
            f"{grid.describe()}. Each keeps its own, and the horizon counts its steps."
        )
    layout = layout.changed(grid=tuple(grid), own_grids={k: tuple(v) for k, v in own.items()})
    layout = layout.changed(
        gathered=bool(given), freq=options.freq if given else None if own else name_of(grid)
    )
    return _with_clock(rows, layout.changed(zone=options.zone), notes)


def frequencies(rows: Rows, may_differ: bool) -> tuple[Frequency | None, dict[str, Frequency]]:
    """That of most series, and those of the series that plainly have another."""
    order = np.lexsort((rows.times.local, rows.ids))
    ids, times, dated = rows.ids[order], rows.times.local[order], rows.times.kind == "dates"

    def of(series: np.ndarray) -> Frequency | None:
        at = np.isin(ids, series)
        return infer(times[at], np.diff(ids[at]) == 0, dated)

    gaps = pd.Series(np.round(np.diff(times), 3), ids[1:])[
        (np.diff(ids) == 0) & (np.diff(times) > 0)
    ]
    # Months differ in length, and so do quarters and years.
    gaps = gaps.where(gaps < 28 * DAY, np.round(gaps / (30.4 * DAY)) * 30 * DAY).astype(float)
    usual = gaps.groupby(level=0).median()
    if not dated or usual.nunique() < 2:
        return infer(times, np.diff(ids) == 0, dated), {}
    is_usual = pd.Series(gaps.to_numpy() == usual[gaps.index].to_numpy(), gaps.index).groupby(
        level=0
    )
    plain = usual[(is_usual.mean() >= EVENNESS) & (is_usual.size() >= FEWEST_GAPS)]
    common = usual.mode().min()
    # Under --gaps zero, a day without a row is a zero, however seldom the rows come.
    others = plain[(plain != common) & (may_differ | (plain >= 28 * DAY) | (plain < common))]
    main = of(np.setdiff1d(ids, others.index))
    own: dict[str, Frequency] = {}
    for _, group in others.groupby(others):
        if (found := of(group.index.to_numpy())) and found != main:
            own |= {rows.labels[at]: found for at in group.index}
    return main, own


def _fiscal_note(rule: Fiscal, rows: Rows) -> str:
    coming = rule.period_of(np.array(int(rows.times.local.max()) // DAY)) + np.arange(100)
    longer = np.datetime64(int(rule.date_of(coming[rule.has_extra_week(coming)][0])), "D")
    return (
        f"The dates fit the fiscal calendar {rule.unit.upper()}, whose next 53rd week is in the "
        f"period of {longer}. If yours differs, name it with --freq."
    )


def _grain(rows: Rows, given: Frequency | None) -> int | None:
    """Where a series has rows for years, quarters and months alike, those to keep."""
    grains = rows.times.grain
    if grains is None or not pd.Series(grains).groupby(rows.ids).nunique().gt(1).any():
        return None
    finest, counts = int(grains.max()), np.bincount(grains.astype(int))
    if given:
        return grain_of(given) if grain_of(given) in grains else finest
    if finest == counts.argmax() and finest < Grain.DAY:
        return finest
    names = ["YS", "6MS", "QS", "MS", "W", "D"]
    ways = [f"--freq {names[grain]}" for grain in np.flatnonzero(counts)[::-1]]
    row = rows.numbers[np.argmax(grains != counts.argmax())]
    raise InputError(
        f"row {row} is for another length of period than most. Correct it, or choose the rows to "
        f"keep with {' or '.join(ways)}"
    )


def _with_clock(rows: Rows, layout: Layout, notes: list[str]) -> Layout:
    times = rows.times
    if layout.zone or times.zone or not layout.within_day:
        return layout.changed(shown_zone=layout.zone or times.zone)
    if times.offset is None:
        zones = zones_that_repeat(rows) if layout.duplicates == "error" else []
        if len(zones) != 1:
            return layout
        notes.append(f"An hour repeats as on the clock of {zones[0]}; --zone can name another.")
        return layout.changed(zone=zones[0], shown_zone=zones[0])
    found = zone_with_offsets((times.local - times.offset).astype(np.int64), times.offset)
    if found and np.ptp(times.offset):
        notes.append(f"The offsets fit the clock of {found}; --zone can name another.")
    elif times.offset.any():
        notes.append("The offsets name no zone. If the clocks change there, give --zone.")
    return layout.changed(shown_zone="UTC", clock_zone=found)

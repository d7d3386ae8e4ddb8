"""Options that may not change between the files of one state."""

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, listing
from horizonband.reading.grid.frequency import Frequency, anchor_of, is_anchored, named_frequency
from horizonband.reading.later import stored_layout
from horizonband.reading.layout import START_OVER


def check_same_meaning(options: ReadOptions, stored: Panel) -> None:
    if difference := other_meaning(options, stored):
        raise InputError(f"the state was fitted with {difference}", START_OVER)


def other_meaning(options: ReadOptions, stored: Panel) -> str | None:
    """How options differ on what the numbers mean. The rest only say how one file is written."""
    first, known = ReadOptions(**stored.source["options"]), stored_layout(stored)
    # A target that was found rather than given is just as fixed.
    same = {
        "target": known.target,
        "exog": known.exog,
        "input": known.input,
        "sum_by": known.sum_by,
    }
    for name, was in same.items():
        now = getattr(options, name)
        if now not in ((), getattr(first, name)) and _as_set(now) != _as_set(was):
            return f"{name} {listing(was) or 'none'}, not {listing(now)}"
    if options.freq not in (None, first.freq) and named_frequency(options.freq) != known.grid:
        return f"freq {Frequency(*known.grid).describe()}, not {options.freq}"
    anchor = None if options.freq == first.freq else anchor_of(options.freq)
    if anchor is not None and not is_anchored(calendar := stored.series[0].calendar, anchor):
        return f"periods such as that of {calendar.label(0)}, not {options.freq}"
    if options.gaps not in (None, known.gaps):
        return f"gaps {known.gaps}, not {options.gaps}"
    if options.zone not in (first.zone, known.zone):
        return f"zone {known.zone or 'none'}, not {options.zone}"
    return None


def _as_set(columns: tuple[str, ...]) -> set[str]:
    return {name.strip().casefold() for name in columns}

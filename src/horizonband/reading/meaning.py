"""Options that may not change between the files of one state."""

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, listing
from horizonband.reading.grid.frequency import Frequency, anchor_of, is_anchored, named_frequency
from horizonband.reading.later import stored_layout


def check_same_meaning(options: ReadOptions, stored: Panel) -> None:
    """Refuse other options on what the numbers mean. The rest only say how one file is written."""
    first, known = ReadOptions(**stored.source.get("options", {})), stored_layout(stored)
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
            raise _other_meaning(name, listing(was) or "none", listing(now))
    if options.freq not in (None, first.freq) and named_frequency(options.freq) != known.grid:
        raise _other_meaning("freq", Frequency(*known.grid).describe(), options.freq)
    anchor = None if options.freq == first.freq else anchor_of(options.freq)
    if anchor is not None and not is_anchored(calendar := stored.series[0].calendar, anchor):
        raise _other_meaning("periods such as that of", calendar.label(0), options.freq)
    if options.gaps != first.gaps:
        raise _other_meaning("gaps", first.gaps, options.gaps)
    if options.zone not in (first.zone, known.zone):
        raise _other_meaning("zone", known.zone or "none", options.zone)


def _as_set(columns: tuple[str, ...]) -> set[str]:
    return {name.strip().casefold() for name in columns}


def _other_meaning(name: str, was: str, now: str | None) -> InputError:
    return InputError(
        f"the state was fitted with {name} {was}, not {now}. Give the whole file with --refit to "
        "train anew, or use another --state"
    )

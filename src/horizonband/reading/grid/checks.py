"""What the rows of one file must satisfy before they are laid on a grid."""

import numpy as np

from horizonband.data.observed import Observed
from horizonband.errors import InputError
from horizonband.reading.grid.placing import exact_repeats, first_clash, positions_of
from horizonband.reading.grid.zoning import repeating_zones
from horizonband.reading.layout import Layout


def check_duplicates(ids: list[Observed], layout: Layout, notes: list[str]) -> None:
    for one in ids if layout.duplicates == "error" else []:
        if clash := first_clash(one):
            raise InputError(_clash(one, *clash, layout))
    if repeats := sum(map(exact_repeats, ids)):
        verb = {"sum": "Added in", "mean": "Counted"}.get(layout.duplicates, "Dropped")
        notes.append(f"{verb} {repeats} row(s) that repeat another exactly.")


def _clash(one: Observed, first: int, second: int, layout: Layout) -> str:
    calendar = one.calendar
    time = calendar.label(int(positions_of(one)[first]))
    of, hint = (f" of '{one.name}'", "") if one.name else ("", ", or --id for several series")
    advice = f"Give --duplicates sum, mean or last{hint}"
    is_local = calendar.unit == "second" and calendar.zone is None
    if is_local and (zones := repeating_zones(np.array([one.times[first]]))):
        advice = (
            f"If the clocks went back, give your zone, such as --zone {zones[0]}; else give "
            "--duplicates sum, mean or last"
        )
    rows = sorted(one.rows[[first, second]])
    return f"{time}{of} has different values in rows {rows[0]} and {rows[1]}. {advice}"

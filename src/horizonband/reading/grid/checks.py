"""What the rows of one file must satisfy before they are laid on a grid."""

from collections.abc import Sequence

import numpy as np

from horizonband.data.observed import Observed
from horizonband.errors import InputError, listing
from horizonband.reading.grid.placing import exact_repeats, first_clash, positions_of
from horizonband.reading.grid.zoning import repeating_zones
from horizonband.reading.layout import Layout

FEW_REPEATS = 5  # as many may come from pasting two exports together


class RowsToGather(InputError):
    """Several rows belong to one step, as single sales do. ``flags`` would gather them."""

    def __init__(self, cause: str = "", flags: str = "") -> None:
        super().__init__(f"{cause}. Give {flags}" if flags else cause)
        self.found, self.flags = cause, flags

    def with_targets(self, targets: Sequence[str]) -> InputError:
        """For a list of transactions, which also has numbers such as rates, ports and batches."""
        return InputError(
            f"{self.found}, and {listing(targets)} may not all add up. "
            f"Give --target with {self.flags}"
        )


def check_duplicates(ids: list[Observed], layout: Layout, notes: list[str]) -> None:
    for one in ids if layout.duplicates == "error" else []:
        if clash := first_clash(one):
            raise _clash(one, *clash)
    if repeats := sum(map(exact_repeats, ids)):
        verb = {"sum": "Added in", "mean": "Counted"}.get(layout.duplicates, "Dropped")
        notes.append(f"{verb} {repeats} row(s) that repeat another exactly.")


def check_rows_are_not_counted(ids: list[Observed], layout: Layout) -> None:
    """With a row for each ticket all values are 1, and to drop repeats would lose the sales."""
    if layout.duplicates != "error" or sum(map(exact_repeats, ids)) < FEW_REPEATS:
        return
    rows = np.concatenate([one.values[:, : len(layout.target)] for one in ids])
    if (rows == rows[0]).all() and rows[0, 0] > 0:
        raise InputError(
            f"every row has the value {rows[0, 0]:g}, and times repeat, so the rows may be single "
            "sales. Give --duplicates sum to add them up"
        )


def _clash(one: Observed, first: int, second: int) -> InputError:
    calendar = one.calendar
    time = calendar.label(int(positions_of(one)[first]))
    of, hint = (f" of '{one.name}'", "") if one.name else ("", ", or --id for several series")
    rows = sorted(one.rows[[first, second]])
    cause = f"{time}{of} has different values in rows {rows[0]} and {rows[1]}"
    is_local = calendar.unit == "second" and calendar.zone is None
    if is_local and (zones := repeating_zones(np.array([one.times[first]]))):
        return InputError(
            f"{cause}. If the clocks went back, give your zone, such as --zone {zones[0]}; else "
            "give --duplicates sum, mean or last"
        )
    return RowsToGather(cause, f"--duplicates sum, mean or last{hint}")

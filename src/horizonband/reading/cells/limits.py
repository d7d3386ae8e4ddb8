"""The sizes past which input is refused."""

from horizonband.errors import InputError

MAX_BYTES = 2**30  # on disk, and unpacked
MAX_CELLS = 200_000_000
# An area above this many cells must not be almost empty: readers allocate all of it.
LARGE_AREA, EMPTIEST = 2_000_000, 0.02


def check_bytes(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file {verb} more than the limit of {MAX_BYTES / 2**30:g} GiB")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table spans {cells:,} cells, and the limit is {MAX_CELLS:,}")


def check_area(rows: int, columns: int, filled: int) -> None:
    check_cells(rows * columns)
    if rows * columns > LARGE_AREA and filled < EMPTIEST * rows * columns:
        raise InputError(
            f"the table reaches to row {rows:,} and column {columns:,}, but has only {filled:,} "
            "cells. Delete what stands far from the rest"
        )

"""Read a panel that is too large for one table: several files, or a long Parquet file."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, listing
from horizonband.imports import importing
from horizonband.reading.cells.frames import as_frame, to_pandas
from horizonband.reading.later import stored_layout
from horizonband.reading.read import naming, read_panel

PIECE_ROWS = 4_000_000


def read_in_pieces(paths: list[Path], options: ReadOptions) -> Panel:
    """Each piece is read by itself, so it must hold its series whole."""
    panels = [panel for path in paths for panel in _pieces(path, options)]
    if not panels:
        raise InputError("the folder holds no file")
    if len(panels) == 1:
        return panels[0]
    series = [one for panel in panels for one in panel.series]
    if twice := [name for name, count in Counter(one.name for one in series).items() if count > 1]:
        raise InputError(
            f"the rows of {listing(twice)} lie far apart. Keep each series' rows together, in one "
            "file"
        )
    notes = dict.fromkeys(note for panel in panels for note in panel.notes)
    return Panel(series, panels[0].exog_names, panels[0].source, list(notes))


def _pieces(path: Path, options: ReadOptions) -> Iterator[Panel]:
    file = _long_parquet(path)
    if file is None:
        yield read_panel(path, options)
        return
    held = pd.DataFrame()
    with naming(path):
        for batch in file.iter_batches(PIECE_ROWS):
            table = as_frame(to_pandas(batch))
            if held.empty:
                ids = list(stored_layout(read_panel(table, options)).id)
                if not ids:
                    raise InputError(f"a table of over {PIECE_ROWS:,} rows needs an id column")
                options = options.model_copy(update={"id": tuple(ids)})
            else:
                table = pd.concat([held, table], ignore_index=True)
            # The last series may go on in the next batch.
            is_last = (table[ids] == table[ids].iloc[-1]).all(axis=1)
            held = table[is_last]
            if not is_last.all():
                yield read_panel(table[~is_last], options)
        yield read_panel(held, options)


def _long_parquet(path: Path) -> Any:
    """The file, if it is too long to be read at once. Any fault is left to the usual reader."""
    with importing:
        from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(path, pre_buffer=False)
    except (ArrowException, OSError):
        return None
    return file if file.metadata.num_rows > 2 * PIECE_ROWS else None

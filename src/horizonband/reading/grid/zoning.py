"""Put times on the clock of a zone."""

import numpy as np
import pandas as pd

from horizonband.data.zones import CHANGING, to_local, to_utc
from horizonband.errors import InputError
from horizonband.reading.table import Rows


def in_zone(rows: Rows, zone: str, within_day: bool) -> Rows:
    """Times with an offset are converted, and those without are taken to be local."""
    times = rows.times
    if times.offset is not None:
        utc = times.local - times.offset
        offset = to_local(utc.astype(np.int64), zone) - utc.astype(np.int64)
        return rows._replace(times=times._replace(local=utc + offset, offset=offset))
    if not within_day:
        return rows
    local = np.floor(times.local).astype(np.int64)
    utc = to_utc(local, zone, _first_passes(rows))
    skipped = to_local(utc, zone) != local
    if (wrong := skipped & ~np.isnan(rows.values).all(axis=1)).any():
        at = int(wrong.argmax())
        raise InputError(
            f"{pd.Timestamp(local[at], unit='s')} in row {rows.numbers[at]} never showed on a "
            f"clock in {zone}. If the times are not local, leave out --zone or add their offset"
        )
    return rows._replace(times=times._replace(offset=local - utc)).take(~skipped)


def zones_that_repeat(rows: Rows) -> list[str]:
    """The common zones whose clocks explain all the times that a series has with two values."""
    table = pd.DataFrame({"id": rows.ids, "time": rows.times.local})
    if not (twice := table.duplicated(keep=False).to_numpy()).any():
        return []
    table = table[twice].join(pd.DataFrame(rows.values[twice], np.flatnonzero(twice)))
    table = table.drop_duplicates()
    repeated = table["time"][table.duplicated(["id", "time"])].to_numpy(np.int64)
    known = np.unique(rows.times.local[~np.isnan(rows.values).all(axis=1)]).astype(np.int64)
    return [
        zone
        for zone in repeating_zones(repeated)
        if (to_local(to_utc(known, zone), zone) == known).all()
    ]


def repeating_zones(local: np.ndarray) -> list[str]:
    """The common zones whose clocks showed each of these times twice."""
    local = np.unique(local)[:1000]
    return [
        z for z in CHANGING if len(local) and (to_utc(local, z) != to_utc(local, z, False)).all()
    ]


def _first_passes(rows: Rows) -> np.ndarray:
    """Where a series has a time twice, the file's order says which came first."""
    table = pd.DataFrame({"id": rows.ids, "time": rows.times.local})
    newest_first = np.sign(np.diff(rows.times.local)).sum() < 0
    return ~table.duplicated(keep="last" if newest_first else "first").to_numpy()

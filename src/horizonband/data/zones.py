"""Between a local clock and UTC. Times are seconds since 1970."""

from functools import cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from horizonband.errors import InputError

# One zone for each common set of clock changes, to name the set by.
CHANGING = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "America/Chicago"),
    *("America/Denver", "America/Los_Angeles", "America/Halifax", "America/Anchorage"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland", "America/Santiago"),
    *("Asia/Jerusalem", "Africa/Cairo", "America/Sao_Paulo", "America/Mexico_City"),
)


@cache
def zone_named(name: str) -> str:
    """The zone's own spelling."""
    known = {zone.casefold(): zone for zone in available_timezones()}
    wanted = name.strip().replace(" ", "_").casefold()
    if wanted in known:
        return known[wanted]
    alike = sorted(zone for key, zone in known.items() if key.rpartition("/")[2] == wanted)
    raise InputError(
        f"there is no time zone '{name}'. Give a name such as {(alike or ['Europe/Berlin'])[0]}"
    )


def to_local(utc: np.ndarray, zone: str) -> np.ndarray:
    return _seconds(_index(utc).tz_localize("UTC").tz_convert(zone), utc)


def to_utc(local: np.ndarray, zone: str, first: np.ndarray | bool = True) -> np.ndarray:
    """``first`` says which of an hour's two passes in autumn is meant. A skipped time moves on."""
    summer = np.broadcast_to(first, np.shape(local)).ravel()
    zoned = _index(local).tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
    return _seconds(zoned.tz_convert("UTC"), local)


def zone_with_offsets(utc: np.ndarray, offsets: np.ndarray) -> str | None:
    """A zone whose clock has these offsets at these times, if a common one does."""
    if np.ptp(offsets) == 0:
        hours, rest = divmod(int(offsets[0]), 3600)
        return f"Etc/GMT{-hours:+d}" if hours and not rest and -12 <= hours <= 14 else None
    utc, first = np.unique(utc, return_index=True)
    return next((z for z in CHANGING if (to_local(utc, z) - utc == offsets[first]).all()), None)


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.ravel(seconds).astype("M8[s]"))


def _seconds(index: pd.DatetimeIndex, like: np.ndarray) -> np.ndarray:
    return index.tz_localize(None).to_numpy("M8[s]").astype(np.int64).reshape(np.shape(like))

"""Dates by a pattern such as ``%d/%m/%Y``, and digits packed into one, such as 20230301."""

import re

import numpy as np
import pandas as pd

from horizonband.errors import InputError, Note
from horizonband.reading import names
from horizonband.reading.grid.frequency import regularity
from horizonband.reading.times.base import Form, Spelling, Times, as_seconds, refuse
from horizonband.reading.times.written import read_iso, split_cells

PACKED = {  # by the number of digits; the first is preferred
    5: ("%Y%q",),
    6: ("%Y%m", "%G%V", "%y%m%d", "%d%m%y", "%m%d%y", "%m%Y"),
    7: ("%Y%j",),
    8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"),
    10: ("%Y%m%d%H",),
    12: ("%Y%m%d%H%M",),
    14: ("%Y%m%d%H%M%S",),
}
_WIDTHS = {pattern: width for width, patterns in PACKED.items() for pattern in patterns}
_PLAUSIBLE = np.array(["1700", "2100"], "M8[s]").astype(float)


class Pattern(Form):
    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        if not text.str.fullmatch("[0-9]{5,14}").all():
            return None
        width = int(text.str.len().max())
        readings = {}
        for pattern in (*PACKED.get(width, ()), *(PACKED[8][1:] if width == 7 else ())):
            times = _by_pattern(text, pattern)
            if ((_PLAUSIBLE[0] < times) & (times < _PLAUSIBLE[1])).mean() > 0.9:
                readings[pattern] = times[~np.isnan(times)]
        if not readings:
            return None
        if names.mentions(str(text.name), names.WEEK) and "%G%V" in readings:
            return Spelling("%G%V")
        whole = {one: times for one, times in readings.items() if len(times) == len(text)}
        fullness = {one: regularity(times) for one, times in (whole or readings).items()}
        best = [one for one in fullness if fullness[one] >= 0.8 * max(fullness.values())]
        if best[0] not in ("%Y%m", "%Y%m%d") and len(best) > 1:
            ways = " or ".join(f"--date-format {pattern}" for pattern in best)
            raise refuse(text, np.array([True]), "is ambiguous", f"Give {ways}")
        if not best[0].startswith("%Y%m"):
            notes.append(
                Note(
                    f"Read '{text.iloc[0]}' in '{text.name}' as --date-format {best[0]}.",
                    "date_format",
                )
            )
        return Spelling(best[0])

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        pattern = spelling.form
        try:
            times = _by_pattern(text, pattern)
            if not np.isnan(times).any() and "%z" not in pattern.lower():
                return Times(times)
            if not pattern.startswith("%Y-") and (iso := read_iso(text)) is not None:
                return iso
            # A pattern for the date alone also serves dates that have a time behind them.
            cells, clock, offset = split_cells(text)
            days = _by_pattern(cells, re.split("%[HI]", pattern)[0].rstrip(" T"))
        except InputError:
            raise
        except (ValueError, KeyError, re.error) as error:
            raise InputError(f"--date-format '{pattern}' is no format: {error}") from None
        if np.isnan(days).any():
            bad = min(np.isnan(days), np.isnan(times), key=lambda flags: flags.sum() or np.inf)
            raise refuse(text, bad, f"does not match --date-format {pattern}")
        return Times(days + clock, offset=offset)


def matching(cells: list[str], pattern: str) -> list[str]:
    """Those that the pattern reads. One that is no pattern reads none."""
    try:
        times = _by_pattern(pd.Series(cells, dtype=str), pattern)
    except (ValueError, KeyError, re.error):
        return []
    return [cell for cell, time in zip(cells, times, strict=True) if not np.isnan(time)]


def _by_pattern(text: pd.Series, pattern: str) -> np.ndarray:
    """Seconds, or NaN."""
    late = np.zeros(len(text))
    if pattern in _WIDTHS:  # a spreadsheet drops a leading zero, and strptime would guess
        text = text.str.zfill(_WIDTHS[pattern])
        text = text.where(text.str.len() == _WIDTHS[pattern], "")
    if pattern == "%Y%q":
        months = text.str[4:].map({"1": "01", "2": "04", "3": "07", "4": "10"})
        text, pattern = text.str[:4] + months.astype(text.dtype), "%Y%m"
    elif pattern == "%Y%m%d%H":  # whose hours may run from 1 to 24
        late = text.str.endswith("24").to_numpy(bool) * 3600.0
        text = text.str.replace("24$", "23", regex=True)
    elif re.search("%[VWU]", pattern) and not re.search("%[uwaA]", pattern):
        text, pattern = text + "-1", pattern + "-%u"
    times = pd.to_datetime(text, format=pattern, errors="coerce", utc=True).dt.tz_localize(None)
    return np.where(times.isna(), np.nan, as_seconds(times) + late)

"""Numbers that stand for a missing value."""

import re

import numpy as np

from horizonband.data.panel import Series

_CODE = re.compile(
    r"-?(99+(\.9+)?|888+|777+|3276[78]|65535|1e\+\d\d)|-(1|9|9\.9+|200|100+|999+0+|111+)"
)
# How far a code stands from the other values, in their range. Values are more often large than low.
BELOW, ABOVE = 1.0, 3.0
OFTEN = {-99, -200, -999, -9999, -99999}


def suspect_codes(series: list[Series]) -> list[str]:
    """A note for each code that seems to be among the values."""
    notes: dict[str, str] = {}
    for one in series:
        for end, apart in ((np.nanmin(one.y), BELOW), (np.nanmax(one.y), ABOVE)):
            code = f"{end:.10g}"
            if code in notes or not _CODE.fullmatch(code):
                continue
            if reason := _suspicion(one.y, end, apart):
                notes[code] = (
                    f"{code} in '{one.name}' {reason}. If it means missing, give --na {code}."
                )
    return list(notes.values())


def _suspicion(values: np.ndarray, end: float, apart: float) -> str | None:
    """Why the least or the largest value, ``end``, looks like a code."""
    others = values[(values != end) & ~np.isnan(values)]
    if len(others) == 0:
        return "is its only value" if end in OFTEN else None
    often_a_code = end in OFTEN and end < others.min()
    far = np.abs(others - end).min() > apart * np.ptp(others)
    if len(np.unique(others)) < 3:  # too few for a range that says much
        suspect = far and often_a_code
    else:
        suspect = far or (often_a_code and (values == end).sum() > 2)
    return "stands far from the other values" if suspect else None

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
    found: dict[str, str] = {}
    for one in series:
        for end, apart in ((np.nanmin(one.y), BELOW), (np.nanmax(one.y), ABOVE)):
            text = f"{end:.10g}"
            if text in found or not _CODE.fullmatch(text):
                continue
            others = one.y[(one.y != end) & ~np.isnan(one.y)]
            if len(np.unique(others)) < 3:
                continue
            far = np.abs(others - end).min() > apart * np.ptp(others)
            if far or (end in OFTEN and end < others.min() and (one.y == end).sum() > 2):
                found[text] = one.name
    return [
        f"{code} in '{name}' stands far from the other values. If it means missing, give "
        f"--na {code}."
        for code, name in found.items()
    ]

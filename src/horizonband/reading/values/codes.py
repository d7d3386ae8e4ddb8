"""Refuse numbers that seem to stand for a missing value."""

import re
from collections.abc import Sequence

import numpy as np

from horizonband.data.panel import Series
from horizonband.errors import InputError

_CODE = re.compile(
    r"-?(99+(\.9+)?|888+|777+|3276[78]|65535|1e\+[23]0)|-(1|9|9\.9+|200|999+0+|111+)"
)
# How far a code stands from the other values, in their range. Values are more often large than low.
BELOW, ABOVE = 1.0, 3.0
OFTEN = {-99, -200, -999, -9999, -99999}


def check_for_codes(
    series: list[Series], exog: Sequence[str], na: tuple[str, ...], earlier: Sequence[Series] = ()
) -> None:
    """In values and covariates. What the ``earlier`` series already held is not judged again."""
    before = {one.name: one for one in earlier}
    for one in [one for one in series if not one.members]:
        old = before.get(one.name)
        check_column(one.y, one.name, na, old.y if old else None)
        for at, name in enumerate(exog):
            if one.exog is not None and at not in one.categorical:
                held = old.exog[:, at] if old and old.exog is not None else None
                check_column(one.exog[:, at], name, na, held)


def check_column(
    values: np.ndarray, name: str, na: tuple[str, ...], earlier: np.ndarray | None = None
) -> None:
    """``none`` among ``na`` says that all other numbers are true values."""
    if "none" in na:
        return
    for extreme, apart in ((np.fmin, BELOW), (np.fmax, ABOVE)):
        end = extreme.reduce(values, initial=np.nan)
        if not _CODE.fullmatch(code := f"{end:.10g}"):
            continue
        is_new = earlier is None or (values == end).sum() > (earlier == end).sum()
        if is_new and (reason := _suspicion(values, end, apart)):
            raise InputError(
                f"{code} in '{name}' {reason}",
                f"If it means missing, give --na {code}; if it is a true value, give --na none",
            )


def _suspicion(values: np.ndarray, end: float, apart: float) -> str | None:
    """Why the least or the largest value, ``end``, looks like a code."""
    others = values[(values != end) & ~np.isnan(values)]
    if len(others) == 0:
        return "is its only value" if end in OFTEN else None
    far = np.abs(others - end).min() > apart * np.ptp(others)
    # A price may fall to -200 or a refund be -99, but not often without coming near otherwise.
    is_often_a_code = end in OFTEN and others.min() > end / 2
    if len(np.unique(others)) < 3:  # too few for a range that says much
        suspect = far and is_often_a_code
    else:
        suspect = far or (is_often_a_code and (end <= -999 or (values == end).sum() > 2))
    return "stands far from the other values" if suspect else None

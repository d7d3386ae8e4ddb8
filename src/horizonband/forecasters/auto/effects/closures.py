"""Values of a covariate under which a series is always 0, such as a shop's ``open`` of 0."""

import numpy as np

from horizonband.data.panel import Series, resized

Closure = tuple[int, float]  # a covariate, and that value
FEWEST = 3  # times
SILENT = 0.97  # the share of them that must be 0
CHANCE = 0.01  # that the series' other zeros would fall there


def find_closures(series: list[Series]) -> list[Closure]:
    """Those that hold in all the series together: a flag's value, a category, or any 0."""
    y = np.concatenate([one.y for one in series])
    if (y == 0).sum() < FEWEST:
        return []
    tables = [resized(one.exog, len(one)) for one in series if one.exog is not None]
    table, is_zero, closures = np.vstack(tables)[np.isfinite(y)], y[np.isfinite(y)] == 0, []
    for column, x in enumerate(table.T):
        is_flag = column in series[0].categorical or len(np.unique(x[np.isfinite(x)])) <= 2
        for value in np.unique(x[is_zero]).tolist() if is_flag else [0.0]:
            if is_closure(x == value, is_zero):
                closures.append((column, value))
    return closures


def is_closure(shut: np.ndarray, is_zero: np.ndarray) -> bool:
    """Whether the values are 0 at the times that are ``shut``, and too seldom at the others."""
    if not FEWEST <= shut.sum() < len(shut) or is_zero[shut].mean() < SILENT:
        return False
    runs, otherwise = (np.diff(shut * 1, prepend=0) > 0).sum(), is_zero[~shut].mean()
    return bool(otherwise < 0.5 and otherwise**runs < CHANCE)


def own_closures(series: Series, common: list[Closure]) -> list[Closure]:
    """The series' own, and the panel's unless it has had a value under them."""
    has_value = np.abs(series.y) > 0
    kept = [
        (at, x)
        for at, x in common
        if not has_value[closed([(at, x)], series, 0, len(series))].any()
    ]
    return sorted({*kept, *find_closures([series])})


def closed(closures: list[Closure], series: Series, start: int, end: int) -> np.ndarray:
    """(times,)."""
    shut = np.zeros(end - start, dtype=bool)
    for column, value in closures:
        assert series.exog is not None
        shut |= resized(series.exog[start:, column], end - start) == value
    return shut

"""Make the points of sums and of their members add up.

The points are moved as little as they can be, each in proportion to its variance (weighted least
squares; Hyndman, Lee and Wang, 2016). A sum that was not built from its members, as where one is
too short to fit, may be far from their total. It then takes that, and its bounds are stretched.
"""

from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.imports import importing

# Of the members' reach: the most by which their means are taken to lie from their points.
DISAGREEMENT = 0.4


def reconciled(table: pd.DataFrame, series: list[Series], settings: dict[str, Any]) -> pd.DataFrame:
    """One method's intervals. A sum whose members do not all share its cutoff keeps its point."""
    is_mean = settings["point"] == "mean"  # which is not rounded, and may lie outside the bounds
    members = {one.name: one.members for one in series if one.members}
    if not members or table.empty:
        return table
    table = table.reset_index(drop=True)
    points, stretch = table["point"].to_numpy(copy=True), np.zeros(len(table))
    for _, rows in table.groupby("cutoff"):
        found, is_far = _points(rows, members, settings["whole"] and not is_mean)
        row, column = (
            found.index.get_indexer(rows["unique_id"]),
            found.columns.get_indexer(rows["ds"]),
        )
        points[rows.index] = found.to_numpy()[row, column]
        stretch[rows.index] = is_far[row, column] * (points[rows.index] - rows["point"])
    if "lower" in table:
        lower, upper = (
            table["lower"] + np.minimum(stretch, 0),
            table["upper"] + np.maximum(stretch, 0),
        )
        if not is_mean:
            lower, upper = np.minimum(lower, points), np.maximum(upper, points)
        return table.assign(point=points, lower=lower, upper=upper)
    side = np.sign(table["quantile"] - 0.5)
    value = table["value"] + stretch * (side * stretch >= 0)
    is_passed = (side * (points - value) > 0) & (points != table["point"]) & (not is_mean)
    value = value.where(~is_passed, points)
    # The median may not pass a higher quantile, nor a lower one.
    keys, ordered = [table["unique_id"], table["cutoff"], table["ds"]], table["quantile"].argsort()
    return table.assign(point=points, value=value.iloc[ordered].groupby(keys).cummax())


def _points(rows: pd.DataFrame, members: dict, whole: bool) -> tuple[pd.DataFrame, np.ndarray]:
    """(series, times) for the rows of one cutoff, and whether a sum is far from its members."""
    with importing:
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

    if "value" in rows:  # a point stays between 0 and the lowest quantile
        rows = rows.assign(lower=np.minimum(rows["point"], 0), upper=rows["value"])
    cells = rows.groupby(["unique_id", "ds"])
    point, lower, upper = (
        part.unstack()
        for part in (cells["point"].first(), cells["lower"].max(), cells["upper"].min())
    )
    names = set(point.index)
    sums = [name for name in point.index if name in members and names.issuperset(members[name])]
    is_far = np.zeros(point.shape, bool)
    if not sums:
        return point, is_far
    of_sum, of_member = (
        point.index.get_indexer(sums),
        [point.index.get_indexer(members[n]) for n in sums],
    )
    places = np.repeat(np.arange(len(sums)), [*map(len, of_member)]), np.concatenate(of_member)
    adding = sparse.csr_array((np.ones(len(places[0])), places), (len(sums), len(point)))
    gaps = adding - sparse.eye_array(len(point), format="csr")[of_sum]

    reach = (cells["upper"].max().unstack() - point).abs().replace(np.inf, np.nan).mean(axis=1)
    reach = reach.fillna(point.abs().mean(axis=1)).to_numpy()
    variance = (reach / max(reach.max(), 1e-300)) ** 2 + 1e-24
    weighted = sparse.diags_array(variance) @ gaps.T
    values = point.fillna(0).to_numpy()  # a closed time adds nothing
    misfit = np.where(point.iloc[of_sum].isna(), 0, gaps @ values)
    # Members that are mostly 0 show no reach, and their points add up to less than their sum's.
    room = DISAGREEMENT * (adding @ reach)[:, None] + reach[of_sum, None]
    is_far[of_sum] = (np.abs(misfit) > room) & ((misfit > 0) | (adding @ (values == 0) == 0))
    misfit[is_far[of_sum]] = 0
    moved = values - weighted @ spsolve((gaps @ weighted).tocsc(), misfit).reshape(misfit.shape)
    least, most = np.fmin(lower.to_numpy(), values), np.fmax(upper.to_numpy(), values)
    moved = np.clip(moved, least, most)
    moved = np.round(moved) if whole else moved
    moved[of_sum] = adding @ moved
    return pd.DataFrame(moved, point.index, point.columns), is_far

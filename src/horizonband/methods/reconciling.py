"""Make the points of sums and of their members add up.

A sum is forecast and calibrated as a series of its own. The points are then moved as little as they
can be, each in proportion to its variance (weighted least squares; Hyndman, Lee and Wang, 2016).
"""

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.imports import importing


def reconciled(table: pd.DataFrame, series: list[Series], whole: bool) -> pd.DataFrame:
    """One method's intervals. A sum whose members do not all share its cutoff keeps its point."""
    members = {one.name: one.members for one in series if one.members}
    if not members or table.empty:
        return table
    table = table.reset_index(drop=True)
    points = table["point"].to_numpy(copy=True)
    for _, rows in table.groupby("cutoff"):
        found = _points(rows, members, whole)
        row, column = (
            found.index.get_indexer(rows["unique_id"]),
            found.columns.get_indexer(rows["ds"]),
        )
        points[rows.index] = found.to_numpy()[row, column]
    if "lower" not in table:
        return table.assign(point=points)
    lower, upper = np.minimum(table["lower"], points), np.maximum(table["upper"], points)
    return table.assign(point=points, lower=lower, upper=upper)


def _points(rows: pd.DataFrame, members: dict, whole: bool) -> pd.DataFrame:
    """(series, times), for the rows of one cutoff."""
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
    if not sums:
        return point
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
    moved = values - weighted @ spsolve((gaps @ weighted).tocsc(), misfit).reshape(misfit.shape)
    least, most = np.fmin(lower.to_numpy(), values), np.fmax(upper.to_numpy(), values)
    moved = np.clip(moved, least, most)
    moved = np.round(moved) if whole else moved
    moved[of_sum] = adding @ moved
    return pd.DataFrame(moved, point.index, point.columns)

"""The 95% range of a backtest's coverage, allowing for misses that come together.

The values of a group, such as one series or one horizon of time, count as fewer independent ones.
The range is Clopper and Pearson's for that number (Korn and Graubard, 1998).
"""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import covered
from horizonband.evaluation.metrics import overlapping, place_of
from horizonband.evaluation.uncertainty import ERROR_RATE, FEWEST_SERIES, Variance
from horizonband.imports import importing
from horizonband.methods.shortfalls import TOGETHER

# A few groups seldom show a long run of misses. So they are joined by this many imagined ones, in
# which the steps of a forecast miss together as those of a random walk do.
IMAGINED_GROUPS = 3


def independent_values(rows: pd.DataFrame, joint_over: str | None) -> float:
    """How many independent outcomes one method's intervals are worth, or NaN if too few to say."""
    rows = rows[rows["y"].notna()]
    if rows.empty:
        return np.nan
    hits, time = covered(rows), (place_of(rows, "cutoff") - 1) // max(overlapping(rows), 1)
    if joint_over:  # a path, or all targets of a step, is one outcome
        keys = ["unique_id", "cutoff"] if joint_over == "steps" else ["cutoff", "ds"]
        hits = hits.groupby([rows[key] for key in keys]).transform("min")
        hits = hits.where(~rows.duplicated(keys))
    together = hits.groupby([rows["unique_id"], time]).count()
    groupings = [time] if joint_over == "series" else [time, rows["unique_id"]]
    shares = [_independent_share(hits, one, together[together > 0].mean()) for one in groupings]
    return float(hits.count() * np.fmin.reduce(shares))


def _independent_share(hits: pd.Series, groups: pd.Series, together: float) -> float:
    """What each of the ``hits`` is worth as an independent value, or NaN if the groups are few.

    ``together`` is the number of hits that belong to one series and one horizon of time.
    """
    by_group = hits.groupby(groups).agg(["sum", "count"]).query("count > 0")
    count, mean = len(by_group), hits.mean()
    if count < FEWEST_SERIES:
        return np.nan
    squares = ((by_group["sum"] - mean * by_group["count"]) ** 2).sum() * count / (count - 1)
    measured = squares / (hits.count() * mean * (1 - mean)) if 0 < mean < 1 else 1
    telling = min((by_group["sum"] > 0).sum(), (by_group["sum"] < by_group["count"]).sum())
    imagined = 1 + (together - 1) * TOGETHER
    inflation = np.average([measured, imagined], weights=[telling, IMAGINED_GROUPS])
    few_groups = (Variance(1, count - 1).margin() / Variance(1).margin()) ** 2
    return float(1 / (max(inflation, 1) * few_groups))


def coverage_range(observed: float, independent: float) -> tuple[float, float]:
    with importing:
        from statsmodels.stats.proportion import proportion_confint

    if np.isnan(observed * independent):
        return np.nan, np.nan
    low, high = proportion_confint(observed * independent, independent, ERROR_RATE, "beta")
    return float(low), float(high)

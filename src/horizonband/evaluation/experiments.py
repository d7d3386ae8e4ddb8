"""Tables for experiments that change one part of a method, or the data under it."""

import numpy as np
import pandas as pd

from horizonband.evaluation.comparisons import paired
from horizonband.evaluation.metrics import covered, summarise, width

TOLERANCE = 0.04


def against_first(metrics: pd.DataFrame) -> pd.DataFrame:
    """Each method's means, and its paired difference in Winkler score from the first method."""
    summary = summarise(metrics, metrics["unique_id"].nunique())
    winkler = metrics.set_index(["method", "level", "unique_id"])["winkler"].sort_index()
    first = summary["method"].iloc[0]
    rows = [
        {} if method == first else paired(winkler[method, level], winkler[first, level])
        for method, level in zip(summary["method"], summary["level"], strict=True)
    ]
    columns = ["difference", "low", "high", "win_rate", "verdict"]
    return summary.join(pd.DataFrame(rows, columns=columns))


def by_block(intervals: pd.DataFrame) -> pd.DataFrame:
    """Coverage and width across series, for each horizon since the test part began."""
    block = intervals.groupby(["unique_id", "method", "level"])["cutoff"].rank("dense").astype(int)
    values = pd.DataFrame({"picp": covered(intervals), "width": width(intervals)})
    keys = [intervals["method"], intervals["level"], block.rename("block")]
    return values.groupby(keys, sort=False).mean().reset_index()


def horizons_to_recover(blocks: pd.DataFrame) -> float:
    """The horizons until coverage, once lost, is within ``TOLERANCE`` of nominal twice in a row.

    0 if it is never lost, and NaN if it never comes back.
    ``blocks`` is one method's part of ``by_block``.
    """
    near = ((blocks["picp"] - blocks["level"] / 100).abs() <= TOLERANCE).to_numpy()
    if near.all():
        return 0.0
    found = np.flatnonzero(near[:-1] & near[1:] & (np.cumsum(~near)[:-1] > 0))
    return float(found[0]) if len(found) else np.nan

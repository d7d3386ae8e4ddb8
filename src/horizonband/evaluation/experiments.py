"""Tables for experiments that change one part of a method, or the data under it."""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import INTERVALS, covered, table_kind
from horizonband.evaluation.comparisons import paired
from horizonband.evaluation.metrics import further_last, overlapping, place_of, summarise, width

TOLERANCE = 0.04


def against_first(metrics: pd.DataFrame) -> pd.DataFrame:
    """Each method's means, and its paired difference in loss from the first method."""
    summary, kind = summarise(metrics, metrics["unique_id"].nunique()), table_kind(metrics)
    loss = metrics.set_index(["method", kind.asked, "unique_id"])[kind.loss].sort_index()
    first = summary["method"].iloc[0]
    rows = [
        {} if method == first else paired(loss[method, asked], loss[first, asked])
        for method, asked in zip(summary["method"], summary[kind.asked], strict=True)
    ]
    columns = ["difference", "low", "high", "win_rate", "verdict"]
    return further_last(summary.join(pd.DataFrame(rows, columns=columns)))


def by_block(intervals: pd.DataFrame) -> pd.DataFrame:
    """Coverage and width across series, for each horizon since the test part began."""
    kind = table_kind(intervals)
    block = (place_of(intervals, "cutoff") - 1) // overlapping(intervals) + 1
    size = width(intervals) if kind is INTERVALS else np.nan
    values = pd.DataFrame({kind.coverage: covered(intervals), "width": size})
    keys = [intervals["method"], intervals[kind.asked], block.rename("block")]
    return values.groupby(keys, sort=False).mean().reset_index()


def horizons_to_recover(blocks: pd.DataFrame) -> float:
    """The horizons until coverage, once lost, is within ``TOLERANCE`` of nominal twice in a row.

    0 if it is never lost, and NaN if it never comes back.
    ``blocks`` is one method's part of ``by_block``.
    """
    near = (table_kind(blocks).gap(blocks).abs() <= TOLERANCE).to_numpy()
    if near.all():
        return 0.0
    found = np.flatnonzero(near[:-1] & near[1:] & (np.cumsum(~near)[:-1] > 0))
    return float(found[0]) if len(found) else np.nan

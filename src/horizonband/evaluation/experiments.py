"""Tables for experiments that change one part of a method, or the data under it."""

from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import INTERVALS, covered, table_kind
from horizonband.evaluation.comparisons import judged, scores_of
from horizonband.evaluation.metrics import further_last, overlapping, place_of, summarise, width
from horizonband.evaluation.uncertainty import TimeBlocks

TOLERANCE = 0.04


def against_first(
    metrics: pd.DataFrame, methods: dict[str, Any], blocks: TimeBlocks | None
) -> pd.DataFrame:
    """Each method's means, and its paired difference in loss from the first method."""
    summary, kind = summarise(metrics, metrics["unique_id"].nunique()), table_kind(metrics)
    first, tables = summary["method"].iloc[0], []
    for asked, part in metrics.groupby(kind.asked):
        scores = scores_of(part, kind.loss, methods, blocks)
        table = judged(scores, [(method, first) for method in scores if method != first])
        tables.append(table.drop(columns=["other", "n_series"]).assign(**{kind.asked: asked}))
    return further_last(summary.merge(pd.concat(tables), how="left", on=["method", kind.asked]))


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

"""Intervals and quantiles are drawn by the same code, so it reads both under common names."""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind

TOTALS = {"total": "total of {} steps", "cumulative": "running total"}  # by band


def common(table: pd.DataFrame) -> pd.DataFrame:
    """With ``percent`` for the promise, and ``coverage`` and ``loss`` where it has such columns."""
    kind = table_kind(table)
    if kind.asked not in table:
        return table
    table = table.assign(percent=(100 * kind.promised(table)).round(8))
    return table.rename(columns={kind.coverage: "coverage", kind.loss: "loss"})


def past_totals(y: np.ndarray, horizon: int, running: bool) -> np.ndarray:
    """At each time, the total of its stretch so far. Stretches of a horizon are counted backwards.

    Unless they are ``running``, only the end of a stretch has one. A gap leaves none after it.
    """
    totals, start = np.full(len(y), np.nan), len(y) % horizon
    blocks = y[start:].reshape(-1, horizon).cumsum(axis=1)
    if not running:
        blocks[:, :-1] = np.nan
    totals[start:] = blocks.ravel()
    return totals

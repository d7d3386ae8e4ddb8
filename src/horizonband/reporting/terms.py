"""Intervals and quantiles are drawn by the same code, so it reads both under common names."""

import pandas as pd

from horizonband.data.table_kinds import table_kind


def common(table: pd.DataFrame) -> pd.DataFrame:
    """With ``percent`` for the promise, and ``coverage`` and ``loss`` where it has such columns."""
    kind = table_kind(table)
    if kind.asked not in table:
        return table
    table = table.assign(percent=(100 * kind.promised(table)).round(8))
    return table.rename(columns={kind.coverage: "coverage", kind.loss: "loss"})

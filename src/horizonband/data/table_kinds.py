"""The two kinds of result table: intervals at levels, and quantiles."""

from typing import NamedTuple

import pandas as pd


class TableKind(NamedTuple):
    """The names of the columns in which the two kinds differ."""

    asked: str  # what a row was asked for
    certainty: float  # the value in that column which would promise to cover everything
    bounds: tuple[str, ...]
    coverage: str
    loss: str

    def promised(self, table: pd.DataFrame) -> pd.Series:
        """The share of the values that each row promises to cover."""
        return table[self.asked] / self.certainty

    def gap(self, metrics: pd.DataFrame) -> pd.Series:
        """By how much the coverage lies above the promise."""
        return metrics[self.coverage] - self.promised(metrics)


INTERVALS = TableKind("level", 100, ("lower", "upper"), "picp", "winkler")
QUANTILES = TableKind("quantile", 1, ("value",), "at_or_below", "pinball")


def table_kind(table: pd.DataFrame) -> TableKind:
    return QUANTILES if "quantile" in table else INTERVALS


def covered(rows: pd.DataFrame) -> pd.Series:
    """1 for a hit, 0 for a miss, and NaN where the value is missing."""
    y = rows["y"]
    hit = y <= rows["value"] if "value" in rows else (rows["lower"] <= y) & (y <= rows["upper"])
    return hit.astype(float).where(y.notna())

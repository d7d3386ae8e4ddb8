"""Intervals and quantiles are drawn by the same code, so it reads both under common names."""

import re

import numpy as np
import pandas as pd

from horizonband.calibration.bands import Band
from horizonband.data.table_kinds import table_kind

# Pandoc's rule, which leaves amounts such as "$5 to $10" alone.
MATHEMATICS = re.compile(r"(\$(?=\S)[^$]+(?<=\S)\$(?!\d))")


def common(table: pd.DataFrame) -> pd.DataFrame:
    """With ``percent`` for the promise, and ``coverage`` and ``loss`` where it has such columns."""
    kind = table_kind(table)
    if kind.asked not in table:
        return table
    table = table.assign(percent=(100 * kind.promised(table)).round(8))
    return table.rename(columns={kind.coverage: "coverage", kind.loss: "loss"})


def past_totals(y: np.ndarray, band: Band) -> np.ndarray:
    """The total or the peak of each stretch of a horizon, at the steps that get an interval.

    Stretches are counted backwards from the end. A gap leaves none after it.
    """
    blocks = y[len(y) % band.horizon :].reshape(-1, band.horizon)
    totals = np.full(blocks.shape, np.nan)
    totals[:, band.steps - 1] = band.quantity(blocks)
    return np.append(np.full(len(y) % band.horizon, np.nan), totals)

"""Text as the categories of a covariate."""

import numpy as np
import pandas as pd

from horizonband.reading.times.read import distinct_cells

_BLANKS = ("nan", "null", "#n/a")  # NA and None may well be categories


def as_categories(cells: pd.Series) -> pd.Series:
    """A blank is a category of its own, as on the days without an event."""
    return cells.mask(cells.str.lower().isin(_BLANKS), "").str.normalize("NFC")


def number_categories(column: pd.Series, categories: tuple[str, ...]) -> np.ndarray:
    cells, codes = distinct_cells(column)
    return pd.Index(categories).get_indexer(as_categories(cells))[codes].astype(float)

"""Tables that come with names and types: DataFrames, Series, arrays and Parquet."""

import io
from typing import Any

import numpy as np
import pandas as pd

from horizonband.errors import InputError
from horizonband.imports import importing
from horizonband.reading.cells.limits import check_bytes, check_cells


def read_parquet(data: bytes) -> pd.DataFrame:
    with importing:
        from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        check_bytes(sum(group.total_byte_size for group in groups), "unpacks to")
        check_cells(about.num_rows * about.num_columns)
        return file.read().to_pandas()
    except InputError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError):
        raise InputError("the Parquet file is damaged or cut off") from None


def as_frame(data: Any) -> pd.DataFrame:
    """Bring an index that means something into the columns, and count rows from 0."""
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):  # a lazy frame of Polars
        data = data.collect()
    if isinstance(data, pd.Series):
        counts = pd.api.types.is_integer_dtype(data.index) and data.index.is_monotonic_increasing
        placed = counts and len(data) and not data.index.equals(pd.RangeIndex(len(data)))
        data = data.to_frame("y" if data.name is None else data.name)
        data = data.rename_axis("ds") if placed else data
    elif hasattr(data, "to_pandas"):
        data = data.to_pandas()
    elif not isinstance(data, pd.DataFrame):
        try:
            values = np.asarray(data, dtype=float)
            data = pd.DataFrame(values, columns=["y"] if values.ndim == 1 else None)
        except (TypeError, ValueError):
            raise InputError("give a path, a DataFrame, a Series or an array of numbers") from None
    if isinstance(data.columns, pd.MultiIndex):
        data = data.set_axis(["/".join(map(str, parts)) for parts in data.columns], axis=1)
    index = data.index
    if len(data) and (any(index.names) or not pd.api.types.is_integer_dtype(index)):
        if index.names == [None]:
            is_time = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
            data = data.rename_axis("ds" if is_time else "label")
        return data.reset_index(drop=bool(set(data.index.names) <= set(data.columns)))
    return data.reset_index(drop=not any(index.names))


def written(column: pd.Series) -> pd.Series:
    """Any column as text, with nothing for a missing cell."""
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("")
    return column.astype("string[pyarrow]").fillna("")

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
        return to_pandas(file.read())
    except InputError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError):
        raise InputError("the Parquet file is damaged or cut off") from None


def to_pandas(table: Any) -> pd.DataFrame:
    """Of an Arrow table. pandas cannot read back the names that it gives to nested types."""
    try:
        return table.to_pandas()
    except (TypeError, ValueError, NotImplementedError):
        return table.to_pandas(ignore_metadata=True)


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
        data = data.reset_index(drop=bool(set(data.index.names) <= set(data.columns)))
    else:
        data = data.reset_index(drop=not any(index.names))
    for place, kind in enumerate(data.dtypes):
        if isinstance(kind, pd.ArrowDtype | pd.CategoricalDtype) or kind == np.dtype(object):
            data.isetitem(place, _ordinary(data.iloc[:, place]))
    return data


def _ordinary(column: pd.Series) -> pd.Series:
    """Arrow's types become pandas' own. Bytes, lists and records become text."""
    if isinstance(column.dtype, pd.ArrowDtype):
        converted = column.array.__arrow_array__().to_pandas(date_as_object=False)
        column = converted.set_axis(column.index)
    if isinstance(column.dtype, pd.CategoricalDtype):
        if pd.api.types.is_datetime64_any_dtype(column.cat.categories):
            return column.astype(column.cat.categories.dtype)
        return column
    if column.dtype != object or pd.api.types.infer_dtype(column) == "string":
        return column
    return column.map(_as_plain, na_action="ignore") if column.map(_is_packed).any() else column


def _is_packed(cell: Any) -> bool:
    return isinstance(cell, bytes) or pd.api.types.is_list_like(cell)


def _as_plain(cell: Any) -> str:
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)


def written(column: pd.Series) -> pd.Series:
    """Any column as text, with nothing for a missing cell."""
    if isinstance(column.dtype, pd.StringDtype):
        return column.fillna("")
    return column.astype("string[pyarrow]").fillna("")

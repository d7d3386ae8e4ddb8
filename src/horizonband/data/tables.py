"""Result tables as CSV, written so that a spreadsheet shows names as text."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from horizonband.data.archive import replacing
from horizonband.data.panel import Series

# A spreadsheet would run such a cell. An apostrophe stops that, and is removed on reading.
_FORMULA = r"'*[=+\-@\t\r]"


def escape(text: pd.Series) -> pd.Series:
    return text.where(~text.str.match(_FORMULA).fillna(False), "'" + text)


def unescape(text: pd.Series) -> pd.Series:
    return text.where(~text.str.match("'" + _FORMULA).fillna(False), text.str[1:])


def iso_times(times: pd.Series, with_clock: bool) -> pd.Series:
    codes, unique = pd.factorize(times)
    texts = [time.isoformat() if with_clock else time.date().isoformat() for time in unique]
    return pd.Series(pd.Index(texts, dtype=str).take(codes), index=times.index)


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    write_parts([table], path)


def write_parts(parts: Iterable[pd.DataFrame], path: str | Path) -> None:
    """Tables with the same columns, one after the other."""
    with replacing(path) as scratch, scratch.open("a", encoding="utf-8", newline="") as file:
        for number, part in enumerate(parts):
            part = _as_written(part)
            quoting = csv.QUOTE_NONNUMERIC if _has_carriage_return(part) else csv.QUOTE_MINIMAL
            part.to_csv(file, index=False, header=not number, lineterminator="\n", quoting=quoting)


def _has_carriage_return(table: pd.DataFrame) -> bool:
    """The csv module would leave it unquoted, and a reader would start a new row there."""
    texts = [column for _, column in table.items() if pd.api.types.is_string_dtype(column)]
    return any(text.str.contains("\r", regex=False).any() for text in [table.columns, *texts])


def has_clock(table: pd.DataFrame) -> bool:
    """Whether any of its times is more than a date."""
    return any(
        times.dt.tz is not None or (times != times.dt.normalize()).any()
        for _, times in table.select_dtypes(["datetime", "datetimetz"]).items()
    )


def with_iso_times(table: pd.DataFrame) -> pd.DataFrame:
    dates, with_clock = table.select_dtypes(["datetime", "datetimetz"]), has_clock(table)
    return table.assign(**{name: iso_times(times, with_clock) for name, times in dates.items()})


def _as_written(table: pd.DataFrame) -> pd.DataFrame:
    texts = [name for name in table if pd.api.types.is_string_dtype(table[name])]
    table = with_iso_times(table)
    for name in table:
        if name in texts:
            table[name] = escape(table[name].astype(str).where(table[name].notna(), ""))
        elif name == "level" and (table[name] % 1 == 0).all():
            table[name] = table[name].astype(int)
    table.columns = escape(pd.Series(table.columns, dtype=str))
    return table


def read_csv(path: str | Path) -> pd.DataFrame:
    """Read a table that ``write_csv`` wrote. Times stay as they were written."""
    return pd.concat(read_parts(path, 10**9))


def read_parts(path: str | Path, rows: int) -> Iterator[pd.DataFrame]:
    text = ["unique_id", "method", "other", "dataset", "cause", "note"]
    columns = pd.read_csv(path, nrows=0).columns
    with pd.read_csv(
        path,
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values={name: [""] for name in columns if name not in text},
        chunksize=rows,
    ) as parts:
        for part in parts:
            yield part.assign(**{name: unescape(part[name]) for name in columns.intersection(text)})


def tidy(series: list[Series]) -> pd.DataFrame:
    """The long table ``unique_id, ds, y``."""
    times = np.concatenate([one.calendar.times(np.arange(len(one))) for one in series])
    return pd.DataFrame(
        {
            "unique_id": pd.Index([one.name for one in series]).repeat([*map(len, series)]),
            "ds": series[0].calendar.present(times),
            "y": np.concatenate([one.y for one in series]),
        }
    )

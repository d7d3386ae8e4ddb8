"""Refuse a file of records that is no table, as meters, banks and monitors write."""

import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading.finder.kinds import NUMBERS, TIMES, kind_of
from horizonband.reading.finder.profile import MOST_COLUMNS, MOST_ROWS, Profile

MOST_TITLES = 10  # from which rows above a short table are more likely the file's real content
FEWEST_ROWS = 5  # of values in a row, which are then a table and no metadata
_ADVICE = "Export the values as a table with a column of times"


def check_one_record_type(rows: pd.DataFrame) -> None:
    """Each row may start with a code that says what its other cells mean."""
    if types := _of_unlike_lengths(rows.head(MOST_ROWS)) or _dated_in_part(rows.tail(MOST_ROWS)):
        raise InputError(
            f"the rows are records of several types ({listing(types)}), and not one table. "
            + _ADVICE
        )


def check_not_a_remnant(rows: pd.DataFrame, header: tuple[int, ...], profile: Profile) -> None:
    """In a file that is no table, the last few rows may happen to look like one."""
    above, below = rows.loc[: header[0] - 1], rows.loc[header[-1] + 1 :]
    _check_no_table_among(above)
    if len(above) < MOST_TITLES or len(below) > len(above):
        return
    if (above != "").sum().sum() < 10 * (below != "").sum().sum():
        return  # a single row may hold a whole series
    if sum(not profile.is_comment(row) for _, row in above.iterrows()) >= MOST_TITLES:
        raise InputError(f"the first {len(above)} rows fit no table, and few follow. {_ADVICE}")


def _check_no_table_among(titles: pd.DataFrame) -> None:
    kinds = titles.iloc[:, :MOST_COLUMNS].astype(object).map(kind_of)
    is_data = (kinds.isin(NUMBERS + TIMES).sum(axis=1) > 1) & ~kinds.eq("text").iloc[:, 0]
    for _, run in is_data[is_data].groupby((~is_data).cumsum()):
        if len(run) >= FEWEST_ROWS:
            raise InputError(
                f"the file holds several tables. Read the first with --rows "
                f"{run.index[0]}-{run.index[-1]}"
            )


def _of_unlike_lengths(rows: pd.DataFrame) -> list[str]:
    """The short codes, if the rows of some are much longer than those of others."""
    codes = rows.iloc[:, 0]
    counts = codes.value_counts()
    if not codes.str.fullmatch("[A-Z0-9]{1,4}").all() or not 1 < len(counts) < 13:
        return []
    if len(rows) < 3 * len(counts) or not any(cell.isdigit() for cell in rows.iloc[0]):
        return []  # the codes are names, or stand under a header
    reach = (
        (rows != "").astype(int).iloc[:, ::-1].cummax(axis=1).sum(axis=1).groupby(codes).median()
    )
    is_framed = len(counts) < 4 and (counts.iloc[1:] == 1).all()  # by a header and a trailer
    return list(reach.index) if reach.max() >= 1.5 * reach.min() and not is_framed else []


def _dated_in_part(rows: pd.DataFrame) -> list[str]:
    """The recurring codes, if the rows of some hold the dates and those of others the numbers."""
    codes = rows.iloc[:, 0]
    rows = rows[codes.groupby(codes).transform("size") > 2]
    if rows.empty or not codes.str.fullmatch("[A-Z][A-Z0-9_]+").all():
        return []
    kinds = rows.iloc[:, 1:8].map(kind_of)
    dated, valued = ((kinds == one).any(axis=1).groupby(codes).mean() for one in ("date", "number"))
    is_split = (dated - valued).max() > 0.7 and (valued - dated).max() > 0.7
    return list(rows.iloc[:, 0].unique()) if is_split else []

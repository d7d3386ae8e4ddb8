"""Tell the rows of data from the units above them, the notes below and the titles between."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.errors import InputError, Note
from horizonband.reading.finder.kinds import NUMBERS, TIMES, TOTAL_LABEL, kind_of, kinds_of
from horizonband.reading.finder.profile import MOST_COLUMNS, Profile

MOST_REMARKS = 20_000


class Body(NamedTuple):
    first: int
    last: int
    remarks: tuple[int, ...]
    titles: dict[int, str]


def find_body(
    above: pd.DataFrame,
    header: tuple[int, ...],
    rows: pd.DataFrame,
    profile: Profile,
    notes: list[str],
) -> Body | None:
    """``above`` ends with the header, and ``rows`` follow it. Neither has an empty row."""
    rows, above = (part.iloc[:, :MOST_COLUMNS] for part in (rows, above))
    odd = _odd_rows(rows, above.loc[list(header)], profile)
    data = rows.index.difference(odd.index) if len(odd) else rows.index
    if data.empty:
        return None
    first, last = int(data[0]), int(data[-1])
    if len(units := odd.loc[:first]):
        notes.append(
            Note(
                f"Skipped {_rows(units)} below the header, such as '{_words(units.iloc[0])}'.",
                "titles",
            )
        )
    if len(footer := odd.loc[last:]):
        notes.append(f"Skipped the footer in {_rows(footer)}: '{_words(footer.iloc[0])}'.")
    between = odd.loc[first:last]
    repeated = {tuple(row) for part in (above.loc[list(header)], units) for row in part.to_numpy()}
    is_new = np.array([tuple(row) not in repeated for row in between.to_numpy()], bool)
    titles = {}
    # Each run of odd rows, by the row of data that follows it.
    for start, run in between[is_new].groupby(data[data.searchsorted(between.index[is_new])]):
        has_header = (data.searchsorted(between.index[~is_new]) == data.get_loc(start)).any()
        for number, row in run.iterrows():
            if not has_header and _is_header(row, profile):
                raise _second_table(row, int(number), first, run, data)
        if headings := [row for _, row in run.iterrows() if not _is_aside(row, profile)]:
            titles[int(start)] = _words(headings[0], 200)
    if is_new.any():
        new = between[is_new]
        notes.append(f"Took {_rows(new)} for titles or remarks, such as '{_words(new.iloc[0])}'.")
    if titles:
        titles = {first: _first_title(above, header, units, titles)} | titles
    return Body(first, last, tuple(map(int, between.index)), titles)


def _odd_rows(rows: pd.DataFrame, header: pd.DataFrame, profile: Profile) -> pd.DataFrame:
    """The rows that hold no data. One that may, with a wrong cell, is left to be refused."""
    if rows.empty or (profile.anchor is None and profile.numeric.empty):
        return rows.iloc[:0].astype(object)
    key = profile.numeric[0] if profile.anchor is None else profile.anchor
    kinds = kinds_of(rows[key], profile.na)
    usual = np.isin(kinds, TIMES) if profile.dated else np.isin(kinds, NUMBERS)
    if profile.anchor is None or not profile.dated:  # then a blank is a missing value, or a ditto
        for place in profile.numeric[profile.numeric != key]:
            if (blank := np.flatnonzero(~usual & (kinds == "blank"))).size:
                usual[blank] = np.isin(kinds_of(rows[place].iloc[blank], profile.na), NUMBERS)
    elif (~usual).sum() > 100:
        usual |= (kinds == "blank") & (rows.iloc[:, -1] != "").to_numpy(bool)
        usual |= rows[key].str.fullmatch(r"\d{4}").to_numpy(bool)
    corner = next((place for place in header if len(header) and header[place].iloc[-1]), None)
    if corner is not None:
        usual &= (rows[corner] != header[corner].iloc[-1]).to_numpy(bool)
    usual[-1] &= not TOTAL_LABEL.fullmatch(rows.iloc[-1, 0])
    suspects = rows[~usual].astype(object)
    if len(suspects) > MOST_REMARKS:
        suspects = suspects[suspects.index > rows.index[usual][-1:].max()].iloc[-MOST_REMARKS:]
    repeats = {tuple(row) for row in header.to_numpy()}
    last_usual = rows.index[usual][-1] if usual.any() else 0
    first_usual = rows.index[usual][0] if usual.any() else 0
    flags = [
        tuple(row) in repeats
        or _is_remark(row, profile, number < first_usual, number > last_usual, len(suspects))
        or (corner is not None and _is_other_header(row, header.iloc[-1], corner, profile))
        for number, row in suspects.iterrows()
    ]
    odd = np.array(flags, bool)
    if profile.anchor is None:  # the titles of a second table, just above its header
        heads = [tuple(row) in repeats for row in suspects.to_numpy()]
        places = rows.index.get_indexer(suspects.index)
        for at in range(len(suspects) - 2, -1, -1):
            heads[at] |= (
                heads[at + 1]
                and places[at] + 1 == places[at + 1]
                and (suspects.iloc[at] != "").sum() == 1
            )
        odd |= np.array(heads, bool)
    return suspects[odd]


def _is_remark(row: pd.Series, profile: Profile, at_top: bool, at_end: bool, others: int) -> bool:
    cells = [cell for cell in row if cell]
    if not cells:
        return False
    if profile.is_comment(row):
        return True
    valued = any(kind_of(cell, profile.na) in NUMBERS for cell in row[profile.numeric])
    is_total = any(TOTAL_LABEL.fullmatch(cell) for cell in cells[:2])
    if profile.anchor is not None:
        time = row[profile.anchor]
        if (is_total and kind_of(time) == "text") or (is_total and not time):
            return True
        if not time and valued:  # a total without a name, or else a row without its time
            only_numbers = all(kind_of(cell) != "text" for cell in cells)
            return (at_top or at_end) and only_numbers and others <= 6
        if at_top and not {kind_of(cell) for cell in cells} & {"number", *TIMES}:
            return True  # units or widths, such as 20d
        if profile.is_record(row):
            return False
        return not valued or ((at_top or at_end) and not re.search(r"\d", time))
    if len(profile.used) == 1 or valued:
        return at_end and is_total and len(cells) < len(profile.used)
    worded = profile.names_in(row)
    if at_end:
        return bool(worded) or (len(cells) == 1 and kind_of(cells[0]) == "text")
    return worded > 0 if at_top else worded == len(profile.numeric) > 1


def _is_other_header(row: pd.Series, header: pd.Series, corner: int, profile: Profile) -> bool:
    """It begins as the header does, over other periods."""
    return (
        bool(row[corner] == header[corner] and kind_of(header[profile.numeric[-1]]) != "text")
        if len(profile.numeric)
        else False
    )


def _is_header(row: pd.Series, profile: Profile) -> bool:
    filled = (row[profile.numeric] != "").sum()
    return (
        filled > len(profile.numeric) / 2 and (row != "").sum() > 1 and not _is_aside(row, profile)
    )


def _is_aside(row: pd.Series, profile: Profile) -> bool:
    """A comment or a subtotal, which starts no table."""
    cells = [cell for cell in row if cell]
    return profile.is_comment(row) or any(TOTAL_LABEL.fullmatch(cell) for cell in cells[:2])


def _second_table(
    row: pd.Series, number: int, first: int, run: pd.DataFrame, data: pd.Index
) -> InputError:
    end = data[data.searchsorted(number) - 1]
    return InputError(
        f"a second table seems to start in row {run.index[0]}, with the header '{_words(row)}'. "
        f"Read one of them with --rows {first}-{end}, or with --header {number}"
    )


def _first_title(
    above: pd.DataFrame, header: tuple[int, ...], units: pd.DataFrame, titles: dict[int, str]
) -> str:
    """Of the rows before the data, the one most like the later titles."""
    rows = pd.concat([above.drop(list(header)).astype(object), units])
    later = set(next(iter(titles.values())).split())
    found = [_words(row, 200) for _, row in rows.iloc[::-1].iterrows()]
    return max(found, key=lambda title: len(later & set(title.split())), default="table 1")


def _rows(rows: pd.DataFrame) -> str:
    return f"row {rows.index[0]}" + (f" and {len(rows) - 1} more" if len(rows) > 1 else "")


def _words(row: pd.Series, most: int = 40) -> str:
    return " ".join(cell for cell in row if cell)[:most]

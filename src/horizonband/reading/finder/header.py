"""Find the header among titles and metadata, and name the columns."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from horizonband.data.tables import unescape
from horizonband.reading import names
from horizonband.reading.finder.kinds import NUMBERS, TIMES, kind_of
from horizonband.reading.finder.profile import MOST_COLUMNS, MOST_ROWS, Profile
from horizonband.reading.times.dates import is_year

_TITLE_KEYS = {"title", "libelle", "name", "description", "seriesdescription", "titel"}
_UNIT_KEYS = {"unit", "units", "einheit", "unite", "unidad", "dimension", "scale", "multiplier"}
_UNIT = r"[(\[].*[)\]]|%|in .*|.*=100"
MOST_HEADER_ROWS = 4


def find_header(rows: pd.DataFrame, profile: Profile, start: int | None) -> tuple[int, ...]:
    """The numbers of the header's rows. ``start`` is the first row of data, if that was given."""
    near = rows.iloc[:MOST_ROWS] if start is None else rows.loc[: start - 1].iloc[-MOST_ROWS:]
    near = near.iloc[:, :MOST_COLUMNS].astype(object)
    if start is None:
        start = _first_record(near, profile)
        if start is not None and _is_header_of_numbers(
            near.loc[:start], near.loc[start + 1 :], profile
        ):
            start += 1
    above = near if start is None else near.loc[: start - 1]
    candidates = [
        number
        for number, row in above.iterrows()
        if profile.is_wide(row)
        and (
            not profile.is_record(row) or number == above.index[-1] or _names_periods(row, profile)
        )
        and (not profile.is_comment(row) or list(row.index[row != ""]) == list(profile.used))
    ]
    if not candidates:
        return ()
    main = max(candidates, key=lambda number: (*_merit(above.loc[number], profile), number))
    return _with_neighbours(above, main, profile)


def name_columns(header: pd.DataFrame) -> list[str]:
    """Join the header's rows. A name in an upper row also holds for the blanks to its right."""
    rows = header.astype(object).map(lambda cell: " ".join(cell.split()))
    if len(rows) > 1:
        rows.iloc[:-1] = rows.iloc[:-1].T.mask(lambda cells: cells == "").ffill().fillna("").T
    joined = ["/".join(dict.fromkeys(filter(None, rows[place]))) for place in rows]
    if joined and re.fullmatch(r"#\s*\w{2,}.*", joined[0]):
        joined[0] = joined[0][1:].strip()
    return unescape(pd.Series(joined, dtype=str)).tolist()


def distinct_names(given: Iterable[object]) -> list[str]:
    """A name of its own for each column."""
    seen, found = Counter[str](), []
    for place, label in enumerate(given, 1):
        name = re.sub(r"^Unnamed: \d+$", "", str(label).strip()) or f"column {place}"
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in seen:
            seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        seen[found[-1]] = max(seen[found[-1]], 1)
    return found


def is_unnamed(name: str) -> bool:
    return bool(re.fullmatch(r"column \d+", name))


def _first_record(rows: pd.DataFrame, profile: Profile) -> int | None:
    """A title may be a bare date or year, so a record that a header follows does not count."""

    def is_header(row: pd.Series) -> bool:
        named = profile.names_in(row) > len(profile.numeric) / 2 and len(profile.used) > 1
        return named and profile.is_wide(row) and not profile.is_record(row)

    fallback = None
    for place, (number, row) in enumerate(rows.iterrows()):
        if profile.is_record(row):
            fallback = fallback or number
            is_full = profile.dated or (row[profile.used] != "").mean() >= 0.5
            following = rows.iloc[place + 1 : place + 3].iterrows()
            if is_full and not any(is_header(next_row) for _, next_row in following):
                return int(number)
    return fallback


def _is_header_of_numbers(rows: pd.DataFrame, below: pd.DataFrame, profile: Profile) -> bool:
    """Whether the last of these rows looks like data, and names the columns all the same."""
    row, corner = rows.iloc[-1], rows.iloc[-1][profile.used[0]]
    has_header = len(rows) > 1 and (rows.iloc[-2][profile.used] != "").all()
    if _names_periods(row, profile):
        years = [int(cell) for cell in row if is_year(cell)]
        consecutive = len(years) > 2 and set(np.abs(np.diff(years))) == {1}
        has_corner = kind_of(corner) not in NUMBERS
        return (consecutive and (has_corner or not has_header)) or (has_corner and not has_header)
    if has_header or not len(below):
        return False
    is_known = names.plain(corner) in names.KNOWN and (below[profile.used[0]] != corner).all()
    return is_known or (not corner and (below[profile.used[0]] != "").all())


def _names_periods(row: pd.Series, profile: Profile) -> bool:
    """Whether a row's numbers are years, packed dates or a count, in order."""
    if profile.anchor is not None and kind_of(row[profile.anchor]) in (*TIMES, "number"):
        return False
    cells = [cell for cell in row[profile.numeric] if kind_of(cell) == "number"]
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,14}", cell) for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    if len(cells) > 3 and int(cells[0]) > 1e8 and len(set(steps)) < 2 + len(steps) / 4:
        return True  # Unix times, or dates with their hours
    is_count = int(cells[0]) < 2 and set(steps) == {1}
    is_packed = len({(cell[:1], len(cell)) for cell in cells}) == 1 and len(cells[0]) in (5, 6, 8)
    is_even = np.median(np.abs(steps)) in (1, 7, 30, 30.5, 31, 100)
    return all(map(is_year, cells)) or (len(cells) > 3 and (is_count or (is_packed and is_even)))


def _merit(row: pd.Series, profile: Profile) -> tuple[int, ...]:
    values = [cell for cell in row[profile.numeric] if cell]
    known = [names.plain(cell) for cell in row[profile.used]]
    names_time = profile.anchor is not None and names.mentions(row[profile.anchor], names.TIME)
    has_periods = _names_periods(row, profile) or sum(kind_of(c) == "date" for c in values) > 1
    is_full = len(values) == len(profile.numeric)
    return (
        has_periods and profile.anchor is None,
        names_time and is_full and all(kind_of(cell) not in TIMES for cell in values),
        sum(kind_of(cell) == "text" and not re.fullmatch(_UNIT, cell) for cell in values),
        len(values),
        len(set(values)),
        (known[0] in _TITLE_KEYS) - (known[0] in _UNIT_KEYS),
        sum(name in names.KNOWN for name in known),
        sum(map(bool, known)) - (row.drop(profile.used) != "").any(),
    )


def _with_neighbours(above: pd.DataFrame, main: int, profile: Profile) -> tuple[int, ...]:
    """Add the rows next to the main one, as far as they help to tell the columns apart."""

    def told_apart(numbers: list[int]) -> int:
        named = pd.Series(name_columns(above.loc[numbers]), above.columns)[profile.numeric]
        return int(named[named != ""].nunique())

    chosen = [main]
    for step in (-1, 1):
        for number in range(main + step, main + step * MOST_HEADER_ROWS, step):
            if number not in above.index or not (above.loc[number, profile.numeric] != "").any():
                break
            if told_apart(sorted([*chosen, number])) > told_apart(chosen):
                chosen = sorted([*chosen, number])
    return tuple(map(int, chosen))

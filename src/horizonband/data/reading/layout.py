"""What each column is for: long, wide, dates across, or no dates at all."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.options import ReadOptions
from horizonband.data.reading import dates, names
from horizonband.data.reading.numbers import MISSING, looks_like_number
from horizonband.data.tables import unescape
from horizonband.errors import InputError, listing


class Columns(NamedTuple):
    """A long table: ``values`` has the targets, then the inputs, then the covariates."""

    time: pd.Series | None
    ids: pd.Series | None
    values: pd.DataFrame
    targets: list[str]
    inputs: list[str]
    exog: list[str]


def find_columns(
    table: pd.DataFrame, options: ReadOptions, notes: list[str], with_targets: bool = True
) -> Columns:
    blank = table.eq("").all(axis=1)
    table = _named(table[~blank], options)
    kinds = {name: _kind(table[name], options.na) for name in table}
    if with_targets and not options.time and (periods := _periods(table, kinds)):
        return _dates_across(table, periods, kinds, options, notes)
    targets, inputs, exog = (
        _find(table, given, flag)
        for given, flag in [
            (options.target, "target"),
            (options.input, "input"),
            (options.exog, "exog"),
        ]
    )
    if len({*targets, *inputs, *exog}) < len(targets) + len(inputs) + len(exog):
        raise InputError("a column can be only one of --target, --input and --exog")
    free = {name: kind for name, kind in kinds.items() if name not in (*targets, *inputs, *exog)}
    labels = _find(table, [options.id], "id") if options.id not in (None, "none") else []
    time, parts = _time(table, {n: k for n, k in free.items() if n not in labels}, options)
    free = {name: kind for name, kind in free.items() if name not in parts}
    if options.id is None:
        labels = _labels(table, free, time)
    free = {name: kind for name, kind in free.items() if name not in labels}
    if with_targets and not targets:
        targets = _targets(free, bool(labels))
    if with_targets and (unused := [name for name in free if name not in targets]):
        notes.append(f"Unused columns: {listing(unused)}.")
    values = table[targets + inputs + exog]
    if time is None and not labels and blank.any():
        notes.append(f"With no dates to go by, {blank.sum()} empty row(s) count as missing values.")
        values = values.reindex(blank.index)
    return Columns(time, _ids(table, labels), values, targets, inputs, exog)


def _named(table: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Give every column a name of its own, and drop the row numbers that pandas and R write."""
    given = [re.sub(r"^Unnamed: \d+$", "", str(name).strip()) for name in table.columns]
    table = table.set_axis([name or f"column {i + 1}" for i, name in enumerate(given)], axis=1)
    if table.columns.has_duplicates:
        raise InputError(
            f"two columns are named {listing(table.columns[table.columns.duplicated()])}"
        )
    unnamed = given[0] == "" and len(given) > 1 and "column 1" not in (options.id, options.time)
    if unnamed and table.iloc[:, 0].astype(str).str.fullmatch(r"\d+").all():
        numbers = table.iloc[:, 0].astype(int)
        if numbers.is_unique and not numbers.astype(str).map(dates.is_year).all():
            return table.iloc[:, 1:]
    return table


def _kind(column: pd.Series, na: Sequence[str]) -> str:
    """'number', 'date', 'clock', 'text' or 'empty', by most of a sample. 007 is text."""
    if pd.api.types.is_datetime64_any_dtype(column) or isinstance(column.dtype, pd.PeriodDtype):
        return "date"
    if pd.api.types.is_numeric_dtype(column):
        return "number"
    cells = column.dropna().astype(str)
    cells = cells[~cells.str.lower().isin({*MISSING, *(word.lower() for word in na)})]
    sample = cells.iloc[:: len(cells) // 15 + 1].tolist()
    tests = {
        "number": lambda cell: looks_like_number(cell) and not re.fullmatch(r"0\d\d+", cell),
        "clock": lambda cell: bool(re.fullmatch(dates.CLOCK, cell.lower())),
        "date": dates.looks_like_date,
    }
    if names.plain(str(column.name)) in names.CLOCK and all("." in cell for cell in sample):
        tests = {"clock": tests["clock"], **tests}
    if not sample:
        return "empty"
    return next((k for k, test in tests.items() if np.mean([*map(test, sample)]) >= 0.75), "text")


def _find(table: pd.DataFrame, wanted: Sequence[str], flag: str) -> list[str]:
    found = []
    for name in dict.fromkeys(wanted):
        alike = [column for column in table if column.casefold() == name.strip().casefold()]
        if not alike:
            raise InputError(f"no column '{name}' for --{flag}; there are {listing(table, 15)}")
        found.append(name if name in alike else alike[0])
    return found


def _called(columns: Sequence[str], known: Sequence[str]) -> list[str]:
    return [column for name in known for column in columns if names.plain(column) == name]


def _counts_up(column: pd.Series) -> bool:
    """Whether whole numbers mostly rise, or mostly fall, by one fixed step."""
    values = pd.to_numeric(column.iloc[:5000], errors="coerce").dropna()
    steps = np.diff(np.unique(values))
    if len(values) < 0.9 * min(len(column), 5000) or (values % 1 != 0).any():
        return False
    moves = np.diff(values)[np.diff(values) != 0]
    # Where one series ends and the next begins, the count starts again.
    moves = moves[np.abs(moves) < np.ptp(values)] if len(steps) > 1 else moves
    ordered = np.mean(moves > 0) if len(moves) else 1
    is_regular = not len(steps) or np.mean(steps == steps.min()) >= 0.5
    return bool(is_regular and not 0.15 < ordered < 0.85) or bool(values.min() > 10_000)


def _time(
    table: pd.DataFrame, free: dict[str, str], options: ReadOptions
) -> tuple[pd.Series | None, list[str]]:
    """The times, and the columns that they are put together from."""
    if options.time == "none":
        return None, []
    dated = [name for name, kind in free.items() if kind == "date"]
    pieces = _called(list(free), ("year", "month", "day"))
    if options.time:
        chosen = _find(table, [options.time], "time")
    elif dated:
        chosen = _called(dated, names.TIME)[:1] or dated
    elif [names.plain(name) for name in pieces[:2]] == ["year", "month"]:
        chosen = pieces[:1]
    else:
        called = _called(list(free), names.TIME) if len(table.columns) > 1 else []
        certain = _called(called, names.DATE[:5]) + [
            name for name in called if free[name] != "number"
        ]
        chosen = (certain or [name for name in called if _counts_up(table[name])])[:1]
        chosen = chosen or [name for name in list(free)[:1] if options.date_format]
    if len(chosen) > 1:
        raise InputError(f"the columns {listing(chosen)} all hold dates. Choose one with --time")
    if not chosen:
        return None, []
    rest = [name for name in free if name not in chosen]
    time = table[chosen[0]]
    if chosen == pieces[:1] and len(pieces) > 1 and names.plain(chosen[0]) == "year":
        chosen, time = pieces, _joined(table, pieces, "-")
    clocks = [name for name in rest if free[name] == "clock"] or _called(rest, ("hour",))
    if clocks and time.duplicated().any():
        day = time.astype(str).str.replace(r"[ T]00:00:00$", "", regex=True)
        if not day.str.contains(":").any():
            clock = table[clocks[0]].astype(str).str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
            return (day + " " + clock).rename(time.name), [*chosen, clocks[0]]
    return time, chosen


def _labels(table: pd.DataFrame, free: dict[str, str], time: pd.Series | None) -> list[str]:
    """The columns that tell series apart."""
    called = _called(list(free), names.LABEL)
    if called and names.plain(called[0]) == "uniqueid":
        return called[:1]
    has_values = sum(kind == "number" for kind in free.values()) > 1
    called = [name for name in called if free[name] != "number" or has_values or _is_code(name)]
    if time is None or not time.duplicated().any():
        return [
            n
            for n in called
            if _repeats(table[n], free[n]) or (len(table) == 1 and free[n] == "text")
        ][:1]
    candidates = list(dict.fromkeys(called + [name for name in free if free[name] == "text"]))
    distinct = len(table[candidates].assign(_=time).drop_duplicates())
    if distinct == time.nunique():  # the repeated times are duplicates within one series
        return [name for name in called if _repeats(table[name], free[name])][:1]
    candidates = [name for name in candidates if not table[name].is_unique] or candidates
    # The fewest columns that separate the rows as well as all of them do.
    distinct = len(table[candidates].assign(_=time).drop_duplicates())
    for name in reversed(candidates.copy()):
        others = [other for other in candidates if other != name]
        if others and len(table[others].assign(_=time).drop_duplicates()) == distinct:
            candidates = others
    return [name for name in table if name in candidates]


def _is_code(name: str) -> bool:
    return names.plain(name).endswith(("id", "sku"))


def _repeats(column: pd.Series, kind: str) -> bool:
    """Whether a column is a label: text that recurs, or numbers that stay put for a stretch."""
    if kind == "number":
        return bool((column != column.shift()).sum() == column.nunique() <= len(column) / 3)
    return not column.is_unique


def _targets(free: dict[str, str], has_ids: bool) -> list[str]:
    numeric = [name for name, kind in free.items() if kind == "number"]
    numeric = [name for name in numeric if names.plain(name) not in names.ID] or numeric
    if called := _called(list(free), names.TARGET):
        return called[:1]
    if has_ids and len(numeric) > 1:
        raise InputError(f"the columns {listing(numeric)} all hold numbers. Choose with --target")
    if not numeric and len(free) != 1:
        raise InputError("no column of numbers is left to forecast. Name one with --target")
    return numeric or list(free)


def _joined(table: pd.DataFrame, columns: list[str], glue: str) -> pd.Series:
    first, *rest = (table[name].astype(str).fillna("").str.strip() for name in columns)
    return first.str.cat(rest, sep=glue) if rest else first


def _ids(table: pd.DataFrame, labels: list[str]) -> pd.Series | None:
    if not labels:
        return None
    ids = unescape(_joined(table, labels, "/").str.normalize("NFC")).rename("/".join(labels))
    if (blank := ids == "").any():
        raise InputError(f"row {ids.index[blank.argmax()]} has no series name in '{ids.name}'")
    return ids


def _periods(table: pd.DataFrame, kinds: dict[str, str]) -> list[str]:
    """The columns that are named by a date, if the table runs across."""
    if _called(list(table), names.DATE) or "date" in kinds.values():
        return []
    periods = [n for n in table if dates.looks_like_date(n) and not _is_code_number(n)]
    enough = len(periods) >= max(2, len(kinds) / 2) or (periods and len(periods) == len(kinds) - 1)
    return periods if enough else []


def _is_code_number(name: str) -> bool:
    return looks_like_number(name) and not dates.is_year(name[:4])


def _dates_across(
    table: pd.DataFrame,
    periods: list[str],
    kinds: dict[str, str],
    options: ReadOptions,
    notes: list[str],
) -> Columns:
    if options.target or options.exog or options.input:
        raise InputError("with dates across there are no columns for --target, --input or --exog")
    others = [name for name in table if name not in periods]
    labels = _find(table, [options.id], "id") if options.id else others[:1]
    if not options.id and labels and table[labels[0]].duplicated().any():
        labels = [name for name in others if name in labels or kinds[name] == "text"]
    if unused := [name for name in others if name not in labels]:
        notes.append(f"Unused columns: {listing(unused)}.")
    ids = _ids(table, labels)
    if ids is None:
        ids = pd.Series([f"row {row}" for row in table.index], table.index, name="row")
    rows = np.tile(table.index, len(periods))
    values = pd.concat([table[name] for name in periods]).to_frame("y")
    time = pd.Series(np.repeat(periods, len(table)), rows, name="the header")
    return Columns(time, pd.concat([ids] * len(periods)), values, ["y"], [], [])

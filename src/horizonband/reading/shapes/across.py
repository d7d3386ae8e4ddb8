"""Times run across the header, and each row is a series."""

import re
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.kinds import TOTAL_LABEL, kind_of
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_column import STEP_WORDS, find_spelling
from horizonband.reading.finder.time_parts import TimeColumns, start_of
from horizonband.reading.layout import HEADER, Layout
from horizonband.reading.shapes.base import Shape, melted, value_name
from horizonband.reading.times import months
from horizonband.reading.times.dates import is_year
from horizonband.reading.times.pattern import matching

SHORT_DATES = ("%m/%y", "%m-%y", "%m.%y", "%y/%m", "%y-%m")
_COUNTED = re.compile(r"([^\d+-]{0,12})([0-9]{1,6})")


class Across(Shape):
    name = "across"

    def find(self, survey: Survey, time: TimeColumns | None, layout: Layout) -> Layout | None:
        options = survey.options
        insist = options.shape == self.name
        if not insist and (options.time or survey.future or _runs_down(survey, time)):
            return None
        if options.time == ("none",):
            periods = _one_axis(survey.of_kind(survey.free, "number", "empty"))
        else:
            periods = dated_columns(survey, insist) or _counted_columns(survey, insist, bool(time))
        if not periods:
            return None
        if survey.values:
            raise InputError(
                "with dates across there are no columns for --target, --input or --exog"
            )
        if options.time != ("none",):
            layout = layout.changed(**header_time(survey, periods, layout).fields())
        others = survey.free_besides(periods)
        ids = survey.id if options.id else _ids(survey, others)
        if ids and survey.count(ids) < len(survey.table):
            _check_headings(survey, periods, ids)
        return layout.changed(periods=tuple(periods), id=tuple(ids), target=value_name(survey))

    def unfold(self, table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
        return melted(table, layout)


def dated_columns(survey: Survey, insist: bool) -> list[str]:
    """The columns that are named by a date, if there are enough for the table to run across."""
    numeric = survey.of_kind(survey.free, "number", "empty")
    candidates = [name for name in survey.free if re.search(r"\d", name)]
    dated = [
        n for n in candidates if is_year(n) or (kind_of(n) == "date" and survey.kinds[n] != "date")
    ]
    plain = [name for name in candidates if kind_of(name) == "number"]
    if "%" in (pattern := (survey.options.date_format or "").partition("+")[0]) and not dated:
        dated = matching(candidates, pattern)
    if len(plain) > len(dated) and (len(plain) > 3 or insist):
        if survey.options.date_format:
            dated = plain
        elif found := find_spelling(pd.Series(plain, dtype=str, name=HEADER), []):
            dated = dated if found.form == "count" else plain
    elif not dated and len(candidates) > 3 and candidates[0][0].isalpha():
        found = find_spelling(pd.Series(candidates[:200], dtype=str, name=HEADER), [])
        dated = candidates if found and found.form != "count" else []
    enough = len(dated) >= max(2, len(numeric) / 2) or len(dated) == len(numeric) < len(
        survey.kinds
    )
    if not dated or not (enough or insist):
        return []
    # A name among the dates that is none is refused later, rather than left out.
    first, last = (candidates.index(name) for name in (dated[0], dated[-1]))
    known = set(dated)
    return [
        n for n in candidates[first : last + 1] if n in known or (n[0].isdigit() and n in numeric)
    ]


def header_time(survey: Survey, periods: list[str], layout: Layout) -> TimeColumns:
    row = layout.header[-1] if layout.header else 0
    text = pd.Series(periods, [row] * len(periods), dtype="string[pyarrow]", name=HEADER)
    return start_of(survey, text, (survey.options.date_format or "").partition("+")[0] or None)


def _runs_down(survey: Survey, time: TimeColumns | None) -> bool:
    """A column of times says so, unless it is a remark beside the names, as a date of update is."""
    if time is None:
        return False
    if time.formats[0] == "count" and not names.called(time.columns, (*names.DATE, *names.COUNT)):
        return not dated_columns(survey, False)
    is_beside_names = survey.kinds[next(iter(survey.kinds))] == "text"
    repeats = survey.count(time.columns) < len(survey.table) / 2
    return not (is_beside_names and repeats and len(dated_columns(survey, False)) > 3)


def _counted_columns(survey: Survey, insist: bool, has_time: bool) -> list[str]:
    """Columns such as d_1, d_2 and so on, beside names that are each in one row."""
    numeric = survey.of_kind(survey.free, "number", "empty")
    parts = {name: found for name in numeric if (found := _COUNTED.fullmatch(name))}
    stems = Counter(found[1] for found in parts.values())
    stem = max(stems, key=lambda one: (stems[one] > 3 and _is_step(one), stems[one]), default="")
    counted = [name for name, found in parts.items() if found[1] == stem]
    if insist:
        return counted
    labels = survey.id or survey.of_kind(survey.free, "text") + names.called(numeric, names.LABEL)
    if has_time or survey.values or not labels or survey.count(labels) < len(survey.table):
        return []
    in_order = len(counted) > 3 and (np.diff([int(parts[name][2]) for name in counted]) > 0).all()
    is_axis = len(counted) > len(numeric) / 2 or (len(counted) >= 12 and names.plain(stem))
    if in_order and is_axis and _is_step(stem):
        return counted
    timely = [name for name in numeric if "#" in _form_of(name)]
    if len(timely) > max(3, len(numeric) / 2) and not survey.typed:
        ways = [f"--date-format {one}" for one in SHORT_DATES if _are_months(timely, one)]
        if len(_families(numeric)) == 1:
            ways.append("--shape across --time none to take them as steps from the oldest on")
            ways += ["--time none to take each as a series"] * bool(counted and not _is_step(stem))
        raise InputError(
            f"the columns {listing(timely, 3)} may be times, in no known form. "
            + (f"Give {', or '.join(ways)}" if ways else "Name them by dates, and leave out others")
        )
    return []


def _is_step(stem: str) -> bool:
    return names.plain(stem) in STEP_WORDS


def _are_months(columns: list[str], pattern: str) -> bool:
    months = pd.to_datetime(columns, format=pattern, errors="coerce").to_numpy("M8[M]")
    return not np.isnat(months).any() and bool((np.abs(np.diff(months).astype(int)) == 1).all())


def _form_of(name: str) -> str:
    """With # for each number, month and weekday."""
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r" \(\d+\)$", "", name.lower()))
    return " ".join("#" if w.isdigit() or months.is_english(w) else w for w in words)


def _families(columns: list[str]) -> list[list[str]]:
    """The groups of more than three columns whose names differ only as times do."""
    by_form = defaultdict(list)
    for name in columns:
        by_form[_form_of(name)].append(name)
    return [family for form, family in by_form.items() if len(family) > 3 and "#" in form]


def _one_axis(columns: list[str]) -> list[str]:
    """Totals are no steps, and columns of unlike names are not one time axis."""
    columns = [name for name in columns if not TOTAL_LABEL.fullmatch(name)]
    first, *others = _families(columns) or [columns]
    if others:
        raise InputError(
            f"the columns '{first[0]}' and '{others[0][0]}' belong to different runs of columns, "
            "which are not one time axis. Keep one run in the file"
        )
    return first


def _check_headings(survey: Survey, periods: list[str], ids: list[str]) -> None:
    """A row with a name and no value heads those below it, as Income and Expenses do."""
    table = survey.table
    is_heading = (table[periods].isna() | (table[periods] == "")).all(axis=1).to_numpy()
    rows = pd.DataFrame({"key": survey.keys(ids), "part": is_heading.cumsum()}, table.index)
    rows = rows[~is_heading].drop_duplicates()
    if (again := rows.duplicated("key")).any():
        first = rows[rows["key"] == rows["key"][again].iloc[0]].iloc[0]
        part = table.index[(is_heading.cumsum() == first["part"]) & ~is_heading]
        raise InputError(
            f"'{table.loc[first.name, ids[-1]]}' stands under two headings, in rows {first.name} "
            f"and {again.idxmax()}. Rename one, or read one part with --rows {part[0]}-{part[-1]}"
        )


def _ids(survey: Survey, others: list[str]) -> list[str]:
    if not others or len(survey.cells(others[0])) == len(survey.table):
        return others[:1]
    ids = [name for name in others if name == others[0] or survey.kinds[name] == "text"]
    for name in survey.of_kind(others[1:], "number"):
        if survey.count(ids) < len(survey.table) and survey.is_whole(name):
            ids.append(name)
    return ids

"""Find all the columns of the time: its first, and those that divide it further."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.header import is_unnamed
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_column import first_time_column, spelling_of
from horizonband.reading.times import dates, months
from horizonband.reading.times.base import Grain, Spelling
from horizonband.reading.times.parts import PARTS, means_whole, read_part
from horizonband.reading.times.read import is_typed, read_times, split_format

# The highest number that a column of each part has, for one that nothing else explains.
_TOPS = {"month": (12,), "quarter": (4,), "week": (52, 53), "day-of-year": (365, 366)}
_TOPS |= {"day": (30, 31), "hour": (23, 24), "half-hour": (48,), "quarter-hour": (96,)}


class TimeColumns(NamedTuple):
    columns: list[str]
    formats: list[str]  # the first column's form, and each further one's part
    language: str | None
    level: str | None  # what a further part would have to follow

    @property
    def date_format(self) -> str | None:
        form, *parts = self.formats
        return "+".join([form or "written", *parts]) if form or parts else None

    def fields(self) -> dict[str, object]:
        """For a layout."""
        columns = tuple(self.columns)
        return {"time": columns, "date_format": self.date_format, "language": self.language}


def find_time(survey: Survey, free: list[str]) -> TimeColumns | None:
    options = survey.options
    if options.time == ("none",):
        return None
    given = survey.named(options.time, "time")
    form, parts = split_format(options.date_format)
    if given and (time := _as_given(survey, given, form, parts)):
        return time
    first_name = given[0] if len(given) == 1 else first_time_column(survey, given or free)
    if first_name is None and not given:
        return None
    first_name = first_name or given[0]
    rest = [name for name in (given if len(given) > 1 else free) if name != first_name]
    is_year = names.mentions(first_name, names.YEAR) and names.called(rest, names.MONTH)
    if is_year and survey.cells(first_name).str.fullmatch(r"(\d\d?)?").all():
        form = "%y"
    elif is_year and survey.cells(first_name).str.fullmatch(r"(\d{4})?").all():
        form = "year"
    time = start_of(survey, survey.table[first_name], form)
    is_whole = survey.settled or (given and parts and options.shape == "matrix")
    if not is_whole or len(given) > 1:
        time = extended(survey, time, rest, parts, insist=len(given) > 1)
    if left := [name for name in given if name not in time.columns]:
        raise InputError(
            f"it is not clear which part of the time {listing(left)} holds. Give --date-format, "
            "such as year+month"
        )
    return time


def _as_given(
    survey: Survey, given: list[str], form: str | None, parts: list[str]
) -> TimeColumns | None:
    """If the options leave nothing to find."""
    is_complete = survey.settled or len(parts) + 1 == len(given) > 1
    is_typed_alone = is_typed(survey.table[given[0]]) and (len(given) == 1 or bool(parts))
    if not is_complete or not (form or is_typed_alone):
        return None
    first, parts = start_of(survey, survey.table[given[0]], form), parts[: len(given) - 1]
    level = parts[-1] if parts else first.level
    return first._replace(columns=given, formats=[*first.formats, *parts], level=level)


def start_of(survey: Survey, column: pd.Series, form: str | None) -> TimeColumns:
    """The first column alone."""
    name = str(column.name)
    if is_typed(column):
        spelling, text = Spelling(""), column.dropna().iloc[:3000]
    else:
        text = survey.cells(name) if name in survey.kinds else column
        spelling = spelling_of(survey, text, form)
        text = text[text != ""].iloc[:3000]
    level = None
    if len(text):
        times = read_times([text], spelling.form, spelling.language)
        grain = Grain.DAY if times.grain is None else times.grain.max()
        if spelling.form in ("year", "%y", "%Y") or grain == Grain.YEAR:
            level = "year"
        elif spelling.form in ("%Y%m", "year.month") or grain == Grain.MONTH:
            level = "month"
        elif times.kind == "dates" and grain == Grain.DAY and not (times.local % DAY).any():
            level = "date"
    return TimeColumns([name], [spelling.form], spelling.language, level)


def extended(
    survey: Survey, time: TimeColumns, free: list[str], wanted: list[str], insist: bool = False
) -> TimeColumns:
    """With the further columns that tell the most times apart."""
    own = [name for name in time.columns if name in survey.kinds]
    repeats = survey.count(own) < len(survey.table)
    found = [time]
    for part in wanted[:1] or PARTS:
        within_day = time.level not in ("year", "month", "hour", "minute")
        if time.level not in PARTS[part].follows or (
            within_day and not (repeats or insist or wanted)
        ):
            continue
        for name in free[:30]:
            if plays(survey, name, part, own[-1] if own else None, insist or bool(wanted)):
                longer = with_part(survey, time, name, part)
                rest = [other for other in free if other != name]
                found.append(extended(survey, longer, rest, wanted[1:], insist))
                break
    if len(found) == 1:
        return time
    return max(
        found[1:],
        key=lambda one: (
            survey.count([n for n in one.columns if n in survey.kinds]),
            _exists(survey, one),
        ),
    )


def with_part(
    survey: Survey, time: TimeColumns, name: str, part: str, cells: list[str] | None = None
) -> TimeColumns:
    language = time.language or survey.options.language
    if part == "month" and not language:
        text = survey.cells(name) if cells is None else cells
        words = {word for cell in text if not means_whole(cell) for word in dates.tokens(cell)[1]}
        language = months.find_language({word for word in words if len(word) > 2})
    return TimeColumns([*time.columns, name], [*time.formats, part], language, part)


def plays(survey: Survey, name: str, part: str, after: str | None, insist: bool) -> bool:
    """Whether a column holds this part of the time."""
    order, kind = list(survey.kinds), survey.kinds[name]
    is_next = after is not None and order.index(name) == order.index(after) + 1
    named = names.mentions(name, PARTS[part].column_names)
    if part in ("minute", "second") and not insist:  # 'min' and 'mm' also name measurements
        named = is_next and (named or names.plain(name) == "mm")
    is_vague = is_unnamed(name) or names.mentions(name, names.PERIOD)
    if not named and (
        kind == "date" or (kind == "number" and not (insist or (is_vague and is_next)))
    ):
        return False
    cells, is_likely = survey.cells(name), is_vague or insist
    if len(cells) > (100_000 if part == "clock" else 800):
        return False
    if part == "month" and not (named or is_likely or 3 < len(cells) < 20):
        return False
    rows = np.bincount(survey.codes(name))
    counted = [not means_whole(cell) for cell in cells]
    language = survey.options.language or any_language(cells.tolist(), part)
    numbers, evident = np.array([read_part(cell, part, language) for cell in cells], float).T
    readable = ~np.isnan(numbers)
    if not readable.any() or rows[readable].sum() < 0.8 * rows[counted].sum():
        return False
    if part == "clock":
        return bool(evident.any() or ((named or insist) and cells.str.len().max() > 2))
    if named or (evident[readable].all() and (is_likely or _is_telling(cells, part))):
        return True
    if insist and split_format(survey.options.date_format)[1]:
        return True
    return is_likely and part == part_by_range(survey, name, PARTS[part].follows[0])


def part_by_range(survey: Survey, name: str, level: str | None) -> str | None:
    """The part that a column of plain numbers would be, going by the numbers that it has."""
    cells = survey.cells(name)
    if len(cells) > 366 or not cells.str.fullmatch("[0-9]{1,3}").all():
        return None
    numbers = cells.astype(int)
    if numbers.min() > 1 or len(numbers) < 0.9 * numbers.max():
        return None
    fitting = (
        p for p, tops in _TOPS.items() if level in PARTS[p].follows and numbers.max() in tops
    )
    return next(fitting, None)


def _is_telling(cells: pd.Series, part: str) -> bool:
    """Names of months, and Q1, say what they are. M1, S2 and H3 may as well name series."""
    return bool(cells.str.contains(r"(?i)^q\d|^\dq|[^\W\d]{3}").any()) and len(cells) > 2


def any_language(cells: list[str], part: str) -> str | None:
    if part != "month":
        return None
    words = {word for cell in cells[:30] for word in dates.tokens(cell)[1] if len(word) > 2}
    return months.find_language(words)


def _exists(survey: Survey, time: TimeColumns) -> bool:
    """Whether the weeks exist: ISO and American years differ in which have 53."""
    if time.level not in ("week", "us-week") or not set(time.columns) <= set(survey.kinds):
        return True
    try:
        read_times([survey.table[name] for name in time.columns], "+".join(time.formats), None)
    except InputError:
        return False
    return True

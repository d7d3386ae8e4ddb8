"""Find the column that holds the time, or its first part, and how it is spelt."""

import re

import numpy as np
import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.counting import or_count_rows
from horizonband.reading.finder.survey import Survey
from horizonband.reading.grid.frequency import regularity
from horizonband.reading.times.base import Spelling, refuse
from horizonband.reading.times.counts import STEM
from horizonband.reading.times.parts import read_part
from horizonband.reading.times.read import is_typed
from horizonband.reading.times.registry import FORMS, form_named

STEP_WORDS = {*names.COUNT, *names.CALENDAR, *names.PERIOD, "d", "w", "m", "p", "h", "v", ""}
MOST_TRIED = 30  # columns that only their cells could show to be the time


def find_spelling(text: pd.Series, notes: list[str]) -> Spelling | None:
    text = text[text != ""]
    found = (form.find(text, notes) for form in FORMS) if len(text) else iter([Spelling("written")])
    return next(filter(None, found), None)


def spelling_of(survey: Survey, text: pd.Series, form: str | None) -> Spelling:
    """The given form or else the one found, of cells that must be times."""
    language = survey.options.language
    if form:
        form_named(form)
        return Spelling(form, language)
    if language:  # with it given, the order is all that may be open
        dated = (Spelling(one, language) for one in ("written", "dmy", "mdy"))
        if fits := next((one for one in dated if _reads(text, one)), None):
            return fits
    found = find_spelling(text, survey.notes)
    if found is None:
        raise refuse(
            text,
            np.array([True]),
            "is not a date",
            "Give --date-format" + or_count_rows(survey, str(text.name)),
        )
    long_count = found.form == "count" and text.str.len().min() > 5
    if long_count and names.mentions(str(text.name), (*names.DATE[1:], *names.CALENDAR)):
        raise refuse(
            text, np.array([True]), "is no date in a known form", "Give --date-format, or count"
        )
    return found


def first_time_column(survey: Survey, free: list[str]) -> str | None:
    if dated := survey.of_kind(free, "date"):
        varying = [name for name in dated if len(survey.cells(name)) > 1]
        other = None if varying or len(survey.table) == 1 else _in_numbers(survey, free)
        return other or _one_of(survey, varying or dated)
    if len(survey.kinds) == 1:
        return None
    found = _in_numbers(survey, free) or _in_words(survey, free)
    return found or next(iter(free if survey.options.date_format else []), None)


def is_in_order(values: np.ndarray) -> bool:
    """Whether numbers mostly rise or mostly fall, but for where the next series begins."""
    if np.isnan(values).mean() > 0.1:
        return False
    moves = np.diff(values[~np.isnan(values)])
    moves = moves[moves != 0]
    restarts = np.abs(moves) > np.ptp(values[~np.isnan(values)]) / 2
    moves = moves[~restarts] if len(np.unique(values)) > 3 else moves
    return not 0.15 < np.mean(moves > 0) < 0.85 if len(moves) else True


def _one_of(survey: Survey, dated: list[str]) -> str:
    if len(dated) == 1:
        return dated[0]
    if chosen := names.called(dated, names.TIME):
        return chosen[0]
    # The start and the end of each period, or its time on two clocks.
    starts = [name for name in dated if names.mentions(name, names.START)]
    go_together = survey.count(dated) == min(survey.count([name]) for name in dated)
    if starts and (go_together or (len(starts) == 1 and len(dated) == 2)):
        survey.notes.append(
            f"Of {listing(dated)}, '{starts[0]}' is the time; --time can name another."
        )
        return starts[0]
    raise InputError(f"the columns {listing(dated)} all hold dates. Choose one with --time")


def _in_numbers(survey: Survey, free: list[str]) -> str | None:
    """By its name if its cells allow that, or by cells that can hardly be anything else."""
    others = [name for name in free if survey.kinds[name] != "date"]
    years = [name for name in others if names.mentions(name, names.YEAR)]
    years = [
        name
        for name in years
        if _spelt(survey, name) == "year" or _is_short_year(survey, name, free)
    ]
    sure = names.called(others, names.SURELY_DATE)
    if years and (not sure or any(names.mentions(name, names.MONTH) for name in others)):
        return years[0] if not sure or _spelt(survey, sure[0]) in (None, "count") else sure[0]
    if sure:
        return sure[0]
    numeric = survey.of_kind(others, "number", "text")
    if len(survey.of_kind(list(survey.kinds), "number")) < 2:
        numeric = survey.of_kind(numeric, "text")
    exact = names.called(numeric, names.TIME)
    tried = dict.fromkeys([*exact, *numeric[:MOST_TRIED]])
    # A column that never changes, such as an interval of 3600, is the time only if no other is.
    for name in sorted(tried, key=lambda name: name in exact and len(survey.cells(name)) == 1):
        values = survey.numbers(name)
        mentioned = name in exact or names.mentions(name, names.TIME)
        if np.isnan(values).mean() > 0.1 or not (is_in_order(values) or name in exact):
            continue
        form = _spelt(survey, name)
        if form == "count":
            if name in exact and _counts_up(values):
                return name
        elif form and ((mentioned and np.nanmin(values) > 1600) or _shows_time(survey, name, form)):
            return name
    return None


def _shows_time(survey: Survey, name: str, form: str) -> bool:
    if form.startswith("%Y%m%d") and _are_days_on_end(survey, name):
        return True
    if form.startswith("unix") and _keeps_its_pace(survey.numbers(name)):
        return True
    return _is_regular(survey, name) or (form == "year" and _is_before_months(survey, name))


def _keeps_its_pace(values: np.ndarray) -> bool:
    """From row to row. Series that are measured at other moments share no grid."""
    steps = np.diff(values).round(3)
    return bool(len(steps) > 7 and steps.all() and np.mean(steps == np.median(steps)) > 0.75)


def _are_days_on_end(survey: Survey, name: str) -> bool:
    """Even a few of them, as in two days of hourly rows."""
    days = pd.to_datetime(survey.cells(name).str[:8], format="%Y%m%d", errors="coerce")
    return days.nunique() > 1 and (days.max() - days.min()).days < 2 * days.nunique()


def _is_before_months(survey: Survey, name: str) -> bool:
    """Whether the next column has the names of months, or quarters such as Q1."""
    order = list(survey.kinds)
    for after in order[order.index(name) + 1 :][:1]:
        cells = survey.cells(after).iloc[:15]
        for part in ("month", "quarter"):
            if len(cells) > 2 and np.mean([read_part(c, part, None).evident for c in cells]) > 0.7:
                return True
    return False


def _in_words(survey: Survey, free: list[str]) -> str | None:
    for name in survey.of_kind(free, "text")[:MOST_TRIED]:
        cells, named = survey.cells(name), names.mentions(name, names.TIME)
        if not (named or len(cells) > 5) or not cells.iloc[:50].str.contains(r"\d").all():
            continue
        form = _spelt(survey, name)
        if form == "count":
            is_padded = named and (np.diff(survey.numbers(name)) == 1).all()  # 0000, 0001
            if names.plain(name) in names.TIME or is_padded or _counts_steps(survey, name, free):
                return name
        elif form and (named or _is_regular(survey, name)):
            return name
    return None


def _counts_steps(survey: Survey, name: str, free: list[str]) -> bool:
    """Cells such as d_1, d_2 that change from row to row, beside a few columns of values."""
    stem = re.match(STEM, survey.cells(name).iloc[0])
    if not stem or names.plain(stem[0]) not in {"d", *names.COUNT, *names.CALENDAR}:
        return False
    changes = survey.runs(name) > len(survey.table) / 2
    is_label = bool(names.called([name], names.LABEL))
    return changes and not is_label and len(survey.of_kind(free, "number")) < 4


def _spelt(survey: Survey, name: str) -> str | None:
    """The form of a column that need not be the time. An open question counts as one."""
    if is_typed(survey.table[name]):
        return "written"
    try:
        found = find_spelling(survey.cells(name).iloc[:3000], [])
    except InputError:
        return "unclear"
    return found and found.form


def _reads(text: pd.Series, spelling: Spelling) -> bool:
    try:
        form_named(spelling.form).read(text[text != ""], spelling)
    except InputError:
        return False
    return True


def _is_regular(survey: Survey, name: str) -> bool:
    text = survey.cells(name).iloc[:3000]
    try:
        spelling = find_spelling(text, [])
        if spelling is None or len(text) < 5:
            return False
        times = form_named(spelling.form).read(text[text != ""], spelling).local
    except InputError:
        return False
    distinct = len(np.unique(times))
    return distinct > 0.9 * len(text) and regularity(times) >= (0.6 if distinct > 20 else 0.75)


def _is_short_year(survey: Survey, name: str, free: list[str]) -> bool:
    short = survey.cells(name).str.fullmatch(r"\d\d?").all()
    return bool(
        short and survey.cells(name).str.len().max() == 2 and names.called(free, names.MONTH)
    )


def _counts_up(values: np.ndarray) -> bool:
    """Whether whole numbers mostly rise, or mostly fall, by one fixed step."""
    steps = np.diff(np.unique(values[~np.isnan(values)]))
    is_regular = not len(steps) or np.mean(steps == steps.min()) >= 0.5
    return bool(is_regular and is_in_order(values)) or bool(np.nanmin(values) > 10_000)

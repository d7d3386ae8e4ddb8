"""Refuse a layout that would lose the time axis, or fold it."""

import re
import shlex

import numpy as np
import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.cells.frames import written
from horizonband.reading.finder.counting import check_rows_are_steps, or_count_rows
from horizonband.reading.finder.kinds import kind_of, sample_of
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_column import MOST_TRIED, is_in_order
from horizonband.reading.finder.time_parts import TimeColumns, part_by_range
from horizonband.reading.layout import HEADER, TITLE, flags_for
from horizonband.reading.times import months
from horizonband.reading.times.read import read_times

_OFTEN_NO_TIME = {"tag", "data", "index", "an", "ar", "ay", "t", "q"}
_DATE_LIKE = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)|\d\d?[./:-]\d\d?(?!\d)")


def check_no_time_is_lost(survey: Survey, columns: list[str], ids: list[str]) -> str | None:
    """For a table without times. Gives the column that --time none has passed over, if any."""
    if len(survey.kinds) == 1:
        return None
    columns = columns[:MOST_TRIED]
    name = next((name for name in columns if _could_be_time(survey, name, name in ids)), None)
    if name and not survey.options.time:
        raise InputError(
            f"'{name}' may be the time, but cells such as '{survey.cells(name).iloc[0][:40]}' "
            f"are in no form that is sure. Give --time {shlex.quote(name)} with --date-format"
            + or_count_rows(survey, name)
        )
    check_rows_are_steps(survey, name, [other for other in columns if other not in ids], ids)
    return name


def check_no_part_is_lost(
    survey: Survey, time: TimeColumns, others: list[str], ids: list[str]
) -> None:
    """Where times repeat, a column that tells them apart may be a part of the time."""
    own = [name for name in time.columns if name != HEADER]
    if survey.options.id or survey.settled or survey.count(own) == len(survey.table):
        return
    for name in [*ids, *others[:MOST_TRIED]]:
        is_measured = survey.kinds[name] == "number" and not survey.is_whole(name)
        if is_measured or names.called([name], names.LABEL) or names.is_code(name):
            continue
        rest = [*own, *(other for other in ids if other != name)]
        is_spare = name not in ids and survey.options.duplicates != "error"
        if (
            is_spare
            or len(survey.cells(name)) > 400
            or survey.count([*rest, name]) < 1.5 * survey.count(rest)
        ):
            continue
        as_id = flags_for("id", dict.fromkeys([*ids, name]))
        if part := part_by_range(survey, name, time.level):
            as_time = flags_for("time", [*own, name])
            date_format = "+".join([time.formats[0] or "written", *time.formats[1:], part])
            raise InputError(
                f"'{name}' may count the {part.replace('-', ' ')}s, or name series. Give {as_time} "
                f"--date-format {shlex.quote(date_format)}, or {as_id}"
            )
        dividing = (*names.CALENDAR, *names.PERIOD) if time.level == "year" else ()
        if time.level and names.plain(name) in {*dividing, *names.HOUR, "time"} - {"tag"}:
            raise InputError(
                f"'{name}' seems to be a part of the time, but cells such as "
                f"'{survey.cells(name).iloc[0][:40]}' are in no known form. Write whole dates, or "
                f"give {as_id} for a series of each"
            )
    _check_count_goes_on(survey, time, own, ids)


def check_no_series_is_mixed(survey: Survey, time: TimeColumns, others: list[str]) -> None:
    """Series that follow each other in a file may share no time, and would then be interleaved."""
    if survey.options.id or survey.settled or survey.options.duplicates != "error":
        return
    for name in survey.of_kind(others[:MOST_TRIED], "text"):
        if (
            name == TITLE
            or not 1 < survey.runs(name) == len(survey.cells(name)) <= len(survey.table) / 5
        ):
            continue
        rows = survey.table[(written(survey.table[time.columns[0]]) != "").to_numpy(bool)]
        times = read_times([rows[one] for one in time.columns], time.date_format, time.language)
        spans = pd.Series(times.local, rows.index).groupby(rows[name]).agg(["min", "max"])
        if len(spans) > 1 and spans["min"].max() < spans["max"].min():
            raise InputError(
                f"'{name}' seems to name series, whose rows would be mixed. Give "
                f"{flags_for('id', [name])}, or --id none if they are one"
            )


def _check_count_goes_on(survey: Survey, time: TimeColumns, own: list[str], ids: list[str]) -> None:
    """Weeks or months that start again at 1 belong to years."""
    is_counted = time.formats[0] == "count" and names.mentions(own[0], names.CALENDAR)
    if not is_counted or survey.options.time or survey.count([*own, *ids]) == len(survey.table):
        return
    if survey.runs(own[0]) > len(survey.cells(own[0])):
        raise InputError(
            f"{listing(own)} starts again, and no column of years was found. Name both with "
            "--time" + or_count_rows(survey, own[0])
        )


def _could_be_time(survey: Survey, name: str, is_id: bool) -> bool:
    kind, cells = survey.kinds[name], sample_of(survey.table[name])
    if kind == "empty" or not cells or len(survey.table) < 3:
        return False
    named = names.mentions(name, set(names.TIME) - _OFTEN_NO_TIME)
    is_packed = len({*map(len, cells)}) == 1 and cells[0].isdigit() and len(cells[0]) > 3
    if is_packed and ("date" in names.words(name)[-1:] or names.plain(name).endswith("datum")):
        return True
    if kind == "number":
        return _numbers_could_be_time(survey, name, cells, named)
    if kind != "text":
        return True
    has_digits = any(re.search(r"\d", cell) for cell in cells)
    if named and (names.plain(name) in names.TIME or (has_digits and not is_id)):
        return True
    if is_id or survey.runs(name) < len(survey.table) / 2:
        return bool(np.mean([kind_of(cell) == "date" for cell in cells]) > 0.3)
    words = [months.fold(re.split(r"[\W\d]+", cell.strip("0123456789 .-/"))[0]) for cell in cells]
    by_words = np.mean([months.is_english(word) for word in words])
    return bool(max(by_words, np.mean([bool(_DATE_LIKE.search(cell)) for cell in cells])) > 0.5)


def _numbers_could_be_time(survey: Survey, name: str, cells: list[str], named: bool) -> bool:
    values = survey.numbers(name)
    if np.isnan(values).any() or len(np.unique(values)) < 3 or not is_in_order(values):
        return False
    steps, low, high = np.diff(np.unique(values)), values.min(), values.max()
    is_even = np.mean(np.isclose(steps, np.median(steps), rtol=0.1)) > 0.6 and len(steps) > 3
    if named and (is_even or survey.is_whole(name)):
        return True
    is_serial = is_even and 20_000 < low < high < 60_000 and np.median(steps) <= 7
    is_epoch = any(9e8 * scale < low < high < 2.2e9 * scale for scale in (1, 1e3))
    is_packed = all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)*", cell) for cell in cells)
    is_early = name in list(survey.kinds)[:-1][:3]
    return is_early and bool(is_packed or is_epoch or (is_serial and survey.is_whole(name)))

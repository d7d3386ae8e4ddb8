"""Whether the rows of a table can be counted as steps, where its times cannot be read."""

import re
from itertools import pairwise

import pandas as pd

from horizonband.errors import InputError
from horizonband.reading.finder.kinds import TOTAL_LABEL
from horizonband.reading.finder.survey import Survey
from horizonband.reading.layout import flags_for

MOST_LOOKED_AT = 2_000  # distinct cells


def or_count_rows(survey: Survey, time: str) -> str:
    """The advice to count rows, if that would give the series that are meant."""
    if time not in survey.kinds:
        return ""
    cells = survey.cells(time)
    repeats = survey.runs(time) < len(survey.table) or _separating(survey, time, survey.free, [])
    has_totals = any(_total_in(survey, name) for name in survey.of_kind(survey.free, "text"))
    if repeats or has_totals or _runs_backwards(cells):
        return ""
    return ", or --time none to count rows, if they are one step each from the oldest on"


def check_rows_are_steps(
    survey: Survey, time: str | None, others: list[str], ids: list[str]
) -> None:
    """``time`` is a column that could have been the time."""
    for name in survey.of_kind(others, "text"):
        if row := _total_in(survey, name):
            raise InputError(
                f"row {row} is a total, which would count as a step. Remove the totals"
            )
    if time and not survey.options.id and (label := _separating(survey, time, others, ids)):
        flags = flags_for("id", [*ids, label])
        raise InputError(f"'{label}' seems to name series, whose rows would be mixed. Give {flags}")


def _total_in(survey: Survey, name: str) -> int | None:
    """The first row with a total, among rows that are mostly none."""
    cells = survey.cells(name)
    cells = pd.concat([cells.head(MOST_LOOKED_AT), cells.tail(5)]).drop_duplicates()
    totals = cells[cells.map(TOTAL_LABEL.fullmatch).notna()]
    return int(totals.index[0]) if 0 < len(totals) < len(cells) / 2 else None


def _separating(survey: Survey, time: str, others: list[str], ids: list[str]) -> str | None:
    """A column of names that tells apart the rows of one time."""
    before = survey.count([time, *ids])
    texts = [name for name in survey.of_kind(others, "text") if name != time]
    return next((n for n in texts if survey.count([time, *ids, n]) > 1.5 * before), None)


def _runs_backwards(cells: pd.Series) -> bool:
    """Whether the first number that changes from one cell to the next mostly falls."""
    numbers = [[*map(int, re.findall(r"\d{1,18}", cell))] for cell in cells.head(MOST_LOOKED_AT)]
    return sum((a > b) - (a < b) for a, b in pairwise(numbers)) > 0

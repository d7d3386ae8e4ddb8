"""Refuse amounts whose sign stands in a column that would go unused."""

import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_column import MOST_TRIED
from horizonband.reading.layout import flags_for

_SIDES = (
    {"debit", "credit"},
    {"dr", "cr"},
    {"dbit", "crdt"},
    {"income", "expense"},
    {"soll", "haben"},
    {"af", "bij"},
    {"收入", "支出"},
)


def check_no_sign_is_lost(survey: Survey, ids: list[str], targets: list[str]) -> None:
    """Many accounts write every amount as positive, and its side in a column of its own."""
    if survey.options.id or survey.settled:
        return
    for name in survey.of_kind(survey.free_besides(ids)[:MOST_TRIED], "text"):
        if not _holds_sides(survey, name) or survey.count([*ids, name]) == survey.count(ids):
            continue  # a series that keeps to one side needs no sign
        if targets and _is_unsigned_on_both(survey, targets[0], name):
            raise InputError(
                f"'{name}' tells money in from money out ({listing(survey.cells(name))}), and "
                f"'{targets[0]}' has no sign. Give {flags_for('id', [*ids, name])} for a series of "
                "each side"
            )


def _holds_sides(survey: Survey, name: str) -> bool:
    """Initials such as S and H count only under a name that spells them out."""
    cells = survey.cells(name)
    found = {names.plain(cell) for cell in cells} if len(cells) == 2 else set()
    return any(
        found == pair or (found == {word[0] for word in pair} and names.mentions(name, pair))
        for pair in _SIDES
    )


def _is_unsigned_on_both(survey: Survey, target: str, sides: str) -> bool:
    cells = survey.cells(target)
    is_filled = pd.Series(cells.str.contains("[1-9]").to_numpy(bool)[survey.codes(target)])
    on_both = is_filled.groupby(survey.codes(sides)).any().all()
    return bool(on_both and not cells.str.contains("[-−(]").any())

"""Find the columns to forecast, and their decimal mark."""

import re

import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.bookkeeping import adds_up, describes_rows
from horizonband.reading.finder.kinds import kind_of, sample_of
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_column import MOST_TRIED
from horizonband.reading.layout import TITLE, Layout
from horizonband.reading.values.categories import as_categories
from horizonband.reading.values.numbers import FLAGS, Digits, digits_of, text_columns

MOST_CATEGORIES = 10_000


def find_targets(survey: Survey, free: list[str], ids: list[str], dated: bool) -> list[str]:
    if called := names.called(free, (*names.TARGET, *(names.VALUE if ids else ()))):
        return called[:1]
    numeric = survey.of_kind(free, "number")
    if numeric and not ids:
        numeric += [n for n in survey.of_kind(free, "text") if _is_partly_numbers(survey, n)]
    numeric = [name for name in numeric if names.plain(name) not in names.ID] or numeric
    aside = {name for name in numeric[:MOST_TRIED] if describes_rows(survey, name, ids, dated)}
    numeric = [name for name in numeric if name not in aside] or numeric
    if twice := [
        name for name in numeric if f"{name} (2)" in survey.kinds and f"{name} (2)" in numeric
    ]:
        raise InputError(
            f"two columns are named {listing(twice)}. Rename one, or choose with --target: the "
            f"second is '{twice[0]} (2)'"
        )
    if set(ids) - {TITLE} and len(numeric) > 1:
        raise InputError(f"the columns {listing(numeric)} all hold numbers. Choose with --target")
    if survey.options.duplicates == "sum":
        numeric = [name for name in numeric if adds_up(survey, name)] or numeric
    if not numeric and len(free) != 1:
        raise InputError("no column of numbers is left to forecast. Name one with --target")
    return numeric or free


def _is_partly_numbers(survey: Survey, name: str) -> bool:
    """Whether it is a series with a word, such as 'err', in many of its cells."""
    cells = set(sample_of(survey.table[name], survey.options.na))
    numbers = sum(kind_of(cell) == "number" and not cell.startswith("00") for cell in cells)
    return numbers > 3 and len(cells) - numbers in (1, 2) and not names.is_code(name)


def find_categories(
    survey: Survey, layout: Layout, known: Layout | None
) -> dict[str, tuple[str, ...]]:
    """The covariates that hold text, each with its categories. Known ones keep their numbers."""
    found = {}
    for name in layout.exog:
        earlier = {n.casefold(): c for n, c in known.categories.items()} if known else {}
        if known and name.casefold() not in earlier:
            continue
        if not known and survey.kinds[name] != "text":
            continue
        cells = as_categories(survey.cells(name))
        if known or not set(cells.str.lower()) <= {*FLAGS, ""}:
            found[name] = tuple(dict.fromkeys([*earlier.get(name.casefold(), ()), *sorted(cells)]))
            if len(found[name]) > MOST_CATEGORIES:
                raise InputError(f"'{name}' has over {MOST_CATEGORIES:,} categories. Leave it out")
    return found


def find_decimal(values: pd.DataFrame, layout: Layout) -> str | None:
    """The decimal mark, if a cell depends on it."""
    values = values.iloc[:, text_columns(values)]
    if values.empty:
        return None
    digits = digits_of(values, layout.na)
    if digits.is_plain and layout.separator != ";":
        return "." if digits.matching(r"-?\d+\.\d+").any() else None
    point, comma = digits.fits("."), digits.fits(",")
    if not (point | comma).all():
        raise InputError(
            f"{digits.first(~point & ~comma)} is not a number. If it means missing, use --na"
        )
    if not point.all() and not comma.all():
        raise InputError(
            f"{digits.first(~point)} and {digits.first(~comma)} differ in decimal mark"
        )
    if point.all() != comma.all():
        return "." if point.all() else ","
    unclear = digits.unclear()
    if not unclear.any():
        return None
    if layout.separator != ";" and _has_points(digits, layout):
        return "."
    raise InputError(
        f"{digits.first(unclear)} may have decimals or thousands. Give --decimal . or ,"
    )


def _has_points(digits: Digits, layout: Layout) -> bool:
    """Decide for cells such as 1.234 or 1,234, where no other cell shows the mark."""
    if not digits.text.str.contains(",").any():
        return True
    is_american = (layout.date_format or "").startswith(("mdy", "%m/%d"))
    has_dollars = any(re.search("[$£]", str(cell)) for cell in digits.table.iloc[0])
    # Beside whole numbers in the hundreds, 1,234 is a thousand and more.
    return is_american or has_dollars or bool(digits.matching(r"-?\d{3}").any())

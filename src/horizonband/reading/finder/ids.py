"""Find the columns that tell series apart."""

import numpy as np

from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.finder.survey import Survey
from horizonband.reading.layout import TITLE, flags_for

FEWEST_TIMES = 2.5  # of the average series. With fewer, the ids are those of orders or receipts
SPARSE = 0.15  # share of the times at which the average series has a row


def find_ids(survey: Survey, free: list[str], moments: np.ndarray | None, spare: int) -> list[str]:
    """``moments`` numbers each row's time. ``spare`` columns of numbers must be left for values."""
    if survey.options.id:
        return survey.id
    called = names.called(free, names.LABEL)
    if called and names.plain(called[0]) == "uniqueid":
        # A log gives that name to the number of each call or event.
        may_be_log = moments is not None and moments.max() > 7 and not survey.future
        if survey.settled or not may_be_log or survey.count(called[:1]) < len(survey.table):
            return called[:1]
        called = called[1:]
    numeric = survey.of_kind(free, "number")
    called = [n for n in called if n not in numeric or len(numeric) > spare or names.is_code(n)]
    labels = [name for name in called if _repeats(survey, name)][:1]
    if moments is None and TITLE in free:
        return [TITLE, *labels]
    if moments is None or moments.max() + 1 == len(moments):
        return labels or survey.of_kind(called, "text")[: len(survey.table) == 1]
    times = int(moments.max()) + 1

    def separates(name: str) -> bool:
        """Not as a weekday or a remark would, by the luck of one repeated row."""
        count = survey.count([name], moments)
        return count > 1.2 * times or (
            count > times and survey.runs(name) == len(survey.cells(name))
        )

    def recurs(columns: list[str]) -> bool:
        return times < 8 or survey.count(columns, moments) >= FEWEST_TIMES * survey.count(columns)

    codes = [name for name in numeric[: len(numeric) - spare + 1] if names.is_code(name)]
    codes = codes[: len(numeric) - spare]
    texts = [name for name in survey.of_kind(free, "text") + codes if separates(name)]
    candidates = [name for name in dict.fromkeys(called + texts) if recurs([name])]
    if survey.options.duplicates == "error":
        candidates += _numbered(
            survey, [n for n in numeric if n not in candidates], candidates, moments, spare
        )
    distinct = survey.count(candidates, moments)
    if distinct == times:  # the repeated times are duplicates within one series
        return labels
    articles = [name for name in candidates if names.mentions(name, names.ARTICLE)]
    # The fewest columns that separate the rows as well as all of them do.
    last_first = candidates[::-1]
    for name in sorted(last_first, key=lambda name: not (survey.cells(name) == "").any()):
        others = [other for other in candidates if other != name]
        if others and survey.count(others, moments) == distinct:
            candidates = others
    if not recurs(candidates):
        return []
    # A store that is alone today may have fellows tomorrow.
    lone = [name for name in survey.of_kind(labels, "text") if len(survey.cells(name)) == 1]
    chosen = [name for name in survey.kinds if name in candidates + lone]
    if survey.options.duplicates == "error":
        _check_not_single_sales(survey, chosen, called, articles, moments)
    else:
        survey.notes.append(
            f"There is a series for each {listing(chosen)}; --id none makes one of all."
        )
    return chosen


def _check_not_single_sales(
    survey: Survey, chosen: list[str], called: list[str], articles: list[str], moments: np.ndarray
) -> None:
    """A till also says who bought and how they paid, which would scatter each article's sales."""
    series = survey.count(chosen)
    if survey.settled or survey.count(chosen, moments) >= SPARSE * series * (moments.max() + 1):
        return
    scattered = [name for name in articles if survey.count([*chosen, name]) > series]
    if set(chosen) & {*called, *articles}:
        scattered = []
    named = [name for name in chosen if name in called] or scattered[:1] or chosen[:1]
    if scattered or len(chosen) - len(named) > 1:
        few, all_of = flags_for("id", named), flags_for("id", chosen)
        raise InputError(
            f"the rows look like single sales: a series for each {listing(chosen)} would have few "
            f"values. Give {few} --duplicates sum, or {all_of} --duplicates sum"
        )


def _numbered(
    survey: Survey, numeric: list[str], chosen: list[str], moments: np.ndarray, spare: int
) -> list[str]:
    """Columns of whole numbers that complete a key, as a department's number does a store's."""
    added: list[str] = []
    before, rows = survey.count(chosen, moments), len(survey.table)
    if before * 1.2 > rows:
        return []
    for name in numeric[:10]:
        if len(numeric) - len(added) <= spare or names.plain(name) in names.TARGET:
            continue
        if survey.is_whole(name) and len(survey.cells(name)) <= rows / 2:
            added.append(name)
            distinct, series = survey.count(chosen + added, moments), survey.count(chosen + added)
            in_runs = np.count_nonzero(np.diff(survey.keys(chosen + added))) < series
            is_dense = distinct >= 0.6 * series * (moments.max() + 1)
            if not (in_runs or is_dense):
                added.pop()
            elif distinct > 0.98 * rows or distinct == survey.count(list(survey.kinds)):
                return added
    return []


def _repeats(survey: Survey, name: str) -> bool:
    """Whether a column is a label: text that recurs, or numbers that stay put for a stretch."""
    distinct, rows = len(survey.cells(name)), len(survey.table)
    if survey.kinds[name] == "number":
        return survey.runs(name) == distinct <= rows / 3
    return distinct < rows

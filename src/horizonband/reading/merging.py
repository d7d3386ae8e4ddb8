"""Add new rows to what was observed.

The one rule: a value replaces the stored one of its series and time, and a blank replaces nothing.
Periods, sums and zeros are then derived anew, so the history is what one whole file would give.
Where several rows share a time and are summed or averaged, ``overlap`` says whether new ones add
to the stored ones or replace them, unless they plainly include them.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from horizonband.data.observed import TOTAL, Observed
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel
from horizonband.errors import InputError, listing
from horizonband.reading.grid.derive import as_observed, derive
from horizonband.reading.grid.leaps import check_for_leaps
from horizonband.reading.grid.placing import positions_of, refuse_row
from horizonband.reading.layout import Layout
from horizonband.reading.read import Reading, digest
from horizonband.reading.sums import join_group, with_sums
from horizonband.reading.undated import at_their_rows
from horizonband.reading.values.codes import check_for_codes

REMEMBERED_FILES = 1000
GROWN = 3  # times at which new rows include the stored ones, from which they are not added twice


def merge(old: Panel, new: Reading, options: ReadOptions, may_be_rerun: bool = False) -> Panel:
    """The panel with the new rows, or ``old`` itself if they change nothing.

    Rows without times cannot show that they came before, as they may if the call ``may_be_rerun``.
    """
    layout, notes, seen = new.layout, new.notes, old.source["seen"]
    if not new.observed:
        return old
    if any(one.values.shape[1] != 1 + len(old.exog_names) for one in new.observed):
        raise InputError(f"the covariates were {listing(old.exog_names) or 'none'}, unlike now")
    key, stored = digest(new.observed), {one.name: one for one in rows_of(old)}
    arrivals = _by_stored_names(new.observed, stored)
    if new.observed[0].calendar.unit == "row":
        is_long, may_be_rerun = bool(layout.id), may_be_rerun and bool(seen)
        arrivals = at_their_rows(arrivals, old, is_long, options.overlap, may_be_rerun)
    elif key in seen and _is_held(arrivals, stored, layout, options):
        notes.append("These rows were taken in before, so nothing was changed.")
        return old
    if not options.allow_gap:
        check_for_leaps(list(stored.values()), arrivals)
    for one in arrivals:
        stored[one.name] = (
            _joined(stored[one.name], one, layout, options) if one.name in stored else one
        )
    observed = list(stored.values())
    groups = {label: dict(columns) for label, columns in old.source["groups"].items()}
    for label, columns in new.groups.items():
        for column, value in columns.items():
            join_group(groups, label, column, value)
    series = with_sums(derive(observed, layout, notes), layout, groups, notes)
    check_for_codes(series, old.exog_names, options.na, old.series)
    source = {
        "layout": layout.model_dump(mode="json"),
        "groups": groups,
        "seen": [*seen, key][-REMEMBERED_FILES:],
    }
    merged = Panel(
        series, old.exog_names, old.source | source, [], observed if layout.keeps_rows else None
    )
    same_rows = old.observed is None or digest(observed) == digest(old.observed)
    return old if same_rows and merged.checksum() == old.checksum() else merged


def rows_of(panel: Panel) -> list[Observed]:
    """What was observed of each series that is no sum."""
    return panel.observed or [as_observed(one) for one in panel.series if not one.members]


def _is_held(
    arrivals: list[Observed], stored: dict[str, Observed], layout: Layout, options: ReadOptions
) -> bool:
    """Whether the values of a file that came before still stand. If not, it may be a stale copy."""
    for one in arrivals:
        old, new = stored[one.name], replace(one, calendar=stored[one.name].calendar)
        old_keys, new_keys = _keys(old, new, layout.duplicates)
        for was, now in zip(old.values.T, new.values.T, strict=True):
            held, sent = np.isin(old_keys, new_keys), ~np.isnan(now)
            pairs = zip(new_keys[sent], now[sent], strict=True)
            if set(zip(old_keys[held], was[held], strict=True)).issuperset(pairs):
                continue
            if options.overlap == "replace":
                return False
            raise InputError(
                f"these rows were taken in before, and '{one.name}' has been revised since, so "
                "the state is unchanged. Give --overlap replace to go back to these values"
            )
    return True


def _by_stored_names(arrivals: list[Observed], stored: dict[str, Observed]) -> list[Observed]:
    """A column's name may change its case, as it may for a flag."""
    by_case = {name.casefold(): name for name in stored}
    taken = {one.name for one in arrivals}
    renamed = []
    for one in arrivals:
        name = one.name if one.name in stored else by_case.get(one.name.casefold(), one.name)
        renamed.append(replace(one, name=name) if name not in taken else one)
    return renamed


def _joined(old: Observed, new: Observed, layout: Layout, options: ReadOptions) -> Observed:
    new = replace(new, calendar=old.calendar)
    old_keys, new_keys = _keys(old, new, layout.duplicates)
    values = old.values.copy()
    for column in range(values.shape[1]):
        given = new_keys[~np.isnan(new.values[:, column])]
        if column == 0 and layout.duplicates in ("sum", "mean"):
            given = _replaced(old, old_keys, new, new_keys, layout, options.overlap)
        values[np.isin(old_keys, given), column] = np.nan
    # A row that is left with nothing goes, unless it alone says that the series had that time.
    kept = ~np.isnan(values).all(axis=1) | ~np.isin(old_keys, new_keys)
    times = np.concatenate([old.times[kept], new.times])
    rows = np.concatenate([old.rows[kept], new.rows])
    both = replace(old, times=times, values=np.vstack([values[kept], new.values]), rows=rows)
    return both.take(np.argsort(times, kind="stable"))


def _keys(old: Observed, new: Observed, duplicates: str) -> tuple[np.ndarray, np.ndarray]:
    """Rows with the same key are about the same thing: a period, or an exact time within one."""
    old_periods, new_periods = positions_of(old), positions_of(new)
    if duplicates == "error":
        return old_periods, new_periods
    totals = old_periods[old.rows == TOTAL]
    return (
        np.where(np.isin(old_periods, totals), old.calendar.times(old_periods), old.times),
        np.where(np.isin(new_periods, totals), old.calendar.times(new_periods), new.times),
    )


def _replaced(
    old: Observed,
    old_keys: np.ndarray,
    new: Observed,
    new_keys: np.ndarray,
    layout: Layout,
    overlap: str | None,
) -> np.ndarray:
    """The keys whose stored rows give way to the new ones."""
    shared = np.intersect1d(old_keys[old.known], new_keys[new.known])
    if overlap == "replace" or not len(shared):
        return shared
    unclear = [
        key
        for key in shared
        if not _includes(_with_key(new, new_keys, key), _with_key(old, old_keys, key), layout)
    ]
    if overlap == "add":
        return shared if not unclear and len(shared) >= GROWN else shared[:0]
    if unclear:
        raise refuse_row(
            new,
            int(np.argmax(new_keys == unclear[0])),
            f"already has other rows of '{new.name}'. Give --overlap add if the new rows come on "
            "top of those, or --overlap replace if they stand in their place",
        )
    return shared


def _with_key(one: Observed, keys: np.ndarray, key: int) -> Observed:
    return one.take(slice(*np.searchsorted(keys, [key, key + 1])))


def _includes(new: Observed, old: Observed, layout: Layout) -> bool:
    """Whether the new rows of one time plainly hold the old ones."""
    was, now = old.values[old.known, 0], new.values[new.known, 0]
    if Counter(was) <= Counter(now):
        return True
    combine = np.sum if layout.duplicates == "sum" else np.mean
    is_total = (old.rows == TOTAL).any()
    return bool(is_total and (np.isclose(combine(now), combine(was)) or not was.any()))

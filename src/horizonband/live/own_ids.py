"""Give a result the id columns of the user's own table, so that the two can be joined."""

from typing import Any

import pandas as pd

from horizonband.data.panel import Panel, Series
from horizonband.reading.later import stored_layout
from horizonband.reading.layout import Layout
from horizonband.reading.sums import Groups


def with_own_ids(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """In front: the ids, the columns that were summed by, ``target`` and ``is_sum``.

    A sum has a value only in the columns that it was summed by.
    """
    layout, groups = stored_layout(panel), panel.source["groups"]
    rows = {one.name: _own(one, layout, groups) for one in panel.series if not one.members}
    columns = list(dict.fromkeys(name for row in rows.values() for name in row))
    grouping = {*layout.id, *layout.summed_columns}
    for one in [one for one in panel.series if one.members]:
        rows[one.name] = {
            column: value
            for column, value in rows[one.members[0]].items()
            if f"/{column}={value}/" in f"/{one.name}/" or column not in grouping
        }
    ids = pd.DataFrame(list(rows.values()), list(rows), columns, dtype="string")
    types, is_sum = panel.source["id_types"], [bool(one.members) for one in panel.series]
    for name in ids.columns.intersection(list(types)):
        ids[name] = _as_numbers(ids[name], types[name])
    names = pd.Series(ids.index, ids.index)
    if layout.id == ("unique_id",) and "unique_id" in types and "target" not in ids:
        own = ids["unique_id"]
        names = own.astype(object).fillna(names) if own.hasnans else own
    ids = ids.drop(columns="unique_id", errors="ignore")
    ids = ids.rename(columns={name: f"{name}_id" for name in [*table.columns, "is_sum"]})
    ids["is_sum"] = pd.Series(is_sum, [one.name for one in panel.series])
    rows_ids = ids.loc[table["unique_id"]].set_axis(table.index)
    unique_id = names.loc[table["unique_id"]].set_axis(table.index)
    return pd.concat([rows_ids, table.assign(unique_id=unique_id)], axis=1)


def _as_numbers(ids: pd.Series, kind: str) -> pd.Series:
    """In the caller's type, or one that allows the blanks of sums. Later ids may not fit either."""
    try:
        numbers = pd.to_numeric(ids)
    except ValueError:
        return ids
    if numbers.hasnans:
        return numbers
    own = numbers.astype(kind)
    return own if (own == numbers).all() else numbers


def _own(series: Series, layout: Layout, groups: Groups) -> dict[str, Any]:
    label, row = series.group or series.name, {}
    if layout.id:
        row = dict(zip(layout.id, label.split("/", len(layout.id) - 1), strict=False))
        row |= groups.get(label, {})
    if series.group:
        row["target"] = series.name.removeprefix(f"{label}/")
    return row

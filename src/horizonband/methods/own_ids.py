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
    layout, groups = stored_layout(panel), panel.source.get("groups", {})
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
    whole = ids.columns.intersection(panel.source.get("whole_columns", []))
    for name in [name for name in whole if ids[name].str.fullmatch(r"-?\d{1,18}").all()]:
        ids[name] = ids[name].astype("Int64")
    ids = ids.drop(columns="unique_id", errors="ignore")
    ids = ids.rename(columns={name: f"{name}_id" for name in [*table.columns, "is_sum"]})
    ids["is_sum"] = ids.index.isin([one.name for one in panel.series if one.members])
    return pd.concat([ids.loc[table["unique_id"]].set_axis(table.index), table], axis=1)


def _own(series: Series, layout: Layout, groups: Groups) -> dict[str, Any]:
    label, row = series.group or series.name, {}
    if layout.id:
        row = dict(zip(layout.id, label.split("/", len(layout.id) - 1), strict=False))
        row |= groups.get(label, {})
    if series.group:
        row["target"] = series.name.removeprefix(f"{label}/")
    return row

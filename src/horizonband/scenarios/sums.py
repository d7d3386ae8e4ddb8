"""Sums over series: of their draws, of their means, and of their special days."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series, start_clocks
from horizonband.data.table_kinds import table_kind

RECENT = 100  # values that give a member's share of its sum


def members_by_row(series: list[Series]) -> dict[int, np.ndarray]:
    """The rows of the members of each sum, where all of them are among these series."""
    place = {one.name: row for row, one in enumerate(series)}
    return {
        row: np.array([place[name] for name in one.members])
        for row, one in enumerate(series)
        if one.members and place.keys() >= set(one.members)
    }


def members_added(
    draws: np.ndarray, members: dict[int, np.ndarray], clocks: np.ndarray, seen: np.ndarray
) -> np.ndarray:
    """(sums, steps, draws). A sum keeps its own unless all members are forecast from its cutoff."""
    added = draws[[*members]]
    for own, (row, rows) in zip(added, members.items(), strict=True):
        lead = clocks[rows] - clocks[row]
        has_started = lead < seen[row]
        if (lead + seen[rows] == seen[row])[has_started].all():
            total = draws[rows[has_started]].sum(axis=0)
            np.copyto(own, total, where=~np.isnan(total))
    return added


def sum_of_draws(total: Series, members: list[Series], draws: list[np.ndarray]) -> np.ndarray:
    """(steps, draws). A member that is further on than its sum has values for the first steps."""
    found = np.zeros_like(draws[0])
    leads = np.round(start_clocks(members) - total.calendar.clock()).astype(int)
    for one, lead, own in zip(members, leads, draws, strict=True):
        known = np.append(np.zeros(max(lead - len(total), 0)), one.y[max(len(total) - lead, 0) :])
        known = known[: len(found)]
        found[: len(known)] += known[:, None]
        found[len(known) :] += own[: len(found) - len(known)]
    return found


def agreeing(table: pd.DataFrame, series: list[Series], settings: dict[str, Any]) -> pd.DataFrame:
    """One method's intervals, where a sum meets members that were not calibrated beside it.

    Its mean is the total of theirs. If its band and the total of theirs do not even touch, as when
    a large member has just started, it takes their total, and its bounds are stretched to hold it.
    """
    pairs = [(one.name, name) for one in series for name in one.members]
    if not pairs or table.empty:
        return table
    table, keys = table.reset_index(drop=True), ["unique_id", "cutoff", "ds"]
    bounds = list(table_kind(table).bounds)
    reach = table[bounds].sub(table["point"], axis=0).abs().max(axis=1)
    cells = table[[*keys, "point"]].assign(reach=reach, is_zero=table["point"] == 0)
    cells = cells.groupby(keys, as_index=False).max()
    parts = pd.DataFrame(pairs, columns=["sum", "unique_id"])
    is_whole = parts["unique_id"].isin(cells["unique_id"]).groupby(parts["sum"]).transform("all")
    parts = parts[is_whole].assign(size=parts.groupby("sum")["sum"].transform("size")).merge(cells)
    parts["present"] = parts.groupby(["sum", "cutoff"])["unique_id"].transform("nunique")
    totals = parts[parts["present"] == parts["size"]].groupby(["sum", "cutoff", "ds"])
    totals = totals[["point", "reach", "is_zero"]].sum().rename_axis(keys)
    theirs = table[keys].join(totals, on=keys)
    misfit = (theirs["point"] - table["point"]).fillna(0)
    room = theirs["reach"] + table[keys].merge(cells, how="left")["reach"]
    # Members that are mostly 0 have no reach, and medians that add up to less than their sum's.
    moved = misfit * ((misfit > room) | (misfit < -room) & (theirs["is_zero"] == 0))
    means_add = settings["point"] == "mean" and settings["band"] != "peak"
    table["point"] += misfit if means_add else moved
    for name in bounds:
        side = {"lower": -1, "upper": 1}.get(name) or np.sign(table["quantile"] - 0.5)
        table[name] += moved * (side * moved >= 0)
    return table


def with_members_days(days: list[dict[str, Any]], series: list[Series]) -> list[dict[str, Any]]:
    """A sum has the special days of its members, each as large as it is in the sum."""
    by_name, own = {one.name: one for one in series}, defaultdict(list)
    for day in days:
        own[day["unique_id"]].append(day)
    found = [day for day in days if not by_name[day["unique_id"]].members]
    for total in [one for one in series if one.members]:
        alike = defaultdict(list)
        for day in (day for name in total.members for day in own[name]):
            alike[day["name"]].append(day)
        for same in alike.values():
            sizes = [_level(by_name[day["unique_id"]]) / 100 for day in same]
            shares = np.where([day["unit"] == "percent" for day in same], sizes, 1)
            shares = 100 * shares / _level(total)
            summed = {
                key: float(shares @ [day[key] for day in same]) for key in ("effect", "spread")
            }
            most = {key: max(day[key] for day in same) for key in ("seen", "found")}
            found.append(same[0] | summed | most | {"unique_id": total.name, "unit": "percent"})
    return found


def _level(series: Series) -> float:
    return float(np.abs(series.y[~np.isnan(series.y)][-RECENT:]).mean()) or 1.0

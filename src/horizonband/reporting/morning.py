"""What a planner wants to know of each series after an update: what changed, and what is wrong."""

from collections import defaultdict

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.data.table_kinds import table_kind
from horizonband.errors import listing
from horizonband.live.model import Model
from horizonband.live.notebook import Entry

TROUBLES = ("skipped", "infinite", "stale")  # the kinds of note that hold until they are mended
EVENTS = ("set_aside", "shifted")  # those that matter until the series has newer values


def beside_earlier(forecast: pd.DataFrame, earlier: pd.DataFrame, over_time: bool) -> pd.DataFrame:
    """With the point ``before`` the update, and whether the new one has ``left`` that interval.

    Totals from two cutoffs are of different times, so they are not compared.
    """
    if earlier.empty or forecast.empty:
        return forecast.assign(before=np.nan, left=False)
    keys = ["unique_id", "ds", *["cutoff"] * over_time]
    reach = {"before": ("point", "first")}
    if table_kind(earlier).asked == "level":
        reach |= {"least": ("lower", "min"), "most": ("upper", "max")}
    both = forecast.join(earlier.groupby(keys).agg(**reach), on=keys)
    left = (both["point"] < both.get("least", -np.inf)) | (both["point"] > both.get("most", np.inf))
    return forecast.assign(before=both["before"], left=left)


def reasons_for_attention(
    model: Model, news: list[Entry], forecast: pd.DataFrame, too_low: list[str]
) -> dict[str, list[str]]:
    """By series, the gravest first."""
    reasons = defaultdict(list)
    for entry in model.notebook.entries:
        if entry.kind in TROUBLES:
            reasons[entry.unique_id].append(entry.note)
    for name in too_low:
        reasons[name].append("It has lately been missed too often for chance.")
    events = [entry for entry in news if entry.kind in EVENTS]
    for entry in events:
        reasons[entry.unique_id].append(entry.note)
    eventful = {entry.unique_id for entry in events}
    ends = {one.name: one.calendar.times(np.array(len(one) - 1)) for one in model.panel.series}
    for name, _, last in model.findings().outliers:
        if last == ends[name] and name not in eventful:
            reasons[name].append("Its latest value is set aside as an outlier.")
            eventful.add(name)
    for name, sentence in _members_to_blame(model.panel.series, eventful).items():
        reasons[name].append(sentence)
    moved = forecast.dropna(subset="before").groupby("unique_id")["left"].mean()
    for name in moved.index[moved > 0.5]:
        reasons[name].append("The forecast has moved outside the interval that was given before.")
    return dict(reasons)


def _members_to_blame(series: list[Series], eventful: set[str]) -> dict[str, str]:
    blamed = {one.name: [n for n in one.members if n in eventful] for one in series}
    return {
        name: f"Among its members, {listing(members)} had an outlier or a level shift."
        for name, members in blamed.items()
        if members and name in eventful
    }


def changes(model: Model, forecast: pd.DataFrame) -> dict[str, str]:
    """A sentence or two for each series, on what has come since its forecast before the latest."""
    rows = forecast.dropna(subset="before").drop_duplicates(["unique_id", "ds"])
    groups = rows.groupby("unique_id")[["point", "before"]]
    sums = groups.sum().assign(count=groups.size()).to_dict("index")
    found = defaultdict[str, str](lambda: "There is no earlier forecast to compare with.")
    for one in [one for one in model.panel.targets() if one.name in model.ledger.entries]:
        origins = model.ledger.entries[one.name].origins(one)
        if len(earlier := origins[origins < len(one)]):
            steps, own = len(one) - earlier[-1], sums.get(one.name)
            moved = _moved(**own) if own else "No earlier forecast overlaps."
            found[one.name] = f"{steps:,} new value{'s' * int(steps != 1)}. {moved}"
    return found


def _moved(point: float, before: float, count: int) -> str:
    shared = f"Over the {count:,} step{'s' * (count != 1)} that both cover, the forecast"
    if np.isclose(point, before):
        return f"{shared} is the same."
    size = f"{abs(point / before - 1):.1%}" if before > 0 else f"{abs(point - before) / count:.3g}"
    return f"{shared} is {size} {'higher' if point > before else 'lower'}."

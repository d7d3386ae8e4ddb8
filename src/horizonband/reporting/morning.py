"""What a planner wants to know of each series after an update: what changed, and what is wrong."""

from collections import defaultdict

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.live.model import Model
from horizonband.live.notebook import Entry

TROUBLES = ("skipped", "infinite", "stale")  # the kinds of note that hold until they are mended
EVENTS = ("set_aside", "shifted")  # those that matter on the night that they are new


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


def new_entries(model: Model, earlier: Model | None) -> list[Entry]:
    """Without an earlier model, every note is as old as the history, so none is news."""
    known = {entry.key for entry in (earlier or model).notebook.entries}
    return [entry for entry in model.notebook.entries if entry.key not in known]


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
    for entry in news:
        if entry.kind in EVENTS:
            reasons[entry.unique_id].append(entry.note)
    ends = {one.name: one.calendar.times(np.array(len(one) - 1)) for one in model.panel.series}
    for name, _, last in model.findings().outliers:
        if last == ends[name] and name not in reasons:
            reasons[name].append("Its latest value is set aside as an outlier.")
    moved = forecast.dropna(subset="before").groupby("unique_id")["left"].mean()
    for name in moved.index[moved > 0.5]:
        reasons[name].append("The forecast has moved outside the interval that was given before.")
    return dict(reasons)


def changes(model: Model, earlier: Model | None, forecast: pd.DataFrame) -> dict[str, str]:
    """A sentence or two for each series."""
    if earlier is None:
        return defaultdict(lambda: "There is no earlier update to compare with.")
    ends = {one.name: one.calendar.clock() + len(one) for one in earlier.panel.series}
    rows = forecast.dropna(subset="before").drop_duplicates(["unique_id", "ds"])
    groups = rows.groupby("unique_id")[["point", "before"]]
    sums = groups.sum().assign(count=groups.size()).to_dict("index")
    found = {}
    for one in model.panel.targets():
        if one.name not in ends:
            found[one.name] = "The series is new."
            continue
        steps = round(one.calendar.clock() + len(one) - ends[one.name])
        moved = _moved(**sums[one.name]) if one.name in sums else "No earlier forecast overlaps."
        found[one.name] = f"{steps or 'No'} new value{'s' * (steps != 1)}. {moved}"
    return found


def _moved(point: float, before: float, count: int) -> str:
    shared = f"Over the {count:,} step{'s' * (count != 1)} that both updates cover, the forecast"
    if np.isclose(point, before):
        return f"{shared} is the same."
    size = f"{abs(point / before - 1):.1%}" if before > 0 else f"{abs(point - before) / count:.3g}"
    return f"{shared} is {size} {'higher' if point > before else 'lower'}."

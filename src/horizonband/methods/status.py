"""How a stored model is doing, as plain data."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import covered, table_kind
from horizonband.errors import listing
from horizonband.methods.catalog import changed_settings
from horizonband.methods.changes import steps_behind
from horizonband.methods.model import Model
from horizonband.methods.state import Generation

# Coverage is too low if it lacks this much, and this many standard errors.
SHORTFALL, STANDARD_ERRORS = 0.05, 3
MOST_INDEPENDENT_SERIES = 4  # the series of a panel tend to miss on the same days
GROWN = 2  # times the history that it was trained on, from which a refit is wise


def status(model: Model, generations: list[Generation], max_age: float | None) -> dict[str, Any]:
    """``problems`` want someone's attention. ``refit`` gives the reasons for one."""
    targets, saved = model.panel.targets(), generations[0].get("saved")
    behind, coverage = steps_behind(targets), recent_coverage(model)
    skipped = model.skipped()
    low = [one for one in coverage if one["too_low"]]
    problems = [
        f"Level {one['level']:g} has lately covered {one['coverage']:.0%} of {one['count']:,}."
        for one in low
    ]
    if behind:
        problems.append(f"Stale: {listing(behind)}.")
    if skipped:
        problems.append(f"Skipped: {listing(skipped)}.")
    if max_age is not None and saved:
        hours = (datetime.now(UTC) - datetime.fromisoformat(saved)).total_seconds() / 3600
        problems += [f"Nothing has changed for {hours:,.0f} hours."] * (hours > max_age)
    shown = {"horizon", "levels", *changed_settings(model.method, model.settings)}
    settings = model.settings.model_dump(mode="json", include=shown - {"events"}, fallback=repr)
    if "probabilities" in settings:
        settings["quantile"] = settings.pop("probabilities")
        del settings["levels"]
    return {
        "ok": not problems,
        "problems": problems,
        "refit": ["Coverage is below its level."] * bool(low) + _unused_history(model),
        "method": model.label,
        "settings": settings
        | ({"events": len(model.settings.events)} if "events" in shown else {}),
        "reading": model.panel.source.get("options", {}),
        "saved": saved,
        "undo_steps": len(generations) - 1,
        "coverage": coverage,
        "series": [
            {
                "unique_id": one.name,
                "last": one.calendar.label(len(one) - 1),
                "length": len(one),
                "stale": one.name in behind,
                "skipped": skipped.get(one.name),
            }
            for one in targets
        ],
    }


def recent_coverage(model: Model) -> list[dict[str, Any]]:
    """For each level, of what the band promises: values, paths, all targets, or totals."""
    rows = model.past_intervals().dropna(subset="y")
    hit, kind = covered(rows) == 1, table_kind(rows)
    if model.settings.promise.joint_over == "steps":
        hit = hit.groupby([rows["level"], rows["unique_id"], rows["cutoff"]]).transform("all")
        rows = rows[rows["step"] == model.settings.horizon]
    elif model.settings.promise.joint_over == "series":
        group = rows["unique_id"].map({one.name: one.group for one in model.panel.series})
        hit = hit.groupby([rows["level"], group, rows["ds"]]).transform("all")
    return [
        _coverage(round(100 * asked / kind.certainty, 8), rows[rows[kind.asked] == asked], hit)
        for asked in model.settings.probabilities or model.settings.levels
    ]


def _coverage(level: float, rows: pd.DataFrame, hit: pd.Series) -> dict[str, Any]:
    if rows.empty:
        return {"level": level, "coverage": None, "count": 0, "too_low": False}
    promised, share = level / 100, float(hit[rows.index].mean())
    series = rows["unique_id"].nunique()
    forecasts = len(rows.drop_duplicates(["unique_id", "cutoff"]))
    # The steps of one forecast miss together too, so n of them count as about √n.
    independent = np.sqrt(len(rows) * forecasts) * min(MOST_INDEPENDENT_SERIES / series, 1)
    margin = max(SHORTFALL, STANDARD_ERRORS * np.sqrt(promised * (1 - promised) / independent))
    too_low = bool(share < promised - margin and independent >= 3)
    return {"level": level, "coverage": round(share, 4), "count": len(rows), "too_low": too_low}


def _unused_history(model: Model) -> list[str]:
    held = sum(map(len, model.panel.targets()))
    trained = sum(int(part.trained.sum()) for part in model.fitted)
    reasons = []
    if held >= GROWN * trained:
        reasons.append(f"It was trained on {trained:,} values, and now holds {held:,}.")
    starts = {name: start for part in model.fitted for name, start in part.starts.items()}
    older = [o.name for o in model.panel.series if o.calendar.start < starts.get(o.name, -np.inf)]
    if older and not model.settings.together:
        reasons.append(f"Older history of {listing(older)} is stored, but not used yet.")
    return reasons

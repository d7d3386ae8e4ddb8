"""How a stored model is doing, as plain data."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import covered, table_kind
from horizonband.errors import listing
from horizonband.live.changes import steps_behind
from horizonband.live.model import Model
from horizonband.live.state import Generation
from horizonband.methods.catalog import changed_settings
from horizonband.methods.shortfalls import shortfall_notes, too_low

# Coverage is too low if it lacks this much, and this many standard errors.
SHORTFALL, STANDARD_ERRORS = 0.05, 3
MOST_INDEPENDENT_SERIES = 4  # the series of a panel tend to miss on the same days
GROWN = 2  # times the history that it was trained on, from which a refit is wise


def status(model: Model, generations: list[Generation], max_age: float | None) -> dict[str, Any]:
    """``problems`` want someone's attention. ``refit`` gives the reasons for one."""
    targets, saved = model.panel.targets(), generations[0]["saved"]
    rows, behind = _recent_outcomes(model), steps_behind(targets)
    coverage, by_series = recent_coverage(model, rows), _by_series(model, rows)
    missing = set(by_series.loc[by_series["too_low"], "unique_id"])
    skipped = model.skipped()
    low = [one for one in coverage if one["too_low"]]
    problems = [
        f"Quantile {one['level'] / 100:g} has lately had {one['coverage']:.0%} of {one['count']:,} "
        "at or below it."
        if model.settings.quantile
        else f"Level {one['level']:g} has lately covered {one['coverage']:.0%} of {one['count']:,}."
        for one in low
    ]
    problems += shortfall_notes(by_series, model.settings.band)
    if model.unbounded:
        problems.append(f"Infinite bounds: {listing(model.unbounded)}.")
    if behind:
        problems.append(f"Stale: {listing(behind)}.")
    if skipped:
        problems.append(f"Skipped: {listing(skipped)}.")
    if max_age is not None and saved:
        hours = (datetime.now(UTC) - datetime.fromisoformat(saved)).total_seconds() / 3600
        problems += [f"Nothing has changed for {hours:,.0f} hours."] * (hours > max_age)
    shown = {"horizon", "levels", *changed_settings(model.method, model.settings)}
    settings = model.settings.model_dump(mode="json", include=shown - {"events"}, fallback=repr)
    if "quantile" in settings:
        del settings["levels"]
    return {
        "ok": not problems,
        "problems": problems,
        "refit": ["Coverage is below its level."] * bool(low or missing) + _unused_history(model),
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
                "too_low": one.name in missing,
            }
            for one in targets
        ],
    }


def _recent_outcomes(model: Model) -> pd.DataFrame:
    """With a ``hit`` for each of what the band promises: values, paths, all targets, or totals."""
    rows = model.past_intervals().dropna(subset="y")
    hit = covered(rows) == 1
    if model.settings.promise.joint_over == "steps":
        hit = hit.groupby([rows["level"], rows["unique_id"], rows["cutoff"]]).transform("all")
        rows = rows[rows["step"] == model.settings.horizon]
    elif model.settings.promise.joint_over == "series":
        group = rows["unique_id"].map({one.name: one.group for one in model.panel.series})
        hit = hit.groupby([rows["level"], group, rows["ds"]]).transform("all")
    below = rows["y"] < rows["value" if "value" in rows else "lower"]
    return rows.assign(hit=hit, below=below, above=(covered(rows) == 0) & ~below)


def _by_series(model: Model, rows: pd.DataFrame) -> pd.DataFrame:
    """As the metrics of a backtest."""
    settings, kind = model.settings, table_kind(rows)
    groups = rows.groupby(["unique_id", kind.asked])
    name = kind.coverage if settings.quantile else settings.promise.coverage
    table = groups[["hit", "below", "above"]].mean().rename(columns={"hit": name})
    is_path = settings.promise.joint_over == "steps"  # of which one row is left
    table = table.assign(
        n_points=groups.size() * (settings.horizon if is_path else 1)
    ).reset_index()
    return table.assign(too_low=too_low(table, settings.describe(), settings.horizon))


def recent_coverage(model: Model, rows: pd.DataFrame) -> list[dict[str, Any]]:
    """For each level or quantile, over all series."""
    kind = table_kind(rows)
    return [
        _coverage(round(100 * asked / kind.certainty, 8), rows[rows[kind.asked] == asked])
        for asked in model.settings.quantile or model.settings.levels
    ]


def _coverage(level: float, rows: pd.DataFrame) -> dict[str, Any]:
    if rows.empty:
        return {"level": level, "coverage": None, "count": 0, "too_low": False}
    promised, share = level / 100, float(rows["hit"].mean())
    is_low_quantile = "value" in rows and level < 50
    lacking = rows["below"].mean() - promised if is_low_quantile else promised - share
    series = rows["unique_id"].nunique()
    forecasts = len(rows.drop_duplicates(["unique_id", "cutoff"]))
    # The steps of one forecast miss together too, so n of them count as about √n.
    independent = np.sqrt(len(rows) * forecasts) * min(MOST_INDEPENDENT_SERIES / series, 1)
    margin = max(SHORTFALL, STANDARD_ERRORS * np.sqrt(promised * (1 - promised) / independent))
    is_low = bool(lacking > margin and independent >= 3)
    return {"level": level, "coverage": round(share, 4), "count": len(rows), "too_low": is_low}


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

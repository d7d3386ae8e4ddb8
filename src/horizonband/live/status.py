"""How a stored model is doing, as plain data."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from horizonband.errors import listing
from horizonband.forecasters.base import targets
from horizonband.live.changes import steps_behind
from horizonband.live.generations import Generation
from horizonband.live.model import Model
from horizonband.methods.catalog import changed_settings
from horizonband.methods.shortfalls import shortfall_notes

GROWN = 2  # times the history that it was trained on, from which a refit is wise


def status(model: Model, generations: list[Generation], max_age: float | None) -> dict[str, Any]:
    """``problems`` want someone's attention. ``refit`` gives the reasons for one."""
    series, saved, ledger = model.panel.targets(), generations[0]["saved"], model.ledger
    found, behind, issuing = model.coverage(), steps_behind(series), _issuing(model)
    coverage, by_series = found.levels, found.by_series
    missing = set(by_series.loc[by_series["too_low"], "unique_id"])
    # A what-if that lacked a series is no fault of the issued forecast.
    skipped = {name: cause for name, cause in model.skipped().items() if name in ledger.waiting}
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
        "refit": ["Coverage is below its level."] * bool(found.is_too_low) + _unused_history(model),
        "method": model.label,
        "settings": settings
        | ({"events": len(model.settings.events)} if "events" in shown else {}),
        "reading": model.panel.source.get("options", {}),
        "saved": saved,
        "undo_steps": len(generations) - 1,
        "coverage": coverage,
        "notes": _unissued_note(model, issuing),
        "series": [
            {
                "unique_id": one.name,
                "last": one.calendar.label(len(one) - 1),
                "length": len(one),
                "stale": one.name in behind,
                "skipped": skipped.get(one.name),
                "too_low": one.name in missing,
                "judged_from": one.calendar.label(ledger.first_judged(one)),
                "not_issued": issuing.get(one.name, [0])[0],
            }
            for one in series
        ],
    }


def _issuing(model: Model) -> dict[str, tuple[int, int]]:
    """By series, among the recent cutoffs that it learnt from: how many lack an issued forecast."""
    found = {}
    for part, unit in zip(model.fitted, model.units(model.panel.series), strict=True):
        strides = (
            part.trained * 0 + 1 if part.is_outdated else part.calibration.driver.schedule.stride
        )
        for one, trained, stride in zip(targets(unit), part.trained, strides, strict=True):
            origins = np.arange(trained, len(one), stride)
            origins = origins[origins >= model.ledger.first_judged(one)]
            own = model.ledger.entries.get(one.name)
            is_issued = np.isin(one.calendar.times(origins - 1), own.cutoffs if own else [])
            found[one.name] = int((~is_issued).sum()), len(origins)
    return found


def _unissued_note(model: Model, counts: dict[str, tuple[int, int]]) -> list[str]:
    lacking, cutoffs = max(counts.values(), default=(0, 0))
    if not lacking:
        return []
    alike = sum(pair == (lacking, cutoffs) for pair in counts.values())
    whose = "" if alike == len(counts) else f" of '{max(counts, key=counts.__getitem__)}'"
    takes_plans = model.panel.exog_names and model.settings.can.takes_covariates
    return [
        f"No forecast was issued from {lacking:,} of the last {cutoffs:,} cutoffs{whose}. The "
        "coverage leaves those out, and the calibrator learnt from forecasts that were made again"
        + (
            " from the true covariates, which may make the intervals too narrow."
            if takes_plans
            else "."
        )
    ]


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

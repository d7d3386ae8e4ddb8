"""``horizonband status`` and ``horizonband undo``."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.cli.console import say, show_facts, show_table
from horizonband.live import generations, state
from horizonband.live.status import status


def show(folder: Path, as_json: bool, max_age: float | None) -> bool:
    """Whether all is well."""
    found = status(state.load(folder), generations.listed(folder), max_age)
    if as_json:
        print(json.dumps(found, indent=1))
        return found["ok"]
    show_facts(
        {
            "Method": found["method"],
            "Settings": _pairs(found["settings"]),
            "Reading": _pairs(found["reading"]),
            "Saved": found["saved"],
            "Undo": f"{found['undo_steps']} step(s) kept",
            "Coverage": "; ".join(map(_coverage, found["coverage"])),
        }
    )
    series = pd.DataFrame(found["series"]).rename(columns={"unique_id": "series"})
    series = series.drop(columns=["judged_from", "not_issued"])
    series["note"] = series.pop("skipped").fillna("")
    series.loc[series.pop("stale") & (series["note"] == ""), "note"] = "stale"
    series.loc[series.pop("too_low") & (series["note"] == ""), "note"] = "covered too rarely"
    show_table(series.sort_values("note", key=lambda note: note == "", kind="stable"), most=50)
    say("")
    for line in found["notes"] + (found["problems"] or ["All is well."]):
        say(line)
    if found["refit"]:
        say(f"A refit would be wise: `horizonband forecast --state {folder} --refit`.")
        say(" ".join(found["refit"]))
    return found["ok"]


def undo(folder: Path) -> None:
    newest, *earlier = generations.undo(folder)
    when = f"as it was saved at {newest['saved']}" if newest["saved"] else "as it was before"
    say(f"The state in {folder} is {when}. It can go back {len(earlier)} more step(s).")


def _pairs(settings: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        parts = value if isinstance(value, list) else [value]
        return ", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)

    return "; ".join(f"{name} {shown(value)}" for name, value in settings.items())


def _coverage(found: dict[str, Any]) -> str:
    if not found["count"]:
        return f"no issued forecast has an outcome yet at level {found['level']:g}"
    return (
        f"{found['coverage']:.1%} of the last {found['count']:,} issued at level {found['level']:g}"
    )

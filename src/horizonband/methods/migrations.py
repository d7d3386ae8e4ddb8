"""Bring the content of a stored state up to the present format."""

from typing import Any

import numpy as np

from horizonband.data.options import ReadOptions
from horizonband.errors import warn
from horizonband.methods.model import Model
from horizonband.methods.record import Record
from horizonband.methods.settings import Settings
from horizonband.reading.layout import Layout


def restore(state: dict[str, Any], version: int, named: dict[str, Any]) -> Model:
    """Every method goes on exactly, except that ``auto`` of an earlier format is trained again."""
    if version == 1:
        state["panel"]["source"]["layout"] = _layout(state["panel"]).model_dump(mode="json")
    if version <= 2 and (settings := Settings(**state["settings"])).strategy == "auto":
        warn(
            f"The state has format {version}. Its history and settings are kept, and "
            f"{state['method']} was trained again from them, so its intervals may differ a little."
        )
        return Model.restore(state | {"fitted": []}, named).fit()
    if version == 1:
        starts = {one["name"]: one["calendar"]["start"] for one in state["panel"]["series"]}
        state["fitted"] = [_from_format_1(part, starts, settings) for part in state["fitted"]]
    if version <= 2:
        state["fitted"] = [_from_format_2(part, state["settings"]) for part in state["fitted"]]
    return Model.restore(state, named)


def _layout(panel: dict[str, Any]) -> Layout:
    """As much as format 1 says. Without ``columns``, the next file that agrees gives the rest."""
    source, calendar = panel["source"], panel["series"][0]["calendar"]
    options = ReadOptions(**source.get("options", {}))
    return Layout(
        time=[source["time"]] if source.get("time") else [],
        id=[source["id"]] if source.get("id") else [],
        target=source.get("targets", []),
        exog=panel["exog_names"],
        decimal=source.get("decimal"),
        date_format=source.get("date_order"),
        grid=(calendar["unit"], calendar["step"]),
        shown_zone=calendar["zone"],
        gathered=bool(options.freq),
        **options.model_dump(include={"input", "na", "freq", "duplicates", "gaps"}),
    )


def _from_format_1(
    part: dict[str, Any], starts: dict[str, int], settings: Settings
) -> dict[str, Any]:
    first, seen = part["tracker"]["first"], part["tracker"]["seen"]
    next_origin = seen + (first - seen) % settings.horizon
    added: dict[str, Any] = {"idle": np.zeros_like(seen), "sums": {"tables": {}}}
    return {
        "follows": False,
        "starts": [(name, starts[name]) for name in part["names"]],
        "trained": first,
        "forecaster": part["forecaster"],
        "tracker": part["tracker"] | added,
        "record": Record(settings, next_origin).state(),
    }


def _from_format_2(part: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    old, stride = part.pop("tracker"), settings["horizon"] if settings["origins"] == "block" else 1
    part["calibration"] = {
        "tracker": old | {"stride": np.full_like(old["seen"], stride)},
        "sums": old["sums"],
        "combination": {},
        "correction": old | {"own": None},
        **dict.fromkeys(["blend", "bottom_up", "rescale", "single"]),
    }
    return part

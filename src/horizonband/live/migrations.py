"""Bring the content of a stored state up to the present format, one format at a time.

Nothing else in the package knows what an earlier format held.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from horizonband.calibration.limits import Intervals
from horizonband.calibration.paper.settings import PAPERS_OWN
from horizonband.calibration.pending import MOST_PENDING, Pending
from horizonband.calibration.schedule import Schedule
from horizonband.data.archive import read_tree
from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Block
from horizonband.errors import listing, warn
from horizonband.forecasters.base import targets
from horizonband.live.ledger import Ledger
from horizonband.live.model import Model
from horizonband.methods.intervals import interval_table
from horizonband.methods.settings import Settings
from horizonband.reading.future import with_future
from horizonband.reading.layout import Layout
from horizonband.scenarios.past_errors import ErrorPaths

State = dict[str, Any]
FORMAT_3_ADAPTIVE = {"score": "scaled", "pooled": True, "window": 260, "rate": 0.0006}


def restore(state: State, version: int, named: dict[str, Any], arrays: Path) -> Model:
    """``auto`` of format 1 or 2 is trained again at once. Other rebuilds wait for a forecast."""
    model = Model.restore(upgraded(state, version), named)
    if version <= 3:
        _fill_ledger(
            model, state["fitted"], arrays.with_name(arrays.name.replace("arrays", "plan"))
        )
    if model.fitted:
        return model
    warn(
        f"The state has format {version}. Its history and settings are kept, and "
        f"{model.method} was trained again from them, so its intervals may differ a little."
    )
    return model.fit()


def upgraded(state: State, version: int) -> State:
    """In the present format. It has no ``fitted`` parts if those must be trained again."""
    if version <= 3:
        state["settings"] = _with_present_names(state["settings"])
        read = Settings(**state["settings"]).for_training()
        state["settings"] |= dict.fromkeys(read.keys() & {"blocks", "centre"}, False)
        _drop_unread(state["settings"])
        if Settings(**state["settings"]).delegates:  # which then read no score
            state["settings"]["score"] = "cqr"
    if version <= 2 and state["settings"]["strategy"] == "auto":
        state["fitted"] = []
    for migrate in (_from_format_1, _from_format_2, _from_format_3)[version - 1 :]:
        migrate(state)
    return state


def _with_present_names(settings: State) -> State:
    """Up to format 3 ``quantile`` named the rule, and a rate was kept where nothing read it."""
    names = {"quantile": "quantile_rule", "probabilities": "quantile"}
    renamed = {names.get(name, name): value for name, value in settings.items()}
    return renamed | ({"rate": None} if renamed["controller"] in ("pid", "dtaci") else {})


def _drop_unread(settings: State) -> None:
    """Up to format 3, ``adaptive`` was made of the paper's parts, and had their settings."""
    is_autos = settings.get("calibrator") is None and settings["strategy"] == "auto"
    if not is_autos and settings.get("calibrator") != "adaptive":
        return
    usual = Settings().model_dump() | FORMAT_3_ADAPTIVE
    dropped = {name: settings.pop(name) for name in sorted(PAPERS_OWN & settings.keys())}
    if settings["conformal"]:
        settings["nesting"] = "outwards"
    if own := [name for name, value in dropped.items() if value not in (usual[name], None)]:
        warn(f"The calibrator adaptive does not read {listing(own)}, so the state has lost that.")


def _from_format_1(state: State) -> None:
    panel = state["panel"]
    panel["observed"] = None
    panel["source"]["layout"] = _layout(panel).model_dump(mode="json")
    # The digest is of another kind, and only shows that there has been an update.
    panel["source"]["seen"] = list(filter(None, [panel["source"].pop("last_update", None)]))
    starts = {one["name"]: one["calendar"]["start"] for one in panel["series"]}
    state["fitted"] = [_part_of_format_1(part, starts) for part in state["fitted"]]


def _from_format_2(state: State) -> None:
    settings = state["settings"]
    stride = settings["horizon"] if settings["origins"] == "block" else 1
    for part in state["fitted"]:
        old = part.pop("tracker")
        part["calibration"] = {
            "tracker": old | {"stride": np.full_like(old["seen"], stride)},
            "sums": old["sums"],
            "combination": {},
            "correction": old | {"own": None},
        }
    state |= {"unforecast": {}, "unbounded": [], "notebook": []}


def _from_format_3(state: State) -> None:
    source, settings = state["panel"]["source"], Settings(**state["settings"])
    state["ledger"] = Ledger(settings).state()
    names = [one["name"] for one in state["panel"]["series"]]
    state["notebook"] = {"entries": state["notebook"], "series": names * bool(state["notebook"])}
    source["id_types"] = dict.fromkeys(source.pop("whole_columns", []), "int64")
    state["panel"]["source"] = {"options": {}, "groups": {}, "seen": []} | source
    for part in state["fitted"] if settings.trains_levels_apart else []:
        # A forecaster from format 1 or 2 was trained for all levels at once.
        trained = part["forecaster"].get("levels", [part["forecaster"]])
        levels = np.array_split(settings.levels, len(trained))
        pairs = zip(levels, trained, strict=True)
        part["forecaster"] = {"parts": [[own.tolist(), one] for own, one in pairs]}
    is_replaced = settings.is_adaptive or settings.can.has_members or settings.shared
    has_sums = any(one.get("members") for one in state["panel"]["series"])
    is_replaced |= settings.promise.over_time or (has_sums and settings.replays)
    for part in state["fitted"]:
        if settings.can.is_open and not is_replaced:  # each series was trained up to its end
            part["forecaster"]["dates"] = part["calibration"]["tracker"]["clocks"] + part["trained"]
        part |= {"sums": {"tables": {}}, "issued": {"batches": []}}
        part["calibration"] = None if is_replaced else _with_a_driver(part["calibration"], settings)


def _fill_ledger(model: Model, parts: list[State], plan: Path) -> None:
    """Formats 2 and 3 kept a forecast for each horizon of values, and format 3 the last plan.

    Those forecasts had been made again, so they are of use only where there are no covariates.
    """
    ledger, settings, horizon = model.ledger, model.settings, model.settings.horizon
    if model.panel.exog_names:
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile):
            blocks = {name: Block(Calendar(**at), values) for name, at, values in read_tree(plan)}
            series = targets(with_future(model.panel.series, blocks))
            unknown = np.full((len(series), horizon), np.nan)
            columns = ["unique_id", "step", "point", ledger.kind.asked, *ledger.kind.bounds]
            ledger.enter(series, pd.DataFrame(columns=columns, dtype=int), unknown > 0, unknown)
        parts = []
    for part, unit in zip(parts, model.units(model.panel.series), strict=False):
        record, unit = part.get("record", {"bounds": np.empty((0, 0))}), targets(unit)
        for back in range(-record["bounds"].shape[1], 0):
            bounds, closed = record["bounds"][:, back], record["closed"][:, back]
            origins = record["next_origin"] + back * horizon
            lower, upper = np.split(bounds[:, 1:], 2, axis=1)
            block = Intervals(bounds[:, 0], lower, upper, closed)
            table = interval_table(unit, origins[:, None], [block], "", settings)
            rows = np.flatnonzero(~closed.all(axis=1))
            then = [unit[row].head(origins[row]) for row in rows]
            ledger.enter(then, table, closed[rows], closed[rows])
    ledger.waiting = set(model.skipped())


def _with_a_driver(old: State, settings: Settings) -> State:
    """What waited for its outcome lay in slots that the schedule counted, and now by origin."""
    schedule = Schedule(settings, old["tracker"]["clocks"]).restore(old["tracker"])
    correction, stride, horizon = old["correction"], int(schedule.stride.min()), settings.horizon
    held = correction["issued"]  # a class's bounds, or else the paper's corrections
    if not settings.delegates:
        held = np.moveaxis(held[: 1 if settings.promise.scores_targets else None], -1, 2)
    issued, shown, rows = Pending(), Pending(), np.arange(len(held))
    issued.start((len(held), *held.shape[2:]), horizon, stride, horizon)
    for back in reversed(range(schedule.slots)):
        origins = schedule.latest_origin((schedule.seen - 1 - back * schedule.stride)[:, None])
        slots, was_made = schedule.slot_of(origins)[rows, 0], origins[:, 0] >= schedule.first
        issued.keep(origins[rows, 0], was_made[rows], held[rows, slots])
    cells = (len(schedule.seen), len(settings.promise.steps), 2, len(settings.levels))
    shown.start(cells, horizon, stride, MOST_PENDING)
    driver = {"schedule": old["tracker"], "stride": stride, "shown": shown.state()}
    return old | {
        "driver": driver | {"calibrator": correction | {"issued": issued.state()}},
        "past_errors": ErrorPaths(settings, schedule.clocks).state(),
        **dict.fromkeys(["drawn", "second"]),
    }


def _layout(panel: State) -> Layout:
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
        **options.model_dump(include={"input", "na", "freq", "duplicates"}),
        gaps=options.gaps or "missing",
    )


def _part_of_format_1(part: State, starts: dict[str, int]) -> State:
    first, seen = part["tracker"]["first"], part["tracker"]["seen"]
    added: dict[str, Any] = {"idle": np.zeros_like(seen), "sums": {"tables": {}}}
    return {
        "follows": False,
        "starts": [(name, starts[name]) for name in part["names"]],
        "trained": first,
        "forecaster": part["forecaster"],
        "tracker": part["tracker"] | added,
    }

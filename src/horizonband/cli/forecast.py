"""``horizonband forecast``."""

from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

from horizonband.api.arguments import as_options, as_panel
from horizonband.cli.console import (
    progress_shown,
    say,
    show_table,
)
from horizonband.cli.flags import default_method, events_file, given_settings
from horizonband.cli.outputs import Outputs
from horizonband.data.archive import is_stream
from horizonband.data.panel import Block, Panel
from horizonband.errors import InputError, warn
from horizonband.live import explanation, generations, state
from horizonband.live.changes import compare
from horizonband.live.model import Model
from horizonband.live.other_levels import asked_for, forecast_at
from horizonband.live.scenarios import Thresholds, thresholds, with_chances
from horizonband.live.stored_parts import require_named
from horizonband.methods.catalog import (
    HALVES,
    changed_settings,
    label_of,
    method_settings,
    refuse_unread,
)
from horizonband.methods.checks import check_data
from horizonband.methods.settings import Settings
from horizonband.parts.loading import is_table, name_of
from horizonband.reading.meaning import check_same_meaning
from horizonband.reading.plans import read_future
from horizonband.reading.rereading import read_whole_history

REFIT = "Add --refit to train anew on the whole history, or use another --state"


class Request(NamedTuple):
    file: Path | None
    reading: dict[str, Any]
    fitting: dict[str, Any]
    horizon: int | None
    method: str | None
    future: Path | None
    jobs: int | None
    folder: Path | None
    refit: bool
    explain: Path | None
    above: str | None
    issue: bool


def run(request: Request, outputs: Outputs) -> None:
    folder = request.folder
    outputs.check([request.file, request.future, events_file(request.fitting)])
    with generations.locked(folder) if folder else nullcontext():
        stored = _stored(request)
        if stored and not request.refit:
            model, asked = stored, _checked_settings(request, stored)
            _check_explains(request, model)
            panel = _merged(request, model)
            outputs.check_series(panel, asked)
            changed = model.use_events(asked.events) | (panel is not model.panel)
            with progress_shown("Updating"):
                changed |= model.renew(request.jobs)
                model.update(panel, request.jobs)
            future, limits = _future(request, model), _thresholds(request, model)
        else:
            model, changed = _plan(request, stored), True
            _check_explains(request, model)
            outputs.check_series(model.panel, model.settings)
            asked, future = model.settings, _future(request, model)
            limits = _thresholds(request, model)
            model.check_future(future)
            with progress_shown("Fitting"):
                model.fit(request.jobs)
        # The state moves on last, so that a night that fails can simply be run again.
        waiting = set(model.ledger.waiting)
        table = forecast_at(model, asked, future, request.jobs, request.issue)
        table = table if limits is None else with_chances(model, table, limits)
        changed |= request.issue or waiting != model.ledger.waiting
        written = outputs.write(model, table)
        if folder and changed:
            state.save(model, folder)
    if not is_stream(outputs.out):
        show_table(table.drop(columns=["cutoff", "step", "method"]))
        outcome = "saved" if changed else "unchanged"
        kept = f"; the state in {folder} is {outcome}" if folder else ""
        names = [", ".join(map(str, written[:-1])), str(written[-1])]
        say(f"Wrote {' and '.join(filter(None, names))}{kept}.")


def dry_run(request: Request) -> None:
    """Refuse what a real run would refuse before it trains, and write nothing."""
    stored = _stored(request)
    if stored and not request.refit:
        model, events = stored, _checked_settings(request, stored).events
        panel = _merged(request, model)
        lines = compare(model.panel, panel).lines()
        model.panel = panel
        lines += ["The table of events was replaced."] * (events != model.settings.events)
    else:
        model = _plan(request, stored)
        warn(*check_data(model.panel, model.settings))
        series = model.panel.targets()
        lines = [
            f"A model was trained on {len(series):,} series of {sum(map(len, series)):,} values."
        ]
    lines += ["The forecast replaced the issued one."] * request.issue
    _check_explains(request, model)
    model.check_future(_future(request, model))
    _thresholds(request, model)
    say("Nothing was written. After a real run:" if lines else "Nothing would change.")
    for line in lines:
        say(f"  {line}")


def _stored(request: Request) -> Model | None:
    if request.issue and not request.folder:
        raise InputError("--issue needs --state, which keeps the issued forecast")
    if request.folder and (request.file is None or generations.exists(request.folder)):
        given = given_settings(request.fitting, None)
        if request.refit:  # which keeps the choice of a model, if only its table's name changes
            table = given.get("forecaster")
            return state.load(request.folder, forecaster=table if is_table(table) else None)
        model = state.load(request.folder, **{n: given.get(n) for n in (*HALVES, "combine")})
        require_named(model.settings)
        return model
    return None


def _plan(request: Request, stored: Model | None) -> Model:
    """An unfitted model. What a refit does not give again stays as it was."""
    given = given_settings(request.fitting, request.horizon)
    method = request.method or (stored.method if stored else default_method(given))
    kept = _kept(stored, request.method, given) if stored else {}
    if not stored and request.file is None:
        raise InputError("give a FILE, or the --state of an earlier run")
    if not stored and "horizon" not in given:
        raise InputError("give --horizon, the number of steps to forecast")
    settings = method_settings(method, kept | given)
    refuse_unread(given, [settings])
    if stored:
        return stored.refit(method, settings, _history_for_refit(request, stored))
    return Model(method, settings, as_panel(request.file, request.reading))


def _history_for_refit(request: Request, stored: Model) -> Panel:
    """All that is stored, with the file's rows."""
    options = as_options(request.reading, stored.panel)
    if request.file and (whole := read_whole_history(request.file, options, stored.panel)):
        warn(*whole.notes)
        return whole
    check_same_meaning(options, stored.panel)
    panel = _merged(request, stored)
    warn(*compare(stored.panel, panel).notes())
    return panel


def _kept(stored: Model, method: str | None, given: dict[str, Any]) -> dict[str, Any]:
    """The stored settings, without a half that is now replaced, or that half's parameters."""
    kept = changed_settings(stored.method, stored.settings)
    if given.get("controller", "aci") != "aci":
        kept.pop("rate", None)
    for word in HALVES:
        was = name_of(kept[word]) if word in kept else None
        if given.get(word, was if method is None else None) != was:
            kept = {
                name: value for name, value in kept.items() if name not in (word, f"{word}_params")
            }
    return kept


def _checked_settings(request: Request, model: Model) -> Settings:
    """Those asked for, which may differ from the stored ones in events, levels and quantiles."""
    given = given_settings(request.fitting, request.horizon)
    asked = method_settings(model.method, _kept(model, None, given) | given)
    is_same = request.method in (None, model.method)
    before: dict[str, Any] = {"method": model.label, "combine": [], "pretrained": None}
    before |= model.settings.describe()
    now = {
        "method": label_of(model.method, asked) if is_same else request.method,
        **asked.describe(),
    }
    free = {"events", "levels", "quantile"}
    if asked_for(asked) != asked_for(model.settings):
        free.add("nesting")
    for name, was in before.items():
        if name not in free and now.get(name, was) != was:
            raise InputError(f"the state was fitted with {name} {was}, not {now[name]}. {REFIT}")
    refuse_unread(given, [asked])
    return asked


def _merged(request: Request, model: Model) -> Panel:
    if request.file is None:
        return model.panel
    options = as_options(request.reading, model.panel)
    check_same_meaning(options, model.panel)
    return model.merged(request.file, options, may_be_rerun=True)


def _future(request: Request, model: Model) -> dict[str, Block]:
    if request.future is None or (isinstance(_above(request), str) and not model.panel.exog_names):
        return {}
    return read_future(request.future, as_options(request.reading, model.panel), model.panel)


def _above(request: Request) -> float | str | None:
    with suppress(ValueError, TypeError):
        return float(request.above)  # type: ignore[arg-type]
    return request.above


def _thresholds(request: Request, model: Model) -> Thresholds | None:
    if request.above is None:
        return None
    options = as_options(request.reading, model.panel)
    return thresholds(_above(request), request.future, options, model)


def _check_explains(request: Request, model: Model) -> None:
    if request.explain:
        explanation.check_explains(model.settings)

"""``horizonband forecast``."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from horizonband.api.arguments import as_options, as_panel
from horizonband.cli.console import (
    check_outputs,
    check_table_name,
    plot_beside,
    progress_shown,
    say,
    show_table,
)
from horizonband.cli.flags import default_method, events_file, given_settings
from horizonband.data.archive import is_stream
from horizonband.data.panel import Block, Panel
from horizonband.data.tables import tidy, write_csv
from horizonband.errors import InputError, warn
from horizonband.methods import explanation, state
from horizonband.methods.catalog import (
    HALVES,
    changed_settings,
    label_of,
    method_settings,
    refuse_unread,
)
from horizonband.methods.changes import compare
from horizonband.methods.checks import check_data
from horizonband.methods.model import Model
from horizonband.methods.settings import Settings
from horizonband.methods.stored_parts import require_named
from horizonband.parts.loading import name_of
from horizonband.reading.later import read_future
from horizonband.reading.meaning import check_same_meaning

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


def run(request: Request, out: Path, plot: bool) -> None:
    check_table_name(out)
    folder, picture = request.folder, plot_beside(out) if plot else None
    explained = _explanation_files(request.explain, plot)
    check_outputs(
        [out, picture, *explained], [request.file, request.future, events_file(request.fitting)]
    )
    with state.locked(folder) if folder else nullcontext():
        stored = _stored(request)
        if stored and not request.refit:
            model, events = stored, _checked_settings(request, stored).events
            _check_explains(request, model)
            panel = _merged(request, model)
            changed = model.use_events(events) | (panel is not model.panel)
            with progress_shown("Updating"):
                model.update(panel, request.jobs)
            future = _future(request, model)
        else:
            model, changed = _plan(request, stored), True
            _check_explains(request, model)
            future = _future(request, model)
            model.check_future(future)
            with progress_shown("Fitting"):
                model.fit(request.jobs)
        # The state moves on last, so that a night that fails can simply be run again.
        troubles = model.unforecast, model.unbounded
        table = model.predict(future)
        changed |= troubles != (model.unforecast, model.unbounded)  # which ``status`` reports
        write_csv(table, out)
        if picture and len(table):
            _plot(table, model, picture)
        written = [out, *([picture] if picture and len(table) else [])]
        written += _explain(model, future, table, *explained) if explained else []
        if folder and changed:
            state.save(model, folder)
    if not is_stream(out):
        show_table(table.drop(columns=["cutoff", "step", "method"]))
        kept = f"; the state in {folder} is {'saved' if changed else 'unchanged'}" if folder else ""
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
    _check_explains(request, model)
    model.check_future(_future(request, model))
    say("Nothing was written. After a real run:" if lines else "Nothing would change.")
    for line in lines:
        say(f"  {line}")


def _stored(request: Request) -> Model | None:
    if request.folder and (request.file is None or state.exists(request.folder)):
        if request.refit:
            return state.load(request.folder)
        given = given_settings(request.fitting, None)
        model = state.load(request.folder, **{word: given.get(word) for word in HALVES})
        require_named(model.settings)
        return model
    return None


def _plan(request: Request, stored: Model | None) -> Model:
    """An unfitted model. What a refit does not give again stays as it was."""
    given = given_settings(request.fitting, request.horizon)
    method = request.method or (stored.method if stored else default_method(given))
    reading, kept = request.reading, _kept(stored, request.method, given) if stored else {}
    if not stored and request.file is None:
        raise InputError("give a FILE, or the --state of an earlier run")
    if not stored and "horizon" not in given:
        raise InputError("give --horizon, the number of steps to forecast")
    settings = method_settings(method, kept | given)
    refuse_unread(given, [settings])
    if stored and request.file is None:
        check_same_meaning(as_options(reading, stored.panel), stored.panel)
        return stored.refit(method, settings)
    reading = stored.panel.source["options"] | reading if stored else reading
    return Model(method, settings, as_panel(request.file, reading))


def _kept(stored: Model, method: str | None, given: dict[str, Any]) -> dict[str, Any]:
    """The stored settings, without a half that is now replaced, or that half's parameters."""
    kept = changed_settings(stored.method, stored.settings)
    for word in HALVES:
        was = name_of(kept[word]) if word in kept else None
        if given.get(word, was if method is None else None) != was:
            kept = {
                name: value for name, value in kept.items() if name not in (word, f"{word}_params")
            }
    return kept


def _checked_settings(request: Request, model: Model) -> Settings:
    """Those asked for, which may differ from the stored ones in their events alone."""
    given = given_settings(request.fitting, request.horizon)
    asked = method_settings(model.method, _kept(model, None, given) | given)
    is_same = request.method in (None, model.method)
    before = {"method": model.label, **model.settings.describe()}
    now = {
        "method": label_of(model.method, asked) if is_same else request.method,
        **asked.describe(),
    }
    if (kind := _asked_for(model.settings)) != _asked_for(asked):
        raise InputError(f"the state was fitted with {kind}, not {_asked_for(asked)}. {REFIT}")
    for name, was in ({"pretrained": None} | before).items():
        if name != "events" and now.get(name, was) != was:
            raise InputError(f"the state was fitted with {name} {was}, not {now[name]}. {REFIT}")
    return asked


def _asked_for(settings: Settings) -> str:
    quantiles = list(settings.probabilities)
    return f"quantile {quantiles}" if quantiles else f"levels {list(settings.levels)}"


def _merged(request: Request, model: Model) -> Panel:
    if request.file is None:
        return model.panel
    options = as_options(request.reading, model.panel)
    check_same_meaning(options, model.panel)
    return model.merged(request.file, options, skip_repeat=True)


def _future(request: Request, model: Model) -> dict[str, Block]:
    if request.future is None:
        return {}
    return read_future(request.future, as_options(request.reading, model.panel), model.panel)


def _check_explains(request: Request, model: Model) -> None:
    if request.explain:
        explanation.check_explains(model.settings)


def _explanation_files(path: Path | None, plot: bool) -> list[Path]:
    """The parts, the covariates' effects, and the picture if one is wanted."""
    if path is None:
        return []
    check_table_name(path, "--explain")
    if is_stream(path):
        raise InputError("--explain needs the name of a file, since others go beside it")
    return [path, path.with_stem(f"{path.stem}_effects"), *[path.with_suffix(".png")] * plot]


def _explain(
    model: Model, future: dict[str, Block], table: pd.DataFrame, *files: Path
) -> list[Path]:
    """Those of the ``_explanation_files`` that there was anything to write to."""
    found = explanation.explain(model, future)
    write_csv(parts := explanation.parts_table(model, found, table), files[0])
    written = [files[0]]
    if model.panel.exog_names:
        write_csv(explanation.effects_table(model.panel, found), files[1])
        written.append(files[1])
    if files[2:] and len(parts):
        from horizonband.reporting.parts import parts as draw
        from horizonband.reporting.style import save

        save(draw(parts), files[2])
        written.append(files[2])
    return written


def _plot(table: pd.DataFrame, model: Model, path: Path) -> None:
    from horizonband.reporting import bands
    from horizonband.reporting.style import save

    shown = set(table["unique_id"].unique()[: bands.MOST_SERIES])
    history = tidy([one for one in model.panel.series if one.name in shown])
    band = model.settings.promise
    save(bands.forecast(table, history, band.is_sum and band.steps[0] == 1), path)

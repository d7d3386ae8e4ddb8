"""``horizonband forecast``."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from horizonband.api.arguments import as_options, as_panel
from horizonband.cli.console import check_outputs, check_table_name, progress_bar, say, show_table
from horizonband.cli.flags import default_method, given_settings
from horizonband.data.reading.grid import Block
from horizonband.data.reading.read import read_future
from horizonband.data.tables import tidy, write_csv
from horizonband.errors import InputError
from horizonband.methods import state
from horizonband.methods.catalog import changed_settings, method_settings
from horizonband.methods.model import Model
from horizonband.reporting import bands
from horizonband.reporting.style import save

# These say what the numbers mean. The other reading options only say how one file is written.
MEANING = ("target", "exog", "input", "freq", "gaps")


class Request(NamedTuple):
    file: Path
    reading: dict[str, Any]
    fitting: dict[str, Any]
    horizon: int | None
    method: str | None
    future: Path | None
    jobs: int | None


def run(request: Request, out: Path, folder: Path | None, refit: bool) -> None:
    check_table_name(out)
    check_outputs([out], [request.file, request.future])
    with state.locked(folder) if folder else nullcontext():
        stored = state.load(folder) if folder and state.exists(folder) else None
        if stored and not refit:
            model, changed = stored, _update(request, stored)
            future = _future(request, model)
        else:
            model, changed = _plan(request, stored), True
            future = _future(request, model)
            model.check_future(future)
            with progress_bar("Fitting") as progress:
                model.fit(request.jobs, progress)
        table = model.predict(future)
        if folder and changed:
            state.save(model, folder)
    write_csv(table, out)
    show_table(table[["unique_id", "ds", "level", "point", "lower", "upper"]])
    if not out.is_file():  # a pipe has no folder to put a plot in
        return
    shown = set(table["unique_id"].unique()[: bands.MOST_SERIES])
    history = tidy([one for one in model.panel.series if one.name in shown])
    save(bands.forecast(table, history), out.with_suffix(".png"))
    kept = f"; the state in {folder} is {'saved' if changed else 'unchanged'}" if folder else ""
    say(f"Wrote {out} and {out.with_suffix('.png')}{kept}.")


def _plan(request: Request, stored: Model | None) -> Model:
    """An unfitted model. What a refit does not give again stays as it was."""
    given = given_settings(request.fitting, request.horizon)
    method = request.method or (stored.method if stored else default_method(given))
    reading = request.reading
    if stored:
        given = changed_settings(stored.method, stored.settings) | given
        reading = stored.panel.source["options"] | reading
    elif "horizon" not in given:
        raise InputError("give --horizon, the number of steps to forecast")
    return Model(method, method_settings(method, given), as_panel(request.file, reading))


def _update(request: Request, model: Model) -> bool:
    """Take in the file, and say whether the model changed."""
    given = changed_settings(model.method, model.settings)
    asked = method_settings(model.method, given | given_settings(request.fitting, request.horizon))
    options = as_options(request.reading, model.panel)
    before = {"method": model.method, **model.settings.describe()}
    now = {"method": request.method or model.method, **asked.describe()}
    for name in MEANING:
        if was := getattr(model.read_options, name):
            before[name], now[name] = was, getattr(options, name)
    # A target that was found rather than given is just as fixed.
    found = model.panel.source.get("targets")
    if found and options.target and not model.read_options.target:
        before["target"] = sorted(name.casefold() for name in found)
        now["target"] = sorted(name.strip().casefold() for name in options.target)
    for name, was in before.items():
        if now.get(name, was) != was:
            raise InputError(
                f"the state was fitted with {name} {was}, not {now[name]}. Add --refit to train "
                "anew on the whole history, or use another --state"
            )
    panel = as_panel(request.file, request.reading, model.panel)
    return model.update(panel, request.jobs, skip_repeat=True)


def _future(request: Request, model: Model) -> dict[str, Block]:
    if request.future is None:
        return {}
    return read_future(request.future, as_options(request.reading, model.panel), model.panel)

"""A model on disk: ``state.json``, and a file of arrays for each generation that it names.

The arrays are written and synced first, under a new name. Replacing ``state.json`` then switches
to them in one step, and only after that is anything deleted. So a writer that is killed at any
point, or a power cut, leaves the old state or the new.
"""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from filelock import FileLock, Timeout

from horizonband.data.archive import file_digest, read_json, read_tree, write_json, write_tree
from horizonband.data.calendar import Calendar
from horizonband.data.panel import Block
from horizonband.errors import InputError, SetupError
from horizonband.live import migrations
from horizonband.live.model import Model

FORMAT_VERSION = 4
EARLIER_GENERATIONS = 3
MANIFEST = "state.json"
_ARRAYS = re.compile(r"arrays-[0-9a-f]{12}\.npz")
_LEFTOVER = re.compile(r"(arrays|plan)-[0-9a-f]{12}\.npz|\.partial-[0-9a-f]{12}\.(npz|json)")

Generation = dict[str, Any]  # format_version, arrays, sha256, about, saved


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out. The holder may take the lock again."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a state is a folder")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder.resolve() / ".lock", timeout=0, is_singleton=True):
            yield
    except Timeout:
        raise InputError(
            f"another process is writing to {folder}. Try again when it has finished"
        ) from None


def exists(folder: Path) -> bool:
    return (folder / MANIFEST).exists()


def save(model: Model, folder: Path) -> None:
    state = model.state()
    with locked(folder):
        # A damaged or newer state is not ours to overwrite.
        before = _sound_generations(folder) if exists(folder) else []
        last_seen = model.generations.get(folder.resolve())
        if before and last_seen not in (None, before[0]["arrays"]):
            raise InputError(
                f"the state in {folder} has changed since it was loaded, and was left as it is. "
                "Load it again, and repeat the update"
            )
        arrays = folder / f"arrays-{uuid.uuid4().hex[:12]}.npz"
        write_tree(state, arrays)
        newest = {
            "format_version": FORMAT_VERSION,
            "arrays": arrays.name,
            "sha256": file_digest(arrays),
            "saved": datetime.now(UTC).isoformat(timespec="seconds"),
            "about": {"method": model.label, "n_series": len(model.panel.series)},
        }
        _write_plan(model.plan, folder / _plan_of(arrays.name))
        _switch_to([newest, *before[:EARLIER_GENERATIONS]], folder)
        model.generations[folder.resolve()] = arrays.name


def load(folder: Path, **named: Any) -> Model:
    """``named`` gives the user's own ``forecaster``, ``calibrator`` or ``combine`` again."""
    newest = _sound_generations(folder)[0]
    try:
        content = read_tree(folder / newest["arrays"])
        model = migrations.restore(content, newest["format_version"], named)
    except FileNotFoundError:  # a writer has just moved on
        return load(folder, **named)
    except SetupError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise _damaged(folder, f"its content is incomplete ({error})") from None
    model.generations[folder.resolve()] = newest["arrays"]
    return model


def save_plan(model: Model, folder: Path) -> None:
    """For a model that is otherwise as it was loaded. Another plan makes no new generation."""
    _write_plan(model.plan, folder / _plan_of(model.generations[folder.resolve()]))


def load_plan(folder: Path, generation: Generation) -> dict[str, Block]:
    """The coming covariates of that generation's last forecast. Only its page depends on them."""
    try:
        plan = read_tree(folder / _plan_of(generation["arrays"]))
        return {name: Block(Calendar(**calendar), values) for name, calendar, values in plan}
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        return {}


def load_earlier(folder: Path, generation: Generation) -> Model | None:
    """Unless it is damaged, or would have to be trained again."""
    if _fault(generation, folder):
        return None
    content = read_tree(folder / generation["arrays"])
    model = Model.restore(migrations.upgraded(content, generation["format_version"]), {})
    return model if model.fitted and not model.is_outdated else None


def undo(folder: Path) -> list[Generation]:
    """Drop the newest generation, even if it is damaged. Gives those that are left."""
    generations(folder)  # before the lock would make the folder
    with locked(folder):
        earlier = generations(folder)[1:]
        if not earlier:
            raise InputError(f"the state in {folder} has no earlier generation to go back to")
        if fault := _fault(earlier[0], folder):
            raise InputError(f"the generation before cannot be used: {fault}. Nothing was undone")
        _switch_to(earlier, folder)
    return earlier


def generations(folder: Path) -> list[Generation]:
    """Newest first."""
    if not exists(folder):
        raise InputError(f"there is no state in {folder}")
    try:
        manifest = read_json(folder / MANIFEST)
        if (version := manifest["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"the state in {folder} has format {version}, and this horizonband reads up to "
                f"{FORMAT_VERSION}. Upgrade horizonband; the state was left as it is"
            )
        found = migrations.generations_in(manifest)
        for one in found:
            if (
                one["format_version"] < 1
                or not one["sha256"]
                or not _ARRAYS.fullmatch(one["arrays"])
            ):
                raise KeyError
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise _damaged(folder, f"{MANIFEST} cannot be read") from None
    return found


def _sound_generations(folder: Path) -> list[Generation]:
    """Once the newest is known to be whole."""
    found = generations(folder)
    if fault := _fault(found[0], folder):
        if generations(folder) != found:  # a writer has just moved on
            return _sound_generations(folder)
        raise _damaged(folder, fault, can_undo=len(found) > 1)
    return found


def _fault(generation: Generation, folder: Path) -> str | None:
    name = generation["arrays"]
    try:
        is_sound = file_digest(folder / name) == generation["sha256"]
    except FileNotFoundError:
        return f"{name} is missing"
    return None if is_sound else f"{name} does not match its checksum"


def _plan_of(arrays: str) -> str:
    return arrays.replace("arrays", "plan")


def _write_plan(plan: dict[str, Block], path: Path) -> None:
    if plan:
        write_tree([[name, vars(one.calendar), one.values] for name, one in plan.items()], path)
    else:
        path.unlink(missing_ok=True)


def _switch_to(kept: list[Generation], folder: Path) -> None:
    write_json(kept[0] | {"earlier": kept[1:]}, folder / MANIFEST)
    names = {generation["arrays"] for generation in kept}
    names |= {*map(_plan_of, names)}
    for path in folder.iterdir():
        if path.name not in names and _LEFTOVER.fullmatch(path.name):
            with suppress(PermissionError):  # a reader has it open; the next save tries again
                path.unlink()


def _damaged(folder: Path, why: str, can_undo: bool = False) -> InputError:
    way_out = "go back with `horizonband undo`" if can_undo else "restore a copy"
    return InputError(
        f"the state in {folder} is damaged: {why}. It was left as it is; {way_out}, or fit "
        "again into an empty folder"
    )

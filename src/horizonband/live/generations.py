"""A state on disk: ``state.json``, and a file of arrays for each generation that it names.

The arrays are written and synced first, under a new name. Replacing ``state.json`` then switches
to them in one step, and only after that is anything deleted. So a writer that is killed at any
point, or a power cut, leaves the old state or the new.
"""

import re
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout

from horizonband.data.archive import file_digest, read_json, read_tree, write_json, write_tree
from horizonband.errors import InputError, SetupError

FORMAT_VERSION = 4
EARLIER_GENERATIONS = 3
MANIFEST = "state.json"
_ARRAYS = re.compile(r"arrays-[0-9a-f]{12}\.npz")
_LEFTOVER = re.compile(r"(arrays|plan)-[0-9a-f]{12}\.npz|\.partial-[0-9a-f]{12}\.(npz|json)")

Generation = dict[str, Any]  # format_version, arrays, sha256, about, saved
Held = TypeVar("Held")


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


def add(folder: Path, content: Any, about: dict[str, Any], last_seen: str | None) -> str:
    """Make ``content`` the newest generation, unless another has come since ``last_seen``.

    Gives the name of its arrays.
    """
    with locked(folder):
        # A damaged or newer state is not ours to overwrite.
        before = _sound_generations(folder, about.get("holds")) if exists(folder) else []
        if before and last_seen not in (None, before[0]["arrays"]):
            raise InputError(
                f"the state in {folder} has changed since it was loaded, and was left as it is. "
                "Load it again, and repeat the update"
            )
        arrays = folder / f"arrays-{uuid.uuid4().hex[:12]}.npz"
        write_tree(content, arrays)
        newest = {
            "format_version": FORMAT_VERSION,
            "arrays": arrays.name,
            "sha256": file_digest(arrays),
            "saved": datetime.now(UTC).isoformat(timespec="seconds"),
            "about": about,
        }
        _switch_to([newest, *before[:EARLIER_GENERATIONS]], folder)
    return arrays.name


def read(
    folder: Path, restore: Callable[[Any, Generation], Held], holds: str | None = None
) -> Held:
    """What ``restore`` makes of the newest generation's content. A model ``holds`` None."""
    newest = _sound_generations(folder, holds)[0]
    try:
        return restore(read_tree(folder / newest["arrays"]), newest)
    except FileNotFoundError:  # a writer has just moved on
        return read(folder, restore, holds)
    except SetupError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise _damaged(folder, f"its content is incomplete ({error})") from None


def undo(folder: Path) -> list[Generation]:
    """Drop the newest generation, even if it is damaged. Gives those that are left."""
    listed(folder)  # before the lock would make the folder
    with locked(folder):
        earlier = listed(folder)[1:]
        if not earlier:
            raise InputError(f"the state in {folder} has no earlier generation to go back to")
        if fault := _fault(earlier[0], folder):
            raise InputError(f"the generation before cannot be used: {fault}. Nothing was undone")
        _switch_to(earlier, folder)
    return earlier


def listed(folder: Path) -> list[Generation]:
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
        earlier = manifest.pop("earlier", [])
        found = [{"saved": None} | one for one in (manifest, *earlier)]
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


def _sound_generations(folder: Path, holds: str | None) -> list[Generation]:
    """Once the newest is known to be whole, and of the kind that is wanted."""
    found = listed(folder)
    if found[0].get("about", {}).get("holds") != holds:
        theirs = "forecast" if holds else "anomalies"
        raise InputError(
            f"the state in {folder} is one of `horizonband {theirs} --state`. Use that command on "
            "it, or give another folder"
        )
    if fault := _fault(found[0], folder):
        if listed(folder) != found:  # a writer has just moved on
            return _sound_generations(folder, holds)
        raise _damaged(folder, fault, can_undo=len(found) > 1)
    return found


def _fault(generation: Generation, folder: Path) -> str | None:
    name = generation["arrays"]
    try:
        is_sound = file_digest(folder / name) == generation["sha256"]
    except FileNotFoundError:
        return f"{name} is missing"
    return None if is_sound else f"{name} does not match its checksum"


def _switch_to(kept: list[Generation], folder: Path) -> None:
    write_json(kept[0] | {"earlier": kept[1:]}, folder / MANIFEST)
    endings = tuple(generation["arrays"].removeprefix("arrays") for generation in kept)
    for path in folder.iterdir():
        if _LEFTOVER.fullmatch(path.name) and not path.name.endswith(endings):
            with suppress(PermissionError):  # a reader has it open; the next save tries again
                path.unlink()


def _damaged(folder: Path, why: str, can_undo: bool = False) -> InputError:
    way_out = "go back with `horizonband undo`" if can_undo else "restore a copy"
    return InputError(
        f"the state in {folder} is damaged: {why}. It was left as it is; {way_out}, or fit "
        "again into an empty folder"
    )

"""A model on disk: ``state.json``, and the one file of arrays that it names.

The arrays are written first, under a new name. Replacing ``state.json`` then switches to them in
one step, so a writer that is killed at any point leaves the old state or the new.
"""

import hashlib
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from horizonband.data.archive import read_json, read_tree, write_json, write_tree
from horizonband.errors import InputError
from horizonband.methods.model import Model

FORMAT_VERSION = 1
MANIFEST = "state.json"
_ARRAYS = re.compile(r"arrays-[0-9a-f]{12}\.npz")
_LEFTOVER = re.compile(rf"{_ARRAYS.pattern}|\.partial-[0-9a-f]{{12}}\.(npz|json)")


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
        if exists(folder):
            _manifest(folder)  # a damaged or newer state is not ours to overwrite
        arrays = folder / f"arrays-{uuid.uuid4().hex[:12]}.npz"
        write_tree(state, arrays)
        manifest = {
            "format_version": FORMAT_VERSION,
            "arrays": arrays.name,
            "sha256": _checksum(arrays),
            "about": {"method": model.method, "n_series": len(model.panel.series)},
        }
        write_json(manifest, folder / MANIFEST)
        for path in folder.iterdir():
            if path != arrays and _LEFTOVER.fullmatch(path.name):
                path.unlink()


def load(folder: Path) -> Model:
    if not exists(folder):
        raise InputError(f"there is no state in {folder}")
    arrays = folder / _manifest(folder)["arrays"]
    try:
        return Model.restore(read_tree(arrays))
    except FileNotFoundError:  # a writer has just moved on
        return load(folder)
    except (KeyError, TypeError, ValueError) as error:
        raise _damaged(folder, f"its content is incomplete ({error})") from None


def _manifest(folder: Path) -> dict[str, Any]:
    """The manifest, once it and its arrays are known to be sound."""
    try:
        manifest = read_json(folder / MANIFEST)
        if (version := manifest["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"the state in {folder} has format {version}, and this horizonband reads up to "
                f"{FORMAT_VERSION}. Upgrade horizonband; the state was left as it is"
            )
        if version < 1 or not _ARRAYS.fullmatch(manifest["arrays"]):
            raise KeyError
        sound = _checksum(folder / manifest["arrays"]) == manifest["sha256"]
    except InputError:
        raise
    except FileNotFoundError:
        if read_json(folder / MANIFEST) != manifest:  # a writer has just moved on
            return _manifest(folder)
        raise _damaged(folder, f"{manifest['arrays']} is missing") from None
    except (KeyError, TypeError, ValueError):
        raise _damaged(folder, f"{MANIFEST} cannot be read") from None
    if not sound:
        raise _damaged(folder, f"{manifest['arrays']} does not match its checksum")
    return manifest


def _damaged(folder: Path, why: str) -> InputError:
    return InputError(
        f"the state in {folder} is damaged: {why}. It was left as it is; restore a copy, or fit "
        "again into an empty folder"
    )


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

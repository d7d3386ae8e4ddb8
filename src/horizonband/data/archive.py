"""Atomic writes, and trees of JSON data and arrays on disk without pickle."""

import errno
import hashlib
import json
import math
import os
import re
import shutil
import sys
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

LARGEST_PACKED, PACK_BYTES = 2**18, 2**26
WAITS_FOR_READERS = [0.05, 0.2, 0.5, 1, 2] if sys.platform == "win32" else []  # seconds
fcntl = None if sys.platform == "win32" else import_module("fcntl")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of ``path`` once it is completely on disk."""
    given = Path(path)
    if is_stream(given):
        yield given
        return
    path = given.resolve()
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as handle:
            _sync(handle.fileno())
        if path.is_file():
            shutil.copymode(path, scratch)
        _replace(scratch, path)
        _sync_folder(path.parent)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch), scratch):
            raise OSError(error.errno, error.strerror, str(given)) from None
        raise
    finally:
        with suppress(OSError):
            scratch.unlink()


def is_stream(path: Path) -> bool:
    """A pipe or a device is written to, not replaced. So is the file behind /dev/stdout."""
    is_special = path.exists() and not path.is_file() and not path.is_dir()
    return is_special or bool(re.fullmatch(r"/dev/(std(out|err)|fd/\d+)", str(path)))


def _sync(handle: int) -> None:
    """On macOS, fsync leaves the data in the drive's own cache."""
    if fcntl and hasattr(fcntl, "F_FULLFSYNC"):
        with suppress(OSError):  # which some file systems do not offer
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses while a reader has the file open, so that reader is waited for."""
    for wait in WAITS_FOR_READERS:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(wait)
    scratch.replace(path)


def _sync_folder(folder: Path) -> None:
    """A new name is not safe from a power cut until its folder is synced."""
    if sys.platform == "win32":
        return
    with suppress(PermissionError):  # a folder may be written to without being readable
        handle = os.open(folder, os.O_RDONLY)
        try:
            _sync(handle)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # as on some network drives
                raise
        finally:
            os.close(handle)


def write_text(text: str, path: str | Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(data: Any, path: str | Path) -> None:
    write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", path)


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_tree(tree: Any, path: str | Path) -> None:
    """Write one ``.npz`` file: the arrays, and JSON that says where each belongs.

    Small arrays of one type share a member, because each member takes a while to open.
    """
    arrays: dict[str, Any] = {}
    packs, sizes = defaultdict[str, list[np.ndarray]](list), Counter[str]()

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"cannot store {type(value).__name__}")
        if value.nbytes > LARGEST_PACKED:
            arrays[key := str(len(arrays))] = value
            return {"$array": key}
        key = f"{value.dtype}-{sizes['bytes'] // PACK_BYTES}"
        packs[key].append(value.ravel())
        sizes.update({key: value.size, "bytes": value.nbytes})
        return {"$packed": [key, sizes[key] - value.size, value.shape]}

    outline = np.frombuffer(json.dumps(tree, default=set_aside).encode(), dtype=np.uint8)
    arrays |= {key: np.concatenate(parts) for key, parts in packs.items()}
    with replacing(path) as scratch, scratch.open("wb") as handle:
        np.savez(handle, allow_pickle=False, outline=outline, **arrays)


def read_tree(path: str | Path) -> Any:
    with np.load(path, allow_pickle=False) as arrays:
        pack = cache(arrays.__getitem__)

        def put_back(node: Mapping[str, Any]) -> Any:
            if len(node) == 1 and isinstance(node.get("$packed"), list):
                key, start, shape = node["$packed"]
                return pack(key)[start : start + math.prod(shape)].reshape(shape)
            return arrays[node["$array"]] if node.keys() == {"$array"} else node

        return json.loads(arrays["outline"].tobytes(), object_hook=put_back)

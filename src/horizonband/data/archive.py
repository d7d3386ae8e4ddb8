"""Atomic writes, and trees of JSON data and arrays on disk without pickle."""

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of ``path`` once it is completely written."""
    path = Path(path)
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path  # a pipe or a device is written to, not replaced
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as handle:
            os.fsync(handle.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: str | Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(data: Any, path: str | Path) -> None:
    write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", path)


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_tree(tree: Any, path: str | Path) -> None:
    """Write one ``.npz`` file: the arrays, and JSON that says where each belongs."""
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"cannot store {type(value).__name__}")
        key = str(len(arrays))
        arrays[key] = value
        return {"$array": key}

    outline = np.frombuffer(json.dumps(tree, default=set_aside).encode(), dtype=np.uint8)
    with replacing(path) as scratch, scratch.open("wb") as handle:
        np.savez(handle, allow_pickle=False, outline=outline, **arrays)


def read_tree(path: str | Path) -> Any:
    with np.load(path, allow_pickle=False) as arrays:

        def put_back(node: Mapping[str, Any]) -> Any:
            return arrays[node["$array"]] if node.keys() == {"$array"} else node

        return json.loads(arrays["outline"].tobytes(), object_hook=put_back)

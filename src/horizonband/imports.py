"""Slow libraries are imported where they are first used, which may be in any thread."""

import importlib.util
import os
import pkgutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Hold this for every import inside a function. When two threads enter one package by different
# modules, each waits for the other, and Python then hands one of them a half-loaded module.
importing = threading.RLock()
users_modules: list[str] = []  # the names that were found in the working folder

if hasattr(os, "register_at_fork"):  # or a child could inherit it held by a thread that it lacks
    os.register_at_fork(
        before=importing.acquire,
        after_in_parent=importing.release,
        after_in_child=importing.release,
    )


def import_object(name: str) -> Any:
    """What a name such as `package.module:Class` stands for."""
    with importing:
        return pkgutil.resolve_name(name)


@contextmanager
def working_folder() -> Iterator[None]:
    """Let a module that the user has named be found there, without hiding an installed one.

    The folder is not left on the path, where any library's optional import would run its files.
    """
    with importing:
        sys.path.append(folder := str(Path.cwd()))
        importlib.invalidate_caches()
        try:
            yield
        finally:
            del sys.path[len(sys.path) - 1 - sys.path[::-1].index(folder)]


def import_users_object(name: str) -> Any:
    """The working folder is searched only if no such module is installed."""
    with importing:
        module = name.partition(":")[0].partition(".")[0]
        if module in sys.modules or importlib.util.find_spec(module):
            return import_object(name)
        with working_folder():
            found = import_object(name)
        users_modules.append(name)
        return found


def import_users_objects(names: Iterable[str]) -> None:
    """In a worker process, which could not otherwise unpickle an instance of the user's class."""
    for name in names:
        import_users_object(name)

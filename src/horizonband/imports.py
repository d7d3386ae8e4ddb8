"""Slow libraries are imported where they are first used, which may be in any thread."""

import importlib
import os
import pkgutil
import sys
import threading
from pathlib import Path
from typing import Any

# Hold this for every import inside a function. When two threads enter one package by different
# modules, each waits for the other, and Python then hands one of them a half-loaded module.
importing = threading.RLock()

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


def see_working_folder() -> None:
    """Let a user's module in the working folder be found, without hiding an installed one."""
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()


def import_users_object(name: str) -> Any:
    see_working_folder()
    return import_object(name)

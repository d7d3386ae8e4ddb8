"""Loops compiled by Numba, and cached on disk so that only their first use waits.

The cache of a function is renewed when its own file changes. So a compiled function calls no
compiled function, and reads no constant, of another file. The classes here rest on Numba's
private interface, which is why the package's requirements put an upper bound on it.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import caching, runtime

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their rules.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}}


def _read_only(locator: Any) -> Any:
    """Numba passes over a folder that it cannot write to, even if the cache in it is warm."""

    def ensure_cache_path(self: Any) -> None:
        if not any(Path(self.get_cache_path()).glob("*.nbi")):
            raise FileNotFoundError(self.get_cache_path())

    return type("ReadOnly", (locator,), {"ensure_cache_path": ensure_cache_path})


class _Folders(caching.CompileResultCacheImpl):
    _locator_classes = tuple(
        one
        for locator in caching.CompileResultCacheImpl._locator_classes
        for one in (locator, _read_only(locator))
    )


class _QuickCache(caching.FunctionCache):
    """Numba sets up its whole compiler before it loads a function, which takes most of a second."""

    _impl_class = _Folders

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # then Numba's own way is taken
            runtime.rtsys.initialize(context)
            if (found := self._load_overload(signature, context)) is not None:
                return found
        try:
            found = super().load_overload(signature, context)
        except Exception:  # a damaged file, as after a power cut
            found = None
            with suppress(OSError):
                self.flush()
        if found is None:
            _explain_the_wait()
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):  # it works without a cache
            super().save_overload(signature, result)


class _NoCache(caching.NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        _explain_the_wait()


@cache
def _explain_the_wait() -> None:
    if sys.stderr:
        print(
            "Compiling for this machine. If every run does, set NUMBA_CACHE_DIR to a folder that "
            "is kept.",
            file=sys.stderr,
        )


def compiled(function: Function) -> Function:
    return _cached(numba.njit(**_OPTIONS)(function))


def compiled_fused(function: Function) -> Function:
    """For sums of products, in the order written, with the processor's fused multiply-add."""
    return _cached(numba.njit(**_OPTIONS | {"fastmath": {"contract"}}, _nrt=False)(function))


def compiled_in_place(function: Function) -> Function:
    """For one that makes no array. It then need not count references, which is slow."""
    return _cached(numba.njit(**_OPTIONS, _nrt=False, forceinline=True)(function))


def _interpreted(function: Callable[..., Any]) -> Any:
    """As in compiled code, the fields of a record are attributes, and nothing warns."""

    @np.errstate(all="ignore")
    def call(*arguments: Any) -> Any:
        return function(*(one.view(np.recarray) if _has_fields(one) else one for one in arguments))

    return call


def _has_fields(value: Any) -> bool:
    return isinstance(value, np.ndarray) and bool(value.dtype.names)


def _cached(dispatcher: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return _interpreted(dispatcher)
    try:
        dispatcher._cache = _QuickCache(dispatcher.py_func)
    except RuntimeError:  # no folder can be used
        dispatcher._cache = _NoCache()
    return dispatcher

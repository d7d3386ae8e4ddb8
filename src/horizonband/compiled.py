"""Loops compiled by Numba, and cached on disk so that only their first use waits.

The cache of a function is renewed when its own file changes. So a compiled function calls no
compiled function, and reads no constant, of another file.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import caching, runtime

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their rules.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}}


class _QuickCache(caching.FunctionCache):
    """Numba sets up its whole compiler before it loads a function, which takes most of a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(AttributeError, OSError, TypeError):  # then Numba's own way is taken
            runtime.rtsys.initialize(context)
            if (found := self._load_overload(signature, context)) is not None:
                return found
        if (found := super().load_overload(signature, context)) is None:
            _explain_the_wait()
        return found


@cache
def _explain_the_wait() -> None:
    if sys.stderr and sys.stderr.isatty():
        print("Compiling for this machine, which is done once.", file=sys.stderr)


def compiled(function: Function) -> Function:
    return _cached(numba.njit(**_OPTIONS)(function))


def compiled_fused(function: Function) -> Function:
    """For sums of products, in the order written, with the processor's fused multiply-add."""
    return _cached(numba.njit(**_OPTIONS | {"fastmath": {"contract"}}, _nrt=False)(function))


def compiled_in_place(function: Function) -> Function:
    """For one that makes no array. It then need not count references, which is slow."""
    return _cached(numba.njit(**_OPTIONS, _nrt=False, forceinline=True)(function))


def _cached(dispatcher: Any) -> Any:
    with suppress(RuntimeError):  # no folder can be written to
        dispatcher._cache = _QuickCache(dispatcher.py_func)
    return dispatcher

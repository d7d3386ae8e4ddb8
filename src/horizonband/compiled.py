"""Loops compiled by Numba, and cached on disk so that only their first use waits.

The cache of a function is renewed when its own file changes. So a compiled function calls no
compiled function, and reads no constant, of another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from horizonband.errors import SetupError

Function = TypeVar("Function", bound=Callable[..., Any])


# Sums may be reordered, to use vector instructions. NaN and infinity keep their rules.
OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc"}}


def compiled(function: Function, **options: Any) -> Function:
    """For a loop that Python calls."""
    try:
        return numba.njit(function, cache=True, nogil=True, **OPTIONS, **options)
    except RuntimeError:
        raise SetupError(
            "there is no folder to keep compiled code in",
            "Set NUMBA_CACHE_DIR to one that can be written",
        ) from None


def compiled_in_place(function: Function) -> Function:
    """A loop that makes no array. It need not count references to its views, which takes time."""
    return compiled(function, _nrt=False)


def compiled_part(function: Function, **options: Any) -> Function:
    """For a function that such a loop calls. Without an entry for Python, it compiles sooner."""
    return register_jitable(**OPTIONS | {"forceinline": True} | options)(function)


def compiled_fused(function: Function) -> Function:
    """A part that sums products in the order written, with the processor's fused multiply-add."""
    return compiled_part(function, fastmath={"contract"}, forceinline=False)

"""Loops compiled by Numba, and cached on disk so that only their first use waits.

The cache of a function is renewed when its own file changes. So a compiled function calls no
compiled function, and reads no constant, of another file.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from horizonband.errors import SetupError

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """Sums may be reordered, to use vector instructions. NaN and infinity keep their rules."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}} | options
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:
        raise SetupError(
            "there is no folder to keep compiled code in",
            "Set NUMBA_CACHE_DIR to one that can be written",
        ) from None


def compiled_fused(function: Function) -> Function:
    """For sums of products, in the order written, with the processor's fused multiply-add."""
    return compiled(function, fastmath={"contract"})


def compiled_inline(function: Function) -> Function:
    """For a small function within a loop."""
    return compiled(function, forceinline=True)

"""Threads for work that releases the interpreter lock, processes for work that holds it."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from joblib import cpu_count
from joblib.externals.loky import get_reusable_executor
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be found too)

    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> Any:
    """Make results independent of the number of cores. As a context, it undoes that on exit."""
    return _blas().limit(limits=1)


def in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None
) -> Iterator[Result]:
    """Map in order over ``jobs`` threads, by default one per core."""
    items = list(items)
    workers = min(jobs or cpu_count(), len(items))
    with one_blas_thread():
        if workers <= 1:
            yield from map(function, items)
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield from pool.map(function, items)
        finally:
            pool.shutdown(cancel_futures=True)


def outside_the_lock(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call pure-Python work in a helper process if other threads may be waiting to run."""
    if threading.current_thread() is threading.main_thread():
        return function(*arguments)
    pool = get_reusable_executor(cpu_count(), timeout=120, env={"OPENBLAS_NUM_THREADS": "1"})
    return pool.submit(function, *arguments).result()

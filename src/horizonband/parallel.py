"""Threads for work that releases the interpreter lock, processes for work that holds it."""

import multiprocessing
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from horizonband import imports, progress
from horizonband.imports import importing

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()
_inherited: set[str] = set()  # the modules that were loaded when this process was forked
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _inherited.update(sys.modules))


def forked_with(module: str) -> bool:
    """A fork copies a library's memory without its threads, for which it may then wait for ever."""
    return module in _inherited


@cache
def _blas(has_scipy: bool) -> ThreadpoolController:
    """SciPy brings a BLAS of its own, so the search is repeated once that is loaded."""
    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> Any:
    """Make results independent of the number of cores. As a context, it undoes that on exit."""
    return _blas("scipy.linalg" in sys.modules).limit(limits=1)


def cores() -> int:
    with importing:
        from joblib import cpu_count  # which knows of a container's quota

    return cpu_count()


def in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None
) -> Iterator[Result]:
    """Map in order over ``jobs`` threads, by default one per core. A worker starts no others."""
    items, stop = list(items), threading.Event()
    workers = _workers(jobs, len(items))

    def stoppable(item: Item) -> Result:
        _worker.stop = stop
        return function(item)

    with one_blas_thread():
        if workers == 1:
            yield from progress.each(function, items)
            return
        try:
            yield from _counted(_mapped(stoppable, items, workers, "threading"), len(items))
        finally:
            stop.set()


def in_processes(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None
) -> Iterator[Result]:
    """The same in processes, for large items whose work is partly in Python."""
    items = list(items)
    workers = _workers(jobs, len(items))
    if workers == 1 or not _may_start_processes():
        return in_threads(function, items, workers)
    return _counted(_mapped(function, items, workers, "loky"), len(items))


def outside_the_lock(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call pure-Python work in a worker process if other threads may be waiting to run."""
    if threading.current_thread() is threading.main_thread() or not _may_start_processes():
        return function(*arguments)
    (outcome,) = _mapped(partial(_outcome, function), [arguments], cores(), "loky")
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _outcome(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result | Exception:
    """An error that reached joblib would end the workers that the other threads are using."""
    try:
        return function(*arguments)
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


def _mapped(
    function: Callable[[Item], Result], items: list[Item], workers: int, backend: str
) -> Iterator[Result]:
    with importing:
        from joblib import Parallel, delayed, parallel_config

    options: dict[str, Any] = {}
    if backend == "loky":
        options = {"inner_max_num_threads": 1, "max_nbytes": None}
        options |= {
            "initializer": imports.import_users_objects,
            "initargs": (imports.users_modules[:],),
        }
    # At nesting level 0, since joblib would otherwise start no process from one of its threads.
    with parallel_config(backend, nesting_level=0, **options):
        return Parallel(workers, return_as="generator", batch_size=1)(map(delayed(function), items))


def _may_start_processes() -> bool:
    """Not after a fork, and not in the worker of a ``multiprocessing.Pool``."""
    return not _inherited and not multiprocessing.current_process().daemon


def _workers(jobs: int | None, items: int) -> int:
    return 1 if items < 2 or hasattr(_worker, "stop") else min(jobs or cores(), items)


def _counted(results: Iterator[Result], total: int) -> Iterator[Result]:
    for done, result in enumerate(results, 1):
        progress.reach(done / total)
        yield result


def check_for_stop() -> None:
    """For long loops. Ctrl-C reaches the main thread alone, which then asks the others to stop."""
    if hasattr(_worker, "stop") and _worker.stop.is_set():
        raise CancelledError

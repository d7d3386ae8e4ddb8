"""How far long work has come, as a share of the whole. Nothing is shown unless someone listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[float], None]

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda share: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def reach(share: float) -> None:
    _listener.get()(share)


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """What is done inside counts as this stretch of the work around it."""
    outer = _listener.get()
    with listening(lambda share: outer(start + share * (end - start))):
        yield
    outer(end)


def each(function: Callable[[Item], object], items: Sequence[Item]) -> Iterator:
    """Map, with each item as an equal part."""
    for done, item in enumerate(items):
        with part(done / len(items), (done + 1) / len(items)):
            result = function(item)
        yield result

"""How far long work has come, as a share of the whole. Nothing is shown unless someone listens."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from typing import TextIO, TypeVar

Item = TypeVar("Item")
Listener = Callable[[float], None]

ON_TERMINAL, IN_LOG = 0.5, 30.0  # seconds before the first line, and between two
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


class Meter:
    """One line that is rewritten on a terminal. A log gets a line for each tenth, at most."""

    def __init__(self, label: str, stream: TextIO) -> None:
        self.label, self.stream, self.rewrites = label, stream, stream.isatty()
        self.began = self.shown_at = time.monotonic()
        self.share = 0.0

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        is_due = now - self.shown_at >= (ON_TERMINAL if self.rewrites else IN_LOG)
        if not is_due or share <= 0 or (not self.rewrites and share < self.share + 0.1):
            return
        self.shown_at, self.share = now, share
        left = timedelta(seconds=round((now - self.began) * (1 - share) / share))
        line = f"{self.label}: {share:.0%} done, about {left} left"
        print(
            f"\x1b[K{line}" if self.rewrites else line, end=self._end, file=self.stream, flush=True
        )

    def close(self) -> None:
        if self.rewrites and self.share:
            print("\x1b[K", end="", file=self.stream, flush=True)

    @property
    def _end(self) -> str:
        return "\r" if self.rewrites else "\n"

"""What the package raises and warns with."""

import sys
import traceback
import warnings
from collections.abc import Iterable
from typing import Self

from pydantic import ValidationError


class InputError(ValueError):
    """Data, settings or stored state that cannot be used. The message names the cause.

    ``advice`` is kept apart, for a caller whose user has other means to put it right.
    """

    def __init__(self, cause: str = "", advice: str = "") -> None:
        super().__init__(f"{cause}. {advice}" if advice else cause)
        self.cause, self.advice = cause, advice


class SetupError(InputError):
    """A part of a method cannot be used at all. No series is to blame, or skipped for it."""


class Note(str):
    """The text of a note, with a ``kind`` by which code can tell it from others."""

    kind: str

    def __new__(cls, text: str, kind: str = "") -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        return note


class Fault(str):
    """The cause of a failure in one line, with the ``traceback`` of its error for a log."""

    traceback: str

    def __new__(cls, cause: str, error: BaseException | None = None) -> Self:
        fault = super().__new__(cls, cause)
        fault.traceback = "".join(traceback.format_exception(error)) if error else ""
        return fault


def tracebacks(causes: Iterable[str]) -> list[str]:
    """Each once."""
    return [*dict.fromkeys(cause.traceback for cause in causes if isinstance(cause, Fault))]


def kind_of(note: str) -> str:
    return note.kind if isinstance(note, Note) else ""


class HorizonbandWarning(UserWarning):
    """Something that the user should know about a result."""


def warn(*notes: str) -> None:
    """Each points at the line of the user's program that led to it."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("horizonband."):
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, HorizonbandWarning, stacklevel=level)


def listing(names: Iterable[object], most: int = 5) -> str:
    """Quote the first few names and count the rest."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def describe(error: Exception) -> str:
    """One line for a failure, with the key of each invalid setting."""
    if isinstance(error, ValidationError):
        problems = []
        for item in error.errors():
            key = ".".join(str(part) for part in item["loc"])
            text = item["msg"].removeprefix("Value error, ")
            if item["type"] == "extra_forbidden":
                text = "no such setting"
            elif item["type"] not in ("value_error", "missing"):
                text += f", not {item['input']!r}"
            problems.append(f"{key}: {text}" if key else text)
        return "; ".join(problems)
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"

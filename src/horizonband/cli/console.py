"""What the commands print. Users' text is shown as it is, never as markup."""

import io
import re
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from horizonband.data.archive import is_stream
from horizonband.errors import HorizonbandWarning, InputError
from horizonband.progress import listening

OUT = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
ERR = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def survive_any_encoding() -> None:
    """A character that the terminal lacks is shown by its code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def say(text: str) -> None:
    OUT.print(printable(text))


def complain(text: str) -> None:
    ERR.print(printable(text))


def show_facts(facts: dict[str, Any]) -> None:
    """Those that are not empty, one on each line."""
    for name, fact in facts.items():
        if fact:
            say(f"{name + ':':<13}{fact}")
    say("")


def show_table(table: Any, most: int = 15) -> None:
    """Print a DataFrame's first rows."""
    view = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name, kind in table.dtypes.items():
        view.add_column(
            Text(name), justify="right" if kind.kind in "iuf" else "left", overflow="fold"
        )
    for row in table.head(most).itertuples(index=False):
        view.add_row(*(Text(_cell(value)) for value in row))
    OUT.print(view, soft_wrap=False)
    if len(table) > most:
        say(f"... and {len(table) - most:,} more rows")


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return printable(value).removesuffix(" 00:00:00")
    return "" if value != value else f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"


@contextmanager
def progress_shown(label: str) -> Iterator[None]:
    """On a terminal alone. Notes appear above it."""
    with Progress(
        console=ERR, transient=True, disable=not ERR.is_terminal, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=1)
        with listening(lambda share: bar.update(task, completed=share)):
            yield


@contextmanager
def notes_shown() -> Iterator[None]:
    """Print the package's warnings once each, as plain notes, and no library's."""
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, HorizonbandWarning) and str(message) not in shown:
            shown.add(str(message))
            complain(f"Note: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        warnings.simplefilter("always", HorizonbandWarning)
        yield


def plot_beside(out: Path) -> Path | None:
    return None if is_stream(out) else out.with_suffix(".png")


def check_outputs(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    """Refuse, before any long work, what could not be written or would replace an input."""
    files = [path for path in outputs if path and not is_stream(path)]
    for path in files:
        if [other.resolve() for other in files].count(path.resolve()) > 1:
            raise InputError(f"{path} would be written twice. Give the outputs other names")
        if path.is_dir():
            raise InputError(f"{path} is a folder; --out needs the name of a file")
        if blocker := next((folder for folder in path.parents if folder.is_file()), None):
            raise InputError(f"{blocker} is a file, so {path} cannot be written into it")
        if path.is_file() and any(i and i.exists() and path.samefile(i) for i in inputs):
            raise InputError(f"{path} is an input and would be overwritten. Choose another --out")
        nearest = next(folder for folder in path.resolve().parents if folder.exists())
        try:
            tempfile.TemporaryFile(dir=nearest).close()
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None

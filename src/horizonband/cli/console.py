"""What the commands print. Users' text is shown as it is, never as markup."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from horizonband.errors import HorizonbandWarning, InputError

OUT = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
ERR = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def printable(text: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def say(text: str) -> None:
    OUT.print(printable(text))


def complain(text: str) -> None:
    ERR.print(printable(text))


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
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Pulses until there is something to count. It shows only on a terminal."""
    columns = (TextColumn(label), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=ERR, transient=True, disable=not ERR.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(
            task, completed=done, total=total if total > 1 else None
        )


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


def check_outputs(outputs: list[Path], inputs: list[Path | None]) -> None:
    """Refuse, before any long work, what could not be written or would replace an input."""
    for path in outputs:
        if path.is_dir():
            raise InputError(f"{path} is a folder; --out needs the name of a file")
        if blocker := next((folder for folder in path.parents if folder.is_file()), None):
            raise InputError(f"{blocker} is a file, so nothing can be written into it")
        if path.is_file() and any(i and i.exists() and path.samefile(i) for i in inputs):
            raise InputError(f"{path} is an input and would be overwritten. Choose another --out")


def check_table_name(path: Path) -> None:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".parquet", ".png", ".json"):
        raise InputError(f"--out is written as CSV, so {path.name} would not open. End it in .csv")

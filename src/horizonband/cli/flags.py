"""The flags that several commands share. Each is declared once, with its help."""

import inspect
import json
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from horizonband.errors import InputError

Duplicates = StrEnum("Duplicates", "error sum mean last")
Gaps = StrEnum("Gaps", "missing zero")
Overlap = StrEnum("Overlap", "add replace")
Band = StrEnum("Band", "step path targets total cumulative peak")
Point = StrEnum("Point", "median mean")
Joint = StrEnum("Joint", "max bonferroni")

# name: type, placeholder, help
READING: dict[str, tuple[Any, str | None, str]] = {
    "time": (list[str], "COL", "The column of times, or 'none'. Repeatable, for split times."),
    "id": (list[str], "COL", "A column of series names, or 'none'. Repeatable."),
    "target": (list[str], "COL", "A column to forecast. Repeatable."),
    "exog": (list[str], "COL", "A column known in advance: numbers or categories. Repeatable."),
    "input": (list[str], "COL", "A column that is known for the past alone. Repeatable."),
    "sum_by": (list[str], "COL", "Add a sum for each group in COL, or 'total'. Repeatable."),
    "freq": (str, "FREQ", "Such as 15min, h, D, B, W, MS, ME, QS or YS."),
    "date_format": (str, "FORMAT", "Such as %d/%m/%Y, unix, excel or year+week."),
    "language": (str, "CODE", "Of the names of months, such as pl."),
    "zone": (str, "ZONE", "The local clock, such as Europe/Berlin."),
    "na": (list[str], "VALUE", "A value that means missing, such as -200, or 'none'. Repeatable."),
    "duplicates": (Duplicates, None, "What to do with several values for one time."),
    "gaps": (Gaps, None, "Whether blanks and absent dates are missing or zero."),
    "decimal": (str, "MARK", "The decimal mark: . or ,"),
    "separator": (str, "CHAR", "The character between cells, 'tab' or 'space'."),
    "encoding": (str, "NAME", "Such as cp1250."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "member": (str, "NAME", "The file in a zip, or the table in a JSON document."),
    "header": (list[str], "ROW", "The row of column names, from 1, or 'none'. Repeatable."),
    "rows": (str, "FROM-TO", "The rows of data, such as 5-40 or 5-."),
    "shape": (str, "SHAPE", "Times run down, across, or both ways in a matrix."),
    "overlap": (Overlap, None, "What rows do that may repeat stored ones."),
    "allow_gap": (bool, None, "Accept a long pause before or after the other rows."),
}
FITTING: dict[str, tuple[Any, str | None, str]] = {
    "level": (list[float], "PERCENT", "Coverage to promise. Repeatable. Default: 90."),
    "quantile": (
        list[float],
        "Q",
        "A one-sided bound such as 0.95, in place of levels. Repeatable.",
    ),
    "point": (Point, None, "The median (the default), or the mean, which adds up for a budget."),
    "whole": (bool, None, "Round the bounds outwards to whole numbers."),
    "band": (
        Band,
        None,
        "Cover each step (the default), the whole path, all targets, totals or the peak.",
    ),
    "first_step": (int, "K", "The step at which a total or a peak starts. Default: 1."),
    "joint": (Joint, None, "How a path or targets band is made. Default: max."),
    "together": (bool, None, "Model the series jointly. The default method is then aenbmimocqr."),
    "combine": (
        list[str],
        "NAME",
        "Mix in a further forecaster, named as for --forecaster. Repeatable.",
    ),
    "pretrained": (str, "MODEL", "Short for --combine chronos:MODEL, such as amazon/chronos-2."),
    "holidays": (str, "COUNTRY", "Use public holidays, such as US or GB-ENG."),
    "events": (str, "FILE", "Your own special days: name, date, end, before, after, series."),
    "season": (list[int], "N", "A cycle of N steps, besides those that are found. Repeatable."),
    "minimum": (float, "VALUE", "The least that the target can be."),
    "maximum": (float, "VALUE", "The most that the target can be."),
    "lags": (int, "N", "Past values per input. Default: from the frequency and length."),
    "epochs": (int, "N", "Passes over the training rows. Default: from their number."),
    "seed": (int, "N", "Seed of every random choice. Default: 0."),
    "set": (
        list[str],
        "KEY=VALUE",
        "Any other setting, such as controller=pid or calibrator_params.rate=0.01. Repeatable.",
    ),
}
_OPENING = (
    "time id target date_format language na decimal separator encoding sheet member header rows"
)
OPENING = {name: READING[name] for name in _OPENING.split()}  # for a table with set columns
GROUPS = {"reading": READING, "opening": OPENING, "fitting": FITTING}


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a parameter that names a group into its flags, and collect those given."""
    signature = inspect.signature(command)
    groups = [group for group in GROUPS if group in signature.parameters]
    parameters = [p for p in signature.parameters.values() if p.name not in groups]
    for group in groups:
        for name, (kind, placeholder, text) in GROUPS[group].items():
            flag = "--" + name.replace("_", "-")
            option = typer.Option(
                flag, metavar=placeholder, help=text, rich_help_panel=group.title()
            )
            parameters.append(
                inspect.Parameter(
                    name,
                    inspect.Parameter.KEYWORD_ONLY,
                    default=None,
                    annotation=Annotated[kind | None, option],
                )
            )

    @wraps(command)
    def collect(**arguments: Any) -> None:
        for group in groups:
            values = {name: arguments.pop(name) for name in GROUPS[group]}
            arguments[group] = {
                name: str(value) if isinstance(value, StrEnum) else value
                for name, value in values.items()
                if value not in (None, [])
            }
        command(**arguments)

    vars(collect)["__signature__"] = signature.replace(parameters=parameters)
    collect.__annotations__ = {p.name: p.annotation for p in parameters}
    return collect


def given_settings(fitting: dict[str, Any], horizon: int | None) -> dict[str, Any]:
    """The fitting flags as method settings."""
    settings = {"levels" if name == "level" else name: value for name, value in fitting.items()}
    if "levels" in settings:
        if "quantile" in settings:
            raise InputError("give --level or --quantile, not both")
        settings["quantile"] = ()
    for pair in settings.pop("set", []):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not '{pair}'")
        with suppress(ValueError):
            value = json.loads(value)
        key, dot, inner = key.partition(".")
        settings[key] = settings.get(key, {}) | {inner: value} if dot else value
    return settings if horizon is None else settings | {"horizon": horizon}


def events_file(fitting: dict[str, Any]) -> Path | None:
    return Path(fitting["events"]) if "events" in fitting else None


def default_method(settings: dict[str, Any]) -> str:
    return "aenbmimocqr" if settings.get("together") else "auto"

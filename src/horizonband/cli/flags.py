"""The flags that several commands share. Each is declared once, with its help."""

import inspect
import json
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from horizonband.errors import InputError

Duplicates = StrEnum("Duplicates", "error sum mean last")
Gaps = StrEnum("Gaps", "missing zero")
Band = StrEnum("Band", "step path targets total")
Joint = StrEnum("Joint", "max bonferroni")

# name: type, placeholder, help
READING: dict[str, tuple[Any, str | None, str]] = {
    "time": (str, "COL", "The column of times, or 'none'."),
    "id": (str, "COL", "The column of series names, or 'none'."),
    "target": (list[str], "COL", "A column to forecast. Repeatable."),
    "exog": (list[str], "COL", "A column that is known in advance. Repeatable."),
    "input": (list[str], "COL", "A column whose past helps, with --together. Repeatable."),
    "freq": (str, "FREQ", "Such as 15min, h, D, B, W, MS, ME, QS or YS."),
    "date_format": (str, "FORMAT", "Such as %d/%m/%Y."),
    "na": (list[str], "VALUE", "A value that means missing, such as -200. Repeatable."),
    "duplicates": (Duplicates, None, "What to do with several values for one time."),
    "gaps": (Gaps, None, "Whether blanks and absent dates are missing (the default) or zero."),
    "decimal": (str, "MARK", "The decimal mark: . or ,"),
    "separator": (str, "CHAR", "The character between cells, or 'tab'."),
    "encoding": (str, "NAME", "Such as cp1250."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
}
FITTING: dict[str, tuple[Any, str | None, str]] = {
    "level": (list[float], "PERCENT", "Coverage to promise. Repeatable. Default: 90."),
    "band": (
        Band,
        None,
        "Cover each step (the default), the whole path, all targets, or the total.",
    ),
    "joint": (Joint, None, "How a path or targets band is made. Default: max."),
    "together": (bool, None, "Model the series jointly. The default method is then aenbmimocqr."),
    "holidays": (str, "COUNTRY", "Use public holidays, such as US or GB-ENG."),
    "minimum": (float, "VALUE", "The least that the target can be."),
    "maximum": (float, "VALUE", "The most that the target can be."),
    "lags": (int, "N", "Past values per input. Default: from the frequency and length."),
    "epochs": (int, "N", "Passes over the training rows. Default: from their number."),
    "seed": (int, "N", "Seed of every random choice. Default: 0."),
    "set": (list[str], "KEY=VALUE", "Any other setting, such as controller=pid. Repeatable."),
}
GROUPS = {"reading": READING, "fitting": FITTING}


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a ``reading`` or ``fitting`` parameter into its flags, and collect those given."""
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
    for pair in settings.pop("set", []):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not '{pair}'")
        try:
            settings[key] = json.loads(value)
        except ValueError:
            settings[key] = value
    return settings if horizon is None else settings | {"horizon": horizon}


def default_method(settings: dict[str, Any]) -> str:
    return "aenbmimocqr" if settings.get("together") else "auto"

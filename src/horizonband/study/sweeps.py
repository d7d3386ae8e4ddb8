"""A list of values, where a setting takes one, makes a run for each."""

import re
from collections.abc import Callable, Collection
from itertools import product
from math import prod
from typing import Any, get_origin

from horizonband.errors import InputError
from horizonband.evaluation.seeds import MARK
from horizonband.methods.settings import Settings
from horizonband.parts.loading import ROLES

MOST_RUNS = 500  # of one dataset, with repeats
NAMED_BY_VALUE = ("method", *(role.word for role in ROLES))
PARAMS = tuple(f"{role.word}_params" for role in ROLES)

Key = tuple[str, ...]  # a setting, or one of the two kinds of params and an argument


def swept(given: dict[str, Any]) -> dict[Key, list[Any]]:
    """The settings that are given several values."""
    found: dict[Key, list[Any]] = {}
    for name, value in given.items():
        if name in PARAMS and isinstance(value, dict):
            found |= {(name, key): one for key, one in value.items() if isinstance(one, list)}
        elif isinstance(value, list) and not _is_one_value(name, value):
            found[name,] = value
    for key, values in found.items():
        if not values:
            raise InputError(f"{'.'.join(key)} is an empty list")
    return found


def _is_one_value(name: str, values: list[Any]) -> bool:
    """Where a setting takes a list, a sweep is a list of lists."""
    field = Settings.model_fields.get(name)
    takes_list = field is not None and get_origin(field.annotation) is tuple
    return takes_list and not any(isinstance(value, list) for value in values)


def check_size(count: int) -> None:
    if count > MOST_RUNS:
        raise InputError(
            f"the sweep has {count:,} runs, and a dataset takes at most {MOST_RUNS}. Shorten a list"
        )


def size(given: dict[str, Any]) -> int:
    return prod(map(len, swept(given).values()))


def sweep(
    name: str, given: dict[str, Any], read: Callable[[dict[str, Any]], Collection[str]]
) -> dict[str, dict[str, Any]]:
    """The runs by name. Values of a setting that a run does not ``read`` make no further runs."""
    check_size(size(given))
    lists = swept(given)
    keys = sorted(lists, key=lambda key: (key == ("seed",), key[0] not in NAMED_BY_VALUE))
    choices = [zip(_endings(key, lists[key]), lists[key], strict=True) for key in keys]
    runs: dict[str, dict[str, Any]] = {}
    for chosen in product(*choices):
        own = dict(given)
        for (setting, *argument), (_, value) in zip(keys, chosen, strict=True):
            own[setting] = own[setting] | {argument[0]: value} if argument else value
        used = {*read(own), *NAMED_BY_VALUE}
        endings = [ending for key, (ending, _) in zip(keys, chosen, strict=True) if key[0] in used]
        runs.setdefault(name + "".join(endings), own)
    return runs


def _endings(key: Key, values: list[Any]) -> list[str]:
    """What each value adds to a name, which is also that of a folder."""
    if key == ("seed",):
        return [f"{MARK}{value}" for value in values]
    role = next((role for role in ROLES if (role.word,) == key), None)
    texts = [
        role.label(value) if role and isinstance(value, str) else str(value) for value in values
    ]
    words = [re.sub(r"[^A-Za-z0-9._-]+", "-", text).strip("-")[:30] for text in texts]
    words = [
        f"-{word}" if text.startswith("-") else word
        for word, text in zip(words, texts, strict=True)
    ]
    if len({word.lower() for word in words}) < len(set(map(repr, values))):
        words = [f"{word}-{number}" for number, word in enumerate(words, 1)]
    return [f"+{word}" if key[0] in NAMED_BY_VALUE else f"_{key[-1]}-{word}" for word in words]


def trials(name: str, grids: Any) -> dict[str, dict[str, Any]]:
    """By name, the values of each trial. ``grids`` is one grid of settings, or a list of them."""
    found: dict[str, dict[str, Any]] = {}
    for grid in grids if isinstance(grids, list) else [grids]:
        if not isinstance(grid, dict) or not grid:
            raise InputError("tune takes settings with their values, or a list of such grids")
        lists = swept(grid)
        # Each value becomes a list, so that it is in the trial's name.
        whole = {
            key: {inner: lists.get((key, inner), [one]) for inner, one in value.items()}
            if key in PARAMS and isinstance(value, dict)
            else lists.get((key,), [value])
            for key, value in grid.items()
        }
        found |= sweep(name, whole, lambda own: own)
    return found


def merged(settings: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """With the values of a trial. Those of a part's parameters join the ones that it has."""
    params = {key: (settings.get(key) or {}) | values[key] for key in values.keys() & {*PARAMS}}
    return settings | values | params

"""A state keeps the name and the parameters of a user's part, and never imports it by itself."""

import inspect
import json
from collections.abc import Sequence
from typing import Any

from horizonband.errors import SetupError
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.methods.settings import Settings
from horizonband.parts.loading import FORECASTER, ROLES, Role, Unnamed, is_table, name_of


def settings_state(settings: Settings) -> dict[str, Any]:
    """The settings as JSON data, and beside them the parameters of the user's parts."""
    stored, parameters = settings.model_dump(mode="json", fallback=repr), {}
    for role in ROLES:
        part, params = getattr(settings, role.word), getattr(settings, f"{role.word}_params")
        if role.is_users(part):
            made = role.make(part, params)
            parameters[role.word] = _parameters(made)
            if made is part:
                stored[f"{role.word}_params"] = parameters[role.word]["plain"]
    for number, part in enumerate(settings.combine):
        if FORECASTER.is_users(part):
            parameters[f"combine {number}"] = _parameters(FORECASTER.make(part, {}))
    return {"settings": stored, "parameters": parameters}


def restored_settings(state: dict[str, Any], named: dict[str, Any]) -> Settings:
    """``named`` has the parts that the user gives again. Any other stays a mere name."""
    stored = dict(state["settings"])
    for role in ROLES:
        if not role.is_users(name := stored.get(role.word)):
            continue
        stored[role.word] = Unnamed(str(name))
        if (part := named.get(role.word)) is not None:
            is_instance = not (isinstance(part, str) or inspect.isclass(part))
            params = stored[f"{role.word}_params"]
            params = {} if is_instance and role.make(part, {}) is part else params
            _check_same(role, str(name), state["parameters"][role.word], part, params)
            stored |= {role.word: part, f"{role.word}_params": params}
    given = ForecasterSettings(combine=named.get("combine")).combine
    stored["combine"] = _with_tables(_restored_combine(state, given), given)
    stored["forecaster"] = _with_tables([stored.get("forecaster")], [named.get("forecaster")])[0]
    return Settings(**stored)


def _with_tables(stored: list[Any], named: Sequence[Any]) -> list[Any]:
    """A table of forecasts is data, so the named ones replace the stored ones, in order."""
    tables = filter(is_table, named)
    return [next(tables, part) if is_table(part) else part for part in stored]


def _restored_combine(state: dict[str, Any], named: tuple[Any, ...]) -> list[Any]:
    """The user's own forecasters are given again in their order, with or without the others."""
    given, parts = [part for part in named if FORECASTER.is_users(part)], []
    for number, name in enumerate(state["settings"].get("combine", [])):
        if not FORECASTER.is_users(name):
            parts.append(name)
        elif given:
            _check_same(FORECASTER, name, state["parameters"][f"combine {number}"], given[0], {})
            parts.append(given.pop(0))
        else:
            parts.append(Unnamed(name))
    return parts


def require_named(settings: Settings) -> None:
    for role in ROLES:
        if isinstance(part := getattr(settings, role.word), Unnamed):
            role.make(part, {})  # which refuses
    for part in settings.combine:
        if isinstance(part, Unnamed):
            raise SetupError(
                f"the state combines the forecaster '{part.name}', and imports nothing by itself. "
                "Name it again in combine"
            )


def _check_same(
    role: Role, name: str, was: dict[str, Any], part: Any, params: dict[str, Any]
) -> None:
    fitted = f"the state was fitted with the {role.word} '{name}'"
    # A class of a script or a notebook may since have moved into a module.
    has_moved = "__main__:" in name + name_of(part) and role.label(name) == role.label(part)
    if name_of(part) != name and not has_moved:
        raise SetupError(f"{fitted}, not '{name_of(part)}'. Name that one, or fit anew")
    now = _parameters(role.make(part, params))
    before, after = (one["plain"] | one["other"] for one in (was, now))
    for key in sorted(before.keys() & after.keys()):
        if before[key] != after[key]:
            raise SetupError(f"{fitted} with {key} {before[key]}, not {after[key]}")


def _parameters(made: Any) -> dict[str, dict[str, Any]]:
    """The constructor's arguments that it keeps by name: as JSON, or else by their type alone."""
    plain, other, made = {}, {}, getattr(made, "regressor", made)
    for name in inspect.signature(type(made).__init__).parameters.keys() & dir(made):
        try:
            plain[name] = json.loads(json.dumps(getattr(made, name), allow_nan=False))
        except (TypeError, ValueError):
            other[name] = f"of type {type(getattr(made, name)).__name__}"
    return {"plain": plain, "other": other}

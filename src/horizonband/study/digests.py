"""Digests of code and data, so that a rule reruns exactly when something that it uses changes."""

import ast
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from horizonband.data.archive import file_digest
from horizonband.imports import working_folder
from horizonband.parts.loading import Role

ROOT = Path(__file__).parents[2]
# A job depends on its own entry of these, which its task holds, and not on the others.
REGISTRIES = {"STRATEGIES", "BUILT_IN_FORECASTERS", "BUILT_IN_CALIBRATORS"}


@cache
def code_digest(*modules: str) -> str:
    """Covers the modules and all that they import from the package, but no comment or docstring."""
    return _digest(list(modules), _own_file)


def learner_digest(learner: Any, only: str = "") -> str | None:
    """Covers a learner's module, and what it imports from outside the installed libraries.

    With ``only``, a ``module:Class``, the module's classes that it does not use are left out.
    """
    if not isinstance(learner, str) or ":" not in learner:
        return None
    parts = learner.partition(":")[2].replace(":", ".").split(".")
    named = [".".join(parts[:count]) for count in range(1, len(parts) + 1)]
    is_library = learner.startswith("sklearn:")
    with working_folder():
        return _digest(named, lambda one: _users_file(one, one in named and not is_library), only)


def part_digest(role: Role, part: str | None) -> str | None:
    """Covers the code of a forecaster or calibrator of the public protocol, and what it reads."""
    if part is None or not role.is_open(part):
        return None
    module, _, argument = part.partition(":")
    if (home := role.home(part)) is None:
        return learner_digest(f"custom:{module}", only=part)
    digest = code_digest(home.partition(":")[0]) + home.partition(":")[2]
    if module == "table":
        return digest + file_digest(Path(argument))
    if module == "chronos":  # a model on Hugging Face is known by its name alone
        files = sorted(Path(argument).glob("*.*"))
        return digest + "".join(map(file_digest, files)) + metadata.version("chronos-forecasting")
    return digest + (metadata.version(module) if argument else "")


def _digest(waiting: list[str], file_of: Callable[[str], Path | None], only: str = "") -> str:
    waiting, found = [*waiting], dict[str, str]()
    while waiting:
        name = waiting.pop()
        if name not in found and (path := file_of(name)):
            wanted = only.partition(":")[2] if only.startswith(f"{name}:") else ""
            found[name], imports = _read(name, path, wanted.partition(".")[0])
            waiting += imports
    return hashlib.sha256(repr(sorted(found.items())).encode()).hexdigest()[:16]


def _own_file(module: str) -> Path | None:
    path = ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path if module.startswith("horizonband.") and path.exists() else None


def _users_file(module: str, even_if_installed: bool) -> Path | None:
    """Found without importing anything."""
    top, *inner = module.split(".")
    if not top or top in sys.stdlib_module_names or top in ("horizonband", "__main__"):
        return None
    if (spec := find_spec(top)) is None:
        return None
    stems = [Path(folder, *inner) for folder in spec.submodule_search_locations or []]
    files = [path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py"))]
    for path in files or ([] if inner else [Path(spec.origin or "")]):
        is_installed = bool({"site-packages", "dist-packages"} & set(path.parts))
        if path.suffix == ".py" and path.is_file() and (even_if_installed or not is_installed):
            return path
    return None


def _needed(body: list[ast.stmt], wanted: str) -> list[ast.stmt]:
    """Without the registries and, if one name is ``wanted``, the classes that nothing leads to."""
    body = [
        node
        for node in body
        if not (isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in REGISTRIES)
    ]
    unused = [n for n in body if wanted and isinstance(n, ast.ClassDef) and not n.decorator_list]
    while unused:
        kept = [node for node in body if node not in unused]
        words = [getattr(one, "id", None) for node in kept for one in ast.walk(node)]
        still = [node for node in unused if node.name not in (wanted, *words)]
        if still == unused:
            return kept
        unused = still
    return body


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As ``ast.walk``, but without the expressions, which are most of a tree."""
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, block, []):
            yield from _statements(inner)


@cache
def _read(module: str, path: Path, wanted: str) -> tuple[str, list[str]]:
    try:
        tree = ast.parse(text := path.read_bytes())
    except SyntaxError:  # the job that imports it says so
        return file_digest(path), []
    tree.body = _needed(tree.body, wanted)
    has_fields = b"Field(" in text
    package, names = module.split(".")[: None if path.stem == "__init__" else -1], []
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            source = ".".join([*above, *filter(None, [node.module])])
            names += [source, *(f"{source}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for call in ast.walk(node) if has_fields else []:
                if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Field":
                    call.keywords = [word for word in call.keywords if word.arg != "description"]
    # A module's templates and weights lie in a folder of its name.
    beside = [file_digest(one) for one in sorted(path.with_suffix("").glob("*.*")) if one.is_file()]
    return ast.dump(tree) + "".join(beside), names

"""The attributes of a user's part as plain data, which a state can hold without running code."""

from collections import defaultdict, deque
from typing import Any

import numpy as np

_COLLECTIONS: dict[str, Any] = {"list": list, "tuple": tuple, "set": set}
_FACTORIES: dict[str, Any] = _COLLECTIONS | {
    "dict": dict,
    "deque": deque,
    "int": int,
    "float": float,
}


class NotPlain(Exception):
    """The message is the type that cannot be stored."""


def state_of(part: Any) -> Any:
    return _encoded(part.__getstate__())


def put_back(part: Any, state: Any) -> Any:
    attributes = _decoded(state)
    if hasattr(part, "__setstate__"):
        part.__setstate__(attributes)
    else:  # a class with slots gives a pair
        for group in attributes if isinstance(attributes, tuple) else [attributes]:
            for name, value in (group or {}).items():
                object.__setattr__(part, name, value)
    return part


def _encoded(value: Any) -> Any:
    """JSON data and arrays. Each collection becomes a list that starts with its kind."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in "biufMmU":
        return value if kind is np.ndarray else ["scalar", np.array(value)]
    if kind in _COLLECTIONS.values():
        return [kind.__name__, [*map(_encoded, value)]]
    if kind is deque:
        return ["deque", [*map(_encoded, value)], value.maxlen]
    if kind is dict or (kind is defaultdict and value.default_factory in _FACTORIES.values()):
        factory = value.default_factory.__name__ if kind is defaultdict else None
        return ["dict", [*map(_encoded, value.items())], factory]
    if kind is np.random.Generator and type(value.bit_generator) is np.random.PCG64:
        return ["generator", dict(value.bit_generator.state)]
    raise NotPlain(kind.__name__)


def _decoded(data: Any) -> Any:
    if not isinstance(data, list):
        return data.copy() if isinstance(data, np.ndarray) else data
    kind, content, *more = data
    if kind == "scalar":
        return content[()]
    if kind == "generator":
        generator = np.random.Generator(np.random.PCG64(0))
        generator.bit_generator.state = content
        return generator
    items = [*map(_decoded, content)]
    if kind == "dict":
        return defaultdict(_FACTORIES[more[0]], items) if more[0] else dict(items)
    return deque(items, more[0]) if kind == "deque" else _COLLECTIONS[kind](items)

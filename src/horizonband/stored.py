"""The convention by which fitted objects hand over their state, as plain data."""

from typing import Any, ClassVar, Self


class Stored:
    """``STORED`` names the attributes that change after construction.

    Each is an array, JSON data, a list or dict of those, or another ``Stored`` that the
    constructor made. The names are part of the state format: renaming one needs a migration.
    """

    STORED: ClassVar[tuple[str, ...]] = ()

    def state(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.STORED}
        return {name: v.state() if isinstance(v, Stored) else v for name, v in values.items()}

    def restore(self, state: dict[str, Any]) -> Self:
        for name in self.STORED:
            part = getattr(self, name, None)
            if isinstance(part, Stored):
                part.restore(state[name])
            else:
                setattr(self, name, state[name])
        return self

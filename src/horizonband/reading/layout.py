"""How a file is laid out: plain data, which the finder makes and a state stores."""

import shlex
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from horizonband.data.calendar import WITHIN_DAY

HEADER = "[header]"  # the column that a header of times becomes when its table is unfolded
TITLE = "[table]"  # the column of the titles of stacked tables
TOTAL = "total"  # in place of a column to sum by
MOST_TARGETS_SHOWN = 20
# The advice for a file that cannot continue a stored history.
START_OVER = "To read it another way, give a new --state, or forecast all of it with --refit"


def flags_for(option: str, values: Iterable[str]) -> str:
    """A repeatable flag with each of its values, as a shell takes them."""
    return " ".join(f"--{option} {shlex.quote(value)}" for value in values)


class Layout(BaseModel):
    """``None`` means that the data has not shown it, as ASCII text shows no encoding."""

    model_config = ConfigDict(frozen=True)

    # From bytes to cells.
    member: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None

    # Where the table lies among the cells, by row number. A DataFrame has none of these.
    header: tuple[int, ...] = ()
    rows: tuple[int, int] | None = None
    remarks: tuple[int, ...] = ()  # rows between those that hold no data
    titles: dict[int, str] = {}  # of stacked tables, by their first row
    columns: tuple[str, ...] = ()  # a name for each column of cells; empty to leave one out
    merged: tuple[str, ...] = ()  # columns whose blanks repeat the cell above

    # What the columns mean.
    shape: str = "down"
    periods: tuple[str, ...] = ()  # the columns that are named by a time
    time: tuple[str, ...] = ()
    date_format: str | None = None  # a form, then "+" and a part for each further column of time
    language: str | None = None
    id: tuple[str, ...] = ()
    target: tuple[str, ...] = ()
    input: tuple[str, ...] = ()
    exog: tuple[str, ...] = ()
    categories: dict[str, tuple[str, ...]] = {}  # of the covariates that hold text, as numbered
    sum_by: tuple[str, ...] = ()  # TOTAL, a column, or several joined by "+"
    unused: tuple[str, ...] = ()
    decimal: Literal[".", ","] | None = None
    na: tuple[str, ...] = ()

    # The grid.
    grid: tuple[str, int] = ("row", 1)  # the unit and step of most series
    own_grids: dict[str, tuple[str, int]] = {}  # those of the others, by id
    grain: int | None = None  # of the rows to keep, where years and months are mixed
    freq: str | None = None  # the name that gives this grid, if one does
    gathered: bool = False  # each row goes to its period, wherever in it the row falls
    zone: str | None = None  # the clock that times without an offset are on
    shown_zone: str | None = None  # see ``Calendar`` for these three
    clock_zone: str | None = None
    open_times: tuple[int, ...] = ()
    duplicates: str = "error"
    gaps: str = "missing"

    def changed(self, **fields: Any) -> Self:
        return self.model_copy(update=fields)

    @property
    def measured(self) -> tuple[str, ...]:
        return self.target + self.input

    @property
    def categorical(self) -> tuple[int, ...]:
        return tuple(at for at, name in enumerate(self.exog) if name in self.categories)

    @property
    def summed_columns(self) -> list[str]:
        return [name for by in self.sum_by for name in self.columns_to_sum_by(by)]

    def columns_to_sum_by(self, by: str) -> list[str]:
        return [by] if by in self.columns else [] if by == TOTAL else by.split("+")

    @property
    def within_day(self) -> bool:
        """Whether any series has steps that are counted in seconds or less."""
        return any(unit in WITHIN_DAY for unit, _ in (self.grid, *self.own_grids.values()))

    @property
    def keeps_rows(self) -> bool:
        """Whether a value may come from several rows, which later ones must then be set against."""
        return self.gathered or self.duplicates != "error"

    def options(self) -> dict[str, Any]:
        """The reading options that give this layout."""
        down = self.shape == "down"
        options = {
            **self.model_dump(include={"member", "sheet", "encoding"}),
            "separator": {"\t": "tab", " ": "space"}.get(self.separator or "", self.separator),
            "header": [str(row) for row in self.header or ["none"]] if self.rows else None,
            "rows": self.rows and "{}-{}".format(*self.rows),
            "shape": self.shape if self.columns else None,
            "time": [name for name in self.time or ["none"] if name != HEADER],
            **self.model_dump(include={"date_format", "language"}),
            "id": self.id or ["none"],
            "target": self.target if down and len(self.target) <= MOST_TARGETS_SHOWN else None,
            **self.model_dump(include={"input", "exog", "sum_by", "decimal", "na", "zone"}),
            "freq": self.freq,
            **self.model_dump(include={"duplicates", "gaps"}, exclude_defaults=True),
        }
        if not self.columns:
            options |= {"time": None, "id": None}
        return {name: value for name, value in options.items() if value}

    def flags(self) -> str:
        """The options as a shell takes them."""
        words = []
        for name, given in self.options().items():
            for value in [given] if isinstance(given, str) else given:
                words += ["--" + name.replace("_", "-"), value]
        return shlex.join(words)

"""What was observed of a series, before anything is summed, moved onto a grid or taken for zero."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from horizonband.data.calendar import Calendar


@dataclass(frozen=True, eq=False)
class Observed:
    """Rows in order of time. ``values`` is (rows, 1 + covariates), with the series' own first.

    ``calendar`` is the grid that the rows belong on; its start is any point of that grid.
    ``rows`` are the numbers in the file that they came from, for messages. ``TOTAL`` marks a row
    that stands for a whole period, whose own rows are not known.
    """

    name: str
    calendar: Calendar
    times: np.ndarray
    values: np.ndarray
    rows: np.ndarray
    group: str = ""
    target: bool = True

    def take(self, which: np.ndarray | slice) -> Self:
        return replace(
            self, times=self.times[which], values=self.values[which], rows=self.rows[which]
        )

    @property
    def known(self) -> np.ndarray:
        """Whether each row has a value of the series."""
        return ~np.isnan(self.values[:, 0])

    @property
    def past(self) -> np.ndarray:
        """Whether each row's time has come. One with covariates alone lies in the future."""
        return self.known | np.isnan(self.values).all(axis=1)

    @property
    def on_grid(self) -> bool:
        """Whether every row falls exactly on a time of the calendar."""
        return bool((self.calendar.times(self.calendar.positions(self.times)) == self.times).all())


TOTAL = -1

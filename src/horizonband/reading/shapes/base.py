"""What a shape of table is."""

import numpy as np
import pandas as pd

from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_parts import TimeColumns
from horizonband.reading.layout import HEADER, Layout


class Shape:
    name: str  # as --shape takes it

    def find(self, survey: Survey, time: TimeColumns | None, layout: Layout) -> Layout | None:
        """The layout with its columns' roles, if the table has this shape.

        ``time`` is what the table's own columns hold of the time.
        """
        raise NotImplementedError

    def unfold(self, table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
        """One row for each id and time, with the columns that the layout names."""
        raise NotImplementedError


def melted(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """A row for each cell under a period, row after row, with that period in ``HEADER``."""
    periods, rows = list(layout.periods), len(table)
    row, period = np.divmod(np.arange(rows * len(periods)), len(periods))
    cells = pd.concat([column for _, column in table[periods].items()], ignore_index=True)
    kept = [name for name in dict.fromkeys(layout.id + layout.time) if name in table]
    long = table[kept].iloc[row]
    return long.assign(
        **{
            HEADER: pd.array(periods, "string[pyarrow]").take(period),
            layout.target[0]: cells.array.take(period * rows + row),
        }
    )


def value_name(survey: Survey) -> tuple[str]:
    """For the one column that the cells under the periods become."""
    return ("y" if "y" not in survey.kinds else "[value]",)

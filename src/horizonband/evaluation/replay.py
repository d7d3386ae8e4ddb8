"""The cheap half of a backtest: calibrate stored raw forecasts, block by block."""

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.forecasters.base import lengths, targets
from horizonband.forecasters.rolling import Rolled
from horizonband.forecasters.units import as_unit
from horizonband.methods.intervals import interval_table, issue, start_tracker
from horizonband.methods.settings import Settings


def replay(
    series: list[Series], rolled: list[Rolled], method: str, settings: Settings, test_size: int
) -> tuple[list[pd.DataFrame], dict[str, str]]:
    """A table of intervals for each unit, and the cause for each series that has none."""
    by_name = {one.name: one for one in series}
    tables, failures = [], {}
    for part in rolled:
        unit = targets(as_unit([by_name[name] for name in part.names], settings))
        try:
            tables.append(_replay_unit(unit, part, method, settings, test_size))
        except InputError as error:
            failures.update({one.name: str(error) for one in unit})
    return tables, failures


def _replay_unit(
    unit: list[Series], rolled: Rolled, method: str, settings: Settings, test_size: int
) -> pd.DataFrame:
    start = lengths(unit) - test_size
    origins = start[:, None] + np.arange(0, test_size, settings.horizon)
    tracker, test = start_tracker(unit, rolled.held_out, start, settings), rolled.test
    blocks = []
    for origin, row in zip(origins.T, test.rows(origins).T, strict=True):
        tracker.advance(test, origin)
        blocks.append(issue(tracker, unit, test.raw[np.arange(len(unit)), row]))
    table = interval_table(unit, origins, blocks, method, settings)
    # The last block may reach past the data.
    inside = (origins - start[:, None])[:, None, :, None] + table["step"].unique() <= test_size
    return table[np.repeat(inside, len(settings.levels), axis=1).ravel()]

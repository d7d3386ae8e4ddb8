"""Tables of the forecasts in a ledger: the latest, the one before, and those of past values."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.live.ledger import Ledger

# From a series' (forecasts, 1) origins, counted from its end, to the (forecasts, steps) to show.
Choice = Callable[[np.ndarray], np.ndarray]


def latest(ledger: Ledger, series: list[Series]) -> pd.DataFrame:
    return _table(ledger, series, lambda origins: origins >= 0)


def before_latest(ledger: Ledger, series: list[Series]) -> pd.DataFrame:
    return _table(ledger, series, lambda at: at == at[at < 0].max(initial=np.iinfo(int).min))


def of_past_values(ledger: Ledger, series: list[Series]) -> pd.DataFrame:
    """The last interval that was issued for each time.

    Running totals start anew with each forecast, so only whole horizons before the end are taken.
    """
    band = ledger.band

    def chosen(origins: np.ndarray) -> np.ndarray:
        if band.is_single:
            return origins + band.steps <= 0
        if band.over_time:
            return (origins < 0) & (origins % band.horizon == 0)
        return origins + band.steps <= np.vstack([origins[1:], [[0]]])

    return _table(ledger, series, chosen)


def _table(ledger: Ledger, series: list[Series], chosen: Choice) -> pd.DataFrame:
    """With the columns of ``predict``, and ``y``."""
    kind, names, parts = ledger.kind, [], []
    for one in [one for one in series if one.name in ledger.entries]:
        own = ledger.entries[one.name]
        origins = own.origins(one)
        is_shown = chosen(origins[:, None] - len(one)) & ~np.isnan(own.points)
        asked, row, at = np.nonzero([is_shown] * len(ledger.asked))
        steps = ledger.band.steps[at]
        times = one.calendar.times(origins[row] - 1 + steps), own.cutoffs[row]
        outcomes = ledger.outcomes(one)[row, at], own.points[row, at], *own.bounds[row, asked, at].T
        parts.append([*times, steps, np.take(ledger.asked, asked), *outcomes])
        names += [one.name] * len(row)
    columns = ["ds", "cutoff", "step", kind.asked, "y", "point", *kind.bounds]
    arrays = map(np.concatenate, zip(*parts or [[np.empty(0, int)] * len(columns)], strict=True))
    table = pd.DataFrame({"unique_id": names, **dict(zip(columns, arrays, strict=True))})
    present = series[0].calendar.present
    return table.assign(**{name: present(table[name].to_numpy()) for name in ("ds", "cutoff")})

"""The public functions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from horizonband.api.arguments import Data, as_panel
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import tidy
from horizonband.errors import InputError, listing
from horizonband.imports import importing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def read(data: Data, **reading: Any) -> pd.DataFrame:
    """The table ``unique_id, ds, y`` that a file is understood as, on its regular grid."""
    return tidy(as_panel(data, reading).series)


def to_wide(intervals: pd.DataFrame) -> pd.DataFrame:
    """One row per series and time, with columns ``auto``, ``auto-lo-90`` and ``auto-hi-90``."""
    keys = ["unique_id", "ds", "cutoff"]
    wide = intervals[[*keys, "y"] if "y" in intervals else keys].drop_duplicates(keys)
    asked = table_kind(intervals).asked
    for (method, level), rows in intervals.groupby(["method", asked], sort=False):
        names = {"lower": f"{method}-lo-{level:g}", "upper": f"{method}-hi-{level:g}"}
        names = {"value": f"{method}-q-{level:g}"} if asked == "quantile" else names
        names = names if method in wide else {"point": method, **names}
        wide = wide.merge(rows[[*keys, *names]].rename(columns=names), how="left", on=keys)
    return wide


def plot_forecast(
    intervals: pd.DataFrame,
    history: Data | None = None,
    *,
    series: str | Sequence[str] = (),
    band: str = "step",
    first_step: int = 1,
    scenarios: pd.DataFrame | None = None,
    **reading: Any,
) -> "Figure":
    """A Matplotlib figure of the end of ``history``, then the intervals.

    It shows the ``series``, or else six with any sums first. For totals and peaks, give their
    ``band`` and ``first_step``. The first few ``scenarios`` are drawn as lines.
    """
    with importing:
        from horizonband.reporting.bands import forecast

    past = intervals.iloc[:0].assign(y=0.0) if history is None else read(history, **reading)
    names = [series] if isinstance(series, str) else list(series)
    if unknown := set(names) - set(intervals["unique_id"]):
        raise InputError(f"the intervals have no series {listing(sorted(unknown))}")
    return forecast(intervals, past, names, band, first_step, scenarios)

"""The table of intervals, and what is said about it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from horizonband.conformal.limits import Intervals
from horizonband.conformal.pooling import Tables
from horizonband.conformal.quantiles import scores_needed
from horizonband.conformal.settings import CalibratorSettings
from horizonband.data.forecasts import level_of
from horizonband.data.panel import Series, paths
from horizonband.errors import InputError, listing, warn


class SampleFit(NamedTuple):
    """All that the other series of a panel need from its sample of their frequency."""

    global_model: dict[str, Any]
    sums: Tables


def interval_table(
    series: list[Series],
    origins: np.ndarray,
    blocks: list[Intervals],
    method: str,
    settings: CalibratorSettings,
    ends: np.ndarray | None = None,
) -> pd.DataFrame:
    """One row per series, level, origin and step, but none for a time that is closed.

    ``origins`` is (series, blocks). With ``ends``, rows past each series' end are left out too.
    A quantile has the level that it covers from below, an upper bound, and no column ``lower``.
    """
    point, lower, upper, closed = (np.stack(part, axis=-2) for part in zip(*blocks, strict=True))
    if np.isnan(lower).any() or np.isnan(upper).any():
        raise InputError("the forecast is not a number. Look for extreme values in the data")
    band, pairs = settings.promise, list(zip(series, origins, strict=True))
    steps, wanted = band.steps, ~band.everywhere(closed)
    y = band.outcomes(np.stack([paths(one.y, at, settings.horizon) for one, at in pairs]), closed)
    times = np.stack([one.calendar.times(at[:, None] - 1 + np.r_[0, steps]) for one, at in pairs])
    levels = np.array(settings.levels)
    if settings.probabilities:
        levels, upper = 100 * np.array(settings.probabilities), _quantiles(lower, upper, settings)
    if ends is not None:
        wanted = wanted & (origins[..., None] + steps <= ends[:, None, None])

    def column(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, upper.shape).ravel()

    present = series[0].calendar.present
    table = pd.DataFrame(
        {
            "unique_id": pd.Index([one.name for one in series]).repeat(upper[0].size),
            "ds": present(column(times[:, None, :, 1:])),
            "cutoff": present(column(times[:, None, :, :1])),
            "step": column(steps),
            "method": method,
            "level": column(levels.round(8)[:, None, None]),
            "y": column(y[:, None]),
            "point": column(point[:, None]),
            **({} if settings.probabilities else {"lower": lower.ravel()}),
            "upper": upper.ravel(),
        }
    )
    return table if wanted.all() else table[column(wanted[:, None])]


def _quantiles(lower: np.ndarray, upper: np.ndarray, settings: CalibratorSettings) -> np.ndarray:
    """From bounds with levels on their second axis, to quantiles there."""
    values = []
    for quantile in settings.probabilities:
        at = settings.levels.index(level_of(quantile))
        low, high = lower[:, at], upper[:, at]
        if quantile == 0.5:
            middle = np.where(np.isinf(high), high, low / 2 + np.nan_to_num(high) / 2)
            values.append(np.ceil(middle) if settings.whole else middle)
        else:
            values.append(high if quantile > 0.5 else low)
    return np.stack(values, axis=1)


def in_order(tables: list[pd.DataFrame], series: list[Series]) -> pd.DataFrame:
    """Join tables, with the series in the order of the data."""
    table = pd.concat(tables, ignore_index=True)
    rank = pd.Index([one.name for one in series]).get_indexer(table["unique_id"])
    return table.iloc[np.argsort(rank, kind="stable")].reset_index(drop=True)


def warn_of_infinite_bounds(table: pd.DataFrame) -> None:
    infinite = table[np.isinf(table.get("lower", 0)) | np.isinf(table["upper"])]
    for (method, level), rows in infinite.groupby(["method", "level"]):
        asked, tail = f"level {level:g}", 1 - level / 100
        if "lower" not in table:
            asked, tail = f"quantile {level / 100:g}", min(tail, 1 - tail)
        warn(
            f"{method} gives infinite bounds for {listing(rows['unique_id'].unique())}: {asked} "
            f"needs at least {scores_needed(tail)} past errors, and more for "
            "a joint band. Give more history or a lower level."
        )


def report_failures(failures: dict[str, str], succeeded: bool, method: str) -> None:
    """Warn of skipped series by name, or raise if no series is left."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in failures.items():
        by_cause.setdefault(cause, []).append(name)
    causes = [f"{listing(names, 20)}: {cause}" for cause, names in by_cause.items()]
    if not succeeded:
        raise InputError(f"{method} could forecast no series. " + "; ".join(causes[:3]))
    for cause in causes:
        warn(f"{method} skipped {cause}.")

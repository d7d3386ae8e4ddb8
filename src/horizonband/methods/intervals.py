"""The table of intervals, and what is said about it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from horizonband.calibration.limits import Intervals
from horizonband.calibration.panel_sums import Tables
from horizonband.calibration.quantiles import scores_needed
from horizonband.calibration.settings import CalibratorSettings
from horizonband.data.forecasts import level_of
from horizonband.data.panel import Series, paths
from horizonband.data.table_kinds import INTERVALS, QUANTILES, table_kind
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
    """One row per series, level or quantile, origin and step, but none for a closed time.

    ``origins`` is (series, blocks). With ``ends``, rows past each series' end are left out too.
    So is a series that lacks an interval.
    """
    point, lower, upper, closed = (np.stack(part, axis=-2) for part in zip(*blocks, strict=True))
    band, pairs = settings.promise, list(zip(series, origins, strict=True))
    steps, wanted = band.steps, ~band.everywhere(closed)
    wanted &= ~np.any([block.lacking() for block in blocks], axis=0)[:, None, None]
    y = band.quantity(np.stack([paths(one.y, at, settings.horizon) for one, at in pairs]), closed)
    times = np.stack([one.calendar.times(at[:, None] - 1 + np.r_[0, steps]) for one, at in pairs])
    kind, asked, bounds = INTERVALS, settings.levels, [lower, upper]
    if settings.quantile:
        kind, asked, bounds = (
            QUANTILES,
            settings.quantile,
            [_quantiles(lower, upper, settings)],
        )
    if ends is not None:
        wanted = wanted & (origins[..., None] + steps <= ends[:, None, None])

    def column(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, bounds[0].shape).ravel()

    present = series[0].calendar.present
    table = pd.DataFrame(
        {
            "unique_id": pd.Index([one.name for one in series]).repeat(bounds[0][0].size),
            "ds": present(column(times[:, None, :, 1:])),
            "cutoff": present(column(times[:, None, :, :1])),
            "step": column(steps),
            "method": method,
            kind.asked: column(np.array(asked)[:, None, None]),
            "y": column(y[:, None]),
            "point": column(point[:, None]),
            **{name: bound.ravel() for name, bound in zip(kind.bounds, bounds, strict=True)},
        }
    )
    return table if wanted.all() else table[column(wanted[:, None])]


def _quantiles(lower: np.ndarray, upper: np.ndarray, settings: CalibratorSettings) -> np.ndarray:
    """From bounds with levels on their second axis, to quantiles there."""
    values = []
    for quantile in settings.quantile:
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


def warn_of_infinite_bounds(table: pd.DataFrame) -> list[str]:
    """The series that have one."""
    kind = table_kind(table)
    infinite = table[np.isinf(table[list(kind.bounds)]).any(axis=1)]
    for (method, asked), rows in infinite.groupby(["method", kind.asked]):
        tail = min(asked, 1 - asked) if kind is QUANTILES else 1 - asked / 100
        warn(
            f"{method} gives infinite bounds for {listing(rows['unique_id'].unique())}: "
            f"{kind.asked} {asked:g} needs at least {scores_needed(tail)} past errors, and more "
            "for a joint band or after a run of misses. Give more history or a lower level."
        )
    return infinite["unique_id"].unique().tolist()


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

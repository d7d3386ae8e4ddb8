"""From a unit of series to its tracker, and from the tracker to the table of intervals."""

import numpy as np
import pandas as pd

from horizonband.conformal.quantiles import scores_needed
from horizonband.conformal.settings import CalibratorSettings
from horizonband.conformal.tracker import Intervals, Tracker
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, paths
from horizonband.errors import InputError, listing, warn


def start_tracker(
    series: list[Series], held_out: Forecasts, length: np.ndarray, settings: CalibratorSettings
) -> Tracker:
    tracker = Tracker(settings, np.array([one.calendar.clock() for one in series]))
    tracker.start(held_out, length, settings.generator(series[0].name, "calibrator"))
    return tracker


def issue(tracker: Tracker, series: list[Series], raw: np.ndarray) -> Intervals:
    """The intervals from where the tracker stands."""
    pairs = zip(series, tracker.seen, strict=True)
    return tracker.intervals(raw, np.array([not (one.y[:seen] < 0).any() for one, seen in pairs]))


def interval_table(
    series: list[Series],
    origins: np.ndarray,
    blocks: list[Intervals],
    method: str,
    settings: CalibratorSettings,
) -> pd.DataFrame:
    """One row per series, level, origin and step. ``origins`` is (series, blocks)."""
    point, lower, upper = (np.stack(part, axis=-2) for part in zip(*blocks, strict=True))
    if np.isnan(lower).any() or np.isnan(upper).any():
        raise InputError("the forecast is not a number. Look for extreme values in the data")
    horizon, total = settings.horizon, settings.band == "total"
    steps = np.arange(horizon if total else 1, horizon + 1)
    pairs = list(zip(series, origins, strict=True))
    y = np.stack([paths(one.y, at, horizon) for one, at in pairs])
    times = np.stack([one.calendar.times(at[:, None] - 1 + np.r_[0, steps]) for one, at in pairs])

    def column(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, lower.shape).ravel()

    present = series[0].calendar.present
    return pd.DataFrame(
        {
            "unique_id": pd.Index([one.name for one in series]).repeat(lower[0].size),
            "ds": present(column(times[:, None, :, 1:])),
            "cutoff": present(column(times[:, None, :, :1])),
            "step": column(steps),
            "method": method,
            "level": column(np.array(settings.levels)[:, None, None]),
            "y": column((y.sum(axis=-1, keepdims=True) if total else y)[:, None]),
            "point": column(point[:, None]),
            "lower": lower.ravel(),
            "upper": upper.ravel(),
        }
    )


def in_order(tables: list[pd.DataFrame], series: list[Series]) -> pd.DataFrame:
    """Join tables, with the series in the order of the data."""
    table = pd.concat(tables, ignore_index=True)
    rank = pd.Index([one.name for one in series]).get_indexer(table["unique_id"])
    return table.iloc[np.argsort(rank, kind="stable")].reset_index(drop=True)


def warn_of_infinite_bounds(table: pd.DataFrame) -> None:
    infinite = table[np.isinf(table["lower"]) | np.isinf(table["upper"])]
    for (method, level), rows in infinite.groupby(["method", "level"]):
        warn(
            f"{method} gives infinite bounds for {listing(rows['unique_id'].unique())}: level "
            f"{level:g} needs at least {scores_needed(1 - level / 100)} past errors, and more for "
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

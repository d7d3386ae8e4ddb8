"""Interval metrics, per series and over a dataset."""

from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series, training_range
from horizonband.data.table_kinds import QUANTILES, covered, table_kind
from horizonband.evaluation.seeds import over_seeds, spread
from horizonband.parts.protocols import History

WINDOW = 50  # consecutive times, over which the worst coverage is sought
# These come last in the tables, so that the other columns keep their places.
FURTHER_MEASURES = ["below", "above", "worst_window", "infinite", "msis", "finite_loss"]


def width(rows: pd.DataFrame) -> pd.Series:
    return (rows["upper"] - rows["lower"]).where(rows["y"].notna())


def winkler(rows: pd.DataFrame) -> pd.Series:
    """The width, plus 2/α times the distance by which the interval missed."""
    miss = np.maximum(rows["lower"] - rows["y"], 0) + np.maximum(rows["y"] - rows["upper"], 0)
    return width(rows) + 200 / (100 - rows["level"]) * miss


def pinball(rows: pd.DataFrame) -> pd.Series:
    """Of a quantile: each unit too low costs its probability, and each too high the rest."""
    miss, quantile = rows["y"] - rows["value"], rows["quantile"]
    return np.maximum(quantile * miss, (quantile - 1) * miss)


def overlap(rows: pd.DataFrame) -> pd.Series:
    """Intersection over union with ``oracle_lower`` and ``oracle_upper``; 0 if disjoint."""
    lowers, uppers = (rows["lower"], rows["oracle_lower"]), (rows["upper"], rows["oracle_upper"])
    both = np.minimum(*uppers) - np.maximum(*lowers)
    return np.maximum(both, 0) / (np.maximum(*uppers) - np.minimum(*lowers))


def given_seasons(settings: Iterable[dict[str, Any]]) -> tuple[int, ...]:
    """The cycles that any method of a backtest was given. All methods are scaled by the same."""
    return tuple(sorted({season for used in settings for season in used.get("season", ())}))


def naive_cycle(series: Series, test_size: int, seasons: Sequence[int]) -> int:
    """The cycle that the seasonal naive forecaster takes from the training part."""
    y = series.y[: len(series) - test_size]
    return History(series.name, y, calendar=series.calendar, given_seasons=tuple(seasons)).season


def seasonal_error(series: Series, test_size: int, seasons: Sequence[int]) -> float:
    """What MSIS divides by: the mean error of the seasonal naive forecast in the training part."""
    y, cycle = series.y[: len(series) - test_size], naive_cycle(series, test_size, seasons)
    cycle = cycle if len(y) > cycle else 1
    errors = np.abs(y[cycle:] - y[:-cycle])
    errors = errors[np.isfinite(errors)]
    return float(errors.mean()) if errors.any() else np.nan


def worst_window(hit: pd.Series, keys: list[pd.Series], times: pd.Series) -> pd.Series:
    """For each group, the least coverage of ``WINDOW`` times in a row, or of all if fewer."""
    levels = list(range(len(keys)))
    groups = hit.groupby([*keys, times]).mean().dropna().groupby(level=levels)
    sums = groups.cumsum()
    in_window = sums - sums.groupby(level=levels).shift(WINDOW, fill_value=0)
    whole = (in_window / WINDOW).where(groups.cumcount() >= WINDOW - 1)
    return whole.groupby(level=levels).min().fillna(groups.mean()).round(12)


def with_oracle(intervals: pd.DataFrame, series: list[Series]) -> pd.DataFrame:
    """Add the true one-step interval, if the series are simulated."""
    known = [
        pd.DataFrame(one.oracle, columns=["mean", "deviation"]).assign(
            unique_id=one.name, ds=one.calendar.labels(np.arange(len(one)))
        )
        for one in series
        if one.oracle is not None
    ]
    if not known or table_kind(intervals) is QUANTILES:
        return intervals
    rows = intervals.merge(pd.concat(known), how="left", on=["unique_id", "ds"])
    z = {level: NormalDist().inv_cdf(0.5 + level / 200) for level in rows["level"].unique()}
    centre, half = rows.pop("mean"), rows.pop("deviation") * rows["level"].map(z)
    return rows.assign(oracle_lower=centre - half, oracle_upper=centre + half)


def score(
    intervals: pd.DataFrame,
    series: list[Series],
    test_size: int,
    together: bool = False,
    seasons: Sequence[int] = (),
) -> pd.DataFrame:
    """The metrics of each series, method and level or quantile."""
    rows, kind = with_oracle(intervals, series), table_kind(intervals)
    scale = rows["unique_id"].map({one.name: training_range(one, test_size) for one in series})
    hit, names = covered(rows), ["unique_id", "method", kind.asked]
    keys, values = [rows[name] for name in names], {kind.coverage: hit}
    if kind is QUANTILES:
        values["pinball"] = pinball(rows) / scale
        values["below"] = (rows["y"] < rows["value"]).astype(float).where(hit.notna())
    else:
        values |= {"pinaw": width(rows) / scale, "winkler": winkler(rows) / scale}
        if "oracle_lower" in rows:
            values["miou"] = overlap(rows)
        path = hit.groupby([*keys, rows["cutoff"]]).transform("min")
        values["path_picp"] = path.where(~rows.duplicated([*names, "cutoff"]))
        if together:
            group = rows["unique_id"].map({one.name: one.group for one in series})
            values["targets_picp"] = hit.groupby(
                [group, *keys[1:], rows["cutoff"], rows["ds"]]
            ).transform("min")
        errors = rows["unique_id"].map(
            {one.name: seasonal_error(one, test_size, seasons) for one in series}
        )
        values["msis"] = winkler(rows) / errors
        values["below"] = (rows["y"] < rows["lower"]).astype(float).where(hit.notna())
        values["above"] = (rows["y"] > rows["upper"]).astype(float).where(hit.notna())
    values["infinite"] = np.isinf(rows[list(kind.bounds)]).any(axis=1).astype(float)
    values["finite_loss"] = values[kind.loss].where(values["infinite"] == 0)
    groups = pd.DataFrame(values).groupby(keys, sort=False)
    table = groups.mean().assign(
        n_points=groups[kind.coverage].count(), worst_window=worst_window(hit, keys, rows["ds"])
    )
    return further_last(table.reset_index())


def further_last(table: pd.DataFrame) -> pd.DataFrame:
    further = [name for name in FURTHER_MEASURES if name in table]
    further += [name for name in table if name.endswith("_sd") or name == "n_seeds"]
    further += [name for name in table if name.endswith("too_low")]
    return table[[*table.columns.drop(further), *further]]


def summarise(metrics: pd.DataFrame, n_series: int) -> pd.DataFrame:
    """Means over series. ``n_failed`` counts those of the ``n_series`` that have no score."""
    kind = table_kind(metrics)
    scored = metrics[metrics["n_points"] > 0]
    scored = over_seeds(scored.assign(coverage_gap=kind.gap(scored).abs()))
    scored = scored.drop(columns=["unique_id", "n_points"])
    groups = scored.groupby(["method", kind.asked], sort=False)
    summary = groups.mean()
    summary.insert(0, "n_series", groups.size())
    summary = summary.assign(n_failed=n_series - groups.size()).reset_index()
    return summary.merge(spread(metrics), how="left") if "seed" in metrics else summary


def coverage_by(intervals: pd.DataFrame, key: pd.Series) -> pd.DataFrame:
    """For each method, level or quantile, and value of ``key``."""
    kind = table_kind(intervals)
    groups = covered(intervals).groupby(
        [intervals["method"], intervals[kind.asked], key], sort=False
    )
    return groups.mean().rename(kind.coverage).reset_index()


def coverage_by_step(intervals: pd.DataFrame) -> pd.DataFrame:
    return coverage_by(intervals, intervals["step"])


def place_of(intervals: pd.DataFrame, column: str) -> pd.Series:
    """From 1, the rank of each row's ``ds`` or ``cutoff`` among those of its series."""
    order = pd.Series(pd.factorize(intervals[column], sort=True)[0], intervals.index)
    return order.groupby(intervals["unique_id"]).rank("dense").astype(int)


def overlapping(intervals: pd.DataFrame) -> int:
    """The number of forecasts that are issued within one horizon."""
    rows = intervals[intervals["unique_id"] == intervals["unique_id"].iloc[0]]
    end = rows.loc[rows["cutoff"] == rows["cutoff"].min(), "ds"].max()
    return int(rows.loc[rows["cutoff"] < end, "cutoff"].nunique())


def latest(intervals: pd.DataFrame) -> pd.DataFrame:
    """Where forecasts overlap, only the last one that was made for each time."""
    keys = ["unique_id", "method", table_kind(intervals).asked, "ds"]
    return intervals[~intervals.duplicated(keys, keep="last")]


def coverage_over_time(intervals: pd.DataFrame) -> pd.DataFrame:
    """Coverage across series at each ``place`` in the test part, as a moving average of ``span``.

    There is a column ``ds`` if all series have the same time at each place.
    """
    kind = table_kind(intervals)
    place = place_of(intervals, "ds")
    table = coverage_by(intervals, place.rename("place")).sort_values("place", kind="stable")
    span = max(min(intervals["step"].nunique(), place.max()), place.max() // 20)
    table[kind.coverage] = table.groupby(["method", kind.asked])[kind.coverage].transform(
        lambda hits: hits.rolling(span, min_periods=(span + 1) // 2).mean()
    )
    times = intervals["ds"].set_axis(place).drop_duplicates()
    if times.index.is_unique and len(times) == place.max():
        table["ds"] = table["place"].map(times)
    return table.dropna().assign(span=span)

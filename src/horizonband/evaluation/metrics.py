"""Interval metrics, per series and over a dataset."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from horizonband.data.panel import Series

KEYS = ["unique_id", "method", "level"]


def covered(rows: pd.DataFrame) -> pd.Series:
    """1 for a hit, 0 for a miss, NaN where the value is missing."""
    hit = (rows.get("lower", -np.inf) <= rows["y"]) & (rows["y"] <= rows["upper"])
    return hit.astype(float).where(rows["y"].notna())


def width(rows: pd.DataFrame) -> pd.Series:
    return (rows["upper"] - rows["lower"]).where(rows["y"].notna())


def winkler(rows: pd.DataFrame) -> pd.Series:
    """The width, plus 2/α times the distance by which the interval missed."""
    miss = np.maximum(rows["lower"] - rows["y"], 0) + np.maximum(rows["y"] - rows["upper"], 0)
    return width(rows) + 200 / (100 - rows["level"]) * miss


def pinball(rows: pd.DataFrame) -> pd.Series:
    """Of a quantile: each unit too low costs its probability, and each too high the rest."""
    miss, quantile = rows["y"] - rows["upper"], rows["level"] / 100
    return np.maximum(quantile * miss, (quantile - 1) * miss)


def overlap(rows: pd.DataFrame) -> pd.Series:
    """Intersection over union with ``oracle_lower`` and ``oracle_upper``; 0 if disjoint."""
    lowers, uppers = (rows["lower"], rows["oracle_lower"]), (rows["upper"], rows["oracle_upper"])
    both = np.minimum(*uppers) - np.maximum(*lowers)
    return np.maximum(both, 0) / (np.maximum(*uppers) - np.minimum(*lowers))


def training_range(series: Series, test_size: int) -> float:
    """What widths are divided by. A constant training part has no range: its size stands in."""
    y = series.y[: len(series) - test_size]
    y = y[np.isfinite(y)]
    return float(np.ptp(y) or abs(y[0]) or 1) if len(y) else np.nan


def with_oracle(intervals: pd.DataFrame, series: list[Series]) -> pd.DataFrame:
    """Add the true one-step interval, if the series are simulated."""
    known = [
        pd.DataFrame(one.oracle, columns=["mean", "deviation"]).assign(
            unique_id=one.name, ds=one.calendar.labels(np.arange(len(one)))
        )
        for one in series
        if one.oracle is not None
    ]
    if not known:
        return intervals
    rows = intervals.merge(pd.concat(known), how="left", on=["unique_id", "ds"])
    z = {level: NormalDist().inv_cdf(0.5 + level / 200) for level in rows["level"].unique()}
    centre, half = rows.pop("mean"), rows.pop("deviation") * rows["level"].map(z)
    return rows.assign(oracle_lower=centre - half, oracle_upper=centre + half)


def score(
    intervals: pd.DataFrame, series: list[Series], test_size: int, together: bool = False
) -> pd.DataFrame:
    """The metrics of each series, method and level."""
    rows = with_oracle(intervals, series)
    scale = rows["unique_id"].map({one.name: training_range(one, test_size) for one in series})
    hit = covered(rows)
    if "lower" in rows:
        values = {"picp": hit, "pinaw": width(rows) / scale, "winkler": winkler(rows) / scale}
    else:
        values = {"picp": hit, "pinaw": np.nan * hit, "winkler": pinball(rows) / scale}
    if "oracle_lower" in rows and "lower" in rows:
        values["miou"] = overlap(rows)
    keys = [rows[key] for key in KEYS]
    path = hit.groupby([*keys, rows["cutoff"]]).transform("min")
    values["path_picp"] = path.where(~rows.duplicated([*KEYS, "cutoff"]))
    if together:
        group = rows["unique_id"].map({one.name: one.group for one in series})
        values["targets_picp"] = hit.groupby([group, *keys[1:], rows["ds"]]).transform("min")
    groups = pd.DataFrame(values).groupby(keys, sort=False)
    return groups.mean().assign(n_points=groups["picp"].count()).reset_index()


def summarise(metrics: pd.DataFrame, n_series: int) -> pd.DataFrame:
    """Means over series. ``n_failed`` counts those of the ``n_series`` that have no score."""
    scored = metrics[metrics["n_points"] > 0].drop(columns=["unique_id", "n_points"])
    scored["coverage_gap"] = (scored["picp"] - scored["level"] / 100).abs()
    groups = scored.groupby(["method", "level"], sort=False)
    summary = groups.mean()
    summary.insert(0, "n_series", groups.size())
    return summary.assign(n_failed=n_series - groups.size()).reset_index()


def coverage_by_step(intervals: pd.DataFrame) -> pd.DataFrame:
    keys = [intervals[key] for key in ("method", "level", "step")]
    return covered(intervals).groupby(keys, sort=False).mean().rename("picp").reset_index()


def coverage_over_time(intervals: pd.DataFrame) -> pd.DataFrame:
    """Coverage across series at each place in the test part, averaged over the last horizon."""
    place = intervals.groupby(KEYS, sort=False).cumcount().rename("place") + 1
    keys = [intervals["method"], intervals["level"], place]
    table = covered(intervals).groupby(keys, sort=False).mean().rename("picp").reset_index()
    span = min(intervals["step"].nunique(), place.max())
    span = max(span, place.max() // 20)
    table["picp"] = table.groupby(["method", "level"])["picp"].transform(
        lambda hits: hits.rolling(span, min_periods=(span + 1) // 2).mean()
    )
    return table.dropna()

"""Differences between methods, with verdicts that allow for chance."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.evaluation.seeds import families, over_seeds
from horizonband.evaluation.uncertainty import (
    ERROR_RATE,
    FEWEST_SERIES,
    TimeBlocks,
    Variance,
    bootstrap,
    holm,
    variance_of_mean,
)

COLUMNS = ["n_series", "difference", "low", "high", "win_rate", "verdict", "p_value", "p_adjusted"]


class Scores(NamedTuple):
    """One method's, on one metric. Lower is better."""

    by_series: pd.Series
    blocks: TimeBlocks | None  # where the series are few
    resampled: pd.DataFrame  # by those blocks
    of_seeds: Variance  # what another choice of training seeds would add to their mean


def differences(
    metrics: pd.DataFrame, methods: dict[str, Any] | None = None, blocks: TimeBlocks | None = None
) -> pd.DataFrame:
    """Each pair of methods, on the loss, the width and the distance from nominal.

    ``methods`` has their settings. With few series, a verdict needs ``blocks``.
    """
    kind, tables = table_kind(metrics), []
    for asked, part in metrics.groupby(kind.asked):
        pairs = list(combinations(part["method"].unique(), 2))
        for metric in (kind.loss, *["pinaw"] * ("pinaw" in part), "coverage_gap"):
            table = judged(scores_of(part, metric, methods or {}, blocks), pairs)
            tables.append(table.assign(**{kind.asked: asked}, metric=metric))
    return pd.concat(tables, ignore_index=True)[[kind.asked, "metric", "method", "other", *COLUMNS]]


def scores_of(
    metrics: pd.DataFrame, metric: str, methods: dict[str, Any], blocks: TimeBlocks | None
) -> dict[str, Scores]:
    """From the metrics of one level."""
    kind = table_kind(metrics)
    asked = metrics[kind.asked].iloc[0]
    metrics = metrics.assign(coverage_gap=kind.gap(metrics).abs())
    of_seeds, found = _seed_variances(metrics, metric, families(methods)), {}
    for method, rows in over_seeds(metrics).set_index("unique_id").groupby("method", sort=False):
        resampled = pd.DataFrame()
        if blocks and metric == "coverage_gap":
            coverage = blocks.resampled(asked, method, kind.coverage, rows[kind.coverage])
            resampled = (coverage - asked / kind.certainty).abs()
        elif blocks:
            resampled = blocks.resampled(asked, method, metric, rows[metric])
        found[method] = Scores(rows[metric], blocks, resampled, of_seeds[method])
    return found


def _seed_variances(
    metrics: pd.DataFrame, metric: str, family: dict[str, str]
) -> dict[str, Variance]:
    """Methods that differ in their seed alone are repeats too, though they have two names."""
    seeds = metrics["seed"] if "seed" in metrics else pd.Series(0, metrics.index)
    means = metrics[metric].groupby([metrics["method"], seeds]).mean()
    names = means.index.get_level_values(0)
    keys, found = names.map(lambda name: family.get(name, name)), {}
    for name, count in names.value_counts().items():
        repeats = means[keys == family.get(name, name)].to_numpy()
        value, degrees = variance_of_mean(repeats)
        found[name] = (
            Variance() if np.isnan(value) else Variance(value * len(repeats) / count, degrees)
        )
    return found


def judged(scores: dict[str, Scores], pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
    """The chance that any of the pairs is wrongly called different is the error rate."""
    rows = [{"method": a, "other": b} | _paired(scores[a], scores[b]) for a, b in pairs]
    table = pd.DataFrame(rows, columns=["method", "other", *COLUMNS])
    table["p_adjusted"] = adjusted = holm(table["p_value"].astype(float))
    is_real = adjusted < ERROR_RATE
    table["verdict"] = np.select(
        [adjusted.isna(), is_real & (table["high"] < 0), is_real & (table["low"] > 0)],
        ["cannot tell", "better", "worse"],
        "inside the noise",
    )
    return table


def _paired(ours: Scores, theirs: Scores) -> dict[str, float]:
    """On the series that both have."""
    both = pd.concat([ours.by_series, theirs.by_series], axis=1).dropna()
    first, second = both.to_numpy().T
    with np.errstate(invalid="ignore"):
        mean, low, high = bootstrap(gaps := first - second)
    variance = variance_of_mean(gaps) if len(both) >= FEWEST_SERIES else Variance(np.nan)
    if ours.blocks and np.isfinite(mean):
        variance = ours.blocks.variance((ours.resampled - theirs.resampled).loc[both.index].mean())
        low, high = mean - variance.margin(), mean + variance.margin()
    total = Variance.of_sum([variance, ours.of_seeds, theirs.of_seeds])
    more = max(total.margin() - variance.margin(), 0)
    return {
        "n_series": len(both),
        "difference": mean,
        "low": low - more,
        "high": high + more,
        "win_rate": np.where(first == second, 0.5, first < second).mean() if len(both) else np.nan,
        "p_value": total.p_value(mean),
    }


def mean_ranks(metrics: pd.DataFrame) -> pd.DataFrame:
    """The mean rank by loss, over the series that every method has. 1 is best."""
    kind = table_kind(metrics)
    table = over_seeds(metrics).pivot(
        index=[kind.asked, "unique_id"], columns="method", values=kind.loss
    )
    ranks = table.dropna().rank(axis=1).groupby(kind.asked).mean()
    return ranks.melt(ignore_index=False, value_name="mean_rank").reset_index()

"""A verdict over datasets. Each dataset counts once, however many series it has."""

from itertools import combinations

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.evaluation.metrics import summarise
from horizonband.evaluation.uncertainty import ERROR_RATE, holm, variance_of_mean
from horizonband.imports import importing

PAIR = ["method", "other", "n_datasets", "skill", "skill_low", "skill_high", "p_value"]


def on_common_series(metrics: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    """One dataset's means over the series that every method has, if it has any at all."""
    asked, scored = table_kind(metrics).asked, metrics[metrics["n_points"] > 0]
    having = scored.groupby("unique_id")["method"].transform("nunique")
    summary = summarise(scored[having == scored["method"].nunique()], 0)
    rows = pd.MultiIndex.from_product([methods, metrics[asked].unique()], names=["method", asked])
    summary = summary.set_index(["method", asked]).reindex(rows).reset_index()
    own = summary["method"].map(scored.groupby("method")["unique_id"].nunique()).fillna(0)
    return summary.assign(n_failed=metrics["unique_id"].nunique() - own.astype(int))


def critical_difference(methods: int, datasets: int) -> float:
    """Between mean ranks, by Nemenyi's test (Demšar, 2006)."""
    with importing:
        from scipy.stats import studentized_range

    if methods < 2:
        return 0.0
    quantile = studentized_range.ppf(1 - ERROR_RATE, methods, np.inf)
    return float(quantile * np.sqrt(methods * (methods + 1) / (12 * datasets)))


def skill(ours: pd.Series, theirs: pd.Series) -> dict[str, float]:
    """One less the geometric mean of the ratio of losses, with a t interval over datasets."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratios = np.log(ours / theirs).where(ours != theirs, 0).to_numpy()
        mean, variance = ratios.mean(), variance_of_mean(ratios)
        margin = variance.margin()
        middle, low, high = 1 - np.exp([mean, mean + margin, mean - margin])
    return {
        "skill": middle,
        "skill_low": low,
        "skill_high": high,
        "p_value": variance.p_value(mean),
    }


def _losses(scores: pd.DataFrame, column: str = "") -> pd.DataFrame:
    """(datasets, methods), for the methods that ran on all. A failure is an infinite loss."""
    datasets = scores.groupby("method", sort=False)["dataset"].nunique()
    table = scores.pivot(
        index="dataset", columns="method", values=column or table_kind(scores).loss
    )
    return table[datasets.index[datasets == len(table)]].fillna(np.inf)


def ranks(scores: pd.DataFrame) -> pd.DataFrame:
    """The best first, from a row per dataset, method and level. Skill is over the first listed."""
    kind, tables = table_kind(scores), []
    for asked, part in scores.groupby(kind.asked):
        losses, groups = _losses(part), part.groupby("method")
        rank, half = losses.rank(axis=1).mean(), critical_difference(*losses.shape[::-1]) / 2
        skills = [skill(losses[method], losses.iloc[:, 0]) for method in losses]
        table = pd.DataFrame(
            {
                kind.asked: asked,
                "n_datasets": len(losses),
                "mean_rank": rank,
                "rank_low": rank - half,
                "rank_high": rank + half,
            }
        ).join(pd.DataFrame(skills, losses.columns, ["skill", "skill_low", "skill_high"]))
        table[kind.coverage] = groups[kind.coverage].mean()
        table["least_coverage"] = groups[kind.coverage].min()
        others = part.columns.intersection(["coverage_gap", "path_picp", "infinite"])
        table = table.join(groups[others].mean())
        table["cpu_seconds"] = groups["cpu_seconds"].sum(min_count=1)
        finite = _losses(part, "finite_loss")
        table["finite_skill"] = [skill(finite[name], finite.iloc[:, 0])["skill"] for name in finite]
        table["n_failed"] = groups["n_failed"].sum()
        tables.append(table.sort_values("mean_rank", kind="stable").reset_index(names="method"))
    return pd.concat(tables, ignore_index=True)


def pairs(scores: pd.DataFrame) -> pd.DataFrame:
    """Each method's skill over each other. The luck of seeds is part of the datasets' spread."""
    kind, tables = table_kind(scores), []
    for asked, part in scores.groupby(kind.asked):
        losses = _losses(part)
        rows = [
            {"method": a, "other": b, "n_datasets": len(losses)} | skill(losses[a], losses[b])
            for a, b in combinations(losses, 2)
        ]
        table = pd.DataFrame(rows, columns=PAIR)
        table["p_adjusted"] = adjusted = holm(table["p_value"].astype(float))
        table["verdict"] = np.select(
            [adjusted.isna(), adjusted >= ERROR_RATE, table["skill"] > 0],
            ["cannot tell", "inside the noise", "better"],
            "worse",
        )
        table.insert(0, kind.asked, asked)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)

"""Differences between methods, with the uncertainty that comes from the choice of series."""

from itertools import combinations

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind

RESAMPLES = 2_000
FEWEST_SERIES = 5  # a bootstrap over fewer says little
COLUMNS = ["metric", "method", "other", "n_series", "difference", "low", "high"]


def bootstrap(values: np.ndarray) -> tuple[float, float, float]:
    """The mean, and its 95% percentile interval; no interval for very few or infinite values."""
    values = np.asarray(values, dtype=float)
    if len(values) < FEWEST_SERIES or not np.isfinite(values).all():
        return float(values.mean()) if len(values) else np.nan, np.nan, np.nan
    rng = np.random.default_rng(0)
    means = [values[rng.integers(len(values), size=len(values))].mean() for _ in range(RESAMPLES)]
    low, high = np.quantile(means, [0.025, 0.975])
    return float(values.mean()), float(low), float(high)


def paired(ours: pd.Series, theirs: pd.Series) -> dict[str, object]:
    """Compare two methods on the series that both have. Lower is better."""
    both = pd.concat([ours, theirs], axis=1).dropna().to_numpy()
    wins = np.where(both[:, 0] == both[:, 1], 0.5, both[:, 0] < both[:, 1])
    with np.errstate(invalid="ignore"):
        mean, low, high = bootstrap(both[:, 0] - both[:, 1])
    verdict = "better" if high < 0 else "worse" if low > 0 else "inside the noise"
    return {
        "n_series": len(both),
        "difference": mean,
        "low": low,
        "high": high,
        "win_rate": wins.mean() if len(both) else np.nan,
        "verdict": "cannot tell" if np.isnan(low) else verdict,
    }


def differences(metrics: pd.DataFrame) -> pd.DataFrame:
    """Each pair of methods, on the loss, the width and the distance from nominal."""
    kind, rows = table_kind(metrics), []
    metrics = metrics.assign(coverage_gap=kind.gap(metrics).abs())
    for asked, part in metrics.groupby(kind.asked):
        for metric in [name for name in (kind.loss, "pinaw", "coverage_gap") if name in part]:
            table = part.pivot(index="unique_id", columns="method", values=metric)
            for method, other in combinations(part["method"].unique(), 2):
                names = {kind.asked: asked, "metric": metric, "method": method, "other": other}
                rows.append(names | paired(table[method], table[other]))
    return pd.DataFrame(rows, columns=[kind.asked, *COLUMNS, "win_rate", "verdict"])


def mean_ranks(metrics: pd.DataFrame) -> pd.DataFrame:
    """The mean rank by loss, over the series that every method has. 1 is best."""
    kind = table_kind(metrics)
    table = metrics.pivot(index=[kind.asked, "unique_id"], columns="method", values=kind.loss)
    ranks = table.dropna().rank(axis=1).groupby(kind.asked).mean()
    return ranks.melt(ignore_index=False, value_name="mean_rank").reset_index()

"""The figures that Sousa, Tomé and Moreira published, beside ours."""

import pandas as pd

from horizonband.evaluation.seeds import over_seeds
from horizonband.evaluation.uncertainty import bootstrap

_METHODS = ["aenbmimocqr", "mimocqr", "enbpi", "enbcqr", "arima"]
PUBLISHED = {
    "nn5": {
        "picp": [0.882, 0.804, 0.862, 0.866, 0.723],
        "pinaw": [0.357, 0.283, 0.493, 0.370, 0.403],
    },
    "synthetic": {"miou": [0.843, 0.784, 0.752, 0.796, 0.622]},
}
COLUMNS = ["method", "metric", "published", "ours", "low", "high", "n_series", "verdict"]


def beside_published(metrics: pd.DataFrame, experiment: str) -> pd.DataFrame:
    """Our mean with its 95% bootstrap interval over series, and whether theirs lies in it."""
    rows = []
    metrics = over_seeds(metrics)
    metrics = metrics[metrics["level"] == 90] if "level" in metrics else metrics[:0]
    for metric, figures in PUBLISHED[experiment].items():
        published = dict(zip(_METHODS, figures, strict=True))
        published["mimocqr_shuffled"] = published["mimocqr"]  # the split of the authors' code
        for method, part in metrics.groupby("method", sort=False):
            if method in published:
                ours, low, high = bootstrap(part[metric].dropna())
                verdict = "agrees" if low <= published[method] <= high else "differs"
                verdict = "cannot tell" if pd.isna(low) else verdict
                rows.append(
                    [method, metric, published[method], ours, low, high, len(part), verdict]
                )
    return pd.DataFrame(rows, columns=COLUMNS)

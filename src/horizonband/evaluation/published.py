"""The figures that Sousa, Tomé and Moreira published, beside ours."""

from typing import Any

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
# What the paper states of its runs. With anything else, its figures are no yardstick.
PROTOCOL = {"horizon": 30, "lags": 40, "members": 10, "epochs": 1000, "learner": "mlp"}
TEST_SIZE, NN5_SERIES, SYNTHETIC_LENGTH = 390, 111, 1000
COLUMNS = ["method", "metric", "published", "ours", "low", "high", "n_series", "verdict"]


def unlike_the_paper(
    settings: dict[str, Any], test_size: int, stride: int | None, length: int
) -> str:
    """The first setting in which a run leaves the paper's protocol, or nothing."""
    ours = settings | {
        "test_size": test_size,
        "stride": stride or settings["horizon"],
        "length": length,
    }
    theirs = PROTOCOL | {
        "test_size": TEST_SIZE,
        "stride": PROTOCOL["horizon"],
        "length": SYNTHETIC_LENGTH,
    }
    return next((name for name, value in theirs.items() if ours.get(name, value) != value), "")


def beside_published(
    metrics: pd.DataFrame, experiment: str, unlike: dict[str, str]
) -> pd.DataFrame:
    """Our mean with its 95% bootstrap interval over series, and whether theirs lies in it.

    ``unlike`` has what ``unlike_the_paper`` says of each method.
    """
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
                if unlike.get(method):
                    verdict = f"not comparable: other {unlike[method]}"
                elif experiment == "nn5" and len(part) < NN5_SERIES:
                    verdict = f"not comparable: {len(part)} of {NN5_SERIES} series"
                rows.append(
                    [method, metric, published[method], ours, low, high, len(part), verdict]
                )
    return pd.DataFrame(rows, columns=COLUMNS)

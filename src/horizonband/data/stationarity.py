"""The augmented Dickey-Fuller test."""

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.parallel import one_blas_thread

SIGNIFICANCE = (0.1, 0.05, 0.01)
LONGEST = 20_000  # the lag search is quadratic in the lags, which grow with the length


def adf_table(series: list[Series], max_lag: int | None = None) -> pd.DataFrame:
    """Test each series' known values. One that is constant or very short gets a blank row."""
    with one_blas_thread():  # many small regressions, on which threads only get in the way
        rows = [(one.name, *_adf(one.y[np.isfinite(one.y)][-LONGEST:], max_lag)) for one in series]
    table = pd.DataFrame(rows, columns=["unique_id", "statistic", "p_value", "lags"])
    return table.astype({"lags": "Int64"})


def stationary_counts(table: pd.DataFrame) -> pd.DataFrame:
    counts = [(table["p_value"] < level).sum() for level in SIGNIFICANCE]
    tested = table["p_value"].count()
    return pd.DataFrame({"significance": SIGNIFICANCE, "stationary": counts, "n_series": tested})


def _adf(y: np.ndarray, max_lag: int | None) -> tuple[float, float, float]:
    from statsmodels.tsa.stattools import adfuller

    if len(y) < 8 or np.ptp(np.diff(y)) <= 1e-9 * np.ptp(y):
        return np.nan, np.nan, np.nan
    if max_lag is not None:
        max_lag = min(max_lag, len(y) // 2 - 2)
    with np.errstate(all="ignore"):
        result = adfuller((y - y.mean()) / y.std(), maxlag=max_lag, result_object=True)
    return result.statistic, result.pvalue, result.lags

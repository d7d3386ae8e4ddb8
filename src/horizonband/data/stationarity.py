"""The augmented Dickey-Fuller test."""

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.imports import importing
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
    with importing:
        from statsmodels.tsa.stattools import adfuller

    if len(y) < 8 or np.ptp(np.diff(y)) <= 1e-9 * np.ptp(y):
        return np.nan, np.nan, np.nan
    usual = int(np.ceil(12 * (len(y) / 100) ** 0.25))  # Schwert's rule, as in statsmodels
    max_lag = min(usual if max_lag is None else max_lag, len(y) // 2 - 2)
    y = (y - y.mean()) / y.std()
    with np.errstate(all="ignore"):
        lags = _best_lags(y, max_lag)
        search = {"maxlag": max_lag} if lags is None else {"maxlag": lags, "autolag": None}
        result = adfuller(y, result_object=True, **search)
    return result.statistic, result.pvalue, result.lags


def _best_lags(y: np.ndarray, max_lag: int) -> int | None:
    """By AIC, as statsmodels chooses, but from one factorisation. None if that is singular."""
    changes = np.lib.stride_tricks.sliding_window_view(np.diff(y), max_lag + 1)
    rows = len(changes)
    columns = [np.ones(rows), y[max_lag:-1], changes[:, -2::-1], changes[:, -1]]
    if rows < max_lag + 4:
        return None
    triangle = np.asarray(np.linalg.qr(np.column_stack(columns), mode="r"))
    if np.abs(np.diag(triangle)).min() < 1e-7:
        return None
    # What the first k columns leave unexplained is the sum of the later squares.
    squares = np.cumsum(triangle[::-1, -1] ** 2)[::-1][2:]
    return int(np.argmin(rows * np.log(squares) + 2 * np.arange(len(squares))))

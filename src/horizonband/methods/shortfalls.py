"""The series whose coverage is too low for chance, allowing for how many were looked at."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from horizonband.calibration.bands import BANDS, band_of
from horizonband.data.table_kinds import QUANTILES, table_kind
from horizonband.errors import listing

FALSE_ALARMS = 0.05  # the chance that any series of a sound method is named
TOLERATED = 1.25  # times the promised share of misses
# The correlation between the misses of one forecast's steps. It is that of a random walk's running
# totals, which is about the highest, so other series are named later than they could be.
TOGETHER = 0.55


def misses(metrics: pd.DataFrame, band: str) -> tuple[pd.Series, pd.Series]:
    """The share that missed, and the share that may. A low quantile misses below."""
    kind = table_kind(metrics)
    if kind is not QUANTILES:
        return 1 - metrics[BANDS[band].coverage], 1 - kind.promised(metrics)
    is_low = metrics["quantile"] < 0.5
    missed = metrics["below"].where(is_low, 1 - metrics["at_or_below"])
    return missed, metrics["quantile"].where(is_low, 1 - metrics["quantile"])


def too_low(metrics: pd.DataFrame, settings: dict[str, Any], stride: int | pd.Series) -> pd.Series:
    """For each row of one method's metrics. ``settings`` are as ``describe`` gives them."""
    band, horizon = band_of(settings), settings["horizon"]
    rows = len(band.steps)  # of one forecast
    forecasts = np.ceil(metrics["n_points"] / rows * np.minimum(stride / horizon, 1)).astype(int)
    steps = np.minimum(metrics["n_points"], 1 if band.joint_over == "steps" else rows)
    missed, allowed = misses(metrics, settings["band"])
    chances = [
        _tail(count, size, min(TOLERATED * alpha, (1 + alpha) / 2))[
            int(share * count * size + 1e-6)
        ]
        if share > alpha
        else 1.0
        for count, size, alpha, share in zip(forecasts, steps, allowed, missed, strict=True)
    ]
    return pd.Series(chances, metrics.index, float) < FALSE_ALARMS / max(len(metrics), 1)


@lru_cache(maxsize=256)
def _tail(forecasts: int, steps: int, alpha: float) -> np.ndarray:
    """The chance of at least each number of misses, if a forecast's are beta-binomial."""
    a, b = np.array([alpha, 1 - alpha]) * (1 / TOGETHER - 1)
    count = np.arange(steps)
    odds = (steps - count) * (count + a) / ((count + 1) * (steps - count - 1 + b))
    one = np.cumprod(np.append(1, odds))
    size = forecasts * steps + 1
    chances = np.fft.irfft(np.fft.rfft(one / one.sum(), size) ** forecasts, size)
    return chances[::-1].cumsum()[::-1]


def shortfall_notes(metrics: pd.DataFrame, band: str) -> list[str]:
    """A line for each level or quantile at which some rows are ``too_low``, the worst first."""
    asked, notes = table_kind(metrics).asked, []
    low = metrics.assign(missed=misses(metrics, band)[0])[metrics["too_low"]]
    for value, rows in low.sort_values("missed", ascending=False).groupby(asked):
        worst = rows.iloc[0]
        is_below = value < 0.5 if asked == "quantile" else worst["below"] > worst["above"]
        notes.append(
            f"{asked.capitalize()} {value:g} is missed too often for chance in "
            f"{listing(rows['unique_id'].unique(), 20)}. '{worst['unique_id']}' missed "
            f"{worst['missed']:.0%}, mostly {'below' if is_below else 'above'}."
        )
    return notes

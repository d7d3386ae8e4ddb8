"""How sure a mean difference is: over series, over blocks of time, and over training seeds."""

from collections.abc import Iterable
from math import isqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import QUANTILES, covered, table_kind
from horizonband.evaluation.metrics import overlapping, pinball, place_of, width, winkler
from horizonband.imports import importing

ERROR_RATE = 0.05
RESAMPLES = 2_000
FEWEST_SERIES = 5  # a bootstrap over fewer says little, and the same goes for blocks of time
MOST_RESAMPLED = 2_000  # values, beyond which the normal interval is the same and far cheaper


class Variance(NamedTuple):
    value: float = 0.0
    degrees: float = np.inf  # of freedom

    @classmethod
    def of_sum(cls, parts: Iterable["Variance"]) -> "Variance":
        """Of independent parts, with Welch's degrees of freedom."""
        parts = [one for one in parts if one.value != 0]
        total = sum(one.value for one in parts)
        inverse = sum((one.value / total) ** 2 / one.degrees for one in parts)
        return cls(total, 1 / inverse if inverse else np.inf)

    def margin(self) -> float:
        """Half the width of the 95% interval."""
        with importing:
            from scipy.special import stdtrit

        return float(stdtrit(min(self.degrees, 1e9), 1 - ERROR_RATE / 2) * np.sqrt(self.value))

    def p_value(self, difference: float) -> float:
        with importing:
            from scipy.special import stdtr

        if self.value == 0:
            return float(difference == 0)
        return float(2 * stdtr(min(self.degrees, 1e9), -abs(difference) / np.sqrt(self.value)))


def variance_of_mean(values: np.ndarray) -> Variance:
    if len(values) < 2 or not np.isfinite(values).all():
        return Variance(np.nan)
    return Variance(float(np.var(values, ddof=1)) / len(values), len(values) - 1)


def bootstrap(values: np.ndarray) -> tuple[float, float, float]:
    """The mean, and its 95% percentile interval; no interval for very few or infinite values."""
    values = np.asarray(values, dtype=float)
    with np.errstate(invalid="ignore"):
        mean = float(values.mean()) if len(values) else np.nan
    if len(values) < FEWEST_SERIES or not np.isfinite(mean):
        return mean, np.nan, np.nan
    if len(values) > MOST_RESAMPLED:
        margin = variance_of_mean(values).margin()
        return mean, mean - margin, mean + margin
    with importing:
        from scipy import stats

    found = stats.bootstrap([values], np.mean, n_resamples=RESAMPLES, method="percentile", rng=0)
    return mean, float(found.confidence_interval.low), float(found.confidence_interval.high)


def holm(p_values: pd.Series) -> pd.Series:
    """Adjusted so that the chance of any false difference among them is at most the error rate."""
    if len(known := p_values.dropna()) < 2:
        return p_values.astype(float)
    with importing:
        from statsmodels.stats.multitest import multipletests

    adjusted = multipletests(known, method="holm")[1]
    return pd.Series(adjusted, known.index, float).reindex(p_values.index)


class TimeBlocks:
    """A bootstrap of the test part, cut into blocks that are at least a horizon long.

    Every series and method gets the same resamples, as series may well miss on the same days.
    """

    def __init__(self, intervals: pd.DataFrame) -> None:
        kind, place = table_kind(intervals), place_of(intervals, "ds")
        separate = place_of(intervals, "cutoff").max() // overlapping(intervals)
        self.count = count = int(min(separate, max(FEWEST_SERIES, isqrt(place.max()))))
        values = {kind.coverage: covered(intervals)}
        if kind is QUANTILES:
            values["pinball"] = pinball(intervals)
        else:
            values |= {"pinaw": width(intervals), "winkler": winkler(intervals)}
        keys = [intervals[name] for name in (kind.asked, "method", "unique_id")]
        groups = pd.DataFrame(values).groupby([*keys, (place - 1) * count // place.max()])
        self.sums = groups.sum().assign(n_points=groups[kind.coverage].count())

    def resampled(self, asked: float, method: str, column: str, means: pd.Series) -> pd.DataFrame:
        """(series, resamples): what the ``means`` of that column would have been."""
        own = self.sums.loc[asked, method]
        sums, counts = (
            own[name]
            .unstack()
            .reindex(index=means.index, columns=range(self.count))
            .fillna(0)
            .to_numpy()
            for name in (column, "n_points")
        )
        draws = np.random.default_rng(0).integers(self.count, size=(RESAMPLES, self.count))
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = sums[:, draws].sum(axis=2) / counts[:, draws].sum(axis=2)
            ratio /= (sums.sum(axis=1) / counts.sum(axis=1))[:, None]
        return pd.DataFrame(np.where(np.isnan(ratio), 1, ratio), means.index).mul(means, axis=0)

    def variance(self, resampled: np.ndarray) -> Variance:
        if self.count < FEWEST_SERIES:
            return Variance(np.nan)
        return Variance(float(np.var(resampled)) * self.count / (self.count - 1), self.count - 1)

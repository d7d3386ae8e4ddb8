"""How close the points came, beside those of the seasonal naive forecast.

The names and signs are utilsforecast's: a negative ``bias`` means points that are too low.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from horizonband.calibration.bands import Band
from horizonband.data.panel import Series, paths
from horizonband.data.table_kinds import table_kind
from horizonband.evaluation.metrics import naive_cycle, overlapping, place_of, seasonal_error, width
from horizonband.evaluation.seeds import over_seeds
from horizonband.evaluation.uncertainty import FEWEST_SERIES, variance_of_mean
from horizonband.forecasters.naive import repeated

COLUMNS = ["mae", "wape", "mase", "bias", "relative_bias", "gain", "naive_mae", "mean_abs_y"]
COLUMNS += ["width"]  # in the data's units, like mae and bias
# Each of these is a ratio of two means, so that it is right for any set of rows.
RATIOS = {"wape": ("mae", "mean_abs_y"), "relative_bias": ("bias", "mean_abs_y")}


def with_ratios(means: pd.DataFrame) -> pd.DataFrame:
    """A ratio over nothing is NaN."""

    def over(above: str, below: str) -> pd.Series:
        return means[above] / means[below].where(means[below] > 0)

    ratios = {name: over(*pair) for name, pair in RATIOS.items()}
    table = means.assign(**ratios, gain=1 - over("mae", "naive_mae"))
    return points_last(table)


def points_last(table: pd.DataFrame) -> pd.DataFrame:
    """So that the other columns keep their places."""
    own = [name for name in COLUMNS if name in table]
    return table[[*table.columns.drop(own), *own]]


class PointErrors:
    """Measures rows of a backtest of ``series``. ``bands`` has each method's."""

    def __init__(
        self,
        series: list[Series],
        test_size: int,
        bands: dict[str, Band] | None = None,
        seasons: Sequence[int] = (),
    ) -> None:
        self.series = {one.name: one for one in series}
        self.test_size, self.bands, self.seasons = test_size, bands or {}, seasons
        self.sums = [one.name for one in series if one.members]

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """For each row, what is averaged. NaN where there is no outcome."""
        error, names = rows["point"] - rows["y"], rows["unique_id"]
        scales = {
            name: seasonal_error(self.series[name], self.test_size, self.seasons)
            for name in names.unique()
        }
        values = {
            "mae": error.abs(),
            "mase": error.abs() / names.map(scales),
            "bias": error,
            "naive_mae": (self._naive(rows) - rows["y"]).abs(),
            "mean_abs_y": rows["y"].abs(),
        }
        return pd.DataFrame(values | ({"width": width(rows)} if "lower" in rows else {}))

    def added_to(self, metrics: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """The metrics of each series, with those of its points."""
        keys = ["unique_id", "method", table_kind(rows).asked]
        means = self.of(rows).groupby([rows[name] for name in keys]).mean()
        return metrics.join(with_ratios(means), on=keys)

    def summary(self, metrics: pd.DataFrame) -> pd.DataFrame:
        """Over all values of the panel, by method and level. Sums would count each value again."""
        own = self._of_members(metrics)
        keys = [own["method"], own[table_kind(own).asked]]
        values = own[own.columns.intersection(COLUMNS)]
        weights = values.notna().mul(own["n_points"], axis=0)
        return with_ratios((values * weights).groupby(keys).sum() / weights.groupby(keys).sum())

    def ranges(self, metrics: pd.DataFrame, rows: pd.DataFrame | None) -> dict[str, Any]:
        """For each method, 95% ranges of the ``gain`` and the ``relative_bias``, or None.

        They are taken over series, or over the forecasts in ``rows`` if there are few.
        """
        asked, found = table_kind(metrics).asked, {}
        for method, own in self._of_members(metrics).groupby("method"):
            parts = own[own[asked] == own[asked].iloc[0]]
            parts = parts[parts.columns.intersection(COLUMNS)].mul(parts["n_points"], axis=0)
            if len(parts) < FEWEST_SERIES and rows is not None:
                parts = self._by_forecast(rows[rows["method"] == method])
            found[method] = {
                "gain": ratio_range(parts["naive_mae"] - parts["mae"], parts["naive_mae"]),
                "relative_bias": ratio_range(parts["bias"], parts["mean_abs_y"]),
            }
        return found

    def _by_forecast(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Sums over all series, for each group of forecasts that overlap."""
        rows = rows[~rows["unique_id"].isin(self.sums)]
        block = (place_of(rows, "cutoff") - 1) // max(overlapping(rows), 1)
        return self.of(rows).groupby(block).sum()

    def _of_members(self, metrics: pd.DataFrame) -> pd.DataFrame:
        own = over_seeds(metrics)
        return own[(own["n_points"] > 0) & ~own["unique_id"].isin(self.sums)]

    def _naive(self, rows: pd.DataFrame) -> np.ndarray:
        naive, steps = np.full(len(rows), np.nan), rows["step"].to_numpy() - 1
        cutoffs = pd.Index(rows["cutoff"])
        for (name, method), at in rows.groupby(["unique_id", "method"]).indices.items():
            one, horizon = self.series[name], int(steps[at].max()) + 1
            codes, own = pd.factorize(cutoffs[at])
            tested = np.arange(len(one) - self.test_size, len(one))
            origins = tested[one.calendar.labels(tested - 1).get_indexer(own)]
            season = naive_cycle(one, self.test_size, self.seasons)
            points = np.array([repeated(one.y[:end], season, horizon) for end in origins])
            if (band := self.bands.get(method)) and band.over_time:
                # It has an outcome only if its missing values are closed times, which take no part.
                points = band.so_far(points + 0 * paths(one.y, origins, horizon), closed=True)
            naive[at] = points[codes, steps[at]]
        return naive


def ratio_range(above: pd.Series, below: pd.Series) -> list[float] | None:
    """Of the ratio of their sums, by the delta method and Student's t."""
    if not below.sum() > 0 or len(below) < FEWEST_SERIES:
        return None
    ratio = float(above.sum() / below.sum())
    margin = variance_of_mean(((above - ratio * below) / below.mean()).to_numpy()).margin()
    return None if np.isnan(margin) else [ratio - margin, ratio + margin]

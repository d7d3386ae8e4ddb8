"""Forecasts that another tool has made, looked up by series and cutoff."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.archive import file_digest
from horizonband.data.forecasts import normal_scores
from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, listing, warn
from horizonband.parts.protocols import History
from horizonband.reading.forecasts import PastForecasts, read_forecasts


class ForecastTable:
    """``path`` is a table as for ``calibrate``. ``model`` chooses among several in it."""

    past_origins = 1_000
    min_history = 1

    def __init__(self, path: Any, /, model: str | None = None) -> None:
        notes: list[str] = []
        found, calendar = read_forecasts(
            path, ReadOptions(), [model] if model else [], notes, needs_outcomes=False
        )
        if len(found) > 1:
            names = listing(one.model for one in found)
            raise InputError(
                f"the table holds the models {names}. Choose one with forecaster_params.model"
            )
        warn(*notes)
        self.model = model
        self.version = file_digest(Path(path)) if isinstance(path, str | Path) else None
        rows, self.values = found[0].rows, _point_and_reach(found[0])
        self.times, cutoffs = (
            _moments(calendar.present(rows[n].to_numpy())) for n in ("ds", "cutoff")
        )
        self.names = set(rows["unique_id"])
        self.rows = pd.Series(cutoffs).groupby([rows["unique_id"].to_numpy(), cutoffs]).indices
        self.levels = np.array([level or 80.0 for level in found[0].bands])  # Prophet's default

    def check_names(self, series: list[str]) -> None:
        if self.names == {"y"} and len(series) > 1:
            raise InputError(
                f"the table of forecasts names no series, and the data has {listing(series, 3)}",
                "Give it a column unique_id",
            )

    def can_forecast(self, history: History) -> bool:
        return self._key(history) in self.rows

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """Each bound is the table's own of the nearest level, moved as a normal one would be."""
        values = np.stack([self._looked_up(history) for history in histories])
        if not len(self.levels):
            return values[..., 0]
        nearest = np.abs(np.abs(200 * quantiles - 100)[:, None] - self.levels).argmin(axis=1)
        stretch = normal_scores(quantiles) / normal_scores(0.5 + self.levels[nearest] / 200)
        return values[..., :1] + stretch * values[..., 1 + 2 * nearest + (quantiles > 0.5)]

    def _key(self, history: History) -> tuple[str, int]:
        # A table without names is of the one series that there is.
        name = "y" if self.names == {"y"} else history.name
        return name, _moments(history.calendar.labels(np.array(len(history.y) - 1)))[0]

    def _looked_up(self, history: History) -> np.ndarray:
        rows, times = self.rows[self._key(history)], history.future_times
        places = pd.Index(self.times[rows]).get_indexer(_moments(times))
        if (places < 0).any():
            lacking = history.calendar.label(len(history.y) + int(places.argmin()))
            cutoff = history.calendar.label(len(history.y) - 1)
            raise InputError(f"its forecast from {cutoff} has no row for {lacking}")
        return self.values[rows[places]]


def _point_and_reach(forecasts: PastForecasts) -> np.ndarray:
    """(rows, 1 + 2 × levels): the point, then its distance to each lower and upper bound."""
    point = forecasts.rows["point"].to_numpy()[:, None]
    reach = [np.nan_to_num((band - point) * [-1, 1]) for band in forecasts.bands.values()]
    return np.hstack([point, *reach])


def _moments(times: pd.Index) -> np.ndarray:
    """Numbers that are equal where the times are, whatever zone they are shown in."""
    return times.as_unit("ms").asi8 if isinstance(times, pd.DatetimeIndex) else times.to_numpy()

"""The stages of ``auto`` for a chunk of series, advanced together through time.

    effects → outlier filter → filters → history → experts

Effects come first, because neither a promotion nor the last day of a month is an outlier.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.auto.drivers.covariate_reviews import CovariateReviews, FirstFits
from horizonband.forecasters.auto.encoding import PLAIN, Encoding
from horizonband.forecasters.auto.filters import NEAR, Filters
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.opening import Opening
from horizonband.forecasters.auto.outliers import OutlierFilter, Verdicts
from horizonband.forecasters.auto.reviews import Reviews
from horizonband.forecasters.auto.running import Running
from horizonband.forecasters.auto.special.effects import Effects
from horizonband.forecasters.auto.special.sizes import Prior
from horizonband.forecasters.auto.stretch import Stretch, cut_stretch
from horizonband.forecasters.auto.tuning import LONGEST_HISTORY
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.stored import Stored

CHUNK_SERIES = 64  # more saves calls, fewer keeps the filters in the processor's cache
STRETCH_CELLS = 2_000_000  # of the baseline's forecasts held at once


class Cycles(NamedTuple):
    own: list[int]  # of the chunk's series
    usual: list[int]  # of the panel, which set the network's inputs


class Pipeline(Stored):
    """However the values are cut into calls, the stages end in the same state.

    ``trained`` is the length of each series' training part.
    """

    STORED = ("position", "expected", "reviews", "opening", "outlier_filter", "filters", "running")

    def __init__(
        self,
        series: list[Series],
        trained: np.ndarray,
        cycles: Cycles,
        panel: dict[str, Prior],
        settings: ForecasterSettings,
        encoding: Encoding = PLAIN,
        first_fits: FirstFits | None = None,
    ) -> None:
        self.encoding = encoding
        self.series, self.cycles, self.settings = series, cycles, settings
        count, calendar = len(series), series[0].calendar
        self.position = first_position(trained)
        self.expected = np.full(count, np.nan)  # the filters' forecast of the next value
        known = {} if first_fits is None else first_fits
        covariates = CovariateReviews(
            series, trained, cycles.own, encoding["effects"], settings.horizon, known
        )
        self.reviews = Reviews(covariates, panel, settings)
        self.opening = Opening(count, calendar)
        self.outlier_filter = OutlierFilter(count, cycles.own, calendar, settings.set_aside)
        self.filters = Filters(count, cycles.own, settings.horizon)
        self.running = Running(count)

    def advance(self, until: np.ndarray) -> Iterator[RunningHistory]:
        """Take in each series' values before ``until``, and give what was known, by stretches."""
        settings = self.settings
        longest = max(STRETCH_CELLS // (len(self.series) * settings.horizon), 1)
        while (moving := self.position < until).any():
            start, next_review = self.position, self.reviews.bring_up_to(self.position, moving)
            stop = np.clip(np.minimum(until, next_review), start, start + longest)
            stretch = cut_stretch(
                self.series,
                start,
                stop,
                settings.horizon,
                settings.holidays,
                self.encoding,
                self.reviews.covariates.weighted(),
            )
            self.position, self.running.counts = stop, stretch.counts
            yield self._history(stretch, self.reviews.effects(start, stretch.clock.shape[1]))

    def _history(self, stretch: Stretch, effects: Effects) -> RunningHistory:
        horizon, values = self.settings.horizon, effects.plain(stretch.values)
        count, origins = len(values), values.shape[1] + 1
        judged = np.full((len(Verdicts._fields), count, origins), np.nan)
        paths = np.full((count, origins, 2, horizon), np.nan)
        for time, value in enumerate(values.T.copy()):
            moving, clock = time < stretch.counts, stretch.clock[:, time : time + 1 + horizon]
            verdicts = self.outlier_filter.advance(
                value, self.expected, stretch.start + time, moving
            )
            now = Verdicts(*verdicts)
            path = self.filters.advance(now.steady, now.remembered, clock, moving)
            self.expected = np.where(moving, path[:, NEAR, 0], self.expected)
            judged[:, :, time + 1], paths[:, time + 1] = verdicts, path
        closed = self.opening.advance(stretch.values, stretch.clock, stretch.counts)
        return RunningHistory(
            stretch, *self.cycles, self.running, effects, Verdicts(*judged), paths, closed
        )


def first_position(trained: np.ndarray) -> np.ndarray:
    return np.maximum(trained - LONGEST_HISTORY, 0)


def chunks(rows: np.ndarray, lengths: np.ndarray, seasons: list[list[int]]) -> list[np.ndarray]:
    """``rows`` in groups of one set of cycles and of like length, so that memory stays bounded."""
    groups: dict[tuple[int, ...], list[int]] = {}
    for row in rows[np.argsort(-lengths[rows], kind="stable")]:
        groups.setdefault(tuple(seasons[row]), []).append(row)
    found = []
    for cycles, members in groups.items():
        size = int(np.clip(20_000 // max(sum(cycles), 1), 1, CHUNK_SERIES))
        found += [np.array(members[start : start + size]) for start in range(0, len(members), size)]
    return found

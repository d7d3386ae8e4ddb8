"""The stages of ``auto`` for a chunk of series, advanced together through time.

    effects → outlier filter → filters → history → experts

Effects come first, because neither a promotion nor the last day of a month is an outlier.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects.day_effects import Prior
from horizonband.forecasters.auto.effects.layers import Effects
from horizonband.forecasters.auto.effects.pauses import returns
from horizonband.forecasters.auto.encoding import PLAIN, Encoding
from horizonband.forecasters.auto.filters import NEAR, Filters
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.opening import Opening
from horizonband.forecasters.auto.outliers import OutlierFilter, Verdicts
from horizonband.forecasters.auto.reviews import FirstFits, Reviews
from horizonband.forecasters.auto.running import Running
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
    """The stages of ``auto`` for a chunk of series.

    However the values are cut into calls, the stages end in the same state. ``trained`` is the
    length of each series' training part.
    """

    STORED = ("reviews", "stages")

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
        self.series, self.cycles, self.settings, self.encoding = series, cycles, settings, encoding
        known = {} if first_fits is None else first_fits
        self.reviews = Reviews(
            series, trained, cycles.own, encoding["effects"], panel, settings, known
        )
        self.stages = Stages(self, list(range(len(series))))

    def advance(
        self, until: np.ndarray, watch: Callable[[RunningHistory], object] = id
    ) -> Iterator[RunningHistory]:
        """Take in each series' values before ``until``, and give what was known, by stretches.

        Where new effects upset a series' past, its stages go through that past again. ``watch``
        is shown those stretches, to make the caller's running statistics anew.
        """
        while (moving := self.stages.position < until).any():
            next_review, upset = self.reviews.bring_up_to(self.stages.position, moving)
            if upset:
                again, position = Stages(self, upset), self.stages.position[upset]
                while (again.position < position).any():
                    watch(again.advance(position))
                _put_rows(self.stages.state(), again.state(), upset)
            yield self.stages.advance(np.minimum(until, next_review))


class Stages(Stored):
    """What follows the effects, for some ``rows`` of a pipeline."""

    STORED = ("position", "expected", "opening", "outlier_filter", "filters", "running")

    def __init__(self, pipeline: Pipeline, rows: list[int]) -> None:
        self.reviews, self.cycles, self.encoding = (
            pipeline.reviews,
            pipeline.cycles,
            pipeline.encoding,
        )
        self.rows, self.settings = rows, pipeline.settings
        count, calendar, seasons = len(rows), pipeline.series[0].calendar, self.cycles.own
        self.position = first_position(self.reviews.trained[rows])
        self.expected = np.full(count, np.nan)  # the filters' forecast of the next value
        self.opening = Opening(count, calendar)
        self.outlier_filter = OutlierFilter(count, seasons, calendar, self.settings.set_aside)
        self.filters = Filters(count, seasons, self.settings.horizon)
        self.running = Running(count)

    def advance(self, until: np.ndarray) -> RunningHistory:
        """One stretch towards ``until``."""
        settings, reviews, start = self.settings, self.reviews, self.position
        longest = max(STRETCH_CELLS // (len(start) * settings.horizon), 1)
        stop = np.clip(until, start, start + longest)
        series, weighted = (
            [reviews.series[row] for row in self.rows],
            [*map(reviews.weighted, self.rows)],
        )
        stretch = cut_stretch(
            series, start, stop, settings.horizon, settings.holidays, self.encoding, weighted
        )
        self.position, self.running.counts = stop, stretch.counts
        return self._history(stretch, reviews.effects(self.rows, start, stretch.clock.shape[1]))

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
        back = np.array([returns(self.reviews.estimates[row]["pauses"]) for row in self.rows])
        return RunningHistory(
            stretch, *self.cycles, self.running, effects, Verdicts(*judged), paths, closed, back
        )


def _put_rows(whole: Any, part: Any, rows: list[int]) -> None:
    """Copy the state of some rows into that of all. Each array has the series on axis 0."""
    if isinstance(part, dict):
        for name in part:
            _put_rows(whole[name], part[name], rows)
    else:
        whole[rows] = part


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

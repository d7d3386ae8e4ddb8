"""The alarms of a panel, which go on from where they stopped as new rows arrive."""

import copy
from typing import Any, Self

import numpy as np

from horizonband import progress
from horizonband.alarms.detector import DEAD_FEED, Detector, Incident
from horizonband.alarms.history import kept_values, shortened, steps_without_values
from horizonband.alarms.streaks import SHORTEST
from horizonband.calibration.quantiles import scores_needed
from horizonband.data.forecasts import Task
from horizonband.data.panel import Panel, Series, at_times_of
from horizonband.data.seasons import find_seasons
from horizonband.errors import InputError, listing, warn
from horizonband.forecasters.auto.seasons import own_seasons
from horizonband.live.changes import compare

COLUMNS = ["y", "lower", "upper", "p_value", "anomaly", "incident"]


class Monitor:
    """Holds a detector for each series that is past its training stretch.

    Attributes:
        judged: By series, the ``COLUMNS`` of the latest values that its detector has seen.
        first_new: The position at which the last update began.
        incidents: Those of each detector, and any of the blanks after the series' last value.
        is_changed: Whether it differs from the state that it was loaded from.
    """

    def __init__(self, level: float, train_size: int | None, accept_after: int | None) -> None:
        self.level, self.train_size, self.accept_after = level, train_size, accept_after
        self.panel, self.is_changed = Panel([]), False
        self.detectors: dict[str, Detector] = {}
        self.judged: dict[str, np.ndarray] = {}
        self.first_new: dict[str, int] = {}
        self.incidents: dict[str, list[Incident]] = {}

    def update(self, panel: Panel) -> dict[str, str]:
        """Judge the values that are new. Gives the cause for each series that has none judged."""
        if panel is not self.panel:
            changes, self.is_changed = compare(self.panel, panel), True
            if again := self.detectors.keys() & {*changes.revised, *changes.filled}:
                warn(f"Past values of {listing(sorted(again))} changed. They are not judged again.")
            self.first_new = {name: one.seen for name, one in self.detectors.items()}
        self.panel, failures, series = panel, {}, panel.targets()
        for done, one in enumerate(series):
            try:
                self._advance(one, len(series))
            except InputError as error:
                failures[one.name] = str(error)
            progress.reach((done + 1) / len(series))
        return failures

    def _advance(self, series: Series, count: int) -> None:
        if series.name not in self.detectors:
            self.detectors[series.name] = self._detector(series)
            self.judged[series.name] = np.empty((0, len(COLUMNS)))
        detector = self.detectors[series.name]
        end = int(detector.calendar.positions(np.array(series.calendar.start))) + len(series)
        longest = DEAD_FEED * detector.patience(self.accept_after)
        blanks = min(steps_without_values(series, self.panel), longest)
        new = max(end + blanks * (blanks == longest) - detector.seen, 0)
        y = at_times_of(
            series.y, series.calendar, detector.calendar.from_position(detector.seen), new
        )
        found = np.column_stack([y, detector.advance(y, count, self.accept_after)])
        self.judged[series.name] = np.vstack([self.judged[series.name], found])
        if SHORTEST <= blanks < longest:  # their values may yet come, so a copy goes through them
            detector = copy.deepcopy(detector)
            detector.advance(
                np.full(max(end + blanks - detector.seen, 0), np.nan), count, self.accept_after
            )
        self.incidents[series.name] = detector.incidents

    def _detector(self, series: Series) -> Detector:
        alpha = float(Task(levels=(self.level,)).alphas[0])
        # Two of the longest cycle, and the scores that the level needs. It ignores the length.
        usual = 2 * max(series.calendar.seasons(), default=12) + int(scores_needed(alpha)) + 1
        train_size = self.train_size or usual
        if len(series) <= train_size:
            raise InputError(
                f"too short: its {len(series)} values all lie in the training stretch of "
                f"{train_size}. Give a lower --level or --train-size"
            )
        start = series.head(train_size)
        seasons = own_seasons(start, find_seasons([start]), ())
        detector = Detector(series.calendar, seasons, alpha, train_size)
        detector.rehearse(start.y)
        return detector

    def state(self) -> dict[str, Any]:
        kept = {one.name: kept_values(one) for one in self.panel.series}
        return {
            "settings": [self.level, self.train_size, self.accept_after],
            "panel": shortened(self.panel, {*self.detectors}).state(),
            "series": [
                [name, one.state(), self.judged[name][-kept[name] :], self.first_new.get(name, 0)]
                for name, one in self.detectors.items()
            ],
        }

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        monitor = cls(*state["settings"])
        monitor.panel = Panel.restore(state["panel"])
        for name, detector, judged, first_new in state["series"]:
            monitor.detectors[name] = Detector.of_state(detector)
            monitor.judged[name], monitor.first_new[name] = judged, first_new
        return monitor

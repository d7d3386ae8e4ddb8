"""Keep each series' calendar effects up to date, on a fixed schedule after the training part.

The schedule depends on the data's positions alone, so live updates and a backtest agree.
"""

import numpy as np

from horizonband.data.calendar import BY_MONTHS, DAY, Calendar, has_days
from horizonband.data.panel import Series
from horizonband.forecasters.auto.special.calendar_effects import (
    CalendarEffects,
    estimate_effects,
    no_effects,
)
from horizonband.forecasters.auto.special.effects import Effects, effects_at, year_at
from horizonband.forecasters.auto.special.sizes import Prior
from horizonband.forecasters.auto.tuning import REVIEW_OTHERWISE, REVIEW_WITH_EVENTS
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.stored import Stored


class Reviews(Stored):
    STORED = ("estimates", "estimated_at")

    def __init__(
        self,
        series: list[Series],
        trained: np.ndarray,
        seasons: list[int],
        panel: dict[str, Prior],
        settings: ForecasterSettings,
    ) -> None:
        self.series, self.trained, self.seasons = series, trained, seasons
        self.panel, self.settings = panel, settings
        self.interval = _interval(series[0].calendar, settings)
        self.estimates: list[CalendarEffects] = [no_effects() for _ in series]
        self.estimated_at = np.full(len(series), -1)  # the values that each has seen

    def bring_up_to(self, position: np.ndarray, moving: np.ndarray) -> np.ndarray:
        """Make the estimates that are due at ``position``, and say until where each serves."""
        due = self.trained + np.maximum(position - self.trained, 0) // self.interval * self.interval
        for row in np.flatnonzero(moving & (self.estimated_at < due)):
            past = self.series[row].head(due[row])
            estimate = estimate_effects(past, self.seasons, self.settings, self.panel)
            if self.estimated_at[row] >= 0:
                _take_over(estimate, self.estimates[row], past)
            self.estimates[row], self.estimated_at[row] = estimate, due[row]
        return due + self.interval

    def effects(self, start: np.ndarray, width: int) -> Effects:
        """Arrays of (series, times)."""
        rows = zip(self.estimates, self.series, start[:, None] + np.arange(width), strict=True)
        return Effects(*np.stack([effects_at(*row, self.settings) for row in rows], axis=1))


def _take_over(new: CalendarEffects, old: CalendarEffects, past: Series) -> None:
    """Let the new curve of the year go on from the old one, or the filters would see a jump."""
    new["past"] = []  # those days are behind
    if old["yearly"] or old["anchor"] or new["yearly"]:
        today = past.calendar.local_days(np.array([len(past)]))
        if old["relative"] == new["relative"]:
            units = 1 if new["relative"] else old["unit"] / new["unit"]
            new["anchor"] = float((units * year_at(old, today) - year_at(new, today))[0])
        else:
            new["anchor"] = -float(year_at(new, today)[0])


def _interval(calendar: Calendar, settings: ForecasterSettings) -> int:
    """In steps."""
    if not has_days(calendar) or (calendar.unit in BY_MONTHS and not settings.events):
        return 10**9
    days = REVIEW_WITH_EVENTS if settings.events else REVIEW_OTHERWISE
    return max(int(calendar.positions(np.array(calendar.start + days * DAY))), 1)

"""All effects on a series, at each of some times."""

from typing import NamedTuple

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects.calendar_effects import CalendarEffects, candidates_for
from horizonband.forecasters.auto.effects.fits import Drive
from horizonband.forecasters.auto.effects.year import curve
from horizonband.forecasters.auto.special.candidates import Kind
from horizonband.forecasters.auto.special.sheet import Grid, grid_of
from horizonband.forecasters.auto.tuning import LARGE_EFFECT, LARGE_SPREAD, SURPRISE
from horizonband.forecasters.settings import ForecasterSettings


class Effects(NamedTuple):
    """All effects on a series.

    Arrays over times, in three layers that each multiply and then add. The year acts on the plain
    value, special days on that, and all else drives the result.
    """

    year_factor: np.ndarray
    year_offset: np.ndarray
    factor: np.ndarray
    offset: np.ndarray
    relative_spread: np.ndarray  # the standard deviation that the day adds, over the ordinary
    absolute_spread: np.ndarray  # or in the series' unit
    hidden: np.ndarray  # 1 where the value says too little of ordinary days; ½ unless it is 0
    absent: np.ndarray  # 1 where there is never a value
    rival: np.ndarray  # as in ``Drive``
    driving_factor: np.ndarray
    driving_offset: np.ndarray
    driving_relative_spread: np.ndarray
    driving_absolute_spread: np.ndarray

    def plain(self, y: np.ndarray) -> np.ndarray:
        """The first values without the effects; NaN where that cannot be taken out."""
        effects = Effects(*(table[..., : y.shape[-1]] for table in self))
        y = np.where(effects.hidden > (y == 0) / 2, np.nan, y)
        y = (y - effects.driving_offset) / effects.driving_factor
        return ((y - effects.offset) / effects.factor - effects.year_offset) / effects.year_factor

    def restored(self, plain: np.ndarray) -> np.ndarray:
        """The other way round."""
        undriven = (plain * self.year_factor + self.year_offset) * self.factor + self.offset
        return undriven * self.driving_factor + self.driving_offset


def effects_at(
    estimate: CalendarEffects,
    drive: Drive,
    series: Series,
    positions: np.ndarray,
    settings: ForecasterSettings,
) -> np.ndarray:
    """(the fields of ``Effects``, positions)."""
    table = np.zeros((len(Effects._fields), len(positions)))
    out = Effects(*table)
    out.year_factor[:] = out.factor[:] = 1
    out.driving_factor[:], out.driving_offset[:] = drive.factor, drive.offset
    out.driving_relative_spread[:] = drive.relative_spread
    out.driving_absolute_spread[:] = drive.absolute_spread
    out.rival[:], is_unsure = drive.rival, np.abs(drive.rival) > LARGE_EFFECT
    out.hidden[:] = np.where((drive.factor == 0) | is_unsure, 1, (drive.surprise > SURPRISE) / 2)
    if not (estimate["days"] or estimate["yearly"] or estimate["absent"]):
        return table
    grid = grid_of(series.calendar, positions)
    year = curve(grid.first_day[grid.period], estimate["yearly"])
    effect, spread, absent = (
        part[grid.period] for part in _by_period(estimate, series, grid, settings)
    )
    hidden = (np.abs(effect) > LARGE_EFFECT) | (spread > LARGE_SPREAD * estimate["noise"])
    if grid.slots > 1 and estimate["days"]:
        closed = (effect == -1) & (spread == 0)
        profile = np.where(closed, 1, np.take(estimate["profile"], grid.slot))
        misfit = np.where(closed, 0, np.take(estimate["misfit"], grid.slot))
        effect, spread = (
            effect * profile,
            np.hypot(spread * np.maximum(profile, 0.5), effect * misfit),
        )
    if estimate["relative"]:
        out.year_factor[:], out.factor[:] = np.exp(year), np.maximum(1 + effect, 0)
        out.relative_spread[:] = spread
    else:
        out.year_offset[:], out.offset[:] = year * estimate["unit"], effect * estimate["unit"]
        out.absolute_spread[:] = spread * estimate["unit"]
    out.hidden[hidden | (out.factor < 1 - LARGE_EFFECT)], out.absent[:] = 1, absent
    return table


def _by_period(
    estimate: CalendarEffects, series: Series, grid: Grid, settings: ForecasterSettings
) -> np.ndarray:
    """(3, periods): the effect, the spread, and whether the period is absent."""
    known = candidates_for(series, grid.first_day, settings)

    def periods_of(name: str) -> np.ndarray:
        periods = grid.periods_of(known.days_of(name))
        return periods[periods >= 0]

    # The planner's events are one layer and all other days another. In each, the first wins.
    layers = np.zeros((2, 2, len(grid.first_day) - 1))
    for day in reversed(estimate["days"]):
        layer = layers[min(Kind(day["kind"]).rank, 1)]
        periods = periods_of(day["name"])
        periods = periods[grid.first_day[periods] >= day["since"]]
        # The size of a day that the estimate has seen is in no doubt.
        is_seen = grid.first_day[periods] < estimate["until"]
        layer[0, periods] = day["effect"]
        layer[1, periods] = np.where(is_seen, day["scatter"], day["spread"])
    (event, event_spread), (other, other_spread) = layers
    effect = event + other + (event * other if estimate["relative"] else 0)
    spread = np.hypot(event_spread, other_spread)
    for shut, shut_spread in layers:
        spread[(shut == -1) & (shut_spread == 0)] = 0

    if estimate["exposure"]:
        exposure = np.take(estimate["exposure"], grid.weekdays)
        effect = np.where((effect > -1) & (effect < 0), effect * exposure, effect)
    absent = np.zeros(len(effect))
    for name in estimate["absent"]:
        absent[periods_of(name)] = 1
    return np.stack([effect, spread, absent])

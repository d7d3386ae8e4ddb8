"""What is known at each origin of a stretch: the baseline, its errors and their usual size."""

import numpy as np

from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.effects.layers import Effects
from horizonband.forecasters.auto.filters import FAR, NEAR, far_step
from horizonband.forecasters.auto.outliers import FEWEST_ERRORS, OPENS_RUN, Verdicts
from horizonband.forecasters.auto.running import Running
from horizonband.forecasters.auto.stretch import Stretch

CYCLES_BACK, LONG_CYCLES_BACK = 8, 3  # how far values at the same phase are looked up
YEAR = {"day": 364, "business_day": 260}  # whole weeks


class RunningHistory:
    """What was known at each origin of a stretch.

    Tables of (series, origins). Column j depends on the first j new values and no later one. The
    values are the steady ones that the filters took in. ``paths`` is their forecasts, of (series,
    origins, ranges, steps). ``effects`` is known in advance, and runs over times.
    """

    def __init__(
        self,
        stretch: Stretch,
        seasons: list[int],
        usual_seasons: list[int],
        running: Running,
        effects: Effects,
        verdicts: Verdicts,
        paths: np.ndarray,
        closed: np.ndarray,
        returns: np.ndarray,
    ) -> None:
        self.stretch, self.usual_seasons, self.running = stretch, usual_seasons, running
        self.effects, self.verdicts, self.closed, self.returns = effects, verdicts, closed, returns
        # The values as they came and what drove them, but for those of a known closure.
        factor, offset = (
            part[:, : stretch.counts.max()]
            for part in (effects.driving_factor, effects.driving_offset)
        )
        given = np.where(factor > 0, [stretch.values, factor, offset], np.nan)
        self.raw, *drive = np.pad(given, [(0, 0), (0, 0), (1, 0)])
        self.observed = observed = verdicts.steady
        self.paths, self.horizon = paths, paths.shape[-1]
        self.season = seasons[0] if seasons else 1
        self.year = _year(stretch, usual_seasons)
        self.long_cycle = max([0, *(seasons[1:] or self.year)])  # 0 if there is none
        far = far_step(self.horizon)
        near_forecast = running.past("near forecast", paths[:, :, NEAR, 0], 1).before(1)
        far_forecast = running.past("far forecast", paths[:, :, FAR, far - 1], far).before(far)
        self.near_error, self.far_error = observed - near_forecast, observed - far_forecast

        depth = max(CYCLES_BACK * self.season, LONG_CYCLES_BACK * self.long_cycle, far)
        self.past_values = running.past("values", verdicts.remembered, depth)
        self.past_far_errors = running.past("far errors", self.far_error, depth)
        # How far the local clock has run ahead of the positions, over those and the times ahead.
        lead = stretch.clock - stretch.start[:, None] - np.arange(stretch.clock.shape[1])
        self.clock_lead = running.past("clock lead", np.pad(lead, [(0, 0), (1, 0)]), depth)
        self.clock_changes = np.nanmax(self.clock_lead.table) > np.nanmin(self.clock_lead.table)

        self.last = running.mean("last", observed, 1.0)
        self.recent_drive = [running.mean(f"drive {n}", part, 0.2) for n, part in enumerate(drive)]
        self.lowest = running.least("lowest", observed)
        self.highest = running.most("highest", observed)
        self.count = running.count("values seen", observed)
        self.launched = verdicts.leading_zeros > 0
        self.launching = self.launched & (self.count <= tuning.LAUNCH)
        # Until a series has moved there is nothing to measure its errors by.
        self.flat = (self.count == 0) | ((self.lowest == self.highest) & ~self.launched)
        self._measure_errors(far)
        self._find_spikes(near_forecast)

    def size(self, name: str, errors: np.ndarray, smoothing: float) -> np.ndarray:
        """The running mean of absolute errors, resistant to an outlier, and never 0."""
        return self._mean_size(name, self.running.winsorised(f"recent {name}", errors), smoothing)

    def change(self, lag: int) -> np.ndarray:
        """Each value less the one ``lag`` before it."""
        return self.observed - self.past_values.before(lag)

    def _measure_errors(self, far: int) -> None:
        running = self.running
        near_size = running.winsorised("recent near errors", self.near_error)
        far_size = running.winsorised("recent far errors", self.far_error)
        # Never zero, so that a constant stretch still has a scale, in the series' own unit.
        magnitude = running.mean("magnitude", np.abs(self.observed), tuning.SLOW)
        lasting = running.mean("lasting error", near_size, tuning.LASTING)
        # Just after a launch, the few errors so far may be small by luck.
        share = np.where(self.launched, tuning.LAUNCH_ERROR / np.maximum(self.count, 1) ** 1.5, 0)
        self.least_size = np.fmax(
            np.fmax(tuning.LEAST_OF_LASTING * lasting, (share + 1e-13) * magnitude), 1e-150
        )

        self.near_fast = self._mean_size("near fast", near_size, tuning.FAST)
        self.near_slow = self._mean_size("near slow", near_size, tuning.SLOW)
        self.far_fast = self._mean_size("far fast", far_size, 0.1)
        far_slow = running.mean("far slow", far_size, tuning.SLOW / max(1, far / 10))
        self.far_slow = np.fmax(far_slow, 0.8 * self.near_slow)
        self.scale = (1 - tuning.FAST_SHARE) * self.near_slow + tuning.FAST_SHARE * self.near_fast
        self.step_size = self.size("steps", self.change(1), 2 * tuning.SLOW)
        cycle_size = self.size("cycle steps", self.change(self.season), 2 * tuning.SLOW)
        self.cycle_size = np.fmax(cycle_size, self.near_slow / 2)

    def _find_spikes(self, expected: np.ndarray) -> None:
        """Each value's error in units of the level, or 0 if it is no spike. A run counts once."""
        running, verdicts = self.running, self.verdicts
        values = np.pad(self.effects.plain(self.stretch.values), [(0, 0), (1, 0)])
        values = (values - verdicts.offset) / np.where(verdicts.gain > 0, verdicts.gain, np.nan)
        values = np.where(verdicts.verdict == OPENS_RUN, values, self.observed)
        error = np.where(self.count > FEWEST_ERRORS, values - expected, np.nan)
        level = running.quantiles("spike level", np.abs(self.observed), tuning.SPIKE_LEVEL, [0.5])
        self.spike_unit = level[0] + self.near_slow
        unit, usual = (
            running.past(f"{name} before a spike", table, 1).before(1)
            for name, table in (("unit", self.spike_unit), ("scale", self.scale))
        )
        # The scale lags behind a growing series, so an error must be large for its level too.
        relative = running.winsorised("recent relative errors", error / unit)
        relative = running.mean("relative error", relative, tuning.SLOW)
        usual = np.fmax(usual, unit * running.past("earlier relative error", relative, 1).before(1))
        is_large = 1.0 * (np.abs(error) > tuning.SPIKE * usual)
        is_first = running.past("large errors", is_large, 1).before(1) != 1
        self.spikes = error / unit * is_large * is_first
        shares = [
            running.mean(
                f"spikes {side}",
                np.sign(np.maximum(side * self.spikes, 0)),
                1 / tuning.SPIKE_WINDOW,
            )
            for side in (-1, 1)
        ]
        # (2, series, origins): below and above.
        self.spikes_recur = shares * np.minimum(self.count, tuning.SPIKE_WINDOW) > tuning.RECURRING

    def _mean_size(self, name: str, sizes: np.ndarray, smoothing: float) -> np.ndarray:
        return np.fmax(self.running.mean(name, sizes, smoothing), self.least_size)


def _year(stretch: Stretch, seasons: list[int]) -> list[int]:
    """The steps of a year in daily data, and otherwise nothing."""
    calendar = stretch.calendar
    if not calendar.dated:  # rows that repeat every seven are taken for days
        return [YEAR["day"]] if seasons[:1] == [7] else []
    return [YEAR[calendar.unit]] if calendar.step == 1 and calendar.unit in YEAR else []

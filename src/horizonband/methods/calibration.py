"""The cheap half of a method, for one unit of series. Live models and backtests both use it.

raw forecasts → combination → bottom-up → means → the band's terms → calibrator → limits
"""

from dataclasses import replace
from functools import partial

import numpy as np

from horizonband.calibration.adapters import Adapter
from horizonband.calibration.adaptive.calibrator import Adaptive
from horizonband.calibration.display import ForecastDisplay
from horizonband.calibration.driver import Driver
from horizonband.calibration.grid import AtLevels, with_grid
from horizonband.calibration.limits import Intervals
from horizonband.calibration.panel_sums import PanelSums, Sums, Tables, each_alone
from horizonband.calibration.paper.panel import PaperCalibrator
from horizonband.calibration.pending import MOST_PENDING
from horizonband.calibration.protocol import CalibratesPanel
from horizonband.calibration.stages import Alone, Collapse
from horizonband.combination.weighting import Combination
from horizonband.data.forecasts import Adjustments, Forecasts
from horizonband.data.panel import Series, paths, start_clocks
from horizonband.errors import SetupError
from horizonband.forecasters.findings import Findings
from horizonband.methods.settings import Settings
from horizonband.scenarios.bottom_up import BottomUp, with_members
from horizonband.scenarios.means import Means
from horizonband.stored import Stored

MOST_REPLAYED = 1_000  # origins of one series, besides a horizon
NOT_A_NUMBER = "the forecast is not a number. Look for extreme values in the data"


def make_calibrator(
    settings: Settings, series: list[Series], season: int, sums: Sums
) -> CalibratesPanel:
    """The one that the settings name. ``season`` and ``sums`` are for the default one."""
    if settings.is_adaptive:
        return Adaptive(settings, len(series), season, sums if settings.shared else each_alone)
    if settings.delegates:
        names = [one.name for one in series]
        return Adapter(settings, settings.calibrator, settings.calibrator_params, names)
    most_pending = MOST_PENDING if settings.replays else settings.horizon
    rng = settings.generator(series[0].name, "calibrator")
    return PaperCalibrator(settings, len(series), rng, most_pending)


class Calibration(Stored):
    """``series`` are the unit's targets, and ``trained`` the length of each one's training part."""

    STORED = ("driver", "combination", "bottom_up", "means", "single")

    def __init__(
        self,
        settings: Settings,
        series: list[Series],
        trained: np.ndarray,
        sums: PanelSums | None = None,
    ) -> None:
        self.settings, self.series, self.trained = settings, series, trained
        self.band, self.sums = settings.promise, sums or PanelSums()
        so_far = partial(
            self._sums_of_the_band if settings.shares_weights else each_alone, "members"
        )
        self.combination = Combination(settings, so_far) if settings.can.has_members else Alone()
        self.bottom_up = (
            BottomUp(len(series), settings.horizon) if any(one.members for one in series) else None
        )
        wants_means = settings.point == "mean"
        has_means = self.band.is_sum or getattr(settings.forecaster, "gives_means", False)
        self.means = Means(settings, series, self.sums) if wants_means and not has_means else None
        stages = [self.combination, self.bottom_up, self.means, Collapse(self.band)]
        season = min(settings.season or series[0].calendar.seasons(), default=1)
        carried = with_grid(settings) if settings.grid else settings
        at_levels = AtLevels(settings, carried) if settings.grid else None
        self.display = ForecastDisplay(carried, series, settings.is_papers, settings.is_adaptive)
        self.driver = Driver(
            make_calibrator(carried, series, season, self._sums_of_the_band),
            self.display,
            start_clocks(series),
            [stage for stage in (*stages, at_levels) if stage],
        )
        # Origins so near the end wait for covariates, which change what would have been shown.
        has_plans = settings.can.takes_covariates and any(one.exog is not None for one in series)
        self.unsettled = settings.horizon - 1 if has_plans and settings.is_adaptive else 0
        self.single: Calibration | None = None
        # The total of one step is that step, and the mean of a total is the total of the means.
        self.starts_single = self.band.is_sum and self.band.steps[0] == 1 and settings.is_adaptive
        if self.starts_single or (self.band.is_sum and wants_means):
            by_step = settings.model_copy(update={"band": "step"})
            self.single = Calibration(by_step, series, trained, self.sums)

    def start(self, held_out: Forecasts, sample: Tables | None = None) -> None:
        """Take the first scores. ``sample`` is the sums of the sample that the series follow."""
        settings, self.sums.sample = self.settings, sample
        if held_out.points_only and not settings.conformal:
            raise SetupError(
                f"{settings.forecaster_label} gives points only, so it needs a calibrator"
            )
        if self.single:
            self.single.start(held_out, sample)
        held_out, driver, schedule = self._prepared(held_out), self.driver, self.driver.schedule
        strides = np.ones_like(self.trained) if held_out.strides is None else held_out.strides
        live = settings.horizon if settings.origins == "block" else strides
        if settings.replays and held_out.origins.size:
            count = (self.trained - held_out.origins[:, 0]) // strides
            most = np.inf if settings.can.remakes_the_past else MOST_REPLAYED + settings.horizon
            schedule.start(self.trained - strides * np.minimum(count, most).astype(int), strides)
        else:
            schedule.start(self.trained, live)
        for stage in driver.stages:
            stage.start(schedule.slots, held_out)
        if settings.delegates:
            driver.start(driver.gather(held_out, self.trained))
        elif settings.replays:
            driver.start()
            if self.unsettled:
                times = held_out.origins[..., None] + np.arange(settings.horizon)
                is_beyond = (times >= self.trained[:, None, None])[..., None, None]
                held_out = replace(held_out, values=np.where(is_beyond, np.nan, held_out.values))
            driver.advance(held_out, self.trained)
        else:
            driver.start(self._all_at_once(held_out))
            if self.means:
                self.means.learn_all(held_out)
        if not settings.can.remakes_the_past:  # what is still pending came from an earlier model
            schedule.start(self.trained, live)

    def run(
        self,
        forecasts: Forecasts,
        origins: np.ndarray,
        until: np.ndarray | None = None,
        levels: tuple[float, ...] = (),
    ) -> list[Intervals]:
        """Learn up to each of (series, blocks) ``origins`` and give its intervals, then go on.

        ``levels`` chooses other ones than those of the settings, among all that are carried.
        """
        singles = self.single.run(forecasts, origins, until) if self.single else []
        self.display.refresh()
        prepared, blocks = self._prepared(forecasts), []
        for origin in origins.T:
            self.driver.advance(prepared, origin)
            blocks.append(self.driver.issue(prepared, active=np.zeros(len(self.series), bool)))
        if until is not None:
            self.driver.advance(prepared, until)
        if singles:
            blocks = [*map(self._with_single_steps, blocks, singles, origins.T)]
        at = np.searchsorted(self.driver.settings.levels, levels or self.settings.levels)
        return [one._replace(lower=one.lower[:, at], upper=one.upper[:, at]) for one in blocks]

    def failures(
        self, origins: np.ndarray, blocks: list[Intervals], findings: Findings
    ) -> dict[str, str]:
        """The cause for each series that lacks an interval from one of its ``origins``."""
        lacking = np.column_stack([block.lacking() for block in blocks])
        calibrator = self.driver.calibrator
        own = calibrator.failures() if isinstance(calibrator, Adapter) else {}
        failures = {}
        for row in np.flatnonzero(lacking.any(axis=1)):
            name, origin = self.series[row].name, origins[row, lacking[row].argmax()]
            cause = findings.causes.get(name, {}).get(str(origin))
            failures[name] = cause or own.get(name, NOT_A_NUMBER)
        return failures

    def _with_single_steps(self, sums: Intervals, single: Intervals, seen: np.ndarray) -> Intervals:
        if self.settings.point == "mean":
            sums.point[:] = self.band.quantity(np.where(single.closed, 0, single.point))
        for ours, theirs in zip(sums[:3], single[:3], strict=True) if self.starts_single else ():
            ours[..., 0] = theirs[..., 0]
        return self.display.limited(sums, seen)

    def _sums_of_the_band(self, name: str, values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
        return self.sums.so_far(f"{name} of {self.settings.band}", values, clocks)

    def _prepared(self, forecasts: Forecasts) -> Forecasts:
        pairs, horizon = zip(self.series, forecasts.origins, strict=True), self.settings.horizon
        values = np.stack([paths(one.y, origins, horizon) for one, origins in pairs])
        forecasts = with_members(replace(forecasts, observed=values), self.series, self.trained)
        return self.band.accumulate(forecasts)

    def _all_at_once(self, held_out: Forecasts) -> list[np.ndarray]:
        """The past of a calibrator that takes its first scores together."""
        values, y = held_out.values[..., 0, :], held_out.y
        values, y, _ = self.band.collapse(values, y, Adjustments.none(y.shape))
        origins = np.broadcast_to(held_out.origins[..., None], y.shape)
        return [part.swapaxes(0, 1) for part in (origins, values, y)]

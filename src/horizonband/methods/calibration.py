"""The cheap half of a method, for one unit of series. Live models and backtests both use it.

raw forecasts → combination → calibrator → limits
                                  ↓
                                draws → totals, peaks and sums → calibrator → limits
"""

from collections.abc import Callable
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
from horizonband.calibration.scaled import Scaled
from horizonband.calibration.stages import Alone, Collapse, Slice, Stage
from horizonband.combination.weighting import Combination
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, paths, start_clocks
from horizonband.errors import SetupError
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.past_origins import pace_of, stays_when_thinned
from horizonband.methods.settings import Settings
from horizonband.scenarios.drawn_bands import DRAWS, DrawnBands, quantiles_of, quantity_of
from horizonband.scenarios.past_errors import ErrorPaths
from horizonband.scenarios.sampler import Sampler
from horizonband.scenarios.sums import members_added, members_by_row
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
        adapter = Adapter(settings, settings.calibrator, settings.calibrator_params, names)
        return Scaled(adapter) if settings.score == "scaled" else adapter
    most_pending = MOST_PENDING if settings.replays else settings.horizon
    rng = settings.generator(series[0].name, "calibrator")
    return PaperCalibrator(settings, len(series), rng, most_pending)


class Calibration(Stored):
    """The combination, the calibrators and the draws of one unit of series.

    ``series`` are the unit's targets, and ``trained`` the length of each one's training part. The
    ``driver`` calibrates single steps. If anything is read from their draws, a ``second`` one
    follows it through the same origins.
    """

    STORED = ("driver", "combination", "past_errors", "drawn", "second")

    def __init__(
        self,
        settings: Settings,
        series: list[Series],
        trained: np.ndarray,
        sums: PanelSums | None = None,
    ) -> None:
        self.settings, self.series, self.trained = settings, series, trained
        self.band, self.sums = settings.promise, sums or PanelSums()
        self.carried = carried = with_grid(settings) if settings.grid else settings
        so_far = partial(self.sums.so_far if settings.shares_weights else each_alone, "members")
        self.combination = Combination(settings, so_far) if settings.can.has_members else Alone()
        self.past_errors = ErrorPaths(settings, start_clocks(series))
        so_far = partial(self.sums.so_far if settings.shared else each_alone, "lags")
        self.sampler = Sampler(carried, series, self.past_errors, so_far)
        at_levels = [AtLevels(settings, carried)] if settings.grid else []
        stages: list[Stage] = [self.combination, self.past_errors, *at_levels]
        self.driver, self.display = self._driver(carried.by_step, stages, "steps")

        self.members = members_by_row(series)
        has_sums = settings.replays and self.band.joint_over != "series"
        self.sum_rows = np.array([*self.members] * has_sums, int)
        self.is_drawn = np.isin(np.arange(len(series)), self.sum_rows) | self.band.over_time
        self.drawn: DrawnBands | None = None
        self.second: Driver | None = None
        if self.is_drawn.any():
            so_far = partial(self.sums.so_far if settings.shares_weights else each_alone, "sums")
            weighing = Combination(carried, so_far, self.band.steps) if self.sum_rows.size else None
            most_pending = MOST_PENDING if settings.replays else settings.horizon
            self.drawn = DrawnBands(carried, self.sum_rows, weighing, most_pending)
            self.second, self.drawn_display = self._driver(carried, [self.drawn], "draws")
            self.driver.on_issue = self._draw_band
        # Origins so near the end wait for covariates, which change what would have been shown.
        has_plans = settings.can.takes_covariates and any(one.exog is not None for one in series)
        self.unsettled = settings.horizon - 1 if has_plans and settings.is_adaptive else 0

    def start(self, held_out: Forecasts, sample: Tables | None = None) -> None:
        """Take the first scores. ``sample`` is the sums of the sample that the series follow."""
        settings, horizon, self.sums.sample = self.settings, self.settings.horizon, sample
        if held_out.points_only and not settings.conformal:
            raise SetupError(
                f"{settings.forecaster_label} gives points only, so it needs a calibrator"
            )
        if not settings.replays:
            self.past_errors.learn_all(held_out)
        elif (
            settings.can.remakes_the_past and (gaps := np.diff(held_out.origins[0]) > horizon).any()
        ):
            earlier = int(np.flatnonzero(gaps)[-1]) + 1  # origins that serve the draws alone
            self.past_errors.learn_all(held_out.part(slice(earlier)))
            held_out = held_out.part(slice(earlier, None))
        if settings.thins:
            back = self.trained[0] - held_out.origins[0]
            stays = stays_when_thinned(back, horizon, self.series[0].calendar)
            held_out = held_out if stays.all() else held_out.part(stays)
        held_out = self._observed(held_out)
        if self.unsettled:
            times = held_out.origins[..., None] + np.arange(horizon)
            is_beyond = (times >= self.trained[:, None, None])[..., None, None]
            held_out = replace(held_out, values=np.where(is_beyond, np.nan, held_out.values))
        self._start(self.driver, held_out)
        if self.second:
            if not settings.replays:
                held_out = self._drawn_at_once(held_out)
            self._start(self.second, self.band.accumulate(held_out))

    def run(
        self,
        forecasts: Forecasts,
        origins: np.ndarray,
        until: np.ndarray | None = None,
        levels: tuple[float, ...] = (),
        then: Callable[[np.ndarray], object] = id,
    ) -> list[Intervals]:
        """Learn up to each of (series, blocks) ``origins`` and give its intervals, then go on.

        ``levels`` chooses other ones than those of the settings, among all that are carried.
        ``then`` is called with each block's origins, while ``draws`` are those of that block.
        """
        forecasts, blocks = self._observed(forecasts), []
        pairs = [(self.driver, forecasts)]
        if self.second:
            pairs.append((self.second, self.band.accumulate(forecasts)))
        self.sampler.refresh()
        for driver, _ in pairs:
            driver.display.refresh()
        for origin in origins.T:
            found = []
            for driver, own in pairs:
                driver.advance(own, origin)
                found.append(driver.issue(own, active=np.zeros(len(self.series), bool)))
            blocks.append(self._joined(found[0], found[-1], origin))
            then(origin)
        if until is not None:
            for driver, own in pairs:
                driver.advance(own, until)
        at = np.searchsorted(self.carried.levels, levels or self.settings.levels)
        return [one._replace(lower=one.lower[:, at], upper=one.upper[:, at]) for one in blocks]

    def draws(self, count: int) -> np.ndarray:
        """(series, horizon, count): joint futures from the latest forecast. A closed time is 0."""
        draws = self._own_draws(self.past_errors.latest, True, count)
        draws[[*self.members]] = self._of_members(draws)
        return draws

    @property
    def closed(self) -> np.ndarray:
        """(series, horizon): the times of the latest forecast that never have a value."""
        return self.past_errors.latest.adjustments.closed

    @property
    def centres(self) -> np.ndarray:
        """(series, horizon): the raw points of the latest forecast."""
        return self.past_errors.latest.values[..., 0]

    def failures(
        self, origins: np.ndarray, blocks: list[Intervals], findings: Findings
    ) -> dict[str, str]:
        """The cause for each series that lacks an interval from one of its ``origins``."""
        lacking = np.column_stack([block.lacking() for block in blocks])
        calibrator = self.driver.calibrator
        own = calibrator.failures() if isinstance(calibrator, Adapter | Scaled) else {}
        failures = {}
        for row in np.flatnonzero(lacking.any(axis=1)):
            name, origin = self.series[row].name, origins[row, lacking[row].argmax()]
            cause = findings.causes.get(name, {}).get(str(origin))
            failures[name] = cause or own.get(name, NOT_A_NUMBER)
        return failures

    def _driver(
        self, settings: Settings, stages: list[Stage], name: str
    ) -> tuple[Driver, ForecastDisplay]:
        def sums(part: str, values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
            return self.sums.so_far(f"{part} of {name}", values, clocks)

        season = min(settings.season or self.series[0].calendar.seasons(), default=1)
        calibrator = make_calibrator(settings, self.series, season, sums)
        display = ForecastDisplay(settings, self.series, settings.is_papers, settings.is_adaptive)
        stages = [*stages, Collapse(settings.promise)]
        return Driver(calibrator, display, start_clocks(self.series), stages), display

    def _start(self, driver: Driver, held_out: Forecasts) -> None:
        settings, schedule = self.settings, driver.schedule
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
            if settings.thins:
                pace = pace_of(settings.horizon, self.series[0].calendar)
                driver.skim(held_out, self.trained - settings.horizon, pace)
            driver.advance(held_out, self.trained)
        else:  # a calibrator that takes its first scores together
            values, y = held_out.values[..., 0, :], held_out.y[..., driver.steps[0] - 1 :]
            origins = np.broadcast_to(held_out.origins[..., None], y.shape)
            driver.start([part.swapaxes(0, 1) for part in (origins, values, y)])
        if not settings.can.remakes_the_past:  # what is still pending came from an earlier model
            schedule.start(self.trained, live)

    def _own_draws(self, raw: Slice, is_calibrated: bool, count: int) -> np.ndarray:
        """A joint band's bounds are no quantiles of its steps."""
        bounds = self.display.unlimited if is_calibrated and not self.band.joint_over else None
        draws = self.sampler.draws(self.sampler.outlook(raw, bounds), raw.origin[:, 0], count)
        draws[raw.adjustments.closed] = 0
        return draws

    def _of_members(self, draws: np.ndarray) -> np.ndarray:
        seen = self.past_errors.latest.origin[:, 0]
        return members_added(draws, self.members, self.past_errors.clocks, seen)

    def _band_of(self, draws: np.ndarray, closed: np.ndarray) -> np.ndarray:
        return quantiles_of(quantity_of(draws, closed, self.band), self.carried.raw_quantiles)

    def _draw_band(self, is_calibrated: bool) -> None:
        assert self.drawn
        raw, rows, sums = self.past_errors.latest, self.is_drawn, self.sum_rows
        draws = self._own_draws(raw, is_calibrated, DRAWS)
        bands = self._band_of(draws[rows], self.closed[rows])
        own = np.full((len(rows), *bands.shape[1:]), np.nan)
        own[rows] = bands
        ordinary = raw.adjustments.ordinary * self.settings.can.explains  # or else nothing is known
        least = np.reshape(
            [ordinary[self.members[row]].min(axis=0) for row in sums], (-1, draws.shape[1])
        )
        if self.band.over_time:
            least = np.minimum.accumulate(least, axis=-1)[:, self.band.steps - 1]
        of_members = self._band_of(self._of_members(draws)[: len(sums)], self.closed[sums])
        self.drawn.add(own, of_members, least)

    def _drawn_at_once(self, held_out: Forecasts) -> Forecasts:
        """The latest held-out forecasts, with the band of their draws."""
        held_out, bands = held_out.part(slice(-MOST_REPLAYED, None)), []
        now = self.trained[:, None].repeat(self.settings.horizon, axis=1)
        template = self.driver.slice_of(held_out, now, now < 0, self.trained)
        for values in held_out.values[..., 0, :].swapaxes(0, 1):
            draws = self._own_draws(template._replace(values=values), False, DRAWS)
            bands.append(self._band_of(draws, template.adjustments.closed))
        return replace(held_out, values=np.stack(bands, axis=1)[..., None, :])

    def _joined(self, steps: Intervals, drawn: Intervals, seen: np.ndarray) -> Intervals:
        """What was read from the draws where there is any, and otherwise the single steps."""
        band, whole = self.band, drawn
        if self.second:
            is_single_step = ~self.is_drawn[:, None] | (band.steps == band.first_step)
            is_single_step[self.sum_rows] = False
            at = np.s_[..., band.steps[0] - 1 :]
            point = np.where(is_single_step, steps.point[at], drawn.point)
            lower, upper = (
                np.where(is_single_step[:, None], own[at], other)
                for own, other in zip(steps[1:3], drawn[1:3], strict=True)
            )
            whole = self.drawn_display.limited(Intervals(point, lower, upper, drawn.closed), seen)
        if self.settings.point == "mean" and not getattr(
            self.settings.forecaster, "gives_means", 0
        ):
            return whole._replace(point=quantity_of(self.draws(DRAWS), steps.closed, band).mean(-1))
        if self.settings.point == "mean":
            return whole._replace(point=band.quantity(np.where(steps.closed, 0, steps.point)))
        return whole

    def _observed(self, forecasts: Forecasts) -> Forecasts:
        pairs, horizon = zip(self.series, forecasts.origins, strict=True), self.settings.horizon
        values = np.stack([paths(one.y, origins, horizon) for one, origins in pairs])
        return replace(forecasts, observed=values)

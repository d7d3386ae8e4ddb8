"""The cheap half of a method, for one unit of series. Live models and backtests both use it.

raw forecasts → combination → blend → bottom-up → means → the band's terms → scale → calibrator
→ limits
"""

import numpy as np

from horizonband.calibration.limits import Intervals, within_limits
from horizonband.calibration.panel_sums import PanelSums, Tables
from horizonband.calibration.scale import Rescale
from horizonband.calibration.stages import Collapse, Correction
from horizonband.calibration.tracker import Stage, Tracker
from horizonband.combination.blend import Blend
from horizonband.combination.members import Alone, Combination
from horizonband.data.forecasts import Adjustments, Forecasts, split_bands
from horizonband.data.panel import Series, start_clocks
from horizonband.errors import SetupError
from horizonband.forecasters.findings import Findings
from horizonband.methods.delegation import Delegation
from horizonband.methods.settings import Settings
from horizonband.methods.unchanged import reach_of_unchanged
from horizonband.scenarios.bottom_up import BottomUp, with_members
from horizonband.scenarios.means import Means
from horizonband.stored import Stored

MOST_STEERING = 64  # pending corrections in a replay, so that the state is linear in the horizon
MOST_REPLAYED = 1_000  # origins of one series, besides a horizon
NOT_A_NUMBER = "the forecast is not a number. Look for extreme values in the data"


class Calibration(Stored):
    """``series`` are the unit's targets, and ``trained`` the length of each one's training part."""

    STORED = (
        "tracker",
        "sums",
        "combination",
        "blend",
        "bottom_up",
        "means",
        "rescale",
        "correction",
        "single",
    )

    def __init__(
        self,
        settings: Settings,
        series: list[Series],
        trained: np.ndarray,
        sums: PanelSums | None = None,
    ) -> None:
        self.settings, self.series, self.trained = settings, series, trained
        self.band, self.sums = settings.promise, sums or PanelSums()
        self.tracker = Tracker(settings, start_clocks(series))
        has_members = settings.can.has_members
        shared = self.sums if settings.shares_weights else None
        self.combination = Combination(settings, trained, shared) if has_members else Alone()
        self.blend = Blend(settings, len(series), self.sums) if settings.can.has_partner else None
        self.rescale = Rescale(settings, len(series)) if settings.rescales else None
        steering = -(-settings.horizon // MOST_STEERING) if has_members else 1
        self.correction = (
            Delegation(settings, series)
            if settings.delegates
            else Correction(settings, len(series), self.sums, steering, settings.is_adaptive)
        )
        self.bottom_up = (
            BottomUp(len(series), settings.horizon) if any(one.members for one in series) else None
        )
        wants_means = settings.point == "mean"
        has_means = self.band.is_sum or getattr(settings.forecaster, "gives_means", False)
        self.means = Means(settings, series, self.sums) if wants_means and not has_means else None
        stages = [
            self.combination,
            self.blend,
            self.bottom_up,
            self.means,
            Collapse(self.band),
            self.rescale,
            self.correction,
        ]
        self.stages: list[Stage] = [stage for stage in stages if stage]
        # The total of one step is that step, whose own interval draws on the scores of all steps.
        # And the mean of a total is the total of its steps' means.
        self.starts_single = self.band.is_sum and self.band.steps[0] == 1 and settings.is_adaptive
        self.single: Calibration | None = None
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
        held_out = self._prepared(held_out)
        strides = np.ones_like(self.trained) if held_out.strides is None else held_out.strides
        live = settings.horizon if settings.origins == "block" else strides
        if settings.replays and held_out.origins.size:
            count = (self.trained - held_out.origins[:, 0]) // strides
            most = np.inf if settings.can.has_members else MOST_REPLAYED + settings.horizon
            self.tracker.start(
                self.trained - strides * np.minimum(count, most).astype(int), strides
            )
        else:
            self.tracker.start(self.trained, live)
        for stage in self.stages:
            stage.start(self.tracker.slots, held_out.values.shape[-2])
        if isinstance(self.correction, Correction):
            self._start_calibrator(self.correction, held_out)
        if self.means and not settings.replays:
            self.means.learn_all(held_out)
        self.tracker.advance(held_out, self.trained, self.stages)
        if isinstance(self.correction, Delegation):
            self.correction.begin(self.trained)
        if not settings.can.has_members:  # what is still pending came from an earlier model
            self.tracker.start(self.trained, live)
        self.correction.rest()

    def run(
        self, forecasts: Forecasts, origins: np.ndarray, until: np.ndarray | None = None
    ) -> list[Intervals]:
        """Learn up to each of (series, blocks) ``origins`` and give its intervals, then go on."""
        singles = (
            self.single.run(forecasts, origins, until) if self.single else [None] * origins.shape[1]
        )
        forecasts, blocks = self._prepared(forecasts), []
        for origin, single in zip(origins.T, singles, strict=True):
            self.tracker.advance(forecasts, origin, self.stages)
            blocks.append(self._intervals(forecasts, single))
        if until is not None:
            self.tracker.advance(forecasts, until, self.stages)
        self.correction.rest()
        return blocks

    def failures(
        self, origins: np.ndarray, blocks: list[Intervals], findings: Findings
    ) -> dict[str, str]:
        """The cause for each series that lacks an interval from one of its ``origins``."""
        lacking = np.column_stack([block.lacking() for block in blocks])
        own = self.correction.failures() if isinstance(self.correction, Delegation) else {}
        failures = {}
        for row in np.flatnonzero(lacking.any(axis=1)):
            name, origin = self.series[row].name, origins[row, lacking[row].argmax()]
            cause = findings.causes.get(name, {}).get(str(origin))
            failures[name] = cause or own.get(name, NOT_A_NUMBER)
        return failures

    def _prepared(self, forecasts: Forecasts) -> Forecasts:
        return self.band.accumulate(with_members(forecasts, self.series, self.trained))

    def _start_calibrator(self, correction: Correction, held_out: Forecasts) -> None:
        """From all held-out forecasts at once, unless it is about to live through them."""
        rows = slice(0 if self.settings.replays else None)
        values, y = held_out.values[:, rows, :, 0], held_out.y[:, rows]
        values, y, _ = self.band.collapse(values, y, Adjustments.none(y.shape))
        if correction.own and self.bottom_up:
            correction.own.set_apart(np.array([bool(one.members) for one in self.series]))
        rng = self.settings.generator(self.series[0].name, "calibrator")
        panel = len(self.series) if self.sums.sample is None else self.sums.sample_size
        correction.calibrator.start(values, y, rng, panel)

    def _intervals(self, forecasts: Forecasts, single: Intervals | None) -> Intervals:
        """The intervals from where the tracker stands."""
        new = self.tracker.issue(forecasts, self.stages, kept=np.zeros(len(self.series), bool))
        point, lower, upper = (part.swapaxes(1, 2) for part in split_bands(new.values))
        certain, adjustments = self.band.everywhere(new.certain)[:, None], new.adjustments
        seen = [one.y[:count] for one, count in zip(self.series, self.tracker.seen, strict=True)]
        reach = np.zeros(lower.shape)
        for row in np.flatnonzero(certain.any(axis=(1, 2))):
            reach[row] = reach_of_unchanged(seen[row], point[row, 0], self.settings)
        lower = np.where(certain, point - reach, lower) - adjustments.below[:, None]
        upper = np.where(certain, point + reach, upper) + adjustments.above[:, None]
        point = point[:, 0].copy() if new.expected is None else new.expected
        if single and self.settings.point == "mean":
            point = self.band.quantity(np.where(single.closed, 0, single.point))
        intervals = Intervals(point, lower, upper, adjustments.closed)
        if single and self.starts_single:
            for ours, theirs in zip(intervals[:3], single[:3], strict=True):
                ours[..., 0] = theirs[..., 0]
        never_negative = np.array([not (y < 0).any() for y in seen])
        members = np.array([len(one.members) or 1 for one in self.series])
        return within_limits(intervals, never_negative, self.settings, members)

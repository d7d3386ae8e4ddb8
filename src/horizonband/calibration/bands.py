"""What a level promises: each value, a whole path, all targets, a total or running totals."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from horizonband.calibration import totals
from horizonband.data.forecasts import Adjustments, Forecasts


@dataclass(frozen=True)
class Band:
    """Each value lies in its own interval. The other bands change what they need of this one."""

    horizon: int
    quantiles: np.ndarray
    by_largest_score: bool  # how a joint band is made; otherwise its cells share α (Bonferroni)

    coverage: ClassVar[str] = "picp"  # the metric that shows whether the promise is kept
    joint_over: ClassVar[str | None] = None  # what has to be covered at once: steps or series
    is_sum: ClassVar[bool] = False
    alike_steps: ClassVar[bool] = True  # whether one set of scores may serve all steps

    @property
    def steps(self) -> np.ndarray:
        """The steps that get an interval, counted from 1."""
        return np.arange(1, self.horizon + 1)

    @property
    def is_about_right(self) -> bool:
        """Whether a sound forecaster's raw band would keep the promise as it is."""
        return not (self.is_sum or self.joint_over)

    @property
    def scores_paths(self) -> bool:
        """Whether a forecast has one score, which needs the whole horizon to have passed."""
        return self.joint_over == "steps" and self.by_largest_score

    @property
    def scores_targets(self) -> bool:
        """Whether the series of a group have one score between them."""
        return self.joint_over == "series" and self.by_largest_score

    def shares(self, series: int) -> int:
        """The number of cells among which α is divided."""
        cells = {"steps": self.horizon, "series": series, None: 1}[self.joint_over]
        return 1 if self.by_largest_score else cells

    def quantity(self, y: np.ndarray) -> np.ndarray:
        """From (..., horizon) values to the (..., steps) that the intervals are for."""
        return y.cumsum(axis=-1)[..., self.steps - 1] if self.is_sum else y

    def outcomes(self, y: np.ndarray, closed: np.ndarray) -> np.ndarray:
        """As ``quantity``, where a time that is closed adds nothing to a sum."""
        return self.quantity(np.where(closed, np.nan_to_num(y), y)) if self.is_sum else y

    def everywhere(self, flags: np.ndarray) -> np.ndarray:
        """From (..., horizon) flags to (..., steps): whether an interval has only such values."""
        return flags

    def accumulate(self, forecasts: Forecasts) -> Forecasts:
        """What happens to each member's forecasts before they are combined."""
        return forecasts

    def collapse(
        self, values: np.ndarray, y: np.ndarray, adjustments: Adjustments
    ) -> tuple[np.ndarray, np.ndarray, Adjustments]:
        """What happens to the combined (..., horizon, quantiles) before they are calibrated."""
        return values, y, adjustments


class Path(Band):
    """All values of the horizon lie in their intervals at once."""

    coverage, joint_over = "path_picp", "steps"


class Targets(Band):
    """All series of a group lie in their intervals at once, at each step."""

    coverage, joint_over = "targets_picp", "series"


class Total(Band):
    """The sum over the horizon lies in one interval."""

    is_sum = True

    @property
    def steps(self) -> np.ndarray:
        return np.array([self.horizon])

    @property
    def scores_paths(self) -> bool:
        return True

    def everywhere(self, flags: np.ndarray) -> np.ndarray:
        return np.asarray(flags.all(axis=-1))[..., None]

    def collapse(
        self, values: np.ndarray, y: np.ndarray, adjustments: Adjustments
    ) -> tuple[np.ndarray, np.ndarray, Adjustments]:
        summed = totals.summed(adjustments, self.steps)
        values = totals.of_counts(totals.running(values)[..., -1:, :], summed, self.quantiles)
        return values, self.outcomes(y, adjustments.closed), summed


class Cumulative(Band):
    """The running total lies in its interval at each step."""

    # The errors of running totals overlap, and grow in a way that only their own step can show.
    is_sum, alike_steps = True, False

    def accumulate(self, forecasts: Forecasts) -> Forecasts:
        adjustments = forecasts.adjustments or Adjustments.none(forecasts.y.shape)
        summed = totals.summed(adjustments, self.steps)
        members = totals.running(np.moveaxis(forecasts.values, -2, 0))
        outlier, observed = forecasts.outlier, forecasts.observed
        return replace(
            forecasts,
            values=np.moveaxis(totals.of_counts(members, summed, self.quantiles), 0, -2),
            y=self.outcomes(forecasts.y, adjustments.closed),
            outlier=None if outlier is None else np.logical_or.accumulate(outlier, axis=-1),
            adjustments=summed,
            gap=None if forecasts.gap is None else forecasts.gap.cumsum(axis=-1),
            observed=None if observed is None else self.outcomes(observed, adjustments.closed),
        )


BANDS = {"step": Band, "path": Path, "targets": Targets, "total": Total, "cumulative": Cumulative}

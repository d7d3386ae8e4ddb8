"""What a level promises: each value, a whole path, all targets, a total or a peak."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from horizonband.data.forecasts import Adjustments, Forecasts


@dataclass(frozen=True)
class Band:
    """Each value lies in its own interval. The other bands change what they need of this one."""

    horizon: int
    first_step: int = 1
    by_largest_score: bool = True  # how a joint band is made; or its cells share α (Bonferroni)

    coverage: ClassVar[str] = "picp"  # the metric that shows whether the promise is kept
    joint_over: ClassVar[str | None] = None  # what has to be covered at once: steps or series
    over_time: ClassVar[bool] = False  # whether an interval is for several steps, taken as one
    is_sum: ClassVar[bool] = False
    is_single: ClassVar[bool] = False  # whether a forecast has one interval
    alike_steps: ClassVar[bool] = True  # whether one set of scores may serve all steps

    @property
    def steps(self) -> np.ndarray:
        """The steps that get an interval, counted from 1."""
        return np.arange(self.horizon if self.is_single else self.first_step, self.horizon + 1)

    @property
    def label(self) -> str:
        """What an interval is for, where that is not a single value."""
        return ""

    @property
    def scores_paths(self) -> bool:
        """Whether a forecast has one score, which needs the whole horizon to have passed."""
        return self.is_single or (self.joint_over == "steps" and self.by_largest_score)

    @property
    def scores_targets(self) -> bool:
        """Whether the series of a group have one score between them."""
        return self.joint_over == "series" and self.by_largest_score

    def shares(self, series: int) -> int:
        """The number of cells among which α is divided."""
        cells = {"steps": self.horizon, "series": series, None: 1}[self.joint_over]
        return 1 if self.by_largest_score else cells

    def so_far(self, y: np.ndarray, closed: np.ndarray | bool = False) -> np.ndarray:
        """(..., horizon): what the band is for, up to each step. A closed time takes no part."""
        return y

    def quantity(self, y: np.ndarray, closed: np.ndarray | bool = False) -> np.ndarray:
        """From (..., horizon) values to the (..., steps) that the intervals are for."""
        return self.so_far(y, closed)[..., self.steps[0] - 1 :]

    def everywhere(self, flags: np.ndarray) -> np.ndarray:
        """From (..., horizon) flags to (..., steps): whether an interval has only such values."""
        flags = flags[..., self.first_step - 1 :]
        return np.asarray(flags.all(axis=-1, keepdims=True) if self.is_single else flags)

    def accumulate(self, forecasts: Forecasts) -> Forecasts:
        """With the outcomes, and what is said of them, up to each step."""
        return forecasts


class Path(Band):
    """All values of the horizon lie in their intervals at once."""

    coverage, joint_over = "path_picp", "steps"


class Targets(Band):
    """All series of a group lie in their intervals at once, at each step."""

    coverage, joint_over = "targets_picp", "series"


class OverTime(Band):
    """The steps from ``first_step`` on are made into one number."""

    over_time = True
    operation: ClassVar[np.ufunc]
    neutral: ClassVar[float]  # a value that changes nothing
    name: ClassVar[str]

    @property
    def label(self) -> str:
        if self.first_step > 1:
            return f"{self.name} of steps {self.first_step} to {self.horizon}"
        return f"{self.name} of {self.horizon} steps" if self.is_single else self.name

    def so_far(self, y: np.ndarray, closed: np.ndarray | bool = False) -> np.ndarray:
        is_early = np.arange(y.shape[-1]) < self.first_step - 1
        is_blank = closed & np.isnan(y) if np.any(closed) else False
        return self.operation.accumulate(np.where(is_early | is_blank, self.neutral, y), axis=-1)

    def accumulate(self, forecasts: Forecasts) -> Forecasts:
        given = forecasts.adjustments or Adjustments.none(forecasts.y.shape)
        y, observed, outlier = forecasts.y, forecasts.observed, forecasts.outlier
        return replace(
            forecasts,
            y=self.so_far(y, given.closed),
            observed=None if observed is None else self.so_far(observed, given.closed),
            outlier=None if outlier is None else self.so_far(1.0 * outlier) > 0,
            adjustments=given._replace(
                below=self.so_far(given.below),
                above=self.so_far(given.above),
                ordinary=np.minimum.accumulate(given.ordinary, axis=-1),
            ),
        )


class Cumulative(OverTime):
    """The running total lies in its interval at each step."""

    operation, neutral, name, is_sum = np.add, 0.0, "running total", True
    # The errors of running totals overlap, and grow in a way that only their own step can show.
    alike_steps = False


class Total(OverTime):
    """The sum over the steps lies in one interval."""

    operation, neutral, name, is_sum, is_single = np.add, 0.0, "total", True, True


class Peak(OverTime):
    """The largest value of the steps lies in one interval."""

    operation, neutral, name, is_single = np.maximum, -np.inf, "peak", True


BANDS: dict[str, type[Band]] = {
    "step": Band,
    "path": Path,
    "targets": Targets,
    "total": Total,
    "cumulative": Cumulative,
    "peak": Peak,
}


def band_of(used: dict[str, Any]) -> Band:
    """From settings as plain data."""
    return BANDS[used["band"]](used["horizon"], used.get("first_step", 1))

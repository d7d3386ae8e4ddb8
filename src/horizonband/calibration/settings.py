"""The settings of the promise and of its schedule, which the calibrators share."""

from typing import Literal, Self

from pydantic import Field, model_validator

from horizonband.calibration.bands import BANDS, Band
from horizonband.data.forecasts import Point, Task

LIMITS = ("floor_at_zero", "whole", "minimum", "maximum", "point")


class CalibratorSettings(Task):
    conformal: bool = Field(True, description="Off: report the raw interval as it is.")
    asymmetric: bool = Field(False, description="Correct each bound on its own, at α/2.")
    origins: Literal["block", "every"] = Field(
        "block", description="Score the forecast from every H-th origin, or from each."
    )
    shared: bool = Field(
        False, description="For `adaptive`: let the series borrow from each other."
    )
    grid: bool = Field(False, description="For `adaptive`: also carry a fixed grid of quantiles.")
    band: Literal["step", "path", "targets", "total", "cumulative", "peak"] = Field(
        "step",
        description="What the level promises: each value, the whole path, all targets of a step "
        "at once, the sum over the horizon, the running total at each step, or the largest value.",
    )
    first_step: int = Field(1, ge=1, description="The step at which a total or a peak starts.")
    joint: Literal["max", "bonferroni"] = Field(
        "max", description="How a `path` or `targets` band is made."
    )
    nesting: Literal["outwards", "from_90", "none"] = Field(
        "outwards",
        description="Where levels cross, which one stays: the lower, the one nearest to 90 (the "
        "default of the paper's methods), or each.",
    )
    point: Point = "median"
    floor_at_zero: bool = Field(True, description="No bound below 0 until a value has been.")
    whole: bool = Field(False, description="Round the bounds outwards to whole numbers.")
    minimum: float | None = Field(None, description="The least that the target can be.")
    maximum: float | None = Field(None, description="The most that the target can be.")

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.minimum is not None and self.maximum is not None and self.minimum >= self.maximum:
            raise ValueError("minimum must be below maximum")
        return self

    @model_validator(mode="after")
    def _first_step_has_a_use(self) -> Self:
        if self.first_step > 1 and not BANDS[self.band].over_time:
            raise ValueError("first_step needs the band 'total', 'cumulative' or 'peak'")
        if self.first_step > self.horizon:
            raise ValueError(f"first_step {self.first_step} lies beyond the horizon")
        return self

    @property
    def promise(self) -> Band:
        """The band, as the object that knows its rules."""
        return BANDS[self.band](self.horizon, self.first_step, self.joint == "max")

    @property
    def tails(self) -> int:
        """2 if the lower and the upper bound are calibrated apart, and otherwise 1."""
        return 2 if self.asymmetric or self.quantile else 1

"""The settings of the promise and of its schedule, which the calibrators share."""

from typing import Literal, Self

from pydantic import Field, model_validator

from horizonband.calibration.bands import BANDS, Band
from horizonband.data.forecasts import Task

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
    band: Literal["step", "path", "targets", "total", "cumulative"] = Field(
        "step",
        description="What the level promises: each value, the whole path, all targets of a step "
        "at once, the sum over the horizon, or the running total at each step.",
    )
    joint: Literal["max", "bonferroni"] = Field(
        "max", description="How a `path` or `targets` band is made."
    )
    nesting: Literal["outwards", "from_90", "none"] = Field(
        "outwards",
        description="Where levels cross, which one stays: the lower, the one nearest to 90 (the "
        "default of the paper's methods), or each.",
    )
    point: Literal["median", "mean"] = Field(
        "median", description="What the point is. Means add up over time and over series."
    )
    floor_at_zero: bool = Field(True, description="No bound below 0 until a value has been.")
    whole: bool = Field(False, description="Round the bounds outwards to whole numbers.")
    minimum: float | None = Field(None, description="The least that the target can be.")
    maximum: float | None = Field(None, description="The most that the target can be.")

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.minimum is not None and self.maximum is not None and self.minimum >= self.maximum:
            raise ValueError("minimum must be below maximum")
        return self

    @property
    def promise(self) -> Band:
        """The band, as the object that knows its rules."""
        return BANDS[self.band](self.horizon, self.raw_quantiles, self.joint == "max")

    @property
    def tails(self) -> int:
        """2 if the lower and the upper bound are calibrated apart, and otherwise 1."""
        return 2 if self.asymmetric or self.quantile else 1

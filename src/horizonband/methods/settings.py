"""The settings of a whole method, and the combinations of parts that make no sense."""

from typing import Any, Self

from pydantic import Field, field_serializer, model_validator

from horizonband.calibration.bands import BANDS, Band
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.calibration.settings import LIMITS
from horizonband.data.forecasts import Task
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parts.loading import CALIBRATOR, name_of


class Settings(ForecasterSettings, PaperSettings):
    """All that defines a method."""

    calibrator: Any = Field(
        None,
        description="In place of the method's own: `adaptive`, `aenbmimocqr`, `mimocqr`, `enbpi`, "
        "`none`, one of the [rivals](../docs/rivals.md) or `module:Class`.",
    )
    calibrator_params: dict[str, Any] = Field({}, description="The arguments of that class.")

    @field_serializer("calibrator", when_used="json-unless-none")
    def _calibrator_by_name(self, part: Any) -> str:
        return name_of(part)

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        can, band = self.can, self.promise
        whole_paths = (can.forecasts_paths or bool(self.past_origins)) and self.conformal
        if self.added and (self.together or can.scores_blocks_only):
            raise ValueError("neither a recursive method nor series modelled together can combine")
        if self.together and not can.models_together:
            raise ValueError("modelling series together needs the method aenbmimocqr or mimocqr")
        if band.joint_over == "series" and not self.together:
            raise ValueError("a band over all targets needs them to be modelled together")
        if self.band != "step" and not self.conformal:
            raise ValueError(f"a '{self.band}' band needs a conformal method")
        if self.quantile and band.joint_over:
            raise ValueError(f"quantiles cannot be combined with a '{self.band}' band")
        if (band.scores_paths or band.over_time) and not whole_paths:
            raise ValueError(f"this '{self.band}' band needs auto, aenbmimocqr or mimocqr")
        if can.scores_blocks_only and self.replays:
            raise ValueError(
                "a recursive forecaster has one-step scores only: use the calibrator enbpi"
            )
        if self.origins == "every" and can.scores_blocks_only:
            raise ValueError("recursive methods take feedback block by block")
        is_moving = self.origins == "every" and self.memory != "frozen" and self.window
        if can.has_members and self.is_papers and not is_moving:
            raise ValueError(
                "auto and any combination take feedback from every origin, into a window that moves"
            )
        if self.quantile and self.nesting != "outwards":
            raise ValueError("quantiles are always nested outwards")
        if self.grid and not (self.is_adaptive and self.band == "step"):
            raise ValueError(
                "a grid of quantiles needs the calibrator adaptive and the band 'step'"
            )
        if self.shared and self.is_adaptive and not can.takes_panel:
            raise ValueError("series borrow only under auto or a forecaster of the public protocol")
        return self

    @property
    def delegates(self) -> bool:
        """Whether the calibrator is one of the public protocol."""
        return CALIBRATOR.is_open(self.calibrator)

    @property
    def is_adaptive(self) -> bool:
        """Whether the calibrator is the default one, which is auto's own too."""
        is_autos = self.calibrator is None and self.chosen.can.has_members
        return self.conformal and (self.calibrator == "adaptive" or is_autos)

    @property
    def is_papers(self) -> bool:
        """Whether the calibrator is made of the paper's score, memory and controller."""
        return not self.is_adaptive and not self.delegates

    @property
    def replays(self) -> bool:
        """Whether the held-out forecasts are lived through in order, and not scored at once."""
        return self.can.has_members or self.is_adaptive or self.delegates

    @property
    def thins(self) -> bool:
        """Whether it lives through only some of the older held-out forecasts, which overlap."""
        return self.is_adaptive and self.can.remakes_the_past

    @property
    def shares_weights(self) -> bool:
        """Whether a combination leans on the panel. Another calibrator leaves that as it is."""
        return self.shared or self.calibrator not in (None, "adaptive")

    @property
    def promise(self) -> Band:
        by_largest_score = self.joint == "max" and not self.delegates
        return BANDS[self.band](self.horizon, self.first_step, by_largest_score)

    @property
    def by_step(self) -> Self:
        """The settings of the single steps that a total or a peak is drawn from."""
        if not self.promise.over_time:
            return self
        return self.model_copy(update={"band": "step", "first_step": 1})

    def for_calibration(self) -> dict[str, Any]:
        """The settings that this calibrator reads."""
        names = {*Task.model_fields, *LIMITS, "band", "first_step"}
        if self.is_adaptive:
            names |= {"conformal", "joint", "asymmetric", "shared", "grid"}
        elif self.delegates:
            names |= {"nesting", "origins", "calibrator_params", "score"}
        elif self.conformal:
            names = set(PaperSettings.model_fields) - {"shared", "grid"}
            names -= set() if self.controller == "aci" else {"rate"}
        else:
            names |= {"nesting", "conformal", "joint"}
        if self.calibrator is not None:
            names |= {"calibrator", "origins"} if self.is_papers else {"calibrator"}
        names |= {"origins"} if self.replays else set()
        return self.model_dump(mode="json", include=names, fallback=repr)

    def describe(self) -> dict[str, Any]:
        """The settings that this method has a use for, as JSON data."""
        return self.for_training() | self.for_calibration()

"""The settings of a whole method, and the combinations of parts that make no sense."""

from typing import Any, Self

from pydantic import Field, field_serializer, model_validator

from horizonband.calibration.bands import BANDS, Band
from horizonband.calibration.settings import LIMITS, CalibratorSettings
from horizonband.data.forecasts import Task
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parts.loading import CALIBRATOR, name_of


class Settings(ForecasterSettings, CalibratorSettings):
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
        if self.together and not can.models_together:
            raise ValueError("modelling series together needs the method aenbmimocqr or mimocqr")
        if band.joint_over == "series" and not self.together:
            raise ValueError("a band over all targets needs them to be modelled together")
        if self.band != "step" and not self.conformal:
            raise ValueError(f"a '{self.band}' band needs a conformal method")
        if self.quantile and band.joint_over:
            raise ValueError(f"quantiles cannot be combined with a '{self.band}' band")
        if (band.scores_paths or band.is_sum) and not whole_paths:
            raise ValueError(f"this '{self.band}' band needs auto, aenbmimocqr or mimocqr")
        if can.scores_blocks_only and self.replays:
            raise ValueError(
                "a recursive forecaster has one-step scores only: use the calibrator enbpi"
            )
        if self.origins == "every" and can.scores_blocks_only:
            raise ValueError("recursive methods take feedback block by block")
        who = "auto" if can.has_members else "the adaptive calibrator"
        if (
            self.replays
            and not self.delegates
            and (self.origins == "block" or self.memory == "frozen")
        ):
            raise ValueError(f"{who} takes feedback from every origin, into a memory that moves")
        if self.replays and not self.delegates and self.window is None:
            raise ValueError(f"{who} needs a window")
        if self.quantile and self.nesting != "outwards":
            raise ValueError("quantiles are always nested outwards")
        if self.shared and (not can.takes_panel or self.score != "scaled"):
            raise ValueError(
                "scores are shared between series only if they are scaled, and the forecaster is "
                "auto or one of the public protocol"
            )
        return self

    @property
    def delegates(self) -> bool:
        """Whether the calibrator is one of the public protocol."""
        return CALIBRATOR.is_open(self.calibrator)

    @property
    def is_adaptive(self) -> bool:
        """Whether the calibrator is the default one, which is auto's own too."""
        is_autos = self.calibrator is None and self.can.has_members
        return self.conformal and (self.calibrator == "adaptive" or is_autos)

    @property
    def rescales(self) -> bool:
        """Whether the raw bands are drawn anew from past errors. Those of auto already are."""
        is_sound = self.can.has_sound_band and not self.promise.is_sum
        return self.is_adaptive and not self.can.has_members and not is_sound

    @property
    def replays(self) -> bool:
        """Whether the held-out forecasts are lived through in order, and not scored at once."""
        return self.can.has_members or self.is_adaptive or self.delegates

    @property
    def shares_weights(self) -> bool:
        """Whether a combination leans on the panel. Another calibrator leaves that as it is."""
        return self.shared or self.calibrator not in (None, "adaptive")

    @property
    def promise(self) -> Band:
        by_largest_score = self.joint == "max" and not self.delegates
        return BANDS[self.band](self.horizon, self.raw_quantiles, by_largest_score)

    def for_calibration(self) -> dict[str, Any]:
        if self.calibrator is None:
            return super().for_calibration()
        if not self.delegates:
            return super().for_calibration() | {
                "calibrator": self.calibrator,
                "origins": self.origins,
            }
        names = {*Task.model_fields, *LIMITS, "band", "origins", "calibrator", "calibrator_params"}
        return self.model_dump(mode="json", include=names, fallback=repr)

    def for_sums(self) -> Self:
        """In a sum the noise cancels and a shared bias stays, so a panel's tails are set apart."""
        return self.model_copy(update={"asymmetric": True}) if self.shared else self

    def describe(self) -> dict[str, Any]:
        """The settings that this method has a use for, as JSON data."""
        return self.for_training() | self.for_calibration()

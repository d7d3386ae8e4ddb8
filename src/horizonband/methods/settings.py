"""The settings of a whole method, and the combinations of parts that make no sense."""

from typing import Any, Self

from pydantic import model_validator

from horizonband.conformal.settings import CalibratorSettings
from horizonband.forecasters.settings import ForecasterSettings


class Settings(ForecasterSettings, CalibratorSettings):
    """All that defines a method."""

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        can, band = self.can, self.promise
        whole_paths = can.forecasts_paths and self.conformal
        if self.together and not can.models_together:
            raise ValueError("modelling series together needs the method aenbmimocqr or mimocqr")
        if band.joint_over == "series" and not self.together:
            raise ValueError("a band over all targets needs them to be modelled together")
        if self.band != "step" and not self.conformal:
            raise ValueError(f"a '{self.band}' band needs a conformal method")
        if self.probabilities and band.joint_over:
            raise ValueError(f"quantiles cannot be combined with a '{self.band}' band")
        if (band.scores_paths or band.is_sum) and not whole_paths:
            raise ValueError(f"this '{self.band}' band needs auto, aenbmimocqr or mimocqr")
        if self.origins == "every" and can.scores_blocks_only:
            raise ValueError("recursive methods take feedback block by block")
        if can.has_members and (self.origins == "block" or self.memory == "frozen"):
            raise ValueError("auto takes feedback from every origin, into a memory that moves")
        if can.has_members and self.window is None:
            raise ValueError("auto needs a window")
        if self.shared and (not can.takes_panel or self.score != "scaled"):
            raise ValueError("only auto, with scaled scores, can share scores between series")
        return self

    def for_sums(self) -> Self:
        """In a sum the noise cancels and a shared bias stays, so a panel's tails are set apart."""
        return self.model_copy(update={"asymmetric": True}) if self.shared else self

    def describe(self) -> dict[str, Any]:
        """The settings that this method has a use for, as JSON data."""
        return self.for_training() | self.for_calibration()

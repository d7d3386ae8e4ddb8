"""The settings of a whole method, and the combinations of parts that make no sense."""

from typing import Any, Self

from pydantic import model_validator

from horizonband.conformal.settings import CalibratorSettings
from horizonband.forecasters.settings import ForecasterSettings


class Settings(ForecasterSettings, CalibratorSettings):
    """All that defines a method."""

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        whole_paths = self.strategy in ("mimo", "direct", "auto") and self.conformal
        if self.together and self.strategy not in ("mimo", "direct"):
            raise ValueError("modelling series together needs the method aenbmimocqr or mimocqr")
        if self.band == "targets" and not self.together:
            raise ValueError("a band over all targets needs them to be modelled together")
        if self.band != "step" and not self.conformal:
            raise ValueError(f"a '{self.band}' band needs a conformal method")
        if self.scores_paths and not whole_paths:
            raise ValueError(f"this '{self.band}' band needs auto, aenbmimocqr or mimocqr")
        if self.origins == "every" and self.strategy == "recursive":
            raise ValueError("recursive methods take feedback block by block")
        if self.strategy == "auto" and (self.origins == "block" or self.memory == "frozen"):
            raise ValueError("auto takes feedback from every origin, into a memory that moves")
        if self.strategy == "auto" and self.window is None:
            raise ValueError("auto needs a window")
        if self.shared and (self.strategy != "auto" or self.score != "scaled"):
            raise ValueError("only auto, with scaled scores, can share scores between series")
        return self

    def describe(self) -> dict[str, Any]:
        """The settings that this method has a use for, as JSON data."""
        return self.for_training() | self.for_calibration()

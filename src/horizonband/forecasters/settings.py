"""Everything that training depends on."""

from typing import Any, Literal

from pydantic import Field, PositiveInt

from horizonband.data.forecasts import Task
from horizonband.learners.base import LearnerSettings


class ForecasterSettings(Task, LearnerSettings):
    strategy: Literal["mimo", "direct", "recursive", "arima", "auto"] = Field(
        "mimo", description="How the horizon is covered."
    )
    loss: Literal["pinball", "squared"] = Field(
        "pinball", description="Learn quantiles, or only the mean."
    )
    holdout: Literal["bagging", "split", "shuffled"] = Field(
        "bagging", description="Source of the first scores: out-of-bag, last or random rows."
    )
    members: int = Field(10, ge=2, description="Bootstrap models (B).")
    aggregation: Literal["mean", "median"] = Field("mean", description="Over members (φ).")
    calibration_share: float = Field(0.3, gt=0, lt=1, description="Rows that a split holds out.")
    lags: PositiveInt | None = Field(
        None, description="Past values per input (p). By default from the frequency and length."
    )
    scale: bool = Field(True, description="Standardise by the training part.")
    holidays: str | None = Field(None, description="Country whose public holidays are an input.")
    together: bool = Field(False, description="Model a group of series jointly.")

    @property
    def forecaster(self) -> str:
        if self.strategy in ("arima", "auto"):
            return self.strategy
        return f"{self.strategy}-{self.loss}-{self.holdout}"

    @property
    def uses_covariates(self) -> bool:
        return self.strategy in ("mimo", "direct", "auto")

    def for_training(self) -> dict[str, Any]:
        """The settings that this forecaster reads. No other can be a reason to train it again."""
        names = set(ForecasterSettings.model_fields)
        if self.strategy == "arima":
            names = {*Task.model_fields, "strategy", "scale"}
        elif self.strategy == "auto":
            names = {*Task.model_fields, "strategy", "epochs", "holidays"}
        else:
            names -= {"calibration_share"} if self.holdout == "bagging" else {"members"}
        return self.model_dump(mode="json", include=names, fallback=repr)

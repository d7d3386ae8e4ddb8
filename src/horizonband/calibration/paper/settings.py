"""The settings that only the paper's calibrator reads."""

from typing import Literal

from pydantic import Field, PositiveInt

from horizonband.calibration.settings import CalibratorSettings


class PaperSettings(CalibratorSettings):
    score: Literal["cqr", "scaled"] = Field(
        "cqr",
        description="Distance outside the raw interval, or that divided by its width. The "
        "[rivals](../docs/rivals.md) read it too.",
    )
    pooled: bool = Field(False, description="One set of scores for all steps.")
    memory: Literal["frozen", "slide", "recency", "reset"] = Field(
        "slide", description="What to forget: nothing, the oldest, gradually, or all on drift."
    )
    window: PositiveInt | None = Field(
        100, description="Scores kept per step (T). `null` keeps as many as training gave."
    )
    controller: Literal["none", "aci", "dtaci", "pid"] = Field(
        "aci", description="How misses steer the next interval."
    )
    rate: float | None = Field(
        None, gt=0, le=1, description="ACI's γ. By default 1 / max(T, number of first scores)."
    )
    quantile_rule: Literal["exact", "plain"] = Field(
        "exact", description="Rank ⌈(n + 1)(1 − α)⌉, or the interpolated 1 − α quantile."
    )
    feedback: Literal["raw", "corrected"] = Field(
        "raw", description="The interval that new observations are scored against."
    )

    @property
    def pools_steps(self) -> bool:
        return self.pooled and self.promise.alike_steps


PAPERS_OWN = PaperSettings.model_fields.keys() - CalibratorSettings.model_fields.keys()

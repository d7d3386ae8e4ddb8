"""Everything that training depends on."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt, field_serializer, field_validator

from horizonband.data.events import Event
from horizonband.data.forecasts import USUAL_LEVEL, Task
from horizonband.data.seasons import LONGEST_SEASON
from horizonband.forecasters.capabilities import (
    BUILT_IN,
    PAIRED,
    STRATEGIES,
    USERS,
    Capabilities,
)
from horizonband.learners.base import LearnerSettings
from horizonband.parts.loading import CHRONOS, FORECASTER, name_of

MOST_SEASONS = 3
# Read only by a strategy that names them.
OWN_SETTINGS = {"events", "season", "set_aside", "sample"}
OWN_SETTINGS |= {"forecaster", "forecaster_params", "past_origins", "pretrained"}


class ForecasterSettings(Task, LearnerSettings):
    forecaster: Any = Field(
        None,
        description="In place of the method's own: `auto`, `mimo`, `direct`, `arima`, `naive`, "
        "`seasonal_naive`, `statsforecast:MODEL`, `chronos:MODEL`, "
        "`table:PATH` or `module:Class`.",
    )
    forecaster_params: dict[str, Any] = Field({}, description="The arguments of that class.")
    past_origins: PositiveInt | None = Field(
        None,
        description="Past forecasts for the first scores. By default the forecaster's own budget.",
    )
    pretrained: str | None = Field(
        None,
        min_length=1,
        description="For `auto`: a Chronos model to blend it with, by name or folder.",
    )
    strategy: Literal[*STRATEGIES] = Field(  # type: ignore[valid-type]
        "mimo", description="How the horizon is covered."
    )
    loss: Literal["pinball", "squared"] = Field(
        "pinball", description="Learn quantiles, or only the mean."
    )
    holdout: Literal["bagging", "split", "shuffled"] = Field(
        "bagging", description="Source of the first scores: out-of-bag, last or random rows."
    )
    members: int = Field(10, ge=2, description="Bootstrap models (B).")
    blocks: bool = Field(
        True, description="Bootstrap blocks of neighbouring rows, not single ones."
    )
    aggregation: Literal["mean", "median"] = Field("mean", description="Over members (φ).")
    calibration_share: float = Field(0.3, gt=0, lt=1, description="Rows that a split holds out.")
    lags: PositiveInt | None = Field(
        None, description="Past values per input (p). By default from the frequency and length."
    )
    scale: bool = Field(True, description="Standardise by the training part.")
    centre: bool = Field(True, description="Take each window's mean off its inputs and targets.")
    holidays: str | None = Field(None, description="Country whose public holidays are an input.")
    events: tuple[Event, ...] = Field(
        (), description="For `auto`: a table of your own special days, or its path."
    )
    season: tuple[int, ...] = Field(
        (), description="Cycle lengths in steps. `auto` adds them to those that it finds."
    )
    set_aside: bool = Field(
        True, description="For `auto`: keep spikes, stock-outs and zeros before a launch out of it."
    )
    sample: int = Field(
        1000, ge=1, description="For `auto`: the series that train it and stand for a larger panel."
    )
    together: bool = Field(False, description="Model a group of series jointly.")

    @field_validator("season", mode="before")
    @classmethod
    def _one_or_many(cls, season: Any) -> Any:
        return () if season is None else np.ravel(season).tolist()

    @field_validator("season")
    @classmethod
    def _cycle_lengths(cls, seasons: tuple[int, ...]) -> tuple[int, ...]:
        for season in seasons:
            if not 2 <= season <= LONGEST_SEASON:
                raise ValueError(f"a cycle has 2 to {LONGEST_SEASON:,} steps, not {season}")
        if len(set(seasons)) > MOST_SEASONS:
            raise ValueError(f"give at most {MOST_SEASONS} cycles, not {list(seasons)}")
        return tuple(sorted(set(seasons)))

    @property
    def can(self) -> Capabilities:
        if not FORECASTER.is_open(self.forecaster):
            return (
                PAIRED if self.pretrained and self.strategy == "auto" else STRATEGIES[self.strategy]
            )
        if FORECASTER.is_users(self.forecaster):
            return USERS
        return USERS if self.forecaster.startswith(CHRONOS) else BUILT_IN

    def for_partner(self) -> Self:
        """The settings of the forecaster that ``pretrained`` names: a model, or a built-in one."""
        name = (
            self.pretrained if FORECASTER.home(self.pretrained) else f"{CHRONOS}{self.pretrained}"
        )
        return self.model_copy(update={"forecaster": name, "pretrained": None})

    @property
    def forecaster_label(self) -> str:
        return FORECASTER.label(self.strategy if self.forecaster is None else self.forecaster)

    @property
    def training_name(self) -> str:
        """It names the folder of the raw forecasts, and seeds the training."""
        if not self.can.takes_learner:
            return self.forecaster_label
        return f"{self.strategy}-{self.loss}-{self.holdout}"

    @field_serializer("forecaster", when_used="json-unless-none")
    def _forecaster_by_name(self, part: Any) -> str:
        return name_of(part)

    def by_level(self) -> list[Self]:
        """What is trained for each level, or once for all. A mean serves any level."""
        if not self.can.takes_learner or self.quantile:
            return [self]
        levels = self.levels if self.loss == "pinball" else [USUAL_LEVEL] * len(self.levels)
        return [self.model_copy(update={"levels": (level,)}) for level in levels]

    @property
    def trains_levels_apart(self) -> bool:
        return len({one.levels for one in self.by_level()}) > 1

    def for_training(self) -> dict[str, Any]:
        """The settings that this forecaster reads. No other can be a reason to train it again."""
        if self.can.takes_learner:
            names = set(ForecasterSettings.model_fields) - OWN_SETTINGS
            names -= {"calibration_share"} if self.holdout == "bagging" else {"members", "blocks"}
        else:
            names = {*Task.model_fields, *self.can.own_settings}
            names |= set() if self.can.is_open else {"strategy"}
            names -= set() if self.past_origins else {"past_origins"}
        return self.model_dump(mode="json", include=names, fallback=repr)

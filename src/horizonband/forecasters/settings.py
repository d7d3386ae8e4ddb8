"""Everything that training depends on."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt, field_serializer, field_validator

from horizonband.data.events import Event
from horizonband.data.forecasts import USUAL_LEVEL, Point, Task
from horizonband.data.seasons import LONGEST_SEASON
from horizonband.forecasters.capabilities import (
    BUILT_IN,
    STRATEGIES,
    USERS,
    Capabilities,
    of_combination,
)
from horizonband.learners.base import LearnerSettings
from horizonband.parts.loading import CHRONOS, FORECASTER, name_of

MOST_SEASONS = 3
MOST_ADDED = 8  # forecasters
ARIMA_ORIGINS = 400  # past forecasts of a calibrated ARIMA, which cost next to nothing
# Read only by a strategy that names them.
OWN_SETTINGS = {"events", "season", "set_aside", "sample", "point"}
OWN_SETTINGS |= {"forecaster", "forecaster_params", "past_origins", "combine", "pretrained"}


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
    combine: tuple[Any, ...] = Field(
        (),
        max_length=MOST_ADDED,
        description="Further forecasters to mix with it, each given as `forecaster` is.",
    )
    pretrained: str | None = Field(
        None,
        min_length=1,
        description="A Chronos model, by name or folder. Short for `chronos:MODEL` in `combine`.",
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
    point: Point = "median"
    together: bool = Field(False, description="Model a group of series jointly.")

    @field_validator("season", mode="before")
    @classmethod
    def _one_or_many(cls, season: Any) -> Any:
        return () if season is None else np.ravel(season).tolist()

    @field_validator("combine", mode="before")
    @classmethod
    def _one_or_many_forecasters(cls, combine: Any) -> Any:
        parts = combine if isinstance(combine, list | tuple) else [combine]
        return [part for part in parts if part is not None]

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
        if self.combine or self.pretrained:
            return of_combination(self.chosen.can, [one.can for one in self.added])
        if not FORECASTER.is_open(self.forecaster):
            return STRATEGIES[self.strategy]
        if FORECASTER.is_users(self.forecaster):
            return USERS
        return USERS if self.forecaster.startswith(CHRONOS) else BUILT_IN

    @property
    def chosen(self) -> Self:
        """The settings of the forecaster that was chosen, without those that are added to it."""
        return self._alone(self.forecaster, self.strategy, self.forecaster_params)

    @property
    def added(self) -> list[Self]:
        """The settings of each forecaster that ``combine`` or ``pretrained`` adds."""
        parts = list(self.combine)
        if model := self.pretrained:
            parts.append(model if FORECASTER.home(model) else f"{CHRONOS}{model}")
        return [
            self._alone(part, self.strategy if FORECASTER.is_open(part) else part, {})
            for part in parts
        ]

    @property
    def sources(self) -> list[Self]:
        """The settings of each forecaster on its own, the chosen one first."""
        return [self.chosen, *self.added]

    def _alone(self, forecaster: Any, strategy: str, params: dict[str, Any]) -> Self:
        if not (self.combine or self.pretrained):
            return self
        own = {"forecaster": forecaster, "strategy": strategy, "forecaster_params": params}
        if strategy == "arima" and not FORECASTER.is_open(forecaster):
            own["past_origins"] = ARIMA_ORIGINS
        return self.model_copy(update=own | {"combine": (), "pretrained": None})

    @property
    def trains(self) -> bool:
        """Whether any of its forecasters learns from a training part."""
        return any(
            not one.can.is_open
            or hasattr(FORECASTER.make(one.forecaster, one.forecaster_params), "fit")
            for one in self.sources
        )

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

    @field_serializer("combine", when_used="json")
    def _added_by_name(self, parts: tuple[Any, ...]) -> list[str]:
        return [name_of(part) for part in parts]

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
        if added := self.added:
            read = {name for one in added for name in one.for_training()}
            names = read - {"forecaster", "forecaster_params", "strategy", "past_origins"}
            names |= {*self.chosen.for_training(), "combine", "pretrained"}
            names |= {"past_origins"} if self.past_origins and self.can.is_open else set()
        elif self.can.takes_learner:
            names = set(ForecasterSettings.model_fields) - OWN_SETTINGS
            names -= {"calibration_share"} if self.holdout == "bagging" else {"members", "blocks"}
        else:
            names = {*Task.model_fields, *self.can.own_settings}
            names |= set() if self.can.is_open else {"strategy"}
            names -= set() if self.past_origins else {"past_origins"}
        return self.model_dump(mode="json", include=names, fallback=repr)

"""What a forecaster hands to a calibrator, and the settings that both need."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

MAX_HORIZON = 2_000
FARTHEST_QUANTILE = 0.00005
USUAL_LEVEL = 90.0
UNIT_LEVEL = 80.0  # whose raw width scales the scores of quantiles; the median has none of its own
REMEMBERED = 730  # values whose errors shape the scenarios
Point = Annotated[
    Literal["median", "mean"],
    Field(description="What the point is. Means add up over time and over series."),
]


class Adjustments(NamedTuple):
    """What a forecaster says of each value besides its quantiles. Each array is (..., steps)."""

    below: np.ndarray  # by how much the lower bounds move down, after calibration
    above: np.ndarray  # and the upper bounds up
    closed: np.ndarray  # true for a time that never occurs; its quantiles are 0
    ordinary: np.ndarray  # 1, and less the more a special day or a covariate does

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> Self:
        values = 0.0, 0.0, False, 1.0
        return cls(*(np.broadcast_to(value, shape) for value in values))


class Members(NamedTuple):
    """What is known beforehand of the members of a combination."""

    names: list[str]
    source: np.ndarray  # (members,): the number of the forecaster that each comes from
    prior: np.ndarray  # (series, members): weights that add up to 1
    knows_effects: np.ndarray  # (members,): whether it allows for what makes a time unusual
    forgets: np.ndarray  # (members,): whether its band rests on the latest values alone


@dataclass(frozen=True)
class Forecasts:
    """Raw forecasts and their outcomes. An origin is the number of observations seen.

    The last axis of ``values`` holds the point, a lower bound for each level, then an upper bound
    for each level. Members are forecasts of one value that have yet to be combined.
    """

    origins: np.ndarray  # (series, origins), at any spacing
    values: np.ndarray  # (series, origins, steps, members, quantiles)
    y: np.ndarray  # (series, origins, steps), NaN where unknown or not to be learnt from
    outlier: np.ndarray | None = None  # like ``y``: misses that say nothing of a path
    adjustments: Adjustments | None = None
    strides: np.ndarray | None = None  # (series,): steps between origins, if not every one is made
    points_only: bool = False  # the forecaster gave no bounds, so the point stands in for each
    members: Members | None = None
    observed: np.ndarray | None = None  # ``y`` with none withheld

    def rows(self, origins: np.ndarray) -> np.ndarray:
        """Where each of (series, origins) stands on the second axis, or -1 if it is absent."""
        before, places = self._places
        offsets = np.clip(origins - before, 0, places.shape[1] - 1)
        return places[np.arange(len(places))[:, None], offsets]

    @cached_property
    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        """A table of rows by origin, with an empty entry before the first and after the last."""
        before = self.origins.min(axis=1, keepdims=True, initial=2**40) - 1
        places = np.full((len(before), (self.origins - before).max(initial=0) + 2), -1)
        np.put_along_axis(places, self.origins - before, np.arange(self.origins.shape[1]), axis=1)
        return before, places

    def part(self, origins: slice | np.ndarray) -> Self:
        """Those from some of the origins."""
        return self._changed([self], lambda arrays: arrays[0][:, origins])

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Those from the origins of all parts."""
        return cls._changed(parts, np.hstack) if parts[1:] else parts[0]

    @classmethod
    def _changed(cls, parts: list[Self], change: Callable[[Any], np.ndarray]) -> Self:
        """The first, with each array over origins made from those of all parts."""
        names = ("origins", "values", "y", "outlier", "observed")
        arrays: dict[str, Any] = {
            name: change([getattr(one, name) for one in parts])
            for name in names
            if getattr(parts[0], name) is not None
        }
        if given := [one.adjustments for one in parts if one.adjustments]:
            arrays["adjustments"] = Adjustments(*map(change, zip(*given, strict=True)))
        return replace(parts[0], **arrays)

    def state(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        given: Any = state["adjustments"] and Adjustments(*state["adjustments"])
        members: Any = state["members"] and Members(*state["members"])
        return replace(cls(**state), adjustments=given, members=members)


def split_bands(raw: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The point (..., 1), the lower bounds (..., levels) and the upper bounds (..., levels)."""
    levels = raw.shape[-1] // 2
    return raw[..., :1], raw[..., 1 : 1 + levels], raw[..., 1 + levels :]


def normal_scores(quantiles: Iterable[float]) -> np.ndarray:
    """These quantiles of the standard normal distribution."""
    return np.array([NormalDist().inv_cdf(quantile) for quantile in quantiles])


def main_level(levels: Iterable[float]) -> int:
    """The place of the level that is nearest to the usual one."""
    return int(np.abs(np.array([*levels]) - USUAL_LEVEL).argmin())


def level_of(quantile: float) -> float:
    """The level that has this quantile as a bound."""
    return max(round(abs(200 * quantile - 100), 8), 1.0)


class Task(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    horizon: int = Field(1, ge=1, le=MAX_HORIZON, description="Steps ahead (H).")
    levels: tuple[float, ...] = Field((90.0,), description="Coverage in percent, 100(1 − α).")
    quantile: tuple[float, ...] = Field((), description="Quantiles, in place of `levels`.")
    seed: int = Field(0, ge=0, description="Seed of every random choice.")

    @model_validator(mode="before")
    @classmethod
    def _levels_of_quantiles(cls, given: Any) -> Any:
        """A quantile is one bound of a level, whose two tails are then calibrated apart."""
        if not isinstance(given, dict):
            return given
        if "probabilities" in given:
            raise ValueError("probabilities: no such setting. Give the numbers as quantile")
        if (asked := given.get("quantile")) is None or not (quantiles := np.ravel(asked).tolist()):
            return given | {"quantile": ()}
        for quantile in quantiles:
            if quantile in ("exact", "plain"):
                raise ValueError(f"quantile takes numbers. Give '{quantile}' as quantile_rule")
            if not (isinstance(quantile, int | float) and 0 < quantile < 1):
                raise ValueError(f"a quantile lies between 0 and 1, as 0.95 does, not {quantile}")
            if not FARTHEST_QUANTILE <= quantile <= 1 - FARTHEST_QUANTILE:
                raise ValueError(f"a quantile is at least {FARTHEST_QUANTILE:f} from 0 and 1")
        levels = {UNIT_LEVEL, *map(level_of, quantiles)}
        return given | {"levels": sorted(levels), "quantile": sorted(set(quantiles))}

    @field_validator("levels")
    @classmethod
    def _in_percent(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        if not levels:
            raise ValueError("give at least one level")
        for level in levels:
            if 0 < level < 1:
                raise ValueError(f"levels are in percent: write {level * 100:g}, not {level:g}")
            if not 1 <= level <= 99.99:
                raise ValueError(f"a level lies between 1 and 99.99, and {level:g} does not")
        return tuple(sorted(set(levels)))

    @property
    def alphas(self) -> np.ndarray:
        return (100 - np.array(self.levels)) / 100

    @property
    def raw_quantiles(self) -> np.ndarray:
        """The quantile behind each column of a raw forecast."""
        return np.concatenate([[0.5], self.alphas / 2, 1 - self.alphas / 2])

    def generator(self, *names: str) -> np.random.Generator:
        """Random numbers that depend on the seed and these names, and on nothing else."""
        digest = hashlib.sha256(repr(names).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16])])

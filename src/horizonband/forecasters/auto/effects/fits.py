"""A fitted regression as plain data, and what it does to each of some times."""

from typing import NamedTuple, Self, TypedDict

import numpy as np

from horizonband.forecasters.auto.effects.regression import LARGEST_LOG, Regression, Solution

LARGEST_DOUBT = 1.5  # as a share of the value


class Fit(TypedDict):
    relative: bool  # the effects are logarithms of factors; otherwise they add so many ``unit``
    unit: float
    noise: float  # on the scale of the effects
    coefficients: list[float]
    doubted: list[int]  # the columns of ``doubt`` and ``recent``
    doubt: list[list[float]]
    recent: list[float]  # their latest mean, which the filters' level has taken in


class Drive(NamedTuple):
    """What covariates, seasons or pauses do to a series at each time.

    Arrays over times. A value is the undriven one times ``factor``, plus ``offset``.
    """

    factor: np.ndarray
    offset: np.ndarray
    relative_spread: np.ndarray  # the standard deviation of that, over the undriven value
    absolute_spread: np.ndarray  # or in the series' unit
    surprise: np.ndarray  # the coefficients' part of it, over the noise
    rival: np.ndarray  # the share by which the value differs if a season's edge lies elsewhere

    @classmethod
    def none(cls, count: int) -> Self:
        return cls(np.ones(count), *np.zeros((5, count)))

    def around(self, inner: "Drive") -> "Drive":
        """Both at once, with ``inner`` acting first."""
        return Drive(
            self.factor * inner.factor,
            self.offset + self.factor * inner.offset,
            np.hypot(self.relative_spread * inner.factor, self.factor * inner.relative_spread),
            np.hypot(self.absolute_spread, self.factor * inner.absolute_spread),
            np.hypot(self.surprise, inner.surprise),
            self.rival + inner.rival,
        )

    def undriven(self, y: np.ndarray) -> np.ndarray:
        """NaN at a closed time."""
        return (y - self.offset) / np.where(self.factor > 0, self.factor, np.nan)


def fit_of(regression: Regression, solution: Solution) -> Fit:
    doubted = np.flatnonzero(np.diag(solution.doubt))
    latest = regression.columns[np.flatnonzero(regression.known)[-regression.timing.reach :]]
    return Fit(
        relative=regression.relative,
        unit=regression.unit,
        noise=solution.noise,
        coefficients=solution.coefficients.tolist(),
        doubted=doubted.tolist(),
        doubt=solution.doubt[np.ix_(doubted, doubted)].tolist(),
        recent=latest[:, doubted].mean(axis=0).tolist(),
    )


def effect_of(fit: Fit, columns: np.ndarray) -> np.ndarray:
    """(times,). No row's sum depends on how many others there are."""
    return np.asarray((columns * fit["coefficients"]).sum(axis=1))


def doubt_of(fit: Fit, columns: np.ndarray, against: np.ndarray | None = None) -> np.ndarray:
    """(times,): the standard error of each time's effect, by default against the latest times'."""
    reference = fit["recent"] if against is None else against[:, fit["doubted"]]
    apart = np.ascontiguousarray(columns[:, fit["doubted"]] - reference)
    doubt = np.reshape(fit["doubt"], (apart.shape[1],) * 2)
    squares = (np.einsum("ti,ij->tj", apart, doubt) * apart).sum(axis=1)
    return np.sqrt(np.maximum(squares, 0))


def drive_of(fit: Fit, effect: np.ndarray, doubt: np.ndarray, other: np.ndarray) -> Drive:
    """``other`` is an effect that lies a standard deviation away, where the form is in doubt."""
    none, surprise = np.zeros(len(effect)), np.hypot(doubt, effect - other) / fit["noise"]
    if not fit["relative"]:
        spread = np.hypot(doubt, effect - other)
        return Drive(none + 1, fit["unit"] * effect, none, fit["unit"] * spread, surprise, none)
    factor, rival = np.exp(np.clip([effect, other], -LARGEST_LOG, LARGEST_LOG))
    spread = np.hypot(factor * np.minimum(doubt, LARGEST_DOUBT), factor - rival)
    return Drive(factor, none, spread, none, surprise, none)

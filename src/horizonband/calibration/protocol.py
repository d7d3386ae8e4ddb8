"""The protocol of a calibrator over a panel. Every calibrator is driven through it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from horizonband.data.forecasts import split_bands

if TYPE_CHECKING:
    from horizonband.parts.protocols import History

Bounds = tuple[np.ndarray, np.ndarray]  # lower and upper, each (series, levels, steps)


@dataclass(frozen=True, eq=False)
class PanelForecast:
    """One raw forecast for each series and step.

    Attributes:
        levels: The coverage that the intervals are to have, in percent, rising.
        steps: (steps,). How far ahead each column lies, from 1.
        stride: The fewest values between two origins of a series.
        seen: (series,). The number of values that are known now.
        clock: (series,). The same, on a time scale that all series share.
        active: (series,). Whose forecast will come back with its outcome. In ``learn``, who has a
            new value.
        history: Gives the ``History`` of the series in a row, up to now.
        origin: (series, steps). The number of values that were known when the forecast was made.
        raw: (series, steps, columns). The point, the lower bounds, then the upper bounds. It is NaN
            where there is no forecast, and the bounds equal the point if the forecaster has none.
    """

    levels: tuple[float, ...]
    steps: np.ndarray
    stride: int
    seen: np.ndarray
    clock: np.ndarray
    active: np.ndarray
    history: Callable[[int], "History"]
    origin: np.ndarray
    raw: np.ndarray

    @property
    def point(self) -> np.ndarray:
        """(series, steps)."""
        return self.raw[..., 0]

    @property
    def lower(self) -> np.ndarray:
        """(series, levels, steps): the forecaster's own lower bounds."""
        return split_bands(self.raw)[1].swapaxes(-1, -2)

    @property
    def upper(self) -> np.ndarray:
        """(series, levels, steps): the forecaster's own upper bounds."""
        return split_bands(self.raw)[2].swapaxes(-1, -2)


@dataclass(frozen=True, eq=False)
class PanelOutcomes(PanelForecast):
    """The forecasts whose values have just become known, at most one for each series and step.

    In ``start``, ``origin`` and all that follows it have a further first axis, oldest first.

    Attributes:
        y: (series, steps). What happened, and NaN where nothing is due.
        is_typical: (series, steps). False where the forecaster says that an error tells nothing
            of later ones, as across a level shift.
        shown_lower: (series, levels, steps). The bound that the user was shown, after limits,
            rounding and nesting. NaN if none was kept.
        shown_upper: The same for the upper bound.
    """

    y: np.ndarray
    is_typical: np.ndarray
    shown_lower: np.ndarray
    shown_upper: np.ndarray

    @property
    def typical_y(self) -> np.ndarray:
        """``y``, and NaN where its error is not typical."""
        return np.where(self.is_typical, self.y, np.nan)


class CalibratesPanel(Protocol):
    """A calibrator of all series and levels at once. A user's own says ``takes_panel = True``."""

    def start(self, past: PanelOutcomes) -> None:
        """Take the past forecasts that the forecaster was not trained on. There may be none."""

    def interval(self, forecast: PanelForecast) -> Bounds:
        """The bounds. Asking changes nothing, except that it may note the ``active`` forecasts."""

    def learn(self, outcomes: PanelOutcomes) -> None:
        """Take what has just become known."""

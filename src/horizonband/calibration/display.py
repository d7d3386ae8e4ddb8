"""From a calibrator's bounds to the intervals that a user is shown."""

from typing import Any

import numpy as np

from horizonband.calibration.limits import Intervals, nested, within_limits
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice
from horizonband.calibration.unchanged import reach_of_unchanged
from horizonband.data.forecasts import split_bands
from horizonband.data.panel import Series
from horizonband.parts.protocols import History


class Display:
    """Shows the bounds as they are, with each level inside the next."""

    def __init__(self, settings: CalibratorSettings, series: list[Series]) -> None:
        self.settings, self.series = settings, series
        self.refresh()

    def refresh(self) -> None:
        """After the series have changed."""
        self.first_negative = np.array([np.append(one.y < 0, True).argmax() for one in self.series])

    def intervals(self, new: Slice, lower: np.ndarray, upper: np.ndarray) -> Intervals:
        bounds = nested(lower, upper, self.settings)
        return Intervals(new.values[..., 0], *bounds, new.adjustments.closed)

    def history(self, row: int, seen: int) -> History:
        """What a calibrator may know of a series."""
        one, horizon = self.series[row], self.settings.horizon
        arrays = ((one.y, seen), (one.exog, seen + horizon), (one.past, seen))
        y, known, inputs = (_read_only(values, end) for values, end in arrays)
        return History(one.name, y, horizon, known, inputs, one.calendar)


class ForecastDisplay(Display):
    """Adds what the forecaster knows besides its quantiles, and keeps to the target's limits.

    Args:
        moves_point: A median that lies outside its interval goes to the nearer bound.
        is_adaptive: An interval without a width is taken for that of an unchanged series. And a
            bound that has to reach a second level is not narrowed first.

    Attributes:
        unlimited: The latest intervals before limits and rounding.
    """

    def __init__(
        self,
        settings: CalibratorSettings,
        series: list[Series],
        moves_point: bool,
        is_adaptive: bool,
    ) -> None:
        super().__init__(settings, series)
        self.moves_point, self.is_adaptive = moves_point, is_adaptive
        self.members = np.array([len(one.members) or 1 for one in series])

    def intervals(self, new: Slice, lower: np.ndarray, upper: np.ndarray) -> Intervals:
        band, seen = self.settings.promise, new.origin[:, 0]
        point, lower, upper, closed = super().intervals(new, lower, upper)
        certain = band.everywhere(new.certain) | (self.is_adaptive & (lower == upper).all(axis=1))
        for row in np.flatnonzero((certain & ~band.everywhere(closed)).any(axis=1)):
            reach = reach_of_unchanged(self.series[row].y[: seen[row]], point[row], self.settings)
            reach = reach * (new.adjustments.ordinary[row] > 0)  # a known closure stays certain
            for bound, side in ((lower[row], -1), (upper[row], 1)):
                calibrated = np.nan_to_num(side * (bound - point[row]), posinf=0)
                np.copyto(bound, point[row] + side * np.fmax(reach, calibrated), where=certain[row])
        if self.is_adaptive:
            _, raw_lower, raw_upper = (part.swapaxes(1, 2) for part in split_bands(new.values))
            np.minimum(lower, raw_lower, out=lower, where=new.adjustments.below[:, None] > 0)
            np.maximum(upper, raw_upper, out=upper, where=new.adjustments.above[:, None] > 0)
        self.unlimited = Intervals(
            point,
            lower - new.adjustments.below[:, None],
            upper + new.adjustments.above[:, None],
            closed,
        )
        return self.limited(self.unlimited, seen)

    def limited(self, intervals: Intervals, seen: np.ndarray) -> Intervals:
        never_negative = seen <= self.first_negative
        return within_limits(
            intervals, never_negative, self.settings, self.members, self.moves_point
        )


def _read_only(values: Any, end: int) -> Any:
    if values is None:
        return None
    view = values[:end]
    view.flags.writeable = False
    return view

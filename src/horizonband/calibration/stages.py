"""The steps that make one forecast, in the terms of its band, before it is calibrated."""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.bands import Band
from horizonband.data.forecasts import Adjustments, Forecasts
from horizonband.stored import Stored


class Slice(NamedTuple):
    """One forecast for each series and step: those made now, or those whose outcome is now due."""

    clock: np.ndarray  # (series,): where each stands, on a time scale that all share
    origin: np.ndarray  # (series, steps), like the rest
    slot: np.ndarray  # where a stage keeps what it needs of this forecast until it is scored
    active: np.ndarray  # the forecasts that are to be kept, or that are due
    values: np.ndarray  # (series, steps, quantiles); before combination, with members in between
    y: np.ndarray  # NaN where it is not due, or where the forecaster withholds it
    observed: np.ndarray  # the same, with none withheld
    outlier: np.ndarray
    certain: np.ndarray  # forecasts without a width, which are neither scored nor corrected
    adjustments: Adjustments
    gap: np.ndarray | None = None  # as in ``Forecasts``
    expected: np.ndarray | None = None  # (series, steps): the means, if they were asked for


class Stage(Stored):
    """One step from the members' forecasts to the one that is calibrated."""

    def start(self, slots: int, held_out: Forecasts) -> None:
        """Make room for the ``slots`` forecasts of each series that can be waiting for outcomes."""

    def issue(self, new: Slice) -> Slice:
        """Pass on the forecasts that are made now. Nothing is kept but of those that are active."""
        raise NotImplementedError

    def learn(self, due: Slice) -> Slice:
        """Learn from the outcomes, and pass their forecasts on as they were issued."""
        return self.issue(due)


class Collapse(Stage):
    """From forecasts of single values to what the band promises, and to what may be scored."""

    def __init__(self, band: Band) -> None:
        self.band = band

    def issue(self, new: Slice) -> Slice:
        y = np.where(new.outlier, np.nan, new.y) if self.band.scores_paths else new.y
        both = np.stack([y, new.observed])
        values, (y, observed), adjustments = self.band.collapse(new.values, both, new.adjustments)
        observed = np.where(self.band.everywhere(new.active), observed, np.nan)
        y = np.where(
            self.band.everywhere(new.active) & ~self.band.everywhere(new.certain), y, np.nan
        )
        return new._replace(values=values, y=y, observed=observed, adjustments=adjustments)


class Alone(Stage):
    """The combination of a forecaster that has one member."""

    def issue(self, new: Slice) -> Slice:
        return new._replace(values=new.values[:, :, 0])

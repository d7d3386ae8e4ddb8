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
    """Keeps the outcomes of the steps that get an interval, as far as they may be scored."""

    def __init__(self, band: Band) -> None:
        self.band = band

    def issue(self, new: Slice) -> Slice:
        band, at = self.band, np.s_[:, self.band.steps[0] - 1 :]
        y = np.where(new.outlier, np.nan, new.y) if band.scores_paths else new.y
        is_due, (below, above, closed, ordinary) = band.everywhere(new.active), new.adjustments
        return new._replace(
            y=np.where(is_due & ~band.everywhere(new.certain), y[at], np.nan),
            observed=np.where(is_due, new.observed[at], np.nan),
            adjustments=Adjustments(below[at], above[at], closed, ordinary[at]),
        )


class Alone(Stage):
    """The combination of a forecaster that has one member."""

    def issue(self, new: Slice) -> Slice:
        return new._replace(values=new.values[:, :, 0])

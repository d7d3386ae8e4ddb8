"""The next values of some series, and what is known in advance of their times."""

from typing import NamedTuple

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series, resized
from horizonband.forecasters.auto.encoding import Covariates, Encoding, encode


class Stretch(NamedTuple):
    """The next values of some series, with their times and covariates.

    The axis of times runs over the longest series' new values and a horizon after them.
    """

    calendar: Calendar  # of any one series; all have its frequency
    start: np.ndarray  # (series,): the position of the first new value
    counts: np.ndarray  # (series,): new values
    outcome: np.ndarray  # (series, times): values past the new ones may only be scored against
    times: np.ndarray  # (series, times): on the local clock
    clock: np.ndarray  # (series, times): the count that sets the phase of a cycle
    covariates: Covariates
    lags: list[list[int]]  # at which each past column is looked up
    has_covariates: bool

    @property
    def values(self) -> np.ndarray:
        """(series, longest count): the new values alone."""
        columns = np.arange(self.counts.max())
        return np.where(columns < self.counts[:, None], self.outcome[:, columns], np.nan)


def cut_stretch(
    series: list[Series],
    start: np.ndarray,
    stop: np.ndarray,
    horizon: int,
    holidays: str | None,
    encoding: Encoding,
    weighted: list[list[int]],
) -> Stretch:
    width = int((stop - start).max()) + horizon
    positions = start[:, None] + np.arange(width)
    rows = list(zip(series, positions, strict=True))
    tables = [
        encode(one, at[0], at[-1] + 1, holidays, encoding, own)
        for (one, at), own in zip(rows, weighted, strict=True)
    ]
    return Stretch(
        calendar=series[0].calendar,
        start=start,
        counts=stop - start,
        outcome=np.stack([resized(one.y[at[0] :], width) for one, at in rows]),
        times=np.stack([one.calendar.local_times(at) for one, at in rows]),
        clock=np.stack([one.calendar.clock_steps(at) for one, at in rows]),
        covariates=Covariates(*map(np.stack, zip(*tables, strict=True))),
        lags=encoding["lags"],
        has_covariates=bool(encoding["effects"]["forms"]),
    )

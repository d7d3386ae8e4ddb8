"""A sum's forecast takes in what its members know, and is then calibrated on its own errors.

The total of the members' points has a usual gap to the sum's own point, for one because medians do
not add up. The sum follows a departure from that gap as far as past ones have foretold its errors.
A large one is something that only the members know, such as an event, and is followed in full.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, start_clocks

SMOOTHING = 0.03  # of the usual gap and its noise
LARGE = 4.0  # times that noise
LEAST_NOISE = 0.1  # of the band's reach
HALF_BELIEVED = 10  # outcomes


class Means(NamedTuple):
    gap: np.ndarray
    noise: np.ndarray  # the size of a departure from it
    foretold: np.ndarray  # the sum's own error, in the direction of that departure
    error: np.ndarray  # its size
    error_after: np.ndarray  # and that once the departure has been followed


def with_members(forecasts: Forecasts, series: list[Series], trained: np.ndarray) -> Forecasts:
    """Give each sum its ``gap``, and bands that are as wide as those of independent members."""
    if not any(one.members for one in series) or not forecasts.origins.size:
        return forecasts
    place, clocks = {one.name: row for row, one in enumerate(series)}, start_clocks(series)
    values, gap = forecasts.values.copy(), np.full(forecasts.y.shape, np.nan)
    points = values[..., 0, 0]
    reach = np.ptp(values[..., 0, :], axis=-1)
    if forecasts.adjustments:
        points = np.where(np.isnan(forecasts.adjustments.mean), points, forecasts.adjustments.mean)
    for row, one in enumerate(series):
        if not one.members or not place.keys() >= set(one.members):
            continue
        members = np.array([place[name] for name in one.members])
        lead = np.round(clocks[members] - clocks[row]).astype(int)
        if (lead + trained[members] > trained[row]).any():  # trained on the sum's future
            continue
        origins = forecasts.origins[row] - lead[:, None]
        found = replace(forecasts, origins=forecasts.origins[members]).rows(origins)
        # A member adds nothing before its start. After it, one without a forecast leaves no total.
        lacking = np.where(origins <= 0, 0, np.nan)[..., None]
        total, squares = (
            np.where(found[..., None] < 0, lacking, table[members[:, None], found] ** power).sum(0)
            for table, power in ((points, 1), (reach, 2))
        )
        gap[row] = total - points[row]
        wider = np.fmax(np.sqrt(squares) / np.where(reach[row] > 0, reach[row], np.inf), 1)
        values[row] += (wider[..., None, None] - 1) * (values[row] - values[row, ..., :1])
    return replace(forecasts, values=values, gap=gap)


class BottomUp(Stage):
    """All that it keeps are running means of (series, steps)."""

    STORED = ("count", "means")

    def __init__(self, series: int, steps: int) -> None:
        self.count = np.zeros((series, steps))
        self.means = np.zeros((len(Means._fields), series, steps))

    def issue(self, new: Slice) -> Slice:
        if new.gap is None:
            return new
        means, point = Means(*self.means), new.values[..., :1]
        shift, believed = self._shift(new, new.gap), self.count / (self.count + HALF_BELIEVED)
        # What the members explain is no longer part of the sum's error.
        left = np.minimum((means.error_after + 1e-300) / (means.error + 1e-300), 1)
        narrowing = (believed * (1 - left))[..., None] * (new.values - point)
        adjustments = new.adjustments._replace(mean=new.adjustments.mean + shift)
        return new._replace(
            values=new.values + shift[..., None] - narrowing, adjustments=adjustments
        )

    def learn(self, due: Slice) -> Slice:
        issued = self.issue(due)
        if due.gap is None:
            return issued
        gap, error, means = due.gap, due.y - due.values[..., 0], Means(*self.means)
        limit, reach = self._large(due), np.ptp(due.values, axis=-1) / 2
        news = np.clip(gap - means.gap, -limit, limit)
        seen = Means(
            gap=np.where(self.count > 0, means.gap + news, gap),
            noise=np.abs(news) * (self.count > 0),
            foretold=np.sign(news)
            * np.clip(error, -limit - reach, limit + reach)
            * (self.count > 0),
            error=np.minimum(np.abs(error), reach),
            error_after=np.minimum(np.abs(error - self._shift(due, gap)), reach),
        )
        known = ~np.isnan(gap + error)
        self.count = self.count + known
        smoothing = np.maximum(SMOOTHING, 1 / np.maximum(self.count, 1))
        self.means = np.where(
            known, self.means + smoothing * (np.array(seen) - self.means), self.means
        )
        return issued

    def _shift(self, part: Slice, gap: np.ndarray) -> np.ndarray:
        means, reach = Means(*self.means), np.ptp(part.values, axis=-1) / 2
        news, prior = (gap - means.gap) * (self.count > 0), LEAST_NOISE * reach + 1e-300
        prior = prior + HALF_BELIEVED * means.noise / np.maximum(self.count, 1)
        share = np.clip((means.foretold + prior / 2) / (means.noise + prior), 0, 1)
        with np.errstate(over="ignore"):
            ignored = (1 - share) / (1 + (news / self._large(part)) ** 4)
        return np.asarray(np.nan_to_num(news * (1 - ignored)))

    def _large(self, part: Slice) -> np.ndarray:
        reach = np.ptp(part.values, axis=-1) / 2
        return np.asarray(LARGE * np.fmax(Means(*self.means).noise, LEAST_NOISE * reach) + 1e-300)

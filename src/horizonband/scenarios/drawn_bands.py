"""The raw band of a total, a peak or a sum: the quantiles of its draws."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from horizonband.calibration.bands import Band
from horizonband.calibration.pending import Pending
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import Forecasts, Members, normal_scores

DRAWS = 500  # more give steadier bands and means, and take longer in proportion
FARTHEST = 0.005  # the least quantile that is read from them


def quantity_of(draws: np.ndarray, closed: np.ndarray, band: Band) -> np.ndarray:
    """From (series, horizon, draws) to the (series, steps, draws) of what the band is for."""
    if not band.over_time:
        return draws
    if closed.any():
        draws = np.where(closed[..., None], np.nan, draws)
    return band.quantity(draws.swapaxes(1, 2), closed[:, None]).swapaxes(1, 2)


def quantiles_of(draws: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """Along the last axis. Beyond those that the draws can tell, they go on as normal ones do."""
    count, told = draws.shape[-1], np.clip([0.5, *quantiles], FARTHEST, 1 - FARTHEST)
    found = np.sort(draws)[..., (told * count).astype(int)]  # faster than NumPy's selection
    is_told = told[1:] == quantiles
    further = (
        normal_scores(quantiles) / np.where(is_told, np.inf, normal_scores(told[1:])) - ~is_told
    )
    return np.asarray(found[..., 1:] + further * (found[..., 1:] - found[..., :1]))


class DrawnBands(Stage):
    """The stage that reads raw bands from draws.

    Takes the place of the forecaster for a second calibrator. A sum has two bands: that of its
    members' draws, and that of its own. The members know of their events, and the sum sees a trend
    that is lost in their noise. ``weighing`` mixes them.

    Attributes:
        sums: The rows of the sums.
        waiting: What ``add`` was given at each origin that has yet to be issued.
    """

    STORED = ("issued", "weighing", "of_members", "ordinary")

    def __init__(
        self, settings: CalibratorSettings, sums: np.ndarray, weighing: Stage | None, most: int
    ) -> None:
        self.settings, self.sums, self.weighing, self.most_pending = settings, sums, weighing, most
        self.waiting, self.steps = deque[tuple[np.ndarray, ...]](), settings.promise.steps
        self.issued, self.of_members, self.ordinary = Pending(), Pending(), Pending()

    def start(self, slots: int, held_out: Forecasts) -> None:
        horizon, cell = self.settings.horizon, (len(self.steps), len(self.settings.raw_quantiles))
        spacing = horizon, horizon // slots, self.most_pending
        self.issued.start((len(held_out.origins), *cell), *spacing)
        self.of_members.start((len(self.sums), *cell), *spacing)
        self.ordinary.start((len(self.sums), cell[0]), *spacing)
        if self.weighing:
            prior, knows = np.full((len(self.sums), 2), 0.5), np.array([True, False])
            members = Members(["members", "own"], np.zeros(2, int), prior, knows, knows & False)
            self.weighing.start(slots, replace(held_out, members=members, points_only=False))

    def add(self, own: np.ndarray, of_members: np.ndarray, least_ordinary: np.ndarray) -> None:
        """Bands of (series or sums, steps, quantiles), and how ordinary each sum's members are.

        A time is unusual for a sum if it is so for a member, and the two bands lie apart.
        """
        point, reach = own[self.sums, :, 0], np.ptp(own[self.sums], axis=-1) / 2
        apart = np.minimum(np.abs(of_members[..., 0] - point) / (reach + 1e-100), 1e9) ** 4
        ordinary = 1 - (1 - least_ordinary) * np.nan_to_num(apart / (1 + apart))
        self.waiting.append((own, of_members, ordinary))

    def issue(self, new: Slice) -> Slice:
        own, *of_sums = self.waiting.popleft()
        origin, was_made = new.origin[:, 0], new.active[:, 0] & ~np.isnan(own[..., 0]).all(axis=1)
        self.issued.keep(origin, was_made, own)
        if self.weighing:
            for kept, values in zip((self.of_members, self.ordinary), of_sums, strict=True):
                kept.keep(origin[self.sums], was_made[self.sums], values)
            own[self.sums] = self._mixed(self.weighing.issue, self._of_sums(new, own, *of_sums))
        return self._with(new, own)

    def learn(self, due: Slice) -> Slice:
        origin = due.origin[:, self.steps - 1]
        own = self.issued.recall(origin)
        if self.weighing:
            of_sums = (kept.recall(origin[self.sums]) for kept in (self.of_members, self.ordinary))
            own[self.sums] = self._mixed(self.weighing.learn, self._of_sums(due, own, *of_sums))
        return self._with(due, own)

    def _mixed(self, weigh: Callable[[Slice], Slice], both: Slice) -> np.ndarray:
        """Either may be right, so the variance between the two points is added to the band's."""
        mixed = weigh(both).values
        point, normal = mixed[..., :1], normal_scores(self.settings.raw_quantiles)
        between = np.nan_to_num(np.abs(both.values[..., 0] - point).prod(axis=-1, keepdims=True))
        return np.asarray(point + np.sign(normal) * np.hypot(mixed - point, normal * between**0.5))

    def _of_sums(
        self, part: Slice, own: np.ndarray, of_members: np.ndarray, ordinary: np.ndarray
    ) -> Slice:
        at = np.ix_(self.sums, self.steps - 1)
        cells = ("origin", "slot", "active", "y", "observed")
        return part._replace(
            **{name: getattr(part, name)[at] for name in cells},
            clock=part.clock[self.sums],
            values=np.stack([of_members, own[self.sums]], axis=2),
            adjustments=part.adjustments._replace(ordinary=np.nan_to_num(ordinary, nan=1)),
        )

    def _with(self, part: Slice, values: np.ndarray) -> Slice:
        below, above = (np.array(one) for one in part.adjustments[:2])
        below[self.sums] = above[self.sums] = 0  # what its own forecaster says is only one voice
        certain = np.empty_like(part.certain)
        certain[:] = (no_width := np.ptp(values, axis=-1) == 0)[:, :1]
        certain[:, self.steps - 1] = no_width
        adjustments = part.adjustments._replace(below=below, above=above)
        return part._replace(values=values, adjustments=adjustments, certain=certain)

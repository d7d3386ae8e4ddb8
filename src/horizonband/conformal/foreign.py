"""Calibrate forecasts that another model made, from whatever cutoffs it was run at.

Each row gets a raw band as wide as its error is likely to be. The paper's calibrator corrects that
band, with one set of scores for each series, and the series borrow from each other. Time moves from
cutoff to cutoff, and an outcome counts once it is due.
"""

from typing import NamedTuple

import numpy as np

from horizonband.conformal.calibrator import Calibrator
from horizonband.conformal.difficulty import Difficulty
from horizonband.conformal.pooling import PanelSums, borrow
from horizonband.conformal.quantiles import scores_needed
from horizonband.conformal.settings import CalibratorSettings

WINDOW, RATE = 1000, 0.0005  # of the scores, and of ACI


class ForecastRows(NamedTuple):
    """Arrays over the rows of one model. Series and steps count from 0."""

    series: np.ndarray
    step: np.ndarray
    cutoff: np.ndarray
    time: np.ndarray
    y: np.ndarray  # NaN where it is not known
    point: np.ndarray
    reach: np.ndarray  # (rows, 2): from the point down and up to its own bounds, or NaN


class RowCalibration:
    """What has been learnt so far, and what each row was issued with."""

    def __init__(self, rows: ForecastRows, settings: CalibratorSettings) -> None:
        self.rows, self.count = rows, int(rows.series.max()) + 1
        self.calibrator = Calibrator(settings, self.count)
        none = np.empty((self.count, 0, 1, len(settings.quantiles)))
        self.calibrator.start(none, none[..., 0], settings.generator())
        self.difficulty, self.half_width = (
            Difficulty(self.count, rows.step.max() + 1),
            rows.reach.mean(axis=1),
        )
        self.errors = np.abs(rows.y - rows.point)
        self.estimates = np.full((len(rows.y), 3), np.nan)
        self.distances = np.full((len(rows.y), 2), np.nan)  # of the raw band from the point
        self.corrections = np.full((len(rows.y), len(settings.levels)), np.inf)

    def issue(self, new: np.ndarray) -> None:
        self._draw_band(new)
        own, scores = self.calibrator.correction(), self.calibrator.memory.count()
        shared = borrow(own, scores, np.zeros(self.count), PanelSums())[
            self.rows.series[new], :, 0, 0
        ]
        self.corrections[new] = np.where(np.isnan(self.distances[new, :1]), np.inf, shared)

    def learn(self, due: np.ndarray) -> None:
        rows, turns = self.rows, _in_turns(due, self.rows.series)
        self.difficulty.judge(self.estimates[due], self.errors[due])
        for turn in turns:
            self.difficulty.learn(
                rows.series[turn], rows.step[turn], self.half_width[turn], self.errors[turn]
            )
        # A forecast from before any error was known is scored by the size that is known now.
        self._draw_band(due[np.isnan(self.distances[due, 0])])
        for turn in turns:
            self._score(turn)

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        below, above = np.hsplit(self.distances, 2)
        margin, point = self.corrections * (below + above), self.rows.point[:, None]
        margin = np.where(np.isnan(margin), np.inf, margin)
        lower, upper = (np.fmax(np.nan_to_num(side) + margin, 0) for side in (below, above))
        return point - np.maximum.accumulate(lower, axis=1), point + np.maximum.accumulate(
            upper, axis=1
        )

    def _draw_band(self, at: np.ndarray) -> None:
        """It leans as the model's own bounds do, as far as those are believed."""
        rows, half = self.rows, self.half_width[at]
        self.estimates[at] = estimates = self.difficulty.estimates(
            rows.series[at], rows.step[at], half
        )
        parts = self.difficulty.weights(estimates) * np.nan_to_num(estimates)
        lean = np.nan_to_num(rows.reach[at] / half[:, None], nan=1.0)
        self.distances[at] = parts[:, :2].sum(axis=1, keepdims=True) * lean + parts[:, 2:]

    def _score(self, turn: np.ndarray) -> None:
        series, levels = self.rows.series[turn], self.corrections.shape[1]
        raw, y = np.full((self.count, 1, 1 + 2 * levels), np.nan), np.full((self.count, 1), np.nan)
        offsets = (self.distances[turn] * [-1, 1]).repeat(levels, axis=1)
        raw[series, 0] = self.rows.point[turn, None] + np.pad(offsets, [(0, 0), (1, 0)])
        y[series, 0] = self.rows.y[turn]
        issued = np.full((self.count, levels, 1, 1), np.inf)
        issued[series, :, 0, 0] = self.corrections[turn]
        self.calibrator.learn(raw, y, issued)


def calibrate_rows(rows: ForecastRows, levels: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper bounds of (rows, levels). They are infinite until there are enough scores."""
    cutoffs = np.unique(rows.cutoff)
    settings = CalibratorSettings(
        levels=levels,
        score="scaled",
        window=max(WINDOW, 10 * int(scores_needed(1 - max(levels) / 100))),
        rate=RATE,
        origins="every" if len(cutoffs) > 100 else "block",
    )
    known = np.flatnonzero(~np.isnan(rows.y))
    known = known[np.lexsort((rows.step[known], rows.time[known]))]
    falling_due = np.split(known, np.searchsorted(rows.time[known], cutoffs, side="right"))
    order = np.argsort(rows.cutoff, kind="stable")
    issuing = np.split(order, np.searchsorted(rows.cutoff[order], cutoffs[1:]))
    calibration = RowCalibration(rows, settings)
    for due, new in zip(falling_due, issuing, strict=False):
        calibration.learn(due)
        calibration.issue(new)
    return calibration.bounds()


def _in_turns(due: np.ndarray, series: np.ndarray) -> list[np.ndarray]:
    """The rows in order, in groups in which no series comes twice."""
    due = due[np.argsort(series[due], kind="stable")]
    turn = np.arange(len(due)) - np.searchsorted(series[due], series[due])
    order = np.argsort(turn, kind="stable")
    return np.split(due[order], np.flatnonzero(np.diff(turn[order])) + 1) if len(due) else []

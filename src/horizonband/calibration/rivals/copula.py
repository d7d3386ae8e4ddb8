"""CopulaCPTS (Sun and Yu, 2024): a band that covers all steps of a path at once.

One part of the past paths gives each step's law of scores, and turns the other part into ranks. It
differs from the paper in three ways. The parts are the older and the newer paths, because paths
that overlap would carry one part into the other. All steps get the same threshold of rank, which is
found exactly, and not one each by gradient descent. And beyond a step's largest score a rank goes
on in proportion, so that a long horizon does not make the band infinite.
"""

import numpy as np
from pydantic import PositiveInt, validate_call

from horizonband.calibration.quantiles import exact_quantile, scores_needed
from horizonband.calibration.rivals.memory import ByOrigin
from horizonband.parts.protocols import Forecast, Outcomes

FIRST_SHARE = 0.6


class Copula(ByOrigin):
    """CopulaCPTS, a band for whole paths.

    A score is the size of the point's error. The forecaster's own bounds are unused.

    Args:
        window: Past paths that are kept.
    """

    covers_paths = True

    @validate_call
    def __init__(self, window: PositiveInt = 300) -> None:
        self.window = window

    def start(self, past: Outcomes) -> None:
        self.steps = past.history.horizon
        fewest = int(np.ceil(scores_needed(past.alpha) / (1 - FIRST_SHARE)))
        self.start_table(self.steps, max(self.window, fewest) + self.steps)
        self.learn(past)

    def learn(self, outcomes: Outcomes) -> None:
        self.enter(outcomes, np.abs(outcomes.y - outcomes.point))

    def interval(self, forecast: Forecast) -> tuple[np.ndarray, np.ndarray]:
        ended = self.table[self.origins + self.steps <= forecast.origin[0]][:, forecast.step - 1]
        first, second = np.split(ended, [int(FIRST_SHARE * len(ended))])
        radius = np.full(len(forecast.step), np.inf)
        known = (~np.isnan(first)).sum(axis=0)
        if known.all():
            ordered, steps = np.sort(first, axis=0), np.arange(len(known))
            largest = np.maximum(ordered[known - 1, steps], 1e-300)
            below = np.array([*map(np.searchsorted, ordered.T, second.T)]).T
            with np.errstate(over="ignore"):
                ranks = np.where(second <= largest, below / known, second / largest)
            threshold = exact_quantile(np.fmax.reduce(ranks, axis=1), forecast.alpha)
            if threshold < 1:
                radius = ordered[np.floor(threshold * known + 1e-9).astype(int), steps]
            else:
                radius = threshold * largest
        return forecast.point - radius, forecast.point + radius

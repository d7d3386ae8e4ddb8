"""Split conformal prediction (Papadopoulos et al., 2002; Lei et al., 2018), for each step apart.

The scores are those of conformalised quantile regression (Romano, Patterson and Candès, 2019): how
far the value lay beyond each raw bound. For a point forecast, that is the error.
"""

import numpy as np
from pydantic import PositiveInt, validate_call

from horizonband.calibration.quantiles import exact_quantile, scores_needed
from horizonband.parts.protocols import Forecast, Outcomes


class Split:
    """The conformal quantile of each step's latest scores. The other rivals build on it.

    Args:
        window: Scores kept for each step. It grows to the fewest that the level needs.
        symmetric: Correct both bounds by one amount at α, and not each on its own at α/2.
    """

    @validate_call
    def __init__(self, window: PositiveInt = 100, symmetric: bool = False) -> None:
        self.window, self.symmetric = window, symmetric

    @property
    def tails_apart(self) -> bool:
        return not self.symmetric

    def start(self, past: Outcomes) -> None:
        scores = self.scores_of(past)
        self.target = past.alpha / len(scores)
        size = max(self.window, int(scores_needed(self.target)))
        # (sides, steps, window), with the newest last, and NaN where there are too few.
        self.scores = np.full((len(scores), past.history.horizon, size), np.nan)
        for step in np.unique(past.step):
            own = scores[:, past.step == step][:, -size:]
            self.scores[:, step - 1, size - own.shape[1] :] = own

    def interval(self, forecast: Forecast) -> tuple[np.ndarray, np.ndarray]:
        margins = self.margins(forecast.step - 1)
        return forecast.lower - margins[0], forecast.upper + margins[-1]

    def learn(self, outcomes: Outcomes) -> None:
        rows = outcomes.step - 1
        self.scores[:, rows, :-1] = self.scores[:, rows, 1:]
        self.scores[:, rows, -1] = self.scores_of(outcomes)

    def margins(self, rows: np.ndarray) -> np.ndarray:
        """(sides, rows): by how much the bounds of these steps, counted from 0, move outwards."""
        return exact_quantile(self.scores[:, rows], self.target)

    def scores_of(self, outcomes: Outcomes) -> np.ndarray:
        """(sides, rows): the lower side and the upper, or the larger of the two."""
        return self._sides(outcomes.lower - outcomes.y, outcomes.y - outcomes.upper)

    def misses_of(self, outcomes: Outcomes) -> np.ndarray:
        """(sides, rows)."""
        return self._sides(outcomes.y < outcomes.issued_lower, outcomes.y > outcomes.issued_upper)

    def _sides(self, below: np.ndarray, above: np.ndarray) -> np.ndarray:
        return np.maximum(below, above)[None] if self.symmetric else np.array([below, above])

"""Autocorrelated multi-step conformal prediction (Wang and Hyndman, 2024).

It is conformal PID whose scorecaster knows that the errors of step h are a moving average of order
h − 1, and depend on the same origin's errors at the steps before. Two limits keep long horizons
affordable: beyond step 3 the window's mean stands for the moving average's, and the regression
takes no more of the nearest steps than a quarter of the window. As in the paper, the regression is
given this origin's scorecasts; the authors' package gives it those of h − 1 origins before.
"""

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt, validate_call

from horizonband.calibration.rivals.memory import ByOrigin
from horizonband.calibration.rivals.pid import SATURATION, ConformalPid
from horizonband.calibration.rivals.scorecasts import moving_average_mean, regressions
from horizonband.parts.protocols import Outcomes

HIGHEST_ORDER = 2


class Autocorrelated(ConformalPid, ByOrigin):
    """Autocorrelated multi-step conformal prediction (AcMCP).

    Its arguments are those of conformal PID.
    """

    @validate_call
    def __init__(
        self,
        rate: PositiveFloat = 0.1,
        gain: NonNegativeFloat | None = None,
        saturation: PositiveFloat = SATURATION,
        first_step: NonNegativeFloat = 0.0,
        window: PositiveInt = 100,
        symmetric: bool = False,
    ) -> None:
        super().__init__(rate, gain, saturation, "theta", first_step, window, symmetric)

    def start_from(self, older: Outcomes) -> None:
        super().start_from(older)
        _, steps, window = self.scores.shape
        self.start_table(steps, window + steps)
        self.enter(older, self.signed(self.scores_of(older)))

    def learn(self, outcomes: Outcomes) -> None:
        self.enter(outcomes, self.signed(self.scores_of(outcomes)))
        super().learn(outcomes)

    def scorecast(self) -> np.ndarray:
        constant, slopes = self.model()
        return np.linalg.solve(np.eye(len(constant)) - slopes, constant)

    def model(self) -> tuple[np.ndarray, np.ndarray]:
        """The scorecasts D are ``constant + slopes @ D``, where each rests on earlier ones."""
        errors = self.signed(self.scores)
        mean = errors.mean(axis=1)
        is_full = ~np.isnan(mean)
        for order in (np.flatnonzero(is_full[1 : HIGHEST_ORDER + 1]) + 1).tolist():
            mean[order] = moving_average_mean(errors[order], order)
        intercepts, slopes = regressions(self.table, errors.shape[1])
        constant = np.where(np.isnan(intercepts), mean, (mean + intercepts) / 2)
        return np.where(is_full, constant, 0), is_full[:, None] * slopes / 2

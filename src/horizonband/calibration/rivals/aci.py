"""Adaptive conformal inference (Gibbs and Candès, 2021), for each step and side apart."""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt, validate_call

from horizonband.calibration.paper.controllers import aci_step
from horizonband.calibration.quantiles import count, exact_quantile
from horizonband.calibration.rivals.split import Split
from horizonband.parts.protocols import Outcomes

Rate = Annotated[float, Field(gt=0, le=1)]


class AdaptiveConformal(Split):
    """Adaptive conformal inference (ACI).

    α ← α + γ(target − miss). As in the paper, a run of misses can make a bound infinite.

    Args:
        rate: The step size γ.
        finite: Take the largest score where the paper's bound would be infinite.
    """

    @validate_call
    def __init__(
        self,
        rate: Rate = 0.005,
        window: PositiveInt = 100,
        symmetric: bool = False,
        finite: bool = False,
    ) -> None:
        super().__init__(window, symmetric)
        self.rate, self.finite = rate, finite

    def start(self, past: Outcomes) -> None:
        super().start(past)
        self.alpha = np.full(self.scores.shape[:2], self.target)

    def learn(self, outcomes: Outcomes) -> None:
        self.alpha[:, outcomes.step - 1] += aci_step(
            self.rate, self.target, self.misses_of(outcomes)
        )
        super().learn(outcomes)

    def margins(self, rows: np.ndarray) -> np.ndarray:
        scores, alpha = self.scores[:, rows], self.alpha[:, rows]
        if self.finite:
            alpha = np.maximum(alpha, np.minimum(1 / (count(scores) + 1), self.target))
        return exact_quantile(scores, alpha)

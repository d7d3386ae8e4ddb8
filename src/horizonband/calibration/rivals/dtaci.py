"""Dynamically-tuned adaptive conformal inference (Gibbs and Candès, 2024).

This is the paper's deterministic form, which averages the experts' α. The paper looks one step
ahead. Here each step has experts of its own, judged by the α and the scores of a forecast's origin.
"""

import numpy as np
from pydantic import PositiveInt, validate_call

from horizonband.calibration.paper.controllers import DtAci, aci_step, reweighted
from horizonband.calibration.quantiles import share_at_least
from horizonband.calibration.rivals.aci import AdaptiveConformal
from horizonband.calibration.rivals.memory import AsIssued
from horizonband.calibration.rivals.split import Split
from horizonband.parts.protocols import Outcomes


class DynamicallyTuned(AdaptiveConformal, AsIssued):
    """ACI at eight rates from 0.001 to 0.128, weighted by their pinball losses.

    Args:
        span: The number of outcomes over which it should keep up with the best rate.
    """

    @validate_call
    def __init__(
        self,
        span: PositiveInt = 500,
        window: PositiveInt = 100,
        symmetric: bool = False,
        finite: bool = False,
    ) -> None:
        super().__init__(window=window, symmetric=symmetric, finite=finite)
        self.span = span

    def start(self, past: Outcomes) -> None:
        super().start(past)
        sides, steps, _ = self.scores.shape
        self.experts = np.full((sides, steps, len(DtAci.RATES)), self.target)
        self.weights = np.full(self.experts.shape, 1 / len(DtAci.RATES))
        self.learnt = np.zeros((sides, steps, 1))
        self.dropped = np.full((sides, steps, steps), np.nan)  # from the window, the newest last
        self.start_notes(np.dstack([self.learnt, self.experts]))

    def learn(self, outcomes: Outcomes) -> None:
        rows = outcomes.step - 1
        learnt_then, experts_then = np.dsplit(self.recalled(outcomes), [1])
        longer = np.dstack([self.dropped[:, rows], self.scores[:, rows]])
        first = self.dropped.shape[-1] - (self.learnt[:, rows] - learnt_then).astype(int)
        window_then = np.take_along_axis(longer, first + np.arange(self.scores.shape[-1]), -1)

        gap = share_at_least(window_then, self.scores_of(outcomes))[..., None] - experts_then
        self.weights[:, rows] = reweighted(self.weights[:, rows], gap, self.target, self.span)
        self.experts[:, rows] += aci_step(DtAci.RATES, self.target, gap <= 0)
        self.alpha = (self.weights * self.experts).sum(axis=-1)

        self.dropped[:, rows] = longer[..., 1 : 1 + self.dropped.shape[-1]]
        self.learnt[:, rows] += 1
        Split.learn(self, outcomes)
        self.note(outcomes, np.dstack([self.learnt, self.experts]))

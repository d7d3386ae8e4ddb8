"""Aggregated adaptive conformal inference (Zaffran, Féron, Goude, Josse and Dieuleveut, 2022).

The paper puts a constant of its choice in place of an expert's infinite bound. Here that is twice
the largest score in the window, so that it has the data's unit. Each step has experts of its own.
Their rates are not the authors' grid: they are 0, and 29 in equal ratios from 0.000005 to 0.09.
"""

import numpy as np

from horizonband.calibration.paper.controllers import aci_step
from horizonband.calibration.quantiles import count, exact_of_ordered, scores_needed
from horizonband.calibration.rivals.memory import AsIssued
from horizonband.calibration.rivals.split import Split
from horizonband.parts.protocols import Outcomes

RATES = np.concatenate([[0], np.geomspace(5e-6, 0.09, 29)])
BEYOND = 2


class Aggregated(Split, AsIssued):
    """Thirty ACI experts, whose two bounds are each mixed by Bernstein online aggregation."""

    def start(self, past: Outcomes) -> None:
        super().start(past)
        sides, steps, _ = self.scores.shape
        self.tail = past.alpha / 2
        self.alpha = np.full((sides, steps, len(RATES)), self.target)
        # For each bound, step and expert: its regret, the largest, and the sum of their squares.
        self.regret, self.largest, self.squares = np.zeros((3, 2, steps, len(RATES)))
        self.start_notes(self._mix())

    def margins(self, rows: np.ndarray) -> np.ndarray:
        return self.mixture[:, rows]

    def learn(self, outcomes: Outcomes) -> None:
        issued = self.recalled(outcomes)
        was_finite = np.isfinite(issued[0, :, 0])
        rows, issued = outcomes.step[was_finite] - 1, issued[:, was_finite]
        mixture, experts = issued[..., :1], issued[..., 1:]
        beyond = np.array([outcomes.lower - outcomes.y, outcomes.y - outcomes.upper])
        beyond = beyond[:, was_finite, None]
        self.alpha[:, rows] += aci_step(RATES, self.target, self._sides(*(beyond > experts)))

        # The pinball loss is made linear at the mixture.
        regret = (self.tail - (beyond > mixture)) * (mixture - experts)
        self.largest[:, rows] = np.maximum(self.largest[:, rows], np.abs(regret))
        self.squares[:, rows] += regret**2
        self.regret[:, rows] += regret - self._pace()[:, rows] * regret**2
        super().learn(outcomes)
        self.note(outcomes, self._mix())

    def _pace(self) -> np.ndarray:
        """Each expert's learning rate. It is 0 for one that has never differed from the mixture."""
        slowness = np.maximum(2 * self.largest, np.sqrt(self.squares / np.log(len(RATES))))
        return 1 / np.where(slowness > 0, slowness, np.inf)

    def _mix(self) -> np.ndarray:
        """Set the margins. The result is (2, steps, 1 + experts): those, and then the experts'."""
        ordered, known = np.sort(self.scores)[:, :, None], count(self.scores)[..., None]
        experts = exact_of_ordered(ordered, known, self.alpha)
        most = BEYOND * np.fmax.reduce(np.abs(ordered), axis=-1)
        experts = np.broadcast_to(np.where(np.isinf(experts), most, experts), self.regret.shape)
        merit = self._pace() * self.regret
        weights = np.exp(merit - merit.max(axis=-1, keepdims=True))
        # Measured from the first, experts that agree mix without rounding, which would be a regret.
        first = experts[..., :1]
        mixture = first[..., 0] + (weights * (experts - first)).sum(axis=-1) / weights.sum(axis=-1)
        self.mixture = np.where(known[..., 0] < scores_needed(self.target), np.inf, mixture)
        return np.dstack([self.mixture, experts])

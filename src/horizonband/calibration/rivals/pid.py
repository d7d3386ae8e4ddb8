"""Conformal PID control (Angelopoulos, Candès and Tibshirani, 2023), for each step and side apart.

It follows the multi-step form of Wang and Hyndman (2024). The papers leave the integrator's gain to
the user; here it is by default the largest score in the window. The burn-in is a window of past
forecasts, and a bound is infinite until its step has as many scores as split conformal needs.
"""

from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt, validate_call

from horizonband.calibration.quantiles import count, scores_needed
from horizonband.calibration.rivals.memory import AsIssued, rows_of
from horizonband.calibration.rivals.scorecasts import theta_forecasts
from horizonband.calibration.rivals.split import Split
from horizonband.parts.protocols import Outcomes

SATURATION = 2 / np.pi * (1 - 1 / np.log(1000))  # the papers' rule, for a thousand outcomes


class ConformalPid(Split, AsIssued):
    """Conformal PID control.

    A margin adds a tracked quantile (P), an integral of the misses (I) and a forecast (D).

    Args:
        rate: P's step, as a share of the range of the scores in the window.
        gain: The integrator's K, in the data's unit. 0 turns it off.
        saturation: The integrator's C. A smaller one makes a bound infinite sooner.
        scorecaster: What forecasts the next score, once the window is full.
        first_step: P's step while there is one score and so no range, in the data's unit.
    """

    @validate_call
    def __init__(
        self,
        rate: PositiveFloat = 0.1,
        gain: NonNegativeFloat | None = None,
        saturation: PositiveFloat = SATURATION,
        scorecaster: Literal["theta", "naive", "none"] = "theta",
        first_step: NonNegativeFloat = 0.0,
        window: PositiveInt = 100,
        symmetric: bool = False,
    ) -> None:
        super().__init__(window, symmetric)
        self.rate, self.gain, self.saturation = rate, gain, float(saturation)
        self.scorecaster, self.first_step = scorecaster, first_step

    def start(self, past: Outcomes) -> None:
        times = past.origin + past.step
        burn_in = np.unique(times)[-self.window - past.history.horizon :]
        self.start_from(rows_of(past, ~np.isin(times, burn_in)))
        for time in burn_in:
            self.learn(rows_of(past, times == time))

    def start_from(self, older: Outcomes) -> None:
        """Take the scores from before the burn-in."""
        super().start(older)
        self.tracked, self.excess, self.seen, self.total = np.zeros((4, *self.scores.shape[:2]))
        self.start_notes(self.total)

    def margins(self, rows: np.ndarray) -> np.ndarray:
        too_few = count(self.scores[:, rows]) < scores_needed(self.target)
        return np.where(too_few, np.inf, self.total[:, rows])

    def learn(self, outcomes: Outcomes) -> None:
        rows = outcomes.step - 1
        surplus = (self.scores_of(outcomes) > self.recalled(outcomes)) - self.target
        super().learn(outcomes)
        window = self.scores[:, rows]
        spread = np.fmax.reduce(window, axis=-1) - np.fmin.reduce(window, axis=-1)
        step = np.where(count(window) > 1, self.rate * spread, self.first_step)
        self.tracked[:, rows] += step * surplus
        self.excess[:, rows] += surplus
        self.seen[:, rows] += 1
        sides = np.array([[1]] if self.symmetric else [[-1], [1]])
        self.total = self.tracked + self._integral() + sides * self.scorecast()
        self.note(outcomes, self.total)

    def signed(self, scores: np.ndarray) -> np.ndarray:
        """What is forecast of (sides, ...) scores: the one score, or the band centre's error."""
        return scores[0] if self.symmetric else (scores[1] - scores[0]) / 2

    def scorecast(self) -> np.ndarray:
        """(steps,): D."""
        errors = self.signed(self.scores)
        if self.scorecaster == "none":
            return np.zeros(len(errors))
        found = errors[:, -1] if self.scorecaster == "naive" else theta_forecasts(errors)
        return np.where(np.isnan(errors[:, 0]), 0, found)

    def _integral(self) -> np.ndarray:
        """It saturates upwards only: too few misses are no reason for an empty interval."""
        if self.gain == 0:
            return np.zeros_like(self.seen)
        seen = np.maximum(self.seen, 1)
        angle = self.excess * np.log(seen) / (self.saturation * seen)
        gain = self.gain or np.fmax.reduce(np.abs(self.scores), axis=-1, initial=0)
        return np.where(angle >= np.pi / 2, np.inf, gain * np.tan(np.maximum(angle, -1.5)))

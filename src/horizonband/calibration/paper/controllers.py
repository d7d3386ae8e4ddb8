"""How hits and misses steer the next correction. Each cell has a controller of its own."""

from typing import NamedTuple

import numpy as np

from horizonband.calibration.paper.memories import Sliding
from horizonband.calibration.quantiles import share_at_least
from horizonband.stored import Stored


class Feedback(NamedTuple):
    due: np.ndarray  # the cells that have an outcome
    missed: np.ndarray
    scores: np.ndarray


class Controller(Stored):
    """Leaves α where it is."""

    def __init__(self, target: np.ndarray, shape: tuple[int, ...]) -> None:
        self.target = target
        self.alpha = np.broadcast_to(target, shape).copy()

    def start(self, rate: np.ndarray) -> None:
        self.rate = rate

    def learn(self, feedback: Feedback, memory: Sliding) -> None:
        pass

    def correction(self, memory: Sliding) -> np.ndarray:
        return memory.quantile(np.clip(self.alpha, 0, 1))


def aci_step(
    rate: np.ndarray | float, target: np.ndarray | float, missed: np.ndarray
) -> np.ndarray:
    """γ(target − miss), which is added to α."""
    return np.asarray(rate * (target - missed))


class Aci(Controller):
    """Adaptive conformal inference (Gibbs and Candès): α ← α + γ(target − miss), within [0, 1]."""

    STORED = ("alpha", "rate")

    def learn(self, feedback: Feedback, memory: Sliding) -> None:
        step = aci_step(self.rate, self.target, feedback.missed)
        self.alpha = np.clip(self.alpha + feedback.due * step, 0, 1)


def reweighted(
    weights: np.ndarray, gap: np.ndarray, target: np.ndarray | float, span: int
) -> np.ndarray:
    """DtACI's next (..., experts) weights. ``gap`` is the α that would just cover, less theirs."""
    experts = weights.shape[-1]
    sharpness = np.sqrt(3 / span * (np.log(experts * span) + 2))
    loss = (target * gap - np.minimum(gap, 0)) / (target * (1 - target))
    weights = weights * np.exp(-sharpness * (loss - loss.min(axis=-1, keepdims=True)))
    uniform = 1 / (2 * span)
    return (1 - uniform) * weights / weights.sum(axis=-1, keepdims=True) + uniform / experts


class DtAci(Controller):
    """ACI at several rates, weighted by how well each has tracked the α that would just cover."""

    STORED = ("alpha", "experts", "weights")
    RATES = 0.001 * 2.0 ** np.arange(8)
    SPAN = 100  # the number of updates over which it should keep up with the best rate

    def __init__(self, target: np.ndarray, shape: tuple[int, ...]) -> None:
        super().__init__(target, shape)
        self.experts = np.repeat(self.alpha[..., None], len(self.RATES), axis=-1)
        self.weights = np.full(self.experts.shape, 1 / len(self.RATES))

    def learn(self, feedback: Feedback, memory: Sliding) -> None:
        target, due = self.target[..., None], feedback.due[..., None]
        gap = share_at_least(memory.ring.values, feedback.scores)[..., None] - self.experts
        weights = reweighted(self.weights, gap, target, self.SPAN)
        self.weights = np.where(due, weights, self.weights)
        self.experts = np.clip(self.experts + due * aci_step(self.RATES, target, gap <= 0), 0, 1)
        self.alpha = (self.weights * self.experts).sum(axis=-1)


class Pid(Controller):
    """A variant of conformal PID: P and I on top of the memory's quantile, with no scorecaster.

    It moves the correction itself, so it can widen past every score that it has seen.
    """

    STORED = ("tracked", "excess", "updates", "gain")
    GAIN = 0.1  # of the range of the scores in memory
    SATURATION = 1.5  # just short of the tangent's pole, so that bounds stay finite

    def __init__(self, target: np.ndarray, shape: tuple[int, ...]) -> None:
        super().__init__(target, shape)
        self.tracked, self.excess, self.updates, self.gain = np.zeros((4, *shape))

    def learn(self, feedback: Feedback, memory: Sliding) -> None:
        scores = memory.ring.values
        spread = np.nan_to_num(np.fmax.reduce(scores, axis=-1) - np.fmin.reduce(scores, axis=-1))
        error = feedback.due * (feedback.missed - self.target)
        self.gain = np.where(feedback.due, self.GAIN * spread, self.gain)
        self.tracked = self.tracked + self.gain * error
        self.excess = self.excess + error
        self.updates = self.updates + feedback.due

    def correction(self, memory: Sliding) -> np.ndarray:
        t = np.maximum(self.updates, 1)
        integral = np.tan(np.clip(self.excess * np.log(t) / t, -self.SATURATION, self.SATURATION))
        return super().correction(memory) + self.tracked + self.gain * integral


CONTROLLERS = {"none": Controller, "aci": Aci, "dtaci": DtAci, "pid": Pid}

"""What a learner is."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from pydantic import BaseModel, Field, PositiveInt

from horizonband.stored import Stored

Quantile = float | None  # None stands for the mean, learnt with the squared loss


class Regressor(Protocol):
    """One model of one output. ``learner=`` takes a function from a quantile to one of these."""

    def fit(self, x: np.ndarray, y: np.ndarray) -> Any: ...

    def predict(self, x: np.ndarray) -> np.ndarray: ...


class LearnerSettings(BaseModel):
    learner: Any = Field(
        "mlp",
        description="`mlp`, `lightgbm`, `sklearn:module.Class`, `keras:module.function` or "
        "`custom:module.function`. From Python, also such an object.",
    )
    learner_params: dict[str, Any] = Field({}, description="Arguments of any learner but `mlp`.")
    hidden: tuple[PositiveInt, ...] = Field((64, 64), description="Sizes of the hidden layers.")
    epochs: PositiveInt | None = Field(
        None, description="Passes over the training rows. By default chosen from their number."
    )
    batch_size: PositiveInt = Field(32, description="Rows per Adam step.")
    learning_rate: float = Field(0.001, gt=0, description="Adam's rate.")

    def epochs_for(self, rows: int) -> int:
        """By default about 1,200 steps: with scaled inputs, many more mostly learn the noise."""
        return self.epochs or int(np.clip(1200 * self.batch_size // rows, 10, 200))


class Ensemble(Stored):
    """One model for each quantile and bag."""

    def __init__(self, settings: LearnerSettings, quantiles: Sequence[Quantile]) -> None:
        self.settings = settings
        self.quantiles = list(quantiles)

    def fit(self, x: np.ndarray, y: np.ndarray, bags: np.ndarray, rng: np.random.Generator) -> None:
        """x is (rows, inputs); y is (rows, outputs), NaN where missing; bags is (bags, draws)."""
        raise NotImplementedError

    def predict(self, x: np.ndarray) -> np.ndarray:
        """(quantiles, bags, rows, outputs)."""
        raise NotImplementedError

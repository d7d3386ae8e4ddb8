"""The common part of forecasters that regress on a window of lagged values."""

from typing import Any, Self

import numpy as np

from horizonband.data.covariates import covariates
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, filled_forward, paths
from horizonband.errors import InputError
from horizonband.forecasters.base import Forecaster, centre_and_spread
from horizonband.forecasters.resampling import (
    FEWEST_ROWS,
    aggregate,
    as_bands,
    block_length,
    draw_bags,
    out_of_bag,
)
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.learners.base import Ensemble, Quantile
from horizonband.learners.registry import ensemble_class

MOST_DEFAULT_LAGS = 200


def default_lags(series: Series, steps: int, horizon: int) -> int:
    """Two short cycles, one long cycle or the horizon, but no more than a third of the data."""
    seasons = series.calendar.seasons() or (6,)
    wanted = min(max(2 * seasons[0], seasons[-1], horizon), MOST_DEFAULT_LAGS)
    return max(1, min(wanted, (len(series) - steps) // 3))


class WindowForecaster(Forecaster):
    """Learns the next ``steps`` values of each target from the last ``lags`` of every series."""

    STORED = ("lags", "scaling", "covariate_scaling")

    def __init__(self, settings: ForecasterSettings) -> None:
        super().__init__(settings)
        self.steps = settings.horizon
        self.ensembles: list[Ensemble] = []

    def quantiles(self) -> list[Quantile]:
        """What the ensemble learns."""
        return (
            [None] if self.settings.loss == "squared" else self.settings.raw_quantiles[1:].tolist()
        )

    def output_groups(self, outputs: int) -> list[slice]:
        """The outputs of each ensemble."""
        return [slice(None)]

    def fit(self, unit: list[Series]) -> Forecasts:
        settings, length = self.settings, len(unit[0])
        self.lags = settings.lags or default_lags(unit[0], self.steps, settings.horizon)
        self.scaling = centre_and_spread(np.column_stack([series.y for series in unit]))
        if not settings.scale:
            self.scaling[:] = [[0.0], [1.0]]
        self.covariate_scaling = centre_and_spread(self._covariates(unit, length))

        origins = np.arange(self.lags, length - self.steps + 1)
        wanted = np.flatnonzero([series.target for series in unit])
        y = np.stack([paths(unit[i].y, origins, self.steps) for i in wanted])
        usable = np.isfinite(y).any(axis=(0, 2))
        origins, y = origins[usable], y[:, usable]
        if len(origins) < FEWEST_ROWS:
            raise InputError(
                f"too short: {self.lags} lags and {self.steps} steps ahead need "
                f"{self.lags + self.steps + FEWEST_ROWS - 1} values to train on, "
                f"and it has {np.isfinite(unit[wanted[0]].y).sum()}"
            )
        centre, spread = self.scaling[:, wanted, None, None]
        x, outputs = self.inputs(unit, origins), np.hstack(list((y - centre) / spread))
        x, means = self.centred(unit, x)
        outputs = outputs - means

        rng = settings.generator(unit[0].name, settings.training_name)
        bags = draw_bags(len(x), settings, rng, block_length(len(x), settings))
        self.ensembles = []
        for group in self.output_groups(outputs.shape[1]):
            self.ensembles.append(self._ensemble())
            self.ensembles[-1].fit(x, outputs[:, group], bags, rng)
        rows, unseen = out_of_bag(self.members(x), bags, settings.aggregation)
        origins = np.tile(origins[rows], (len(wanted), 1))
        return Forecasts(origins, self.to_raw(unit, unseen + means[rows])[..., None, :], y[:, rows])

    def inputs(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        """(origins, inputs): each series' lags, then the covariates of the steps ahead."""
        values = filled_forward(np.column_stack([series.y for series in unit]))
        known = self._covariates(unit, int(origins.max()) + self.steps)
        blocks = [
            (values, self.scaling, np.arange(-self.lags, 0)),
            (known, self.covariate_scaling, np.arange(self.steps)),
        ]
        x = [
            ((table - centre) / spread)[origins[:, None] + offsets].swapaxes(1, 2)
            for table, (centre, spread), offsets in blocks
        ]
        return np.nan_to_num(np.hstack([block.reshape(len(origins), -1) for block in x]))

    def centred(self, unit: list[Series], x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inputs less each series' mean in the window, and that mean for each output.

        A learner then sees a level that it was not trained on as it sees any other.
        """
        lags, others = np.hsplit(x, [len(unit) * self.lags])
        lags = lags.reshape(len(x), len(unit), self.lags)
        means = lags.mean(axis=-1) if self.settings.centre else np.zeros(lags.shape[:2])
        x = np.hstack([(lags - means[..., None]).reshape(len(x), -1), others])
        return x, means[:, [series.target for series in unit]].repeat(self.steps, axis=1)

    def aggregated(self, unit: list[Series], x: np.ndarray) -> np.ndarray:
        """(quantiles, rows, outputs): the ensemble's forecast, on the scale of the inputs."""
        x, means = self.centred(unit, x)
        found = aggregate(self.members(x), self.settings.aggregation)
        return found + means if self.settings.centre else found

    def members(self, x: np.ndarray) -> np.ndarray:
        """(quantiles, members, rows, outputs), on the scale of the inputs."""
        return np.concatenate([ensemble.predict(x) for ensemble in self.ensembles], axis=-1)

    def to_raw(self, unit: list[Series], predictions: np.ndarray) -> np.ndarray:
        """From (quantiles, rows, outputs) to unscaled (targets, rows, steps, columns)."""
        centre, spread = self.scaling[:, [series.target for series in unit], None, None, None]
        bands = as_bands(predictions, len(self.settings.levels))
        return np.stack(np.split(bands, len(centre), axis=1)) * spread + centre

    def state(self) -> dict[str, Any]:
        return {**super().state(), "ensembles": [ensemble.state() for ensemble in self.ensembles]}

    def restore(self, state: dict[str, Any]) -> Self:
        self.ensembles = [self._ensemble().restore(part) for part in state["ensembles"]]
        return super().restore(state)

    def _ensemble(self) -> Ensemble:
        return ensemble_class(self.settings.learner)(self.settings, self.quantiles())

    def _covariates(self, unit: list[Series], length: int) -> np.ndarray:
        if not self.settings.can.takes_covariates:
            return np.empty((length, 0))
        tables = [covariates(series, length, None) for series in unit[1:] if not series.group]
        return np.hstack([*tables, covariates(unit[0], length, self.settings.holidays)])

"""A fixed grid of quantiles, which the default calibrator can carry beside the levels asked for."""

from typing import TypeVar

import numpy as np

from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice, Stage
from horizonband.data.forecasts import level_of, normal_scores, split_bands

_TAILS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4)
GRID = (*_TAILS, 0.5, *(1 - tail for tail in reversed(_TAILS)))

AnySettings = TypeVar("AnySettings", bound=CalibratorSettings)


def with_grid(settings: AnySettings) -> AnySettings:
    """For the grid's quantiles. They are calibrated with the levels, so that none cross."""
    levels = tuple(sorted({*settings.levels, *map(level_of, GRID)}))
    return settings.model_copy(update={"levels": levels, "quantile": GRID})


class AtLevels(Stage):
    """The stage that gives a raw band to the levels of the grid.

    Each wanted level takes the raw band of the next given one, scaled as a normal band is.
    """

    def __init__(self, given: CalibratorSettings, wanted: CalibratorSettings) -> None:
        self.places = np.minimum(
            np.searchsorted(given.levels, wanted.levels), len(given.levels) - 1
        )
        self.factors = (
            normal_scores(wanted.alphas / 2) / normal_scores(given.alphas / 2)[self.places]
        )

    def issue(self, new: Slice) -> Slice:
        point, *sides = split_bands(new.values)
        bounds = [point + self.factors * (side[..., self.places] - point) for side in sides]
        return new._replace(values=np.concatenate([point, *bounds], axis=-1))

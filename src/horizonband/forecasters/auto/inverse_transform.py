"""From forecasts of the steady series back to the series itself.

The experts forecast values from which the effects and the level shifts were taken out.
For each cell, one straight line puts those back.
"""

import numpy as np

from horizonband.forecasters.auto.cells import DEVIATION, Cells
from horizonband.forecasters.auto.effects.layers import Effects


class InverseTransform:
    """The line that puts effects and level shifts back into each cell's forecast.

    ``centre`` and ``scale`` are the baseline's, in the series' own terms.
    """

    def __init__(self, cells: Cells) -> None:
        history, verdicts = cells.history, cells.history.verdicts
        self.cells, self.effects = cells, Effects(*map(cells.ahead, history.effects))
        effects, gain = self.effects, cells.now(verdicts.gain)
        self.ordinary = self._ordinary(gain, cells.now(verdicts.offset))
        self.undriven = self.ordinary * effects.factor + effects.offset
        self.centre = self.undriven * effects.driving_factor + effects.driving_offset

        # A busy day multiplies the doubt about the level. Its own noise is in its spread.
        noise_share = np.minimum(cells.now(history.scale) / cells.scale, 1) ** 2
        factor = noise_share * np.minimum(effects.factor, 1) + (1 - noise_share) * effects.factor**2
        usual = cells.scale * gain * effects.year_factor * np.sqrt(factor)
        spread = effects.relative_spread * np.abs(self.ordinary) + effects.absolute_spread
        self.spread = spread / DEVIATION
        doubt = effects.driving_relative_spread * np.abs(self.undriven)
        doubt = np.hypot(doubt, effects.driving_absolute_spread) / DEVIATION
        self.sure_scale = np.hypot(usual, self.spread) * effects.driving_factor
        self.scale = np.hypot(self.sure_scale, doubt)

    def restore(self, steady: np.ndarray) -> np.ndarray:
        """(cells, experts, quantiles) in the series' own terms. The point is the first quantile.

        Doubt about what drives the series widens a band, and does not move its point.
        """
        cells, each = self.cells, np.s_[:, None, None]
        slope, wider = self.sure_scale / cells.scale, (self.scale - self.sure_scale) / cells.scale
        bands = self.centre[each] + slope[each] * (steady - cells.centre[each])
        return bands + wider[each] * (steady - steady[..., :1])

    def ordinariness(self) -> np.ndarray:
        """1, and less the further the effects are from the recent ones, or the more in doubt."""
        cells, history = self.cells, self.cells.history
        factor, offset = map(cells.now, history.recent_drive)
        departure = np.hypot(self.centre - (self.ordinary * factor + offset), self.spread * factor)
        usual = cells.scale * cells.now(history.verdicts.gain) * factor
        with np.errstate(all="ignore"):
            ordinary = (self.sure_scale / self.scale) ** 2 / (1 + (departure / usual) ** 4)
        return np.where(
            np.isnan(ordinary), self.effects.factor * self.effects.driving_factor > 0, ordinary
        )

    def stretches(self) -> tuple[np.ndarray, np.ndarray]:
        """How far the bounds must move down and up, to hold another reading of the series."""
        cells, effects, verdicts = self.cells, self.effects, self.cells.history.verdicts
        other = self._ordinary(cells.now(verdicts.other_gain), cells.now(verdicts.other_offset))
        below = np.maximum(self.ordinary - other, 0) + cells.now(verdicts.margin_below)
        above = np.maximum(other - self.ordinary, 0) + cells.now(verdicts.margin_above)
        # The first few values after a run of zeros may be a launch or a blip.
        launching = cells.now(cells.history.launching)
        below = np.where(launching, np.maximum(self.ordinary, below), below)
        rival = self.ordinary * effects.rival
        below, above = np.maximum(below, -rival), np.maximum(above, rival)
        factor = effects.factor * effects.driving_factor
        return below * factor, above * factor

    def _ordinary(self, gain: np.ndarray, offset: np.ndarray) -> np.ndarray:
        effects = self.effects
        return (gain * self.cells.centre + offset) * effects.year_factor + effects.year_offset

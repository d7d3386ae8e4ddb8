"""The paper's calibrator, on the protocol over a panel."""

import numpy as np

from horizonband.calibration.paper.calibrator import Calibrator
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.calibration.pending import Pending
from horizonband.calibration.protocol import Bounds, PanelForecast, PanelOutcomes
from horizonband.stored import Stored


class PaperCalibrator(Stored):
    """The paper's calibrator, behind the protocol over a panel.

    Tells a ``Calibrator`` which correction each forecast was issued with. At most ``most_pending``
    forecasts in a horizon steer the controllers. All give scores.
    """

    STORED = ("calibrator", "issued")

    def __init__(
        self, settings: PaperSettings, series: int, rng: np.random.Generator, most_pending: int = 1
    ) -> None:
        self.settings, self.rng, self.most_pending = settings, rng, most_pending
        self.calibrator, self.issued = Calibrator(settings, series), Pending()

    def start(self, past: PanelOutcomes) -> None:
        self.calibrator.start(past.raw.swapaxes(0, 1), past.y.swapaxes(0, 1), self.rng)
        series, levels, tails, steps = self.calibrator.score.shape
        shape = (series, steps, levels, tails)
        self.issued.start(shape, self.settings.horizon, past.stride, self.most_pending)

    def interval(self, forecast: PanelForecast) -> Bounds:
        score, is_on = self.calibrator.score, self.settings.conformal
        correction = self.calibrator.correction() if is_on else np.zeros(score.shape)
        rows = slice(len(correction))  # a band over all targets has one row between them
        self.issued.keep(forecast.seen[rows], forecast.active[rows], np.moveaxis(correction, -1, 1))
        _, lower, upper = score.interval(forecast.raw, correction)
        return lower, upper

    def learn(self, outcomes: PanelOutcomes) -> None:
        if self.settings.conformal:
            series, _, _, steps = self.calibrator.score.shape
            issued = np.moveaxis(self.issued.recall(outcomes.origin[:series, :steps]), 1, -1)
            self.calibrator.learn(outcomes.raw, outcomes.typical_y, issued)

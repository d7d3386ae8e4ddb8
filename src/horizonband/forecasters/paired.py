"""A forecaster with a costly partner that is asked at few origins. The calibration blends them."""

from dataclasses import replace
from typing import Any

import numpy as np

from horizonband import progress
from horizonband.data.forecasts import Forecasts, Partner
from horizonband.data.panel import Series
from horizonband.forecasters.adapter import Adapter
from horizonband.forecasters.base import Forecaster, lengths, make_forecaster
from horizonband.forecasters.findings import Explanation
from horizonband.forecasters.settings import ForecasterSettings

PANEL_ORIGINS, ORIGINS = 300, (2, 20)  # the past forecasts of a panel, and of each series


class Paired(Forecaster):
    """The partner is scored from origins a horizon apart, counted from the end of training."""

    STORED = ("main", "partner", "trained", "past_origins")

    def __init__(self, settings: ForecasterSettings) -> None:
        super().__init__(settings)
        self.main = make_forecaster(settings.model_copy(update={"pretrained": None}))
        self.partner = Adapter(settings.for_partner())

    def fit(self, unit: list[Series]) -> Forecasts:
        self.past_origins = int(np.clip(PANEL_ORIGINS // len(unit), *ORIGINS))
        self._prepare(unit, None)
        with progress.part(0, 0.5):
            held_out = self.main.fit(unit)
        with progress.part(0.5, 1):
            return self.with_partner(held_out, unit, held_out.origins[:, :0])

    def global_model(self) -> dict[str, Any]:
        shared = {"past_origins": self.past_origins, "revision": self.partner.revision}
        return self.main.global_model() | shared

    def follow(self, unit: list[Series], global_model: dict[str, Any]) -> Forecasts:
        self.past_origins = global_model["past_origins"]
        self._prepare(unit, global_model["revision"])
        held_out = self.main.follow(unit, global_model)
        return self.with_partner(held_out, unit, held_out.origins[:, :0])

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        self.main.settings, self.main.jobs = self.settings, self.jobs
        forecasts = self.main.forecasts(unit, origins)
        self.findings = self.main.findings
        return forecasts

    def with_partner(
        self, forecasts: Forecasts, unit: list[Series], shown: np.ndarray
    ) -> Forecasts:
        origins, horizon, trained = forecasts.origins, self.settings.horizon, self.trained[:, None]
        earliest = np.maximum(trained - self.past_origins * horizon, np.maximum(trained // 3, 4))
        scored = ((origins - trained) % horizon == 0) & (origins >= earliest)
        scored &= origins < lengths(unit)[:, None]
        asked = scored | (origins[..., None] == shown[:, None]).any(axis=-1)
        self.partner.jobs = self.jobs
        values = self.partner.at(unit, origins, asked).values[..., 0, :]
        self.findings.remarks.update(self.partner.findings.remarks)
        share = np.ones(forecasts.y.shape) if forecasts.ordinary is None else forecasts.ordinary
        partner = Partner(values, share, np.broadcast_to(scored[..., None], share.shape))
        return replace(forecasts, partner=partner)

    def explain(self, unit: list[Series]) -> Explanation:
        self.main.settings = self.settings
        return self.main.explain(unit)

    def _prepare(self, unit: list[Series], revision: str | None) -> None:
        """A model that cannot be had is found out before any training."""
        self.trained, self.main.jobs = lengths(unit), self.jobs
        self.partner.begin(unit, revision)

"""The forecaster of the method ``auto``: global models, and a pipeline for each chunk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from horizonband import progress
from horizonband.data.forecasts import REMEMBERED, Adjustments, Forecasts
from horizonband.data.panel import Series, start_clocks
from horizonband.forecasters.auto.chunk import forecast_chunk, resume
from horizonband.forecasters.auto.decomposition import decompose
from horizonband.forecasters.auto.effects.responses import responses_of
from horizonband.forecasters.auto.examples import FIRST_ORIGIN, warm_up
from horizonband.forecasters.auto.experts.registry import members_of
from horizonband.forecasters.auto.findings import findings_of
from horizonband.forecasters.auto.global_model import GlobalModel, learn
from horizonband.forecasters.auto.pipeline import Cycles, Pipeline, chunks, first_position
from horizonband.forecasters.auto.reviews import FirstFits, without_events
from horizonband.forecasters.auto.seasons import own_seasons
from horizonband.forecasters.auto.special.renaming import under_present_names
from horizonband.forecasters.base import Forecaster, lengths
from horizonband.forecasters.findings import Explanation, Findings
from horizonband.forecasters.past_origins import HORIZONS, LEAST_SPAN, stays_when_thinned
from horizonband.forecasters.training_dates import training_dates
from horizonband.parallel import in_threads

THREADS_FROM = 200_000  # cells; with fewer, threads mostly wait for each other
REPLAY_CELLS = 6_000_000  # held-out forecasts for the first scores: more is steadier, and slower


class Auto(Forecaster):
    STORED = ("trained", "models", "replayed", "chunks")

    def fit(self, unit: list[Series]) -> Forecasts:
        horizon, length = self.settings.horizon, lengths(unit)
        starts = start_clocks(unit)
        dates = training_dates(starts + first_position(length), starts + length)
        with progress.part(0, 0.7):
            learnt = progress.each(lambda d: learn(unit, d, self.settings, self.jobs), dates)
            models, first_fits = map(list, zip(*learnt, strict=True))
        affordable = max(REPLAY_CELLS // (len(unit) * horizon), 2 * horizon)
        replayed = min(max(LEAST_SPAN, HORIZONS * horizon), affordable)
        global_model = {"models": models, "replayed": replayed}
        with progress.part(0.7, 1):
            return self.follow(unit, global_model, first_fits)

    def global_model(self) -> dict[str, Any]:
        since = self.models[0]["date"]  # a series that ends earlier may not use any of it
        return {"models": self.models, "replayed": self.replayed, "since": since}

    def follow(
        self, unit: list[Series], global_model: dict[str, Any], first_fits: Sequence[FirstFits] = ()
    ) -> Forecasts:
        self.models: list[GlobalModel] = global_model["models"]
        self.replayed: int = global_model["replayed"]  # origins before the end that are scored
        self.trained = length = lengths(unit)
        ends = start_clocks(unit) + length
        dates = [model["date"] for model in self.models]
        model_of = np.searchsorted(dates, ends, side="right") - 1
        seasons = [
            own_seasons(
                without_events(one, self.settings),
                self.models[number]["seasons"],
                self.settings.season,
            )
            for one, number in zip(unit, model_of, strict=True)
        ]
        self.chunks: list[dict[str, Any]] = [
            {"model": number, "rows": rows, "seasons": seasons[rows[0]], "bookmark": {}}
            for number in range(len(dates))
            for rows in chunks(np.flatnonzero(model_of == number), length, seasons)
        ]
        most, horizon = length.max() - FIRST_ORIGIN, self.settings.horizon
        back = np.arange(1, min(self.replayed, most) + 1)
        if self.may_thin:
            back = back[stays_when_thinned(back, horizon, unit[0].calendar)]
        if self.settings.point == "mean":  # which rests on rare values, so on a longer past
            back = np.r_[back, self.replayed + horizon + 1 : min(REMEMBERED, most) : horizon]
        return self._forecasts(unit, length[:, None] - back[::-1], True, first_fits)

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        return self._forecasts(unit, origins, held_out=False)

    def explain(self, unit: list[Series]) -> Explanation:
        explanation = Explanation([], [])
        for chunk in self.chunks:
            pipeline = self._pipeline(unit, chunk, {})
            resume(pipeline, chunk["bookmark"], lengths(pipeline.series)[:, None])
            explanation.parts.extend(decompose(pipeline))
            forms = pipeline.encoding["effects"]["forms"]
            for series, estimate in zip(pipeline.series, pipeline.reviews.estimates, strict=True):
                fit = estimate["covariates"]
                explanation.responses.extend(responses_of(fit, forms, series) if fit else [])
        return explanation

    def _pipeline(
        self, unit: list[Series], chunk: dict[str, Any], first_fits: FirstFits
    ) -> Pipeline:
        rows, model = chunk["rows"], self.models[chunk["model"]]
        return Pipeline(
            [unit[row] for row in rows],
            self.trained[rows],
            Cycles(chunk["seasons"], model["seasons"]),
            under_present_names(model["special"], model["holidays"], self.settings.holidays),
            self.settings,
            model["encoding"],
            first_fits,
        )

    def _forecasts(
        self,
        unit: list[Series],
        origins: np.ndarray,
        held_out: bool,
        first_fits: Sequence[FirstFits] = (),
    ) -> Forecasts:
        def run(chunk: dict[str, Any]) -> tuple[list[np.ndarray], Findings]:
            rows, model = chunk["rows"], self.models[chunk["model"]]
            pipeline = self._pipeline(unit, chunk, first_fits[chunk["model"]] if first_fits else {})
            typical = origins[rows] >= warm_up(self.trained[rows, None], chunk["seasons"])
            part = forecast_chunk(
                pipeline, typical * origins[rows], model, chunk["bookmark"], held_out
            )
            return part, findings_of(pipeline)

        whole: list[np.ndarray] = []
        self.findings, taught_by = Findings.none(), np.ones(len(unit))
        is_large = origins.size * self.settings.horizon > THREADS_FROM
        results = in_threads(run, self.chunks, self.jobs if is_large else 1)
        for chunk, (part, findings) in zip(self.chunks, results, strict=True):
            whole = whole or [np.empty((len(unit), *one.shape[1:]), one.dtype) for one in part]
            for table, piece in zip(whole, part, strict=True):
                table[chunk["rows"]] = piece
            self.findings.add(findings)
            taught_by[chunk["rows"]] = self.models[chunk["model"]]["series"]
        members = members_of(self.trained, taught_by)
        values, is_typical, outlier, *adjustments = whole
        y = self.outcomes(unit, origins)
        if held_out:  # a trickle in a pause that is known by now was no miss
            values[(values == 0).all(axis=(-2, -1)) & (y != 0)] = np.nan
        y = np.where(is_typical, y, np.nan)
        return Forecasts(origins, values, y, outlier, Adjustments(*adjustments), members=members)

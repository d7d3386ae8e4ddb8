"""A method's life on live data: fit once, forecast, take in new rows, forecast again."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from horizonband.conformal.tracker import Tracker
from horizonband.data.merge import merge, with_future
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.data.reading.grid import Block
from horizonband.errors import InputError, warn
from horizonband.forecasters.base import Forecaster, lengths, make_forecaster, targets
from horizonband.forecasters.units import Progress, as_unit, each_unit
from horizonband.methods.checks import check_data, missing_future
from horizonband.methods.intervals import (
    in_order,
    interval_table,
    issue,
    report_failures,
    start_tracker,
    warn_of_infinite_bounds,
)
from horizonband.methods.settings import Settings
from horizonband.parallel import one_blas_thread


@dataclass
class Fitted:
    """The forecaster and the tracker of one unit of series."""

    names: list[str]
    forecaster: Forecaster
    tracker: Tracker


class Model:
    """``failures`` gives the cause for each series that could not be fitted so far."""

    def __init__(self, method: str, settings: Settings, panel: Panel) -> None:
        self.method, self.settings, self.panel = method, settings, panel
        self.fitted: list[Fitted] = []
        self.failures: dict[str, str] = {}

    @property
    def read_options(self) -> ReadOptions:
        """How the first data was read, and so how later data is."""
        return ReadOptions(**self.panel.source.get("options", {}))

    def fit(self, jobs: int | None = None, progress: Progress | None = None) -> Self:
        check_data(self.panel, self.settings)
        self.fitted = []
        self._fit_the_rest(jobs, progress)
        if not self.fitted:
            report_failures(self.failures, False, self.method)
        return self

    def update(self, new: Panel, jobs: int | None = None, skip_repeat: bool = False) -> bool:
        """Score what has come due, and fit only series that are new. Say if anything changed.

        Rows without times cannot show that they came before. ``skip_repeat`` assumes so of rows
        that equal the last update's.
        """
        if skip_repeat and new.checksum() == self.panel.source.get("last_update"):
            return False
        merged = merge(self.panel, new, self.read_options.gaps == "zero")
        merged = replace(merged, source=merged.source | {"last_update": new.checksum()})
        if merged.checksum() == self.panel.checksum():
            return False
        for note in merged.notes:
            warn(note)
        units, self.panel = self._units(merged.series), merged
        with one_blas_thread():
            for part, unit in zip(self.fitted, units, strict=True):
                until = lengths(unit)
                if (until > part.tracker.seen).any():
                    origins = part.tracker.origins_due(until)
                    part.tracker.advance(part.forecaster.forecasts(unit, origins), until)
        self._fit_the_rest(jobs, None)
        return True

    def predict(self, future: dict[str, Block] | None = None) -> pd.DataFrame:
        """Intervals for the horizon after each series' last value. It changes no state."""
        series = [with_future(one, future or {}) for one in self.panel.series]
        tables, failures = [], dict(self.failures)
        with one_blas_thread():
            for part, unit in zip(self.fitted, self._units(series), strict=True):
                lacking = self._lacking_future(unit)
                failures |= lacking
                origins, wanted = lengths(unit)[:, None], targets(unit)
                block = issue(part.tracker, wanted, part.forecaster.predict(unit, origins)[:, 0])
                table = interval_table(wanted, origins, [block], self.method, self.settings)
                tables.append(table[~table["unique_id"].isin(lacking)] if lacking else table)
        report_failures(failures, any(map(len, tables)), self.method)
        table = in_order(tables, series).drop(columns="y")
        warn_of_infinite_bounds(table)
        return table

    def check_future(self, future: dict[str, Block]) -> None:
        """Raise, before any training, if no series has the covariates that a forecast needs."""
        lacking = self._lacking_future([with_future(one, future) for one in self.panel.series])
        if len(lacking) == len(self.panel.targets()):
            report_failures(lacking, False, self.method)

    def state(self) -> dict[str, Any]:
        fitted = [
            {"names": p.names, "forecaster": p.forecaster.state(), "tracker": p.tracker.state()}
            for p in self.fitted
        ]
        return {
            "method": self.method,
            "settings": self.settings.model_dump(mode="json", fallback=repr),
            "panel": self.panel.state(),
            "fitted": fitted,
            "failures": self.failures,
        }

    @classmethod
    def restore(cls, state: dict[str, Any]) -> Self:
        settings = Settings(**state["settings"])
        if settings.strategy not in ("auto", "arima") and settings.learner not in (
            "mlp",
            "lightgbm",
        ):
            raise InputError("a stored state cannot name a learner to import")
        model = cls(state["method"], settings, Panel.restore(state["panel"]))
        model.failures = state["failures"]
        for part in state["fitted"]:
            tracker = Tracker(settings, part["tracker"]["clocks"]).restore(part["tracker"])
            forecaster = make_forecaster(settings).restore(part["forecaster"])
            model.fitted.append(Fitted(part["names"], forecaster, tracker))
        return model

    def _fit_the_rest(self, jobs: int | None, progress: Progress | None) -> None:
        settings = self.settings

        def fit(unit: list[Series]) -> Fitted:
            forecaster = make_forecaster(settings)
            tracker = start_tracker(targets(unit), forecaster.fit(unit), lengths(unit), settings)
            return Fitted([one.name for one in unit], forecaster, tracker)

        done = {name for part in self.fitted for name in part.names}
        rest = [one for one in self.panel.series if one.name not in done or not one.target]
        fitted, self.failures = each_unit(fit, rest, settings, jobs=jobs, progress=progress)
        self.fitted += fitted

    def _units(self, series: list[Series]) -> list[list[Series]]:
        by_name = {one.name: one for one in series}
        return [as_unit([by_name[n] for n in part.names], self.settings) for part in self.fitted]

    def _lacking_future(self, unit: list[Series]) -> dict[str, str]:
        if not self.settings.uses_covariates:
            return {}
        names, horizon = self.panel.exog_names, self.settings.horizon
        causes = {one.name: missing_future(one, names, horizon) for one in targets(unit)}
        return {name: cause for name, cause in causes.items() if cause}

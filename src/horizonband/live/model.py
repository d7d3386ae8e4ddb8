"""A method's life on live data: fit once, forecast, take in new rows, forecast again."""

import warnings
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from horizonband import progress
from horizonband.calibration.grid import with_grid
from horizonband.calibration.unchanged import unchanged_notes
from horizonband.data.covariates import constant_columns, unseen_categories
from horizonband.data.events import Event
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Block, Panel, Series
from horizonband.errors import HorizonbandWarning, InputError, SetupError, listing, warn
from horizonband.forecasters.base import lengths, targets
from horizonband.forecasters.findings import Findings
from horizonband.live.changes import compare, stale_causes, stale_note
from horizonband.live.coverage import Coverage
from horizonband.live.fitted import Fitted
from horizonband.live.fitting import fit_the_rest, in_turn
from horizonband.live.ledger import Ledger
from horizonband.live.notebook import Notebook
from horizonband.live.plans import plan_notes
from horizonband.live.stored_parts import restored_settings, settings_state
from horizonband.methods.catalog import changed_settings, label_of, method_settings
from horizonband.methods.checks import (
    check_data,
    check_tables,
    limit_notes,
    long_period_notes,
    missing_future,
)
from horizonband.methods.intervals import (
    in_order,
    interval_table,
    report_failures,
    warn_of_infinite_bounds,
)
from horizonband.methods.newcomers import borrowed, borrowing_note
from horizonband.methods.settings import Settings
from horizonband.parallel import one_blas_thread
from horizonband.reading.future import with_future
from horizonband.reading.later import read_later
from horizonband.reading.merging import merge
from horizonband.scenarios.sums import agreeing, with_members_days


class Model:
    """A method with its history, which can be updated, stored and asked for forecasts.

    ``failures`` gives the cause for each series that could not be fitted so far.
    """

    def __init__(self, method: str, settings: Settings, panel: Panel) -> None:
        self.method, self.panel = method, panel
        self.settings = settings
        self.fitted: list[Fitted] = []
        self.failures: dict[str, str] = {}
        self.unforecast: dict[str, str] = {}  # the same, of those that the last forecast lacked
        self.unbounded: list[str] = []  # the series whose last forecast had an infinite bound
        self.notebook, self.ledger = Notebook(), Ledger(settings)
        self.plan: dict[str, Block] = {}  # the coming covariates that the last forecast was given
        self.generations: dict[Path, str] = {}  # that it last saw, in each state's folder

    @property
    def label(self) -> str:
        return label_of(self.method, self.settings)

    @property
    def is_outdated(self) -> bool:
        return any(part.is_outdated for part in self.fitted)

    def fit(self, jobs: int | None = None) -> Self:
        warn(*check_data(self.panel, self.settings))
        self.fitted = []
        self._fit_the_rest(jobs)
        if not self.fitted:
            report_failures(self.failures, False, self.label)
        return self

    def refit(self, method: str, settings: Settings, panel: Panel) -> "Model":
        """An unfitted model of a history that holds this one's, to be saved in this one's place."""
        model = Model(method, settings, panel)
        model.generations, model.notebook = self.generations, self.notebook
        kinds = [(one.exog_names, one.source["layout"]["grid"]) for one in (panel, self.panel)]
        if self.ledger.is_for(settings) and kinds[0] == kinds[1]:
            # A refit answers low coverage, so only the forecasts after it are then judged.
            is_answered = self.coverage().is_too_low
            model.ledger.entries = {
                name: own._replace(is_judged=own.is_judged & (not is_answered))
                for name, own in self.ledger.entries.items()
            }
        return model

    def lived_again(self, settings: Settings, jobs: int | None) -> "Model":
        """Trained on what this one was trained on, and then updated with all that came since."""
        trained = {
            name: (start, count)
            for part in self.fitted
            for (name, start), count in zip(part.starts.items(), part.trained, strict=False)
        }
        then = []
        for one in self.panel.series:
            start, count = trained.get(one.name, (one.calendar.start, len(one)))
            then.append(one.head(int(one.calendar.positions(np.array(start)) + count)))
        other = Model(self.method, settings, replace(self.panel, series=then))
        other.ledger.entries = dict(self.ledger.entries)  # which say how far the plans were off
        other.fit(jobs).update(self.panel, jobs)
        return other

    def renew(self, jobs: int | None = None) -> bool:
        """Rebuild what an earlier calibrator made, and say if there was any."""
        if not self.is_outdated:
            return False
        self._rebuild(self.settings, jobs)
        warn(
            f"An earlier release fitted this state. Its history is kept, and {self.label} was "
            "fitted and calibrated again from it, so its intervals may differ a little."
        )
        return True

    def carry_grid(self, jobs: int | None) -> None:
        """From now on. A model without the grid of quantiles goes through its history once."""
        if not self.settings.grid:
            own = changed_settings(self.method, self.settings) | {"grid": True}
            self._rebuild(method_settings(self.method, own), jobs)

    def merged(self, data: Any, options: ReadOptions, may_be_rerun: bool = False) -> Panel:
        """The history with more rows, or itself if they change nothing. The model is not moved."""
        reading = read_later(data, options, self.panel)
        panel = merge(self.panel, reading, options, may_be_rerun)
        warn(*reading.notes)
        return panel

    def update(self, panel: Panel, jobs: int | None = None) -> None:
        """Take a merged history: score what has come due, and fit only series that are new."""
        if panel is self.panel:
            return
        self.renew(jobs)
        changes = compare(self.panel, panel)
        if changes.new_series:
            check_tables(panel, self.settings)
        warn(*changes.notes(), *limit_notes(panel, self.settings))
        units = self.units(panel.series)
        # A period that looked finished may turn out not to be, and a revision may void past errors.
        sound = [
            (lengths(unit) >= part.trained).all() and part.starts.keys().isdisjoint(changes.voided)
            for part, unit in zip(self.fitted, units, strict=True)
        ]
        if not all(sound):
            kept = [False] * len(sound) if self.settings.can.has_global_model else sound
            self.fitted = list(compress(self.fitted, kept))
        for name in changes.voided:
            self.ledger.entries.pop(name, None)
        self.panel, self.plan = panel, {}
        for done, (part, unit) in enumerate(in_turn(self.fitted, self.units(panel.series))):
            part.forecaster.jobs = jobs
            try:
                part.advance(unit, self.ledger.off_plan(unit))
            except SetupError:
                raise
            except InputError:
                pass  # it catches up once mended; ``predict`` says why
            progress.reach((done + 1) / len(self.fitted))
        self._fit_the_rest(jobs)

    def predict(
        self, future: dict[str, Block] | None = None, on_grid: bool = False
    ) -> pd.DataFrame:
        """Intervals for the horizon after each series' last value. It issues nothing."""
        self.renew()
        asked = with_grid(self.settings) if on_grid else self.settings
        series = with_future(self.panel.series, future or {})
        tables, failures, shut = [], dict(self.failures), list[str]()
        attributes = self._attributes()
        if self.settings.can.takes_covariates:
            warn(*plan_notes(series, self.panel.exog_names, future or {}, self.settings))
        for part, unit in in_turn(self.fitted, self.units(series)):
            origins, wanted = lengths(unit)[:, None], targets(unit)
            try:
                block = part.forecast(unit, asked.levels)
            except SetupError:
                raise
            except InputError as error:
                failures |= {one.name: str(error) for one in wanted}
                continue
            lacking = self._lacking_future(unit, attributes)
            failures |= (
                part.calibration.failures(origins, [block], part.forecaster.findings) | lacking
            )
            table = interval_table(wanted, origins, [block], self.label, asked)
            tables.append(table[~table["unique_id"].isin(lacking)] if lacking else table)
            shut += [one.name for one, at in zip(wanted, block.closed, strict=True) if at.any()]
        if newcomers := borrowed(series, self.label, asked):
            tables += newcomers.values()
        self.unforecast = {n: cause for n, cause in failures.items() if n not in self.failures}
        report_failures(failures, any(map(len, tables)) or bool(shut), self.label)
        table = agreeing(in_order(tables, series), series, asked.describe())
        table = table.drop(columns="y")
        self.unbounded, self.plan = warn_of_infinite_bounds(table), future or {}
        warn(*self._notes(list(newcomers), shut))
        return table

    def forecast(self, future: dict[str, Block], replaces: bool = False) -> pd.DataFrame:
        """``predict``, and issue it if it is the first since an update, or ``replaces`` that."""
        table = self.predict(future)
        names = set(table["unique_id"].unique())
        if names := names if replaces else names & self.ledger.waiting:
            self._issue(table, names)
        return table

    def coverage(self) -> Coverage:
        return Coverage(self.ledger, self.panel.targets(), self.settings)

    def skipped(self) -> dict[str, str]:
        """The cause for each series that could not be fitted, or that the last forecast lacked."""
        return self.unforecast | self.failures

    def findings(self) -> Findings:
        """As of the last forecast."""
        findings = Findings.none()
        for part in self.fitted:
            findings.add(part.forecaster.findings)
        findings.special_days[:] = with_members_days(findings.special_days, self.panel.series)
        return findings

    def special_days(self) -> pd.DataFrame:
        self.renew()
        with one_blas_thread():
            for part, unit in zip(self.fitted, self.units(self.panel.series), strict=True):
                part.forecaster.forecasts(unit, lengths(unit)[:, None])
        columns = ["unique_id", "name", "effect", "spread", "unit", "seen"]
        table = pd.DataFrame(self.findings().special_days, columns=columns)
        return in_order([table], self.panel.series)

    def use_events(self, events: tuple[Event, ...]) -> bool:
        """Take a planner's new table in place of the old one, and say if it differs."""
        if events == self.settings.events:
            return False
        self.settings = self.settings.model_copy(update={"events": events})
        warn(*check_data(self.panel, self.settings))
        for part in self.fitted:
            part.forecaster.settings = self.settings
        self._await_forecasts()
        return True

    def check_future(self, future: dict[str, Block]) -> None:
        """Raise, before any training, if no series has the covariates that a forecast needs."""
        lacking = self._lacking_future(with_future(self.panel.series, future), self._attributes())
        if len(lacking) == len(self.panel.targets()):
            report_failures(lacking, False, self.label)

    def state(self) -> dict[str, Any]:
        return {
            "method": self.method,
            **settings_state(self.settings),
            "panel": self.panel.state(),
            "fitted": [part.state() for part in self.fitted],
            "failures": self.failures,
            "unforecast": self.unforecast,
            "unbounded": self.unbounded,
            "notebook": self.notebook.state(),
            "ledger": self.ledger.state(),
        }

    @classmethod
    def restore(cls, state: dict[str, Any], named: dict[str, Any]) -> Self:
        """``named`` has the user's own parts, if they are given again."""
        settings = restored_settings(state, named)
        trains = any(one.can.takes_learner for one in settings.sources)
        if trains and settings.learner not in ("mlp", "lightgbm"):
            raise InputError("a stored state cannot name a learner to import")
        model = cls(state["method"], settings, Panel.restore(state["panel"]))
        model.failures, model.unforecast = state["failures"], state["unforecast"]
        model.unbounded = state["unbounded"]
        model.notebook = Notebook(**state["notebook"])
        model.ledger.restore(state["ledger"])
        by_name = {one.name: one for one in model.panel.series}
        model.fitted = [Fitted.restore(part, by_name, settings) for part in state["fitted"]]
        return model

    def _rebuild(self, settings: Settings, jobs: int | None) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HorizonbandWarning)
            other = self.lived_again(settings, jobs)
        self.settings, self.fitted, self.failures = settings, other.fitted, other.failures

    def _notes(self, newcomers: list[str], shut: list[str]) -> list[str]:
        """What is new since the last forecast, and what has to be said every time."""
        series, findings = self.panel.targets(), self.findings()
        trained = {
            name: count
            for part in self.fitted
            if not part.follows
            for name, count in zip(part.starts, part.trained, strict=False)
        }
        closed = f"There is no forecast for the times at which {listing(shut)} never had a value."
        general = [
            *[borrowing_note(newcomers)] * bool(newcomers),
            *unseen_categories(self.panel, trained),
            *findings.idle_notes(self.panel.exog_names),
            *[closed] * bool(shut),
            *unchanged_notes(series) * self.settings.is_adaptive,
        ]
        troubles = {
            "skipped": {name: f"No forecast: {cause}." for name, cause in self.skipped().items()},
            "infinite": dict.fromkeys(self.unbounded, "A bound is infinite: too few past errors."),
            "stale": stale_causes(series),
        }
        news = self.notebook.news(series, findings, general, troubles)
        return [
            *news,
            *long_period_notes(series, self.settings.horizon) * (not self.settings.can.explains),
            *filter(None, [stale_note(series)]),
        ]

    def _fit_the_rest(self, jobs: int | None) -> None:
        series, settings = self.panel.series, self.settings
        self.fitted, self.failures = fit_the_rest(self.fitted, series, settings, self.ledger, jobs)
        for name in borrowed(series, self.label, settings):
            del self.failures[name]
        self._await_forecasts()

    def _await_forecasts(self) -> None:
        self.ledger.waiting = {one.name for one in self.panel.targets()}

    def _issue(self, table: pd.DataFrame, names: set[str]) -> None:
        """``table`` is the forecast that was made last."""
        series = with_future(self.panel.series, self.plan)
        found: dict[str, Any] = {one.name: (one, False, np.nan) for one in series}  # if borrowed
        for part, unit in zip(self.fitted, self.units(series), strict=True):
            chosen = np.array([one.name in names for one in targets(unit)])
            if chosen.any():
                part.issue(chosen)
                calibration = part.calibration
                rows = zip(targets(unit), calibration.closed, calibration.centres, strict=True)
                found |= {row[0].name: row for row in rows}
        closed = np.empty((len(names), self.settings.horizon), bool)
        issuing, centres = [], np.empty(closed.shape)
        for row, name in enumerate(sorted(names)):
            one, closed[row], centres[row] = found[name]
            issuing.append(one)
        self.ledger.enter(issuing, table, closed, centres)

    def units(self, series: list[Series]) -> list[list[Series]]:
        by_name = {one.name: one for one in series}
        return [part.unit(by_name, self.settings) for part in self.fitted]

    def _attributes(self) -> list[int]:
        """The covariates whose future need not be given."""
        return constant_columns(self.panel.series) if self.settings.can.takes_attributes else []

    def _lacking_future(self, unit: list[Series], constant: list[int]) -> dict[str, str]:
        if not self.settings.can.takes_covariates:
            return {}
        names, horizon = self.panel.exog_names, self.settings.horizon
        causes = {one.name: missing_future(one, names, horizon, constant) for one in targets(unit)}
        return {name: cause for name, cause in causes.items() if cause}

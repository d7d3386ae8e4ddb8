"""The forecaster that users hold."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from horizonband.api.arguments import Data, Levels, as_forecasters, as_levels, as_options, as_panel
from horizonband.data.panel import Block
from horizonband.errors import InputError, warn
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.results import Backtest
from horizonband.forecasters.rolling import Origins
from horizonband.live import state
from horizonband.live.explanation import effects_table, explain, parts_table, weights_table
from horizonband.live.model import Model
from horizonband.live.other_levels import forecast_at
from horizonband.live.own_ids import with_own_ids
from horizonband.live.scenarios import (
    USUAL_DRAWS,
    check_draws,
    scenario_table,
    thresholds,
    with_chances,
)
from horizonband.live.stored_parts import require_named
from horizonband.methods.catalog import changed_settings, label_of, method_settings, refuse_unread
from horizonband.methods.settings import Settings
from horizonband.reading.events import read_events
from horizonband.reading.plans import read_future

_NAMED = (
    "horizon",
    "forecaster",
    "forecaster_params",
    "calibrator",
    "calibrator_params",
    "combine",
    "pretrained",
    "lags",
    "epochs",
    "seed",
    "learner",
    "holidays",
    "events",
    "season",
    "minimum",
    "maximum",
    "together",
    "band",
    "first_step",
    "whole",
    "point",
)


class IntervalForecaster(BaseEstimator):
    """Prediction intervals for the next ``horizon`` steps of one series or many.

    Data is a long or wide DataFrame, a Series, an array or a path. Keyword arguments that come
    with data are reading options: ``time``, ``id``, ``target``, ``exog``, ``freq`` and so on.

    Args:
        horizon: Steps ahead.
        method: auto, aenbmimocqr, mimocqr, enbpi, enbcqr, arima or seasonal_naive.
        level: Coverage in percent, or several.
        forecaster: In place of the method's own: a built-in name, "module:Class", an instance,
            a scikit-learn regressor, or a DataFrame of forecasts.
        forecaster_params: The arguments of a forecaster that is given by name.
        calibrator: In place of the method's own, and given in the same ways.
        calibrator_params: The arguments of a calibrator that is given by name.
        combine: Further forecasters to mix with it, each given as ``forecaster`` is.
        pretrained: A Chronos model to combine it with: "amazon/chronos-2", or a folder.
        lags: Past values per input. By default from the frequency and the length.
        epochs: Passes over the training rows. By default from their number.
        seed: Of every random choice.
        learner: For the paper's methods: "mlp", "lightgbm", a scikit-learn regressor, a Keras
            model, or a function from a quantile to a regressor.
        holidays: Country whose public holidays are learnt, such as "US" or "GB-ENG".
        events: For auto, a table or a file of your own special days: ``name`` and ``date``, and
            optionally ``end``, ``before``, ``after`` and ``series``. Prophet's table serves too.
        season: A cycle length in steps, or several.
        minimum: The least that the target can be.
        maximum: The most that the target can be.
        together: Model the series jointly, each with the others' past as inputs.
        band: What the level promises: each "step", the whole "path", all "targets" of a step at
            once, the "total" over the horizon, the "cumulative" total at each step, or the "peak".
        first_step: The step at which a total or a peak starts.
        quantile: One-sided bounds such as 0.95, in place of ``level``.
        whole: Round the bounds outwards to whole numbers.
        point: The "median", or the "mean", which adds up over time and over series.
        settings: Any other part of the method, such as ``{"controller": "pid"}``.
        jobs: Cores to use. By default all.
    """

    def __init__(
        self,
        horizon: int,
        method: str = "auto",
        level: Levels = 90,
        *,
        forecaster: Any = None,
        forecaster_params: dict[str, Any] | None = None,
        calibrator: Any = None,
        calibrator_params: dict[str, Any] | None = None,
        combine: Sequence[Any] | None = None,
        pretrained: str | None = None,
        lags: int | None = None,
        epochs: int | None = None,
        seed: int = 0,
        learner: Any = "mlp",
        holidays: str | None = None,
        events: Any = None,
        season: int | Sequence[int] | None = None,
        minimum: float | None = None,
        maximum: float | None = None,
        together: bool = False,
        band: str = "step",
        first_step: int = 1,
        quantile: Levels | None = None,
        whole: bool = False,
        point: str = "median",
        settings: dict[str, Any] | None = None,
        jobs: int | None = None,
    ) -> None:
        self.horizon = horizon
        self.method = method
        self.level = level
        self.forecaster = forecaster
        self.forecaster_params = forecaster_params
        self.calibrator = calibrator
        self.calibrator_params = calibrator_params
        self.combine = combine
        self.pretrained = pretrained
        self.lags = lags
        self.epochs = epochs
        self.seed = seed
        self.learner = learner
        self.holidays = holidays
        self.events = events
        self.season = season
        self.minimum = minimum
        self.maximum = maximum
        self.together = together
        self.band = band
        self.first_step = first_step
        self.quantile = quantile
        self.whole = whole
        self.point = point
        self.settings = settings
        self.jobs = jobs

    def fit(self, data: Data, **reading: Any) -> Self:
        """Train and calibrate. A series that cannot be fitted is named in ``failures_``."""
        self.model_ = Model(self.method, self._settings(), as_panel(data, reading)).fit(self.jobs)
        return self

    def predict(
        self,
        future: Data | None = None,
        *,
        level: Levels | None = None,
        quantile: Levels | None = None,
        above: float | str | None = None,
        issue: bool = False,
        own_ids: bool = False,
        **reading: Any,
    ) -> pd.DataFrame:
        """``unique_id, ds, cutoff, step, method, level, point, lower, upper`` for the horizon.

        ``future`` has the coming values of the ``exog`` columns, unless the data had them.
        ``level`` or ``quantile`` asks for others than it was fitted with. ``own_ids`` adds the id
        columns of your data, and ``is_sum``. ``above`` adds ``p_above``, the chance of passing that
        number, or that column of ``future``.

        The first forecast after a fit or an update is the issued one, which is later judged and
        learnt from. Further ones are what-ifs, unless ``issue`` makes one replace it.
        """
        check_is_fitted(self)
        if level is not None and quantile is not None:
            raise InputError("give a level or a quantile, not both")
        model, asked = self.model_, self.model_.settings
        if level is not None or quantile is not None:
            given = {"levels": as_levels(90 if level is None else level), "quantile": quantile}
            asked = method_settings(model.method, changed_settings(model.method, asked) | given)
        options = as_options(reading, model.panel)
        limits = None if above is None else thresholds(above, future, options, model)
        has_covariates = model.panel.exog_names or not isinstance(above, str)
        plan = self._plan(future if has_covariates else None, reading)
        table = forecast_at(model, asked, plan, self.jobs, issue)
        table = table if limits is None else with_chances(model, table, limits)
        return with_own_ids(table, model.panel) if own_ids else table

    def scenarios(
        self,
        draws: int = USUAL_DRAWS,
        future: Data | None = None,
        *,
        own_ids: bool = False,
        **reading: Any,
    ) -> pd.DataFrame:
        """``unique_id, ds, scenario, value``: so many equally likely futures of all series.

        ``future`` and ``own_ids`` are as for ``predict``. The ``seed`` fixes the draws.
        """
        check_is_fitted(self)
        model = self.model_
        check_draws(draws, model.panel, model.settings)
        table = scenario_table(model, model.forecast(self._plan(future, reading)), draws)
        return with_own_ids(table, model.panel) if own_ids else table

    def predict_grid(self, future: Data | None = None, **reading: Any) -> pd.DataFrame:
        """The table of ``predict`` for a fixed grid of quantiles, from 0.005 to 0.995.

        Unless it was fitted with the setting ``grid``, the first call goes through the history.
        """
        check_is_fitted(self)
        self.model_.carry_grid(self.jobs)
        plan = self._plan(future, reading)
        if self.model_.ledger.waiting:
            self.model_.forecast(plan)
        return self.model_.predict(plan, on_grid=True)

    def explain(self, future: Data | None = None, **reading: Any) -> pd.DataFrame:
        """``unique_id, ds, part, amount``: the parts that add up to each point of ``predict``.

        They are associations in the data, and no proof of a cause.
        """
        check_is_fitted(self)
        plan = self._plan(future, reading)
        return parts_table(self.model_, explain(self.model_, plan), self.model_.predict(plan))

    def explain_weights(self, future: Data | None = None, **reading: Any) -> pd.DataFrame:
        """``unique_id, ds, member, weight``: what each member counts for in ``predict``."""
        check_is_fitted(self)
        return weights_table(self.model_, self.model_.predict(self._plan(future, reading)))

    def update(self, data: Data, *, events: Any = None, **reading: Any) -> Self:
        """Take the grown data or only its new rows, and learn from them without retraining.

        ``events`` replaces the whole table of events, past ones included.
        """
        check_is_fitted(self)
        panel = self.model_.merged(data, as_options(reading, self.model_.panel))
        if events is not None:
            self.model_.use_events(read_events(events))
            self.events = events
        self.model_.update(panel, self.jobs)
        return self

    def refit(self) -> Self:
        """Train anew on all the history that it holds, with its present parameters."""
        check_is_fitted(self)
        model = self.model_.refit(self.method, self._settings(), self.model_.panel)
        self.model_ = model.fit(self.jobs)
        return self

    def backtest(
        self,
        data: Data,
        test_size: int,
        *,
        stride: int | None = None,
        refit_every: int | None = None,
        against: Data | None = None,
        draws: int | None = None,
        plans: Data | None = None,
        **reading: Any,
    ) -> Backtest:
        """Train before the last ``test_size`` values, and forecast those block by block.

        ``stride`` is the number of steps between test origins, by default the horizon. The
        forecaster is trained again at each ``refit_every``-th of those, and the calibrator goes on.
        ``against`` is a table of your present forecast, to be judged beside this one. The result
        has ``summary``, ``metrics``, ``steps``, ``intervals``, ``failures`` and ``save(folder)``.
        With ``draws``, so many scenarios are scored in its ``scenarios``. ``plans`` has the
        covariates by ``cutoff``, as they were known then. This forecaster is left as it was.
        """
        settings = self._settings()
        methods = {label_of(self.method, settings): settings}
        panel = as_panel(data, reading, plans)
        origins = Origins(test_size, stride, refit_every)
        result = backtest(panel, methods, origins, self.jobs, against, draws)
        warn(*filter(None, [result.record["hindsight"]]))
        return result

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Store the state that ``load`` and ``horizonband forecast --state`` read.

        It is refused if another program has changed that state since this one loaded or saved it.
        """
        check_is_fitted(self)
        state.save(self.model_, Path(folder))

    @classmethod
    def load(
        cls,
        folder: str | os.PathLike[str],
        *,
        forecaster: Any = None,
        calibrator: Any = None,
        combine: Sequence[Any] | None = None,
    ) -> Self:
        """A state imports nothing by itself, so a part of your own has to be given again."""
        given = as_forecasters({"forecaster": forecaster, "combine": combine})
        model = state.load(Path(folder), calibrator=calibrator, **given)
        require_named(model.settings)
        changed = changed_settings(model.method, model.settings)
        changed.pop("levels", None)
        named: dict[str, Any] = {"horizon": 1} | {
            name: changed.pop(name) for name in _NAMED if name in changed
        }
        levels = list(model.settings.levels)
        level = levels[0] if len(levels) == 1 else levels
        if quantiles := list(changed.pop("quantile", ())):
            level, named["quantile"] = 90, quantiles[0] if len(quantiles) == 1 else quantiles
        loaded = cls(method=model.method, level=level, settings=changed or None, **named)
        loaded.model_ = model
        return loaded

    @property
    def failures_(self) -> dict[str, str]:
        """The cause for each series that has no forecast."""
        return self.model_.skipped()

    @property
    def notes_(self) -> pd.DataFrame:
        """``unique_id, kind, note, since``: all that held at the last ``predict``, new or not."""
        return self.model_.notebook.table()

    @property
    def special_days_(self) -> pd.DataFrame:
        """``unique_id, name, effect, spread, unit, seen`` for each special day that auto knows."""
        return self.model_.special_days()

    @property
    def covariate_effects_(self) -> pd.DataFrame:
        """``unique_id, covariate, change, effect, lower, upper, unit, summary`` from auto."""
        return effects_table(self.model_.panel, explain(self.model_))

    def _plan(self, future: Data | None, reading: dict[str, Any]) -> dict[str, Block]:
        panel = self.model_.panel
        options = as_options(reading, panel)
        return {} if future is None else read_future(future, options, panel)

    def _settings(self) -> Settings:
        named = {name: getattr(self, name) for name in _NAMED} | {"levels": as_levels(self.level)}
        if self.quantile is not None:
            if named["levels"] != [90]:
                raise InputError("give a level or a quantile, not both")
            named["quantile"] = self.quantile
        named = as_forecasters(named | (self.settings or {}))
        settings = method_settings(self.method, named)
        refuse_unread(named, [settings])
        return settings

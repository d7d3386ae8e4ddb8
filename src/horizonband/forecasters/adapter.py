"""Makes any forecaster of the public protocol one that the package can calibrate."""

import copy
import hashlib
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from horizonband import progress
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series, start_clocks
from horizonband.errors import Fault, InputError, warn
from horizonband.forecasters.base import Forecaster, lengths
from horizonband.forecasters.calls import Absent, Answer, Request, answers, call_fit, history_of
from horizonband.forecasters.past_origins import past_origins
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.forecasters.training_dates import training_dates
from horizonband.parallel import cores, in_processes
from horizonband.parts.loading import FORECASTER, name_of
from horizonband.parts.plain import NotPlain, put_back, state_of

PAST_ORIGINS = 100  # the budget of a forecaster that declares none
PARALLEL_FROM = 200  # forecasts; with fewer, starting the processes takes longer than the work


class Adapter(Forecaster):
    """A forecaster of the public protocol, made to look like a built-in one.

    It keeps each forecast until that has been scored, so that none is made twice.

    Attributes:
        dates: For each series, the date up to which the copy that serves it was trained.
    """

    STORED = ("trained", "strides", "revision", "dates")

    def __init__(self, settings: ForecasterSettings) -> None:
        super().__init__(settings)
        self.issued: dict[tuple[str, int], tuple[str, np.ndarray]] = {}  # with their inputs' digest
        self.revision: str | None = None  # of a model that can be pinned to one
        self._fitted: dict[float, Any] = {}  # by the date of training
        self._stored_fit: list[Any] = []  # the fitted models' attributes, if they were plain data

    @cached_property
    def unfitted(self) -> Any:
        settings = self.settings
        model = FORECASTER.make(settings.forecaster, settings.forecaster_params, settings.seed)
        if hasattr(model, "pin"):
            self.revision = model.pin(self.revision)
        return model

    def budget(self, series: int) -> int:
        """How many past forecasts of each series it can afford, in a panel of so many."""
        budget = self.settings.past_origins or getattr(self.unfitted, "past_origins", PAST_ORIGINS)
        return max(int(budget(series, self.settings.horizon) if callable(budget) else budget), 1)

    def fit(self, unit: list[Series]) -> Forecasts:
        horizon, budget = self.settings.horizon, self.budget(len(unit))
        return self.fit_at(unit, *past_origins(unit, horizon, budget, self._shortest(unit)))

    def fit_at(self, unit: list[Series], origins: np.ndarray, strides: np.ndarray) -> Forecasts:
        """A model that trains is fitted twice: before its past origins, and on everything."""
        self.trained, self.strides, shortest = lengths(unit), strides, self._shortest(unit)
        wanted, clocks = origins >= shortest[:, None], start_clocks(unit)
        first = np.where(wanted, origins, self.trained[:, None]).min(axis=1)
        dates = np.array(training_dates(clocks, ends := clocks + self.trained))
        self.dates = dates[np.searchsorted(dates, ends, side="right") - 1]
        early = np.array([(clocks + first)[self.dates == date].min() for date in self.dates])
        with progress.part(0, 0.95):
            earlier = self._trained_at(unit, early)
            # A class that keeps something for each series may need to have seen that one.
            for row in np.flatnonzero((early - clocks < shortest) & (early < clocks + first)):
                (answer,) = answers(
                    [Request(unit[row], first[row])], earlier[early[row]], self.settings
                )
                if isinstance(answer, Fault):
                    early[row], self.dates[row] = clocks[row] + first[row], ends[row]
            earlier = self._trained_at(unit, early, earlier)
            held_out = self._forecasts(
                unit, origins, wanted, [*map(earlier.get, early)], kept=False
            )
        self._fitted = self._trained_at(unit, self.dates)
        return held_out

    def forecasts(self, unit: list[Series], origins: np.ndarray) -> Forecasts:
        ends, wanted = {one.name: len(one) for one in unit}, origins <= lengths(unit)[:, None]
        forecasts = self._forecasts(unit, origins, wanted, self._models(unit), kept=True)
        has_plans = any(one.exog is not None for one in unit)  # whose forecasts settle later
        back = (2 if has_plans else 1) * self.settings.horizon
        pending = [key for key in self.issued if key[1] > ends[key[0]] - back]
        self.issued = {key: self.issued[key] for key in pending}
        return forecasts

    def state(self) -> dict[str, Any]:
        if self._fitted and hasattr(self.unfitted, "fit"):
            try:
                self._stored_fit = [state_of(self._fitted[date]) for date in np.unique(self.dates)]
            except NotPlain:
                self._stored_fit = []
        issued = [[*key, *entry] for key, entry in self.issued.items()]
        return super().state() | {"issued": issued, "fit": self._stored_fit}

    def restore(self, state: dict[str, Any]) -> Self:
        self.issued = {(name, origin): tuple(entry) for name, origin, *entry in state["issued"]}
        self._stored_fit = state["fit"]
        return super().restore(state)

    def _shortest(self, unit: list[Series]) -> np.ndarray:
        """The fewest values of each series that a past forecast is made from."""
        usual = lengths(unit) // (2 if hasattr(self.unfitted, "fit") else 3)
        return np.maximum(getattr(self.unfitted, "min_history", usual), np.ones_like(usual))

    def _models(self, unit: list[Series]) -> list[Any]:
        """The one that serves each series."""
        if not self._fitted and self._stored_fit:
            pairs = zip(np.unique(self.dates), self._stored_fit, strict=True)
            self._fitted = {at: put_back(copy.deepcopy(self.unfitted), one) for at, one in pairs}
        elif not self._fitted:
            if hasattr(self.unfitted, "fit"):
                warn(
                    f"The forecaster '{name_of(self.settings.forecaster)}' holds more than arrays "
                    "and plain data, which a state cannot keep, so it was fitted again."
                )
            self._fitted = self._trained_at(unit, self.dates)
        return [self._fitted[date] for date in self.dates]

    def _trained_at(
        self, unit: list[Series], dates: np.ndarray, known: dict[float, Any] | None = None
    ) -> dict[float, Any]:
        """For each of the series' dates, a copy that is fitted on the panel as it stood then."""
        if not hasattr(self.unfitted, "fit"):
            return dict.fromkeys(dates, self.unfitted)
        models, settings = dict(known or {}), self.settings
        shortest = self._shortest([one.head(n) for one, n in zip(unit, self.trained, strict=True)])
        quantiles = np.sort(settings.raw_quantiles)
        for date in np.setdiff1d(dates, [*models]):
            seen = np.minimum(np.floor(date - start_clocks(unit) + 1e-6).astype(int), self.trained)
            rows = np.flatnonzero(seen >= np.minimum(shortest[dates == date].min(), self.trained))
            try:
                model = models[date] = copy.deepcopy(self.unfitted)
                histories = [history_of(unit[row], seen[row], model, settings) for row in rows]
                call_fit(model, histories, settings.horizon, quantiles, settings.seed)
            except Exception as error:
                raise InputError(FORECASTER.fault(settings.forecaster, error)) from error
        return models

    def _forecasts(
        self,
        unit: list[Series],
        origins: np.ndarray,
        wanted: np.ndarray,
        models: list[Any],
        kept: bool,
    ) -> Forecasts:
        cells, found = np.argwhere(wanted).tolist(), dict[Any, Answer]()
        for model in {id(one): one for one in models}.values():
            asked = {
                (unit[r].name, int(origins[r, c])): Request(unit[r], int(origins[r, c]))
                for r, c in cells
                if models[r] is model
            }
            found |= self._through_store(asked, model) if kept else self._answers(asked, model)
        columns = np.argsort(np.argsort(self.settings.raw_quantiles))
        values = np.full((*origins.shape, self.settings.horizon, 1, len(columns)), np.nan)
        points_only = False
        for row, column in cells:
            name, origin = unit[row].name, int(origins[row, column])
            if isinstance(answer := found[name, origin], str):
                self.findings.causes.setdefault(name, {})[str(origin)] = answer
                fault = {} if isinstance(answer, Absent) else {answer: answer}
                self.findings.remark("unscored", name, fault)
            else:
                points_only = answer.shape[1] == 1
                values[row, column, :, 0] = answer if points_only else answer[:, columns]
        y = self.outcomes(unit, origins)
        return Forecasts(origins, values, y, strides=self.strides, points_only=points_only)

    def _through_store(self, asked: dict[Any, Request], model: Any) -> dict[Any, Answer]:
        """A forecast whose inputs were revised is made again, or else stays as it was."""
        digests = {key: self._digest(*request, model) for key, request in asked.items()}
        new = {k: one for k, one in asked.items() if self.issued.get(k, [""])[0] != digests[k]}
        found = self._answers(new, model)
        made = {k: (digests[k], one) for k, one in found.items() if not isinstance(one, str)}
        self.issued |= made
        return found | {key: self.issued[key][1] for key in asked if key in self.issued}

    def _answers(self, asked: dict[Any, Request], model: Any) -> dict[Any, Answer]:
        if hasattr(model, "pin"):  # it runs on threads of its own
            model.jobs = self.jobs
        is_large = getattr(model, "parallel", False) and len(asked) >= PARALLEL_FROM
        count = min(4 * (self.jobs or cores()), len(asked)) if is_large and self.jobs != 1 else 1
        keys = [list(asked)[start::count] for start in range(count)]
        work = partial(answers, model=model, settings=self.settings)
        results = in_processes(work, [[asked[key] for key in part] for part in keys], self.jobs)
        pairs = zip(keys, results, strict=True)
        return {key: one for part, found in pairs for key, one in zip(part, found, strict=True)}

    def _digest(self, series: Series, origin: int, model: Any) -> str:
        digest = hashlib.sha256(repr(getattr(model, "version", None)).encode())
        known = series.exog if self.settings.can.takes_covariates else None
        for values, end in (
            (series.y, origin),
            (series.past, origin),
            (known, origin + self.settings.horizon),
        ):
            digest.update(b"" if values is None else values[:end].tobytes())
        return digest.hexdigest()[:16]

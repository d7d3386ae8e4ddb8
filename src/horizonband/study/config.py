"""The workflow's configuration, validated before any job starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    PrivateAttr,
    StringConstraints,
    ValidationError,
    model_validator,
)

from horizonband.data.forecasts import Task
from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, describe
from horizonband.evaluation.seeds import method_of
from horizonband.methods.catalog import (
    AS_PUBLISHED,
    HALVES,
    METHODS,
    PAPER_METHODS,
    method_settings,
    pairings,
    refuse_unread,
)
from horizonband.methods.checks import check_refits, check_test_size
from horizonband.methods.settings import Settings
from horizonband.parts.loading import ROLES
from horizonband.study import sweeps

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Source = Literal[
    "nn5",
    "synthetic",
    "synthetic_steep",
    "level_jump",
    "noise_rise",
    "noise_fall",
    "slow_drift",
    "led_pair",
    "bundled",
    "tourism_monthly",
    "m4_hourly",
    "m5",
    "electricity_prices",
]
RESERVED = {"ablation", "extensions", "logs", "reference", "teaching"}  # folders and targets
RESERVED |= {"study", "all", "ingest", "stationarity", "train", "calibrate", "aggregate", "plot"}
VALIDATION = "-validation"  # ends the name of a dataset's validation part
# These say what is compared, or how the series are divided among jobs.
UNTUNED = {*Task.model_fields, *HALVES, "method", "band", "first_step", "together", "sample"}
UNTUNED |= {"strategy", "combine", "pretrained"}


class Dataset(ReadOptions):
    path: str | None = Field(None, description="A file of your own, or a folder of them.")
    source: Source | None = Field(None, description="Built-in data, instead of a path.")
    horizon: PositiveInt = Field(description="Steps per forecast.")
    test_size: PositiveInt = Field(description="Values at the end of each series to test on.")
    validation_size: PositiveInt | None = Field(
        None, description="Values before those, on which a variant is tuned. By default as many."
    )
    stride: PositiveInt | None = Field(
        None, description="Steps between test origins. By default the horizon."
    )
    refit_every: PositiveInt | None = Field(None, description="Train again at every n-th origin.")
    series: tuple[str, ...] | None = Field(None, description="Keep only these series.")
    keep_every: PositiveInt = Field(1, description="Keep the first series, and then every n-th.")
    series_per_job: PositiveInt | None = Field(None, description="Instead of the study's.")
    seeds: tuple[NonNegativeInt, ...] = Field(
        (0, 1, 2, 3, 4), min_length=1, description="One simulated series for each."
    )
    length: int = Field(1000, ge=20, description="Of a simulated series.")
    methods: tuple[Name, ...] | None = Field(None, description="Instead of the study's methods.")
    paper: bool = Field(False, description="Use the `paper` settings, not the package's defaults.")
    settings: dict[str, Any] = Field({}, description="Method settings for this dataset.")
    events: str | None = Field(None, description="A file of your own special days, for `auto`.")
    plans: str | None = Field(
        None, description="A file of the covariates by `cutoff`, as known then."
    )
    default: bool = Field(True, description="Whether the default target builds it.")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.path is None) == (self.source is None):
            raise ValueError("give either a path or a source")
        if self.source and (unused := self.model_fields_set & {*ReadOptions.model_fields, "plans"}):
            raise ValueError(f"{', '.join(sorted(unused))}: only a path has reading options")
        return self


class Validation(Dataset):
    """A dataset without its test part. Its own test part is the other's validation part."""

    unseen: PositiveInt


class Experiment(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    datasets: tuple[Name, ...] = Field(min_length=1, description="Where they are compared.")
    methods: tuple[Name, ...] = Field(min_length=1, description="The first is the yardstick.")
    recovery: bool = Field(False, description="Follow coverage from the start of the test part.")


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid")

    results: str = Field("results", description="Where everything is written.")
    seed: NonNegativeInt | list[NonNegativeInt] = Field(
        0, description="Seed of training and sampling. Several give repeats of each method."
    )
    levels: tuple[float, ...] = Field((90.0,), description="Coverage levels in percent.")
    quantile: tuple[float, ...] | float = Field((), description="Quantiles, in place of `levels`.")
    methods: tuple[Name, ...] = Field(("auto",), min_length=1, description="Methods or variants.")
    forecaster: str | tuple[str, ...] = Field(
        (), description="In place of each method's own. Several give a method each."
    )
    calibrator: str | tuple[str, ...] = Field(
        (), description="The same. Several of both give their product."
    )
    datasets: dict[Name, Dataset] = Field(min_length=1, description="Datasets by name.")
    paper: dict[str, Any] = Field({}, description="Method settings of the paper's protocol.")
    variants: dict[Name, dict[str, Any]] = Field(
        {},
        description="A `method` with some settings changed, under a name of its own. Lists sweep, "
        "and the grids in `tune` are [chosen from](../docs/research.md#tuning).",
    )
    adf_max_lag: NonNegativeInt | None = Field(40, description="`null` lets statsmodels choose.")
    series_per_job: PositiveInt | None = Field(
        None,
        description="Series in a job: 1, more beyond 2,000, or the profile's.",
    )
    series_per_shard: PositiveInt = Field(
        1000, description="The same for `auto`, beyond its `sample`."
    )
    ablation: dict[Name, Experiment] = Field({}, description="Comparisons of target `ablation`.")
    extensions: dict[Name, Experiment] = Field({}, description="Those of target `extensions`.")
    benchmark: dict[Name, Experiment] = Field({}, description="The rankings of target `benchmark`.")
    labels: dict[str, str] = Field(
        {}, description="Display names of methods and datasets, for figures and LaTeX tables."
    )
    formats: tuple[Literal["pdf", "svg"], ...] = Field((), description="Of figures, besides PNG.")
    extension_seeds: tuple[NonNegativeInt, ...] = Field(
        (0, 1, 2, 3, 4), min_length=1, description="Of the regression and anomaly measurements."
    )
    teaching: bool = Field(False, description="Whether the default target draws teaching figures.")
    reference: tuple[str, ...] = Field((), description="What target `reference` copies.")

    _runs: dict[str, dict[str, dict[str, Any]]] = PrivateAttr({})  # by dataset and name
    _listed: dict[tuple[str, Experiment | None], list[str]] = PrivateAttr({})
    # By dataset and tuned method: the values of each trial.
    _trials: dict[tuple[str, str], dict[str, dict[str, Any]]] = PrivateAttr({})

    @model_validator(mode="before")
    @classmethod
    def _no_method_settings(cls, given: Any) -> Any:
        if astray := sorted((Settings.model_fields.keys() - cls.model_fields.keys()) & {*given}):
            raise ValueError(
                f"{astray[0]}: no such setting at the top. Give it to a method under variants, or "
                "under a dataset's settings"
            )
        return given

    @property
    def first_seed(self) -> int:
        return self.seed[0] if isinstance(self.seed, list) else self.seed

    def experiments(self) -> list[Experiment]:
        return [*self.ablation.values(), *self.extensions.values(), *self.benchmark.values()]

    def methods_of(self, dataset: str) -> list[str]:
        """The runs in a dataset's own tables."""
        return self._listed[dataset, None]

    def own_runs(self, datasets: list[str]) -> dict[str, list[str]]:
        return {name: self.methods_of(name) for name in datasets}

    def runs_of(self, experiment: Experiment) -> dict[str, list[str]]:
        """A dataset that the configuration lacks has none."""
        return {name: self._listed.get((name, experiment), []) for name in experiment.datasets}

    def all_runs(self, dataset: str) -> list[str]:
        return list(self._runs[dataset])

    def trials(self, dataset: str, method: str) -> dict[str, dict[str, Any]]:
        """The values of each, if the method is tuned."""
        return self._trials.get((dataset, method), {})

    def trial_runs(self, dataset: str, run: str) -> dict[str, str]:
        """For each trial of a run's method, the run that has the same seed."""
        seed = run.removeprefix(method_of(run))
        return {trial: trial + seed for trial in self.trials(dataset, method_of(run))}

    def validation_runs(self, dataset: str, method: str) -> dict[str, list[str]]:
        runs = [run for run in self._runs[dataset] if method_of(run) == method]
        trials = [trial for run in runs for trial in self.trial_runs(dataset, run).values()]
        return {dataset + VALIDATION: trials}

    def settings(self, dataset: str, run: str) -> Settings:
        return self.settings_of(dataset, self._runs[dataset][run])

    def settings_of(self, dataset: str, own: dict[str, Any]) -> Settings:
        """The paper's protocol, then the method's parts, the dataset's settings, and ``own``."""
        data, own = self.datasets[dataset], dict(own)
        base = own.pop("method")
        common = {"seed": self.first_seed, "levels": self.levels, "horizon": data.horizon}
        common["quantile"] = self.quantile
        if data.events:
            common["events"] = data.events
        if data.paper and base in PAPER_METHODS:
            common |= self.paper | AS_PUBLISHED
        left_out = HALVES | {key[0] for key in sweeps.swept(data.settings)}
        shared = {name: value for name, value in data.settings.items() if name not in left_out}
        return method_settings(base, shared | own, common)

    def _variant(self, name: str) -> dict[str, Any]:
        own = {key: value for key, value in self.variants.get(name, {}).items() if key != "tune"}
        is_pair = name not in METHODS and HALVES & own.keys()
        return {"method": "auto" if is_pair else name} | own

    def _add_runs(self, dataset: str, experiment: Experiment | None) -> None:
        """A variant stays as defined. The study's other methods get the halves that are named."""
        data, defined = self.datasets[dataset], {}
        shared = {name: value for name, value in data.settings.items() if name not in HALVES}
        shared = ({"seed": self.seed} if isinstance(self.seed, list) else {}) | shared
        halves = [
            np.ravel(data.settings.get(r.word, getattr(self, r.word))).tolist() for r in ROLES
        ]
        sweeps.check_size(len(halves[0]) * len(halves[1]))
        for name in experiment.methods if experiment else data.methods or self.methods:
            if experiment or name in self.variants or not any(halves):
                defined[name] = shared | self._variant(name)
            else:
                pairs = pairings([name], halves[0], halves[1], {}).items()
                defined |= {label: shared | own | {"method": base} for label, (base, own) in pairs}
        sweeps.check_size(sum(map(sweeps.size, defined.values())))

        def read(own: dict[str, Any]) -> dict[str, Any]:
            settings = self.settings_of(dataset, own)
            check_test_size(data.test_size, settings)
            return settings.describe()

        known, listed, trials = (
            self._runs.setdefault(dataset, {}),
            dict[str, Any](),
            dict[str, Any](),
        )
        for name, given in defined.items():
            with _named(f"datasets.{dataset}, {name}"):
                listed |= (runs := sweeps.sweep(name, given, read))
                if (grids := self.variants.get(name, {}).get("tune")) is not None:
                    trials |= self._add_trials(dataset, runs, grids)
        sweeps.check_size(len(listed) + len(trials))
        for name, own in (listed | trials).items():
            if known.setdefault(name, own) != own and read(known[name]) != read(own):
                raise InputError(f"on {dataset}, the name '{name}' stands for two methods")
        self._listed[dataset, experiment] = list(listed)
        if trials:
            self._runs.setdefault(dataset + VALIDATION, {}).update(trials)

    def _add_trials(self, dataset: str, runs: dict[str, Any], grids: Any) -> dict[str, Any]:
        """The runs of all trials, each with its settings."""
        found = {}
        for run, own in runs.items():
            trials = self._trials[dataset, method_of(run)] = sweeps.trials(method_of(run), grids)
            for trial, name in self.trial_runs(dataset, run).items():
                if fixed := sorted(trials[trial].keys() & UNTUNED):
                    raise InputError(f"tune: {fixed[0]} cannot be tuned. Give it beside tune")
                found[name] = sweeps.merged(own, trials[trial])
                settings = self.settings_of(dataset, found[name])
                if unread := sorted(trials[trial].keys() - settings.describe().keys()):
                    raise InputError(f"tune: {unread[0]} has no effect on this method")
        return found

    def _add_validation_parts(self) -> None:
        for name, data in [*self.datasets.items()]:
            if name + VALIDATION in self._runs:
                part = {"test_size": data.validation_size or data.test_size, "default": False}
                given = data.model_dump(exclude_unset=True) | part
                self.datasets[name + VALIDATION] = Validation(**given, unseen=data.test_size)
                self._listed[name + VALIDATION, None] = self.all_runs(name + VALIDATION)
                check_test_size(given["test_size"], self.settings(name, self.all_runs(name)[0]))
            elif data.validation_size and not self.experiments():
                raise ValueError(f"datasets.{name}: validation_size needs a variant with tune")

    @model_validator(mode="after")
    def _all_runs_are_possible(self) -> Self:
        if taken := RESERVED & set(self.datasets):
            raise ValueError(
                f"datasets: the name '{taken.pop()}' is taken by a target of the workflow"
            )
        if taken := {name + VALIDATION for name in self.datasets} & set(self.datasets):
            raise ValueError(f"datasets: the name '{taken.pop()}' is taken by a validation part")
        sweeps.swept({"seed": self.seed})
        _check("levels", {"method": "auto", "levels": self.levels})
        _check("quantile", {"method": "auto", "quantile": self.quantile})
        if self.quantile != () and self.levels != (90,):
            raise ValueError("give levels or quantile, not both")
        with _named("paper"):
            refuse_unread(self.paper, [method_settings("aenbmimocqr", self.paper)])
        for name in self.variants:
            _check(f"variants.{name}", self._variant(name))
        for dataset, data in self.datasets.items():
            for experiment in [
                None,
                *(one for one in self.experiments() if dataset in one.datasets),
            ]:
                self._add_runs(dataset, experiment)
            used = [self.settings(dataset, method) for method in self.methods_of(dataset)]
            check_refits(
                data.refit_every, (self.settings(dataset, n) for n in self.all_runs(dataset))
            )
            halves = {word: getattr(self, word) or None for word in HALVES}
            refuse_unread(halves | data.settings, used)
            if len({bool(one.quantile) for one in used}) > 1:
                raise ValueError(
                    f"datasets.{dataset}: some methods give quantiles, and some levels"
                )
        self._add_validation_parts()
        self._check_labels()
        return self

    def _check_labels(self) -> None:
        names = {method_of(run) for runs in self._runs.values() for run in runs}
        known = {*names, *self.datasets, *METHODS, *self.variants}
        if unknown := sorted(self.labels.keys() - known):
            raise ValueError(f"labels: there is no method or dataset '{unknown[0]}'")
        for runs in self._listed.values():
            shown = [self.labels.get(name, name) for name in dict.fromkeys(map(method_of, runs))]
            if len(set(shown)) < len(shown):
                raise ValueError(f"labels: two methods are called '{max(shown, key=shown.count)}'")


@contextmanager
def _named(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ValueError(f"{key}: {error}") from None


def _check(key: str, given: dict[str, Any]) -> None:
    def settings(own: dict[str, Any]) -> Settings:
        return method_settings(own["method"], {k: v for k, v in own.items() if k != "method"})

    with _named(key):
        runs = sweeps.sweep(key, given, lambda own: own).values()
        refuse_unread(given, map(settings, runs))


def load(config: dict[str, Any]) -> Config:
    try:
        return Config(**config)
    except ValidationError as error:
        raise InputError(f"Invalid configuration. {describe(error)}") from None

"""The workflow's configuration, validated before any job starts."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    StringConstraints,
    ValidationError,
    model_validator,
)

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, describe
from horizonband.methods.catalog import (
    HALVES,
    METHODS,
    PAPER_METHODS,
    method_settings,
    pairings,
    refuse_unread,
)
from horizonband.methods.checks import check_test_size
from horizonband.methods.settings import Settings
from horizonband.parts.loading import ROLES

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
]
RESERVED = {"ablation", "extensions", "logs", "reference", "teaching"}  # folders and targets
RESERVED |= {"study", "all", "ingest", "stationarity", "train", "calibrate", "aggregate", "plot"}


class Dataset(ReadOptions):
    path: str | None = Field(None, description="A file of your own, or a folder of them.")
    source: Source | None = Field(None, description="Built-in data, instead of a path.")
    horizon: PositiveInt = Field(description="Steps per forecast.")
    test_size: PositiveInt = Field(description="Values at the end of each series to test on.")
    stride: PositiveInt | None = Field(
        None, description="Steps between test origins. By default the horizon."
    )
    series: tuple[str, ...] | None = Field(None, description="Keep only these series.")
    seeds: tuple[NonNegativeInt, ...] = Field(
        (0, 1, 2, 3, 4), min_length=1, description="One simulated series for each."
    )
    length: int = Field(1000, ge=20, description="Of a simulated series.")
    methods: tuple[Name, ...] | None = Field(None, description="Instead of the study's methods.")
    paper: bool = Field(False, description="Use the `paper` settings, not the package's defaults.")
    settings: dict[str, Any] = Field({}, description="Method settings for this dataset.")
    events: str | None = Field(None, description="A file of your own special days, for `auto`.")
    default: bool = Field(True, description="Whether the default target builds it.")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.path is None) == (self.source is None):
            raise ValueError("give either a path or a source")
        if self.source and (unused := self.model_fields_set & set(ReadOptions.model_fields)):
            raise ValueError(f"{', '.join(sorted(unused))}: only a path has reading options")
        return self


class Experiment(BaseModel):
    model_config = ConfigDict(extra="forbid")

    datasets: tuple[Name, ...] = Field(min_length=1, description="Where they are compared.")
    methods: tuple[Name, ...] = Field(min_length=1, description="The first is the yardstick.")
    recovery: bool = Field(False, description="Follow coverage from the start of the test part.")


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid")

    results: str = Field("results", description="Where everything is written.")
    seed: NonNegativeInt = Field(0, description="Seed of training and sampling.")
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
        {}, description="A `method` with some settings changed, under a name of its own."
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
    extension_seeds: tuple[NonNegativeInt, ...] = Field(
        (0, 1, 2, 3, 4), min_length=1, description="Of the regression and anomaly measurements."
    )
    teaching: bool = Field(False, description="Whether the default target draws teaching figures.")
    reference: tuple[str, ...] = Field((), description="What target `reference` copies.")

    def methods_of(self, dataset: str) -> list[str]:
        return list(self._runs(self.datasets[dataset]))

    def definition(self, dataset: str, method: str) -> tuple[str, dict[str, Any]]:
        """The named method that a name in the tables stands for, and the settings of its own."""
        return self._runs(self.datasets[dataset]).get(method) or self._variant(method)

    def _variant(self, name: str) -> tuple[str, dict[str, Any]]:
        own = dict(self.variants.get(name, {}))
        is_pair = name not in METHODS and HALVES & own.keys()
        return own.pop("method", "auto" if is_pair else name), own

    def _runs(self, data: Dataset) -> dict[str, tuple[str, dict[str, Any]]]:
        """A variant stays as defined. Any other method gets the halves that are named."""
        runs: dict[str, tuple[str, dict[str, Any]]] = {}
        halves = [
            np.ravel(data.settings.get(r.word, getattr(self, r.word))).tolist() for r in ROLES
        ]
        for name in data.methods or self.methods:
            is_defined = name in self.variants or not any(halves)
            runs |= (
                {name: self._variant(name)}
                if is_defined
                else pairings([name], halves[0], halves[1], {})
            )
        return runs

    def settings(self, dataset: str, method: str) -> Settings:
        """The paper's protocol, then the method's parts, the dataset's settings, the variant's."""
        return self.settings_of(dataset, *self.definition(dataset, method))

    def settings_of(self, dataset: str, base: str, variant: dict[str, Any]) -> Settings:
        data = self.datasets[dataset]
        common = {"seed": self.seed, "levels": self.levels, "horizon": data.horizon}
        common["probabilities"] = np.ravel(self.quantile).tolist()
        if data.events:
            common["events"] = data.events
        if data.paper and base in PAPER_METHODS:
            common |= self.paper
        shared = {name: value for name, value in data.settings.items() if name not in HALVES}
        settings = method_settings(base, shared | variant, common)
        return settings.for_sums() if data.sum_by else settings

    @model_validator(mode="after")
    def _all_runs_are_possible(self) -> Self:
        if taken := RESERVED & set(self.datasets):
            raise ValueError(
                f"datasets: the name '{taken.pop()}' is taken by a target of the workflow"
            )
        _check("levels", "auto", {"levels": self.levels})
        _check("quantile", "auto", {"quantile": self.quantile})
        if self.quantile != () and self.levels != (90,):
            raise ValueError("give levels or quantile, not both")
        _check("paper", "aenbmimocqr", self.paper)
        for name in self.variants:
            _check(f"variants.{name}", *self._variant(name))
        runs = [(data, method) for data in self.datasets for method in self.methods_of(data)]
        for experiment in (*self.ablation.values(), *self.extensions.values()):
            # A dataset that is missing only matters to the experiment's own target.
            present = [data for data in experiment.datasets if data in self.datasets]
            runs += [(data, method) for data in present for method in experiment.methods]
        for dataset, method in runs:
            try:
                check_test_size(self.datasets[dataset].test_size, self.settings(dataset, method))
            except InputError as error:
                raise ValueError(f"datasets.{dataset}, {method}: {error}") from None
        for dataset, data in self.datasets.items():
            used = [self.settings(dataset, method) for method in self.methods_of(dataset)]
            halves = {word: getattr(self, word) or None for word in HALVES}
            refuse_unread(halves | data.settings, used)
            if len({bool(one.probabilities) for one in used}) > 1:
                raise ValueError(
                    f"datasets.{dataset}: some methods give quantiles, and some levels"
                )
        return self


def _check(key: str, method: str, own: dict[str, Any]) -> None:
    try:
        refuse_unread(own, [method_settings(method, own)])
    except InputError as error:
        raise ValueError(f"{key}: {error}") from None


def load(config: dict[str, Any]) -> Config:
    try:
        return Config(**config)
    except ValidationError as error:
        raise InputError(f"Invalid configuration. {describe(error)}") from None

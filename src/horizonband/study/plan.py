"""What each rule needs: its files, and as parameters only the settings and code that it uses."""

import hashlib
import json
import os
from collections.abc import Callable
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from horizonband.data.archive import file_digest, read_json, read_tree
from horizonband.data.forecasts import USUAL_LEVEL
from horizonband.data.panel import Panel
from horizonband.data.public import PUBLIC
from horizonband.errors import InputError
from horizonband.evaluation.metrics import given_seasons
from horizonband.evaluation.published import unlike_the_paper
from horizonband.evaluation.seeds import method_of
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import display_names
from horizonband.methods.checks import check_data
from horizonband.methods.settings import Settings
from horizonband.parts.loading import CALIBRATOR, FORECASTER, ON_LAGS
from horizonband.reporting.looks import assign
from horizonband.study.config import Config
from horizonband.study.digests import code_digest, learner_digest, part_digest

RAW = "data/raw"  # where downloads go
WHOLE = "all"  # the part that holds every series of a dataset


def task(stage: str, *modules: str, depends_on: Any = None, **arguments: Any) -> str:
    """A job as one string, which Snakemake compares with the last run's.

    ``stage`` is a module of this package and a function in it. ``depends_on`` is a digest of
    anything else that the result depends on.
    """
    digest = code_digest(f"horizonband.study.{stage.partition('.')[0]}", *modules)
    job = {"stage": stage, "code": digest, "depends_on": depends_on, "arguments": arguments}
    return json.dumps(job, sort_keys=True)


def _forecaster_digest(settings: Settings) -> Any:
    if settings.added:
        return [_forecaster_digest(one) for one in settings.sources]
    if settings.can.takes_learner:
        return learner_digest(settings.learner)
    return part_digest(FORECASTER, settings.forecaster)


def _forecaster_modules(settings: Settings) -> list[str]:
    parts = (settings, *settings.sources)
    names = {one.can.forecaster for one in parts}
    names |= {ON_LAGS for one in parts if FORECASTER.is_users(one.forecaster)}
    return sorted(name.partition(":")[0] for name in names)


def _methods(runs: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(method_of(run) for names in runs.values() for run in names))


class Plan:
    def __init__(self, config: Config, series_per_job: int | None = None) -> None:
        """``series_per_job`` is the profile's, and holds unless the configuration has its own."""
        self.config, self.series_per_job = config, config.series_per_job or series_per_job
        self.notes: dict[str, list[str]] = {}  # of each dataset that has been checked
        self.ingest = cache(self._ingest)
        self.settings = cache(config.settings)
        self.forecasters = cache(self._forecasters)
        self.shard = cache(partial(self._or_trials, self._shard))
        self.train = cache(self._train)
        self.calibrate = cache(partial(self._or_trials, self._calibrate))

    def default_datasets(self) -> list[str]:
        return [name for name, dataset in self.config.datasets.items() if dataset.default]

    def source_files(self, name: str) -> list[str]:
        dataset = self.config.datasets[name]
        if dataset.path:
            files = sorted(str(one) for one in Path(dataset.path).glob("[!._]*") if one.is_file())
            data = files if Path(dataset.path).is_dir() else [dataset.path]
            return [*data, dataset.plans] if dataset.plans else data
        if dataset.source not in PUBLIC:
            return []
        fetched = Path(RAW, PUBLIC[dataset.source].file)
        copy = Path(os.environ.get("HORIZONBAND_DATA", RAW)) / fetched.name
        return [str(copy if copy.exists() and not fetched.exists() else fetched)]

    def experiment_of(self, name: str) -> str | None:
        """The paper's experiment that a dataset repeats, if any."""
        dataset = self.config.datasets[name]
        return dataset.source if dataset.paper and dataset.source in ("nn5", "synthetic") else None

    def check(self, folder: str, name: str) -> None:
        """Once a dataset has been read, refuse the methods that do not suit it."""
        if name in self.notes:
            return
        panel, notes = Panel.restore(read_tree(Path(folder) / f"{WHOLE}.npz")), []
        for method in self.config.all_runs(name):
            try:
                notes += check_data(panel, self.settings(name, method))
            except InputError as error:
                raise InputError(f"datasets.{name}, {method}: {error}") from None
        self.notes[name] = [f"{name}: {note}" for note in dict.fromkeys(notes)]

    def parts(self, folder: str, name: str, method: str | None = None) -> list[str]:
        """The pieces that a method is run on. One with a global model has a sample and shards."""
        settings = self.settings(name, method) if method else None
        if settings and settings.can.has_global_model:
            return read_json(Path(folder) / "shards.json")[str(settings.sample)]
        if settings and (settings.together or settings.can.takes_panel):
            return [WHOLE]
        return read_json(Path(folder) / "parts.json")

    def _ingest(self, name: str) -> str:
        unused = {"path", "horizon", "methods", "paper", "settings", "events", "default"}
        unused |= {"stride", "refit_every", "validation_size"}
        dataset = self.config.datasets[name].model_dump(mode="json", exclude=unused)
        samples = {Settings().sample} | {
            self.settings(name, m).sample for m in self.config.all_runs(name)
        }
        # Snakemake compares the content of an input only if its date is newer.
        files = map(Path, self.source_files(name))
        awaited = PUBLIC[dataset["source"]].sha256 if dataset["source"] in PUBLIC else ""
        content = "".join(file_digest(path) if path.is_file() else awaited for path in files)
        return task(
            "ingest.ingest",
            depends_on=content,
            dataset=dataset,
            series_per_job=dataset.pop("series_per_job") or self.series_per_job,
            series_per_shard=self.config.series_per_shard,
            samples=sorted(samples),
        )

    def score(self, name: str, method: str) -> str:
        test_size, settings = self.config.datasets[name].test_size, self.settings(name, method)
        kind = {
            "together": settings.together,
            "promise": settings.model_dump(include={"band", "horizon", "first_step"}),
        }
        used = [self.settings(name, run).describe() for run in self.config.methods_of(name)]
        return task("score.score_part", test_size=test_size, seasons=given_seasons(used), **kind)

    def aggregate(self, name: str) -> str:
        used = [[m, self.settings(name, m).describe()] for m in self.config.methods_of(name)]
        made_from = {run: self._made_from(name, run) for run in self.config.methods_of(name)}
        return task("aggregate.tables", methods=used, made_from=made_from, **self._test_part(name))

    def _made_from(self, name: str, run: str) -> dict[str, Any]:
        """What was trained for a run, with the digests of all the code that made its intervals."""
        settings, trained = self.settings(name, run), {}
        for folder in self.forecasters(name, run):
            job = json.loads(self.train(name, folder))
            trained[folder] = {"code": job["code"], "settings": job["arguments"]["settings"]}
        return {
            "trained": trained,
            "calibration_code": json.loads(self._calibrate(name, run, run))["code"],
            "forecaster_digest": _forecaster_digest(settings),
            "calibrator_digest": part_digest(CALIBRATOR, settings.calibrator),
        }

    def published(self, name: str) -> str:
        data, unlike = self.config.datasets[name], {}
        for run in self.config.methods_of(name):
            used = self.settings(name, run).describe()
            unlike[method_of(run)] = unlike_the_paper(
                used, data.test_size, data.stride, data.length
            )
        return task("aggregate.published", experiment=self.experiment_of(name), unlike=unlike)

    def ranking(self, runs: dict[str, list[str]]) -> str:
        trainings = {
            name: {run: self.forecasters(name, run) for run in runs[name]} for name in runs
        }
        return self.experiment("ranking.rank", runs, trainings=trainings)

    def figure(self, stage: str, runs: dict[str, list[str]], **arguments: Any) -> str:
        """A figure depends on the looks and display names of its own methods alone."""
        looks = self.looks(runs)
        used = {method_of(r): self.settings(d, r).describe() for d in runs for r in runs[d]}
        labels = display_names(used) | {
            name: label for name, label in self.config.labels.items() if name in {*looks, *runs}
        }
        return task(stage, style={"looks": looks, "labels": labels}, **arguments)

    def looks(self, runs: dict[str, list[str]]) -> dict[str, int]:
        return {name: self._looks[name] for name in _methods(runs)}

    @cached_property
    def _looks(self) -> dict[str, int]:
        config = self.config
        groups = [config.own_runs([name]) for name in config.datasets]
        return assign(map(_methods, [*groups, *map(config.runs_of, config.experiments())]))

    def experiment(self, stage: str, runs: dict[str, list[str]], **arguments: Any) -> str:
        used = {
            name: [[run, self.settings(name, run).describe()] for run in names]
            for name, names in runs.items()
        }
        return task(stage, runs=used, **arguments)

    def _test_part(self, name: str) -> dict[str, Any]:
        return self.config.datasets[name].model_dump(include={*Origins._fields})

    def _forecasters(self, name: str, method: str) -> list[str]:
        """The folder of each level's training, or of all. Methods that train alike share them."""
        runs = self.config.trial_runs(name, method).values() or [method]
        return [self._folder(name, one) for r in runs for one in self.settings(name, r).by_level()]

    def _or_trials(self, task_of: Callable[[str, str, str], str], name: str, run: str) -> str:
        """``task_of`` takes the run whose settings are used, and the name that the rows get."""
        if not (trials := self.config.trial_runs(name, run)):
            return task_of(name, run, run)
        tasks = {trial: json.loads(task_of(name, own, run)) for trial, own in trials.items()}
        return json.dumps({"trials": tasks}, sort_keys=True)

    def choose(self, name: str, method: str) -> str:
        return task("tuning.choose", trials=[*self.config.trials(name, method).items()])

    def _folder(self, name: str, settings: Settings) -> str:
        ours, usual = settings.for_training(), self._usual_training(name, settings)
        folder = settings.training_name
        if settings.can.takes_learner and not settings.quantile:
            level = ours.pop("levels")[0]
            folder += "" if level == USUAL_LEVEL else f"-level{level:g}"
        changed = {key: ours[key] for key in sorted(ours) if ours[key] != usual.get(key)}
        suffix = hashlib.sha256(repr(changed).encode()).hexdigest()[:6]
        return f"{folder}-{suffix}" if changed else folder

    def _usual_training(self, name: str, settings: Settings) -> dict[str, Any]:
        """What a folder without a suffix holds. No variant has a say in it."""
        base, parts = "aenbmimocqr", settings.model_dump(include={"strategy", "loss", "holdout"})
        if settings.can.is_open:
            base, parts = "seasonal_naive", {"forecaster": settings.forecaster_label}
        elif not settings.can.takes_learner:
            base = settings.strategy
        try:
            return (
                self.config.settings_of(name, {"method": base})
                .model_copy(update=parts)
                .for_training()
            )
        except InputError:  # the dataset's settings suit its variants alone
            return {}

    def _shard(self, name: str, run: str, method: str) -> str:
        settings: Settings = self.settings(name, run)
        return task(
            "shard.forecast",
            *_forecaster_modules(settings),
            depends_on=[
                settings.can,
                _forecaster_digest(settings),
                part_digest(CALIBRATOR, settings.calibrator),
            ],
            method=method,
            settings=settings.describe(),
            **self._test_part(name),
        )

    def _train(self, name: str, forecaster: str) -> str:
        settings = next(
            one
            for run in self.config.all_runs(name)
            if forecaster in self.forecasters(name, run)
            for one in self.settings(name, run).by_level()
            if self._folder(name, one) == forecaster
        )
        can, origins = settings.can, self._test_part(name)
        if not (can.scores_blocks_only or can.is_open or origins["refit_every"]):
            origins["stride"] = 1  # it forecasts from every origin, so any stride can share it
        return task(
            "train.train",
            *_forecaster_modules(settings),
            depends_on=[can, _forecaster_digest(settings)],
            settings=settings.for_training(),
            **origins,
        )

    def _calibrate(self, name: str, run: str, method: str) -> str:
        settings: Settings = self.settings(name, run)
        structure = {"strategy": settings.strategy, "together": settings.together}
        structure |= {
            n: v
            for n, v in settings.for_training().items()
            if n in ("forecaster", "past_origins", "combine", "pretrained")
        }
        return task(
            "calibrate.calibrate",
            depends_on=[settings.can, part_digest(CALIBRATOR, settings.calibrator)],
            method=method,
            settings=settings.for_calibration() | structure,
            trainings=self.forecasters(name, run),
            **self._test_part(name),
        )

import atexit
import re
import sys
from pathlib import Path

from filelock import FileLock, Timeout

from horizonband.data.public import PUBLIC
from horizonband.errors import InputError
from horizonband.evaluation.seeds import method_of
from horizonband.study import runner
from horizonband.study.config import load
from horizonband.study.plan import RAW, WHOLE, Plan, task

try:
    STUDY = load(config)
except InputError as error:
    raise WorkflowError(str(error)) from None

# A workflow that has this one as a module may have environments of its own.
if not workflow.modifier.parent_modifier and workflow.deployment_settings.deployment_method:
    raise WorkflowError(
        "No rule declares an environment, so --sdm would have no effect. Leave it out, and run "
        "Snakemake in .venv or in the environment of environment.yml."
    )

PLAN = Plan(STUDY, workflow.resource_settings.overwrite_scatter.get("series_per_job"))
RESULTS = STUDY.results
OUT = f"{RESULTS}/{{dataset}}"
WORK = f"{OUT}/work"
LOGS = f"{RESULTS}/logs"
FIGURES = ["picp_boxplot", "coverage_width", "coverage_by_step", "rolling_coverage", "examples"]
SUITE = f"{RESULTS}/{{suite}}"
TEACHING = expand(
    f"{RESULTS}/teaching/{{name}}.png",
    name="marginal_99 conditional_99 marginal_90 conditional_90 split_99 split_cqr_99".split(),
)
SHARD = r"shard-\d+-\d+"
PROBLEMS = []
# Unlike Snakemake's own lock, this one ends with its process: a killed run needs no --unlock.
LOCK = FileLock(Path(RESULTS).resolve() / ".lock", thread_local=False)
# Judge an input by its content, not its date, whatever its size.
if workflow.dag_settings:
    workflow.dag_settings.max_checksum_file_size = 4_000_000_000


wildcard_constraints:
    dataset="|".join(STUDY.datasets),
    forecaster="[^/]+",
    method="[^/]+",
    part="[^/]+",
    suite="ablation|extensions",
    experiment="[^/.]+",


def run_job(params, input, output, log):
    try:
        runner.run(params.task, input, output, log)
    except InputError as error:
        PROBLEMS.append(str(error))
        raise WorkflowError(str(error)) from None


def locking(find_task):
    """Take the lock when the first job is planned: a module gets no onstart of its own."""

    def find(wildcards):
        if workflow.is_main_process and not workflow.dryrun and not LOCK.is_locked:
            begin()
        return find_task(wildcards)

    return find


def begin():
    Path(RESULTS).mkdir(parents=True, exist_ok=True)
    try:
        LOCK.acquire(timeout=0)
    except Timeout:
        raise WorkflowError(f"Another run is writing to {RESULTS}.") from None
    atexit.register(finish)
    # A module, or a Snakefile that is named with -s, is given no profile. Jobs share one process
    # so that TensorFlow is imported once, and each choice of a job looks at a few that wait.
    if workflow.execution_settings:  # there are none for a report
        workflow.execution_settings.use_threads = True
        workflow.scheduling_settings.subsample = workflow.scheduling_settings.subsample or 64
    logger.addFilter(runner.Quietly())


def finish():
    results = Path(LOCK.lock_file).parent
    runner.record_run_times(results / "logs")
    notes = [note for notes in PLAN.notes.values() for note in notes]
    for line in notes + runner.notices(results, STUDY.datasets) + PROBLEMS:
        print(line, file=sys.stderr)


def parts_of(dataset, method=None):
    if dataset not in STUDY.datasets:
        raise WorkflowError(f"There is no dataset '{dataset}' in the configuration.")
    folder = checkpoints.ingest_dataset.get(dataset=dataset).output[0]
    try:
        if workflow.is_main_process:
            PLAN.check(folder, dataset)
    except InputError as error:
        raise WorkflowError(str(error)) from None
    return PLAN.parts(folder, dataset, method)


def in_formats(stem):
    """The further files of a figure, besides its PNG."""
    return [f"{stem}.{ending}" for ending in dict.fromkeys(STUDY.formats)]


def per_part(pattern, dataset, methods):
    parts_of(dataset)  # which refuses a dataset that is not there
    return [
        pattern.format(dataset=dataset, method=method, part=part)
        for method in methods
        for part in parts_of(dataset, method)
    ]


def study_parts(pattern):
    return lambda w: per_part(pattern, w.dataset, STUDY.methods_of(w.dataset))


def whole_panel(wildcards):
    parts_of(wildcards.dataset)
    return f"{WORK}/parts/{WHOLE}.npz".format(dataset=wildcards.dataset)


def raw_forecasts(dataset, method, part):
    folders = dict.fromkeys(PLAN.forecasters(dataset, method))
    return [f"{RESULTS}/{dataset}/work/forecasts/{folder}/{part}.npz" for folder in folders]


def choices(dataset, runs):
    """The tables that say which trial was chosen, for those runs that are tuned."""
    methods = dict.fromkeys(map(method_of, runs))
    return [f"{RESULTS}/{dataset}/tuning/{m}.csv" for m in methods if STUDY.trials(dataset, m)]


def sample_fit_of(wildcards):
    sample = parts_of(wildcards.dataset, wildcards.method)[0]
    return f"{RESULTS}/{wildcards.dataset}/work/sample_fits/{wildcards.method}/{sample}.npz"


def all_raw_forecasts(wildcards):
    return [
        path
        for dataset in PLAN.default_datasets()
        for method in STUDY.methods_of(dataset)
        for part in parts_of(dataset, method)
        if not re.fullmatch(SHARD, part)
        for path in raw_forecasts(dataset, method, part)
    ]


def tables_of(datasets):
    names = ["summary.csv", "stationarity_counts.csv"]
    published = [name for name in datasets if PLAN.experiment_of(name)]
    return expand(f"{OUT}/{{name}}", dataset=datasets, name=names) + expand(
        f"{OUT}/published.csv", dataset=published
    )


def figures_of(datasets):
    simulated = [d for d in datasets if (STUDY.datasets[d].source or "").startswith("synthetic")]
    return expand(f"{OUT}/figures/{{name}}.png", dataset=datasets, name=FIGURES) + expand(
        f"{OUT}/figures/oracle.png", dataset=simulated
    )


def results_of(datasets):
    return (
        tables_of(datasets) + figures_of(datasets) + expand(f"{OUT}/report.html", dataset=datasets)
    )


def experiments_of(suite):
    endings = {False: [".csv", ".png"], True: [".recovery.csv", ".blocks.png"]}
    return [
        f"{RESULTS}/{suite}/{name}{ending}"
        for name, experiment in getattr(STUDY, suite).items()
        for ending in endings[experiment.recovery]
    ]


def experiment_of(wildcards):
    """The runs of each of an experiment's datasets."""
    return STUDY.runs_of(getattr(STUDY, wildcards.suite)[wildcards.experiment])


def experiment_parts(pattern, find_runs=experiment_of):
    return lambda w: [
        path for dataset, runs in find_runs(w).items() for path in per_part(pattern, dataset, runs)
    ]


def ranked_runs(wildcards):
    if wildcards.ranking == "ranking":
        return STUDY.own_runs(PLAN.default_datasets())
    return STUDY.runs_of(STUDY.benchmark[wildcards.ranking.partition("/")[2]])

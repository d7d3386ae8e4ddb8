"""The workflow, run from another folder, as a module, and with another profile."""

import inspect
import json
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from filelock import FileLock
from samples import ROOT, Shrunk, sales
from snakemake.cli import parse_args

CONFIG = {"methods": ["arima"], "datasets": {"d": {"path": "a.csv", "horizon": 2, "test_size": 4}}}
SPLIT = {"forecaster": "naive", "calibrator": "split"}
MODULE = f"""
configfile: "study.yaml"
module study:
    snakefile: "{ROOT}/workflow/Snakefile"
    config: config
use rule * from study
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *map(str, arguments), "--cores=1"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return run.returncode, run.stdout + run.stderr


@pytest.mark.parametrize("way", ["module", "snakefile"])
def test_the_cause_and_the_lock(tmp_path, way):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(CONFIG))
    (tmp_path / "a.csv").write_text("date,y\n2024-01-01,1\n2024-01-02,closed\n2024-01-03,1\n")
    (tmp_path / "Snakefile").write_text(MODULE)
    named = ["-s", ROOT / "workflow/Snakefile", "--configfile=study.yaml"]
    arguments = ["ingest", *named * (way == "snakefile")]
    status, output = snakemake(tmp_path, *arguments)
    assert status == 1 and "'closed' in row 3" in output
    with FileLock(tmp_path / "results/.lock"):
        status, output = snakemake(tmp_path, *arguments)
    assert status == 1 and "Another run is writing" in output


def test_a_directory_without_a_configuration_takes_the_studys(tmp_path):
    status, output = snakemake(ROOT, "results/synthetic/work/parts", "--directory", tmp_path)
    assert status == 0, output
    assert len(json.loads((tmp_path / "results/synthetic/work/parts/parts.json").read_text())) == 5


@pytest.mark.parametrize(("own", "parts"), [({}, 1), ({"series_per_job": 1}, 3)])
def test_series_per_job_is_the_users_or_else_the_profiles(tmp_path, own, parts):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(CONFIG | own))
    sales(3, 30).to_csv(tmp_path / "a.csv", index=False)
    profile = ["--profile", ROOT / "profiles/slurm", "--executor=local", "--config", "seed=1"]
    files = ["-s", ROOT / "Snakefile", "--configfile=study.yaml"]
    status, output = snakemake(tmp_path, "ingest", *profile, *files)
    assert status == 0, output
    assert len(json.loads((tmp_path / "results/d/work/parts/parts.json").read_text())) == parts


def elsewhere(folder, config):
    (folder / "study.yaml").write_text(yaml.safe_dump(CONFIG | config))
    (folder / "Snakefile").write_text(MODULE)
    sales(1, 60).to_csv(folder / "a.csv", index=False)


@pytest.mark.parametrize(
    "way", [[], ["-s", ROOT / "workflow/Snakefile", "--configfile=study.yaml"]]
)
def test_without_a_target_the_study_is_built_and_infinite_bounds_are_named(tmp_path, way):
    elsewhere(tmp_path, {"methods": ["naive"], "levels": [99.9], "variants": {"naive": SPLIT}})
    status, output = snakemake(tmp_path, *way)
    assert status == 0 and (tmp_path / "results/d/report.html").exists(), output
    assert "100% of the intervals of naive at level 99.9 have an infinite bound" in output
    assert pd.read_csv(tmp_path / "results/d/summary.csv")["infinite"].tolist() == [1]


def test_a_learner_in_the_working_folder_that_lacks_a_library(tmp_path):
    own = {"method": "enbpi", "learner": "custom:mine.make", "members": 3}
    elsewhere(tmp_path, {"methods": ["own"], "variants": {"own": own}})
    (tmp_path / "mine.py").write_text("from library import Shrunk as make\n")
    status, output = snakemake(tmp_path, "aggregate")
    assert status == 1 and "No module named 'library'" in output
    assert not list(tmp_path.glob("results/d/work/forecasts/*/*"))

    source, scores = "import numpy as np\n" + inspect.getsource(Shrunk), []
    for edited in (source, source.replace("0.5", "0.9")):
        (tmp_path / "library.py").write_text(edited)
        status, output = snakemake(tmp_path, "aggregate")
        assert status == 0, output
        scores += pd.read_csv(tmp_path / "results/d/summary.csv")["winkler"].dropna().tolist()
    assert len(set(scores)) == 2


def test_a_profiles_limit_on_submissions_holds(tmp_path):
    (tmp_path / "config.yaml").write_text("max-jobs-per-timespan: 2/1s\n")
    limit = parse_args(["--profile", str(tmp_path), "-s", str(ROOT / "Snakefile")])[1]
    limit = limit.max_jobs_per_timespan
    assert (limit.max_jobs, limit.timespan) == (2, 1)

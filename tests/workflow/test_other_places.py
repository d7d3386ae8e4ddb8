"""The workflow, run from another folder, as a module, and with another profile."""

import json
import subprocess
import sys

import pytest
import yaml
from filelock import FileLock
from samples import ROOT, sales

CONFIG = {"methods": ["arima"], "datasets": {"d": {"path": "a.csv", "horizon": 2, "test_size": 4}}}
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
    elsewhere = ["-s", ROOT / "workflow/Snakefile", "--configfile=study.yaml"]
    arguments = ["ingest", *elsewhere * (way == "snakefile")]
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

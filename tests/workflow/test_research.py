"""The manual's way from an empty folder to a table for print."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
from samples import ROOT
from studies import Study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, page = tmp_path_factory.mktemp("research"), (ROOT / "docs/research.md").read_text()
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(text.replace("path/to/horizonband", str(ROOT)))
    study = Study(folder)
    study.config["labels"]["drift"] = "50% & [more]_$^"
    study.run("ranking", "--scheduler=greedy")
    return study


def test_the_new_calibrator_is_ranked_against_the_rivals(study):
    ranks = pd.read_csv(study.results / "ranking/ranks.csv").set_index("method")
    assert len(ranks) == 10 and ranks["mean_rank"].mean() == 5.5
    assert (ranks["n_datasets"] == 2).all() and (ranks["cpu_seconds"] > 0).all()
    assert 0.8 < ranks.loc["seasonal_naive+Widest", "picp"] < 0.95
    assert len(list(study.results.glob("*/work/forecasts/*"))) == 2
    assert (study.results / "ranking/critical_difference.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("table", ["ranks", "scores"])
def test_the_tables_compile(study, table):
    path = study.results / f"ranking/{table}.tex"
    assert "Widest (ours)" in path.read_text()
    paper = rf"\documentclass{{article}}\begin{{document}}{path.read_text()}\end{{document}}"
    (study.folder / "paper.tex").write_text(paper)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=study.folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_editing_the_calibrator_reruns_it_alone(study):
    module = study.folder / "mine.py"
    module.write_text(module.read_text().replace("past.alpha) - 1", "past.alpha)"))
    ours = {"calibrate/seasonal", "score/seasonal"}
    before = {path: path.stat().st_mtime_ns for path in study.results.glob("*/work/*/*/*")}
    assert study.run("ranking", "--scheduler=greedy") == ours | {"rank", "print"}
    redone = {path.parent.name for path, was in before.items() if path.stat().st_mtime_ns != was}
    assert redone == {"seasonal_naive+Widest"}


def test_the_record_says_what_made_the_numbers(study):
    study.run("results/jump/run.json", "--scheduler=greedy")
    made = json.loads((study.results / "jump/run.json").read_text())["provenance"]
    assert made["libraries"]["pandas"] == pd.__version__ and "commit" in made
    ours, rival = (made["runs"][f"seasonal_naive+{name}"] for name in ("Widest", "split"))
    assert ours["trained"] == rival["trained"]
    assert ours["calibrator_digest"] not in (None, rival["calibrator_digest"])

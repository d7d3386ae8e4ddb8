"""The manual's way from an empty folder to a table for print."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
from samples import ROOT, without_last
from sklearn.linear_model import SGDRegressor
from studies import Study

from horizonband import IntervalForecaster
from horizonband.data.synthetic import shifting
from horizonband.data.tables import tidy


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, page = tmp_path_factory.mktemp("research"), (ROOT / "docs/research.md").read_text()
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(text.replace("path/to/horizonband", str(ROOT)))
    study = Study(folder)
    study.config["labels"]["drift"] = "50% & [more]_$^"
    del study.config["datasets"]["rise"]
    study.config["methods"].remove("split")
    for name, rates in (("aci", [0.002, 0.05]), ("multiqt", [3, 0.1])):
        study.config["variants"][name]["tune"] = {"calibrator_params": {"rate": rates}}
    study.run("ranking", "--scheduler=greedy")
    return study


def test_the_new_calibrator_is_ranked_against_the_rivals(study):
    ranks = pd.read_csv(study.results / "ranking/ranks.csv").set_index("method")
    assert len(ranks) == 3 and ranks["mean_rank"].mean() == 2
    assert (ranks["n_datasets"] == 2).all() and (ranks["cpu_seconds"] > 0).all()
    assert 0.8 < ranks.loc["pooled", "picp"] < 0.95
    assert len(list(study.results.glob("jump/work/forecasts/*"))) == 2  # one for each seed
    assert (study.results / "ranking/critical_difference.pdf").read_bytes().startswith(b"%PDF")
    scores = pd.read_csv(study.results / "ranking/scores.csv")
    assert (scores["winkler_sd"] > 0).all()


def test_the_trial_that_is_best_before_the_test_part_is_the_one_tested(study):
    trials = pd.read_csv(study.results / "jump/tuning/multiqt.csv")
    chosen = trials[trials["chosen"]].iloc[0]
    assert chosen["winkler"] == trials["winkler"].min() and chosen.name == 1
    row = pd.read_csv(study.results / "ranking/scores.csv").query("method == 'multiqt'").iloc[-1]
    assert row["chosen"] == chosen["settings"] == '{"calibrator_params": {"rate": 0.1}}'
    data = tidy([shifting("level_jump", seed, 400, 310) for seed in range(5)])
    for score, rows in ((row, data), (chosen, without_last(data, 90))):
        models = [
            IntervalForecaster(3, forecaster=SGDRegressor(), calibrator="multiqt", seed=seed)
            for seed in (0, 1)
        ]
        found = [one.backtest(rows, 90, stride=1).summary["winkler"][0] for one in models]
        assert score["winkler"] == pytest.approx(sum(found) / 2, rel=1e-4)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("table", ["ranks", "scores"])
def test_the_tables_compile(study, table):
    path = study.results / f"ranking/{table}.tex"
    assert "Pooled (ours)" in path.read_text() and r"ACI, $\gamma$ tuned" in path.read_text()
    paper = rf"\documentclass{{article}}\begin{{document}}{path.read_text()}\end{{document}}"
    (study.folder / "paper.tex").write_text(paper)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=study.folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_editing_the_calibrator_reruns_it_alone(study):
    module = study.folder / "mine.py"
    module.write_text(module.read_text().replace("[-300:]", "[-200:]"))
    ours = {f"{stage}/pooled@{seed}/all" for stage in ("calibrate", "score") for seed in "01"}
    before = {path: path.stat().st_mtime_ns for path in study.results.glob("*/work/*/*/*")}
    assert study.run("ranking", "--scheduler=greedy") == ours | {"rank", "print"}
    redone = {path.parent.name for path, was in before.items() if path.stat().st_mtime_ns != was}
    assert redone == {"pooled@0", "pooled@1"}


def test_the_record_says_what_made_the_numbers(study):
    study.run("results/jump/run.json", "--scheduler=greedy")
    record = json.loads((study.results / "jump/run.json").read_text())
    assert record["methods"]["multiqt"]["calibrator_params"] == {"rate": 0.1}
    made = record["provenance"]
    assert made["libraries"]["pandas"] == pd.__version__ and "commit" in made
    ours, rival = (made["runs"][f"{name}@0"] for name in ("pooled", "aci"))
    assert ours["trained"] == rival["trained"]
    assert ours["calibrator_digest"] not in (None, rival["calibrator_digest"])


def test_a_calibrator_that_always_raises_fails_the_run_and_leaves_its_traceback(study):
    module = study.folder / "mine.py"
    module.write_text(module.read_text().replace("np.nanmean", "np.no_such_mean"))
    study.run("ranking", "--scheduler=greedy", status=1)
    assert "pooled@0 could forecast no series of drift" in study.output
    log = (study.results / "logs/drift/calibrate/pooled@0/all.log").read_text()
    assert "Traceback" in log and 'mine.py", line' in log
    assert not (study.results / "ranking/ranks.csv").exists()


def test_an_environment_that_no_rule_declares_is_refused(tmp_path):
    study = Study(
        tmp_path, {"datasets": {"d": {"source": "bundled", "horizon": 1, "test_size": 1}}}
    )
    study.run("--sdm", "conda", "--dry-run", status=1)
    assert "No rule declares an environment" in study.output

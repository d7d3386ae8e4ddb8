"""After each kind of change: exactly which jobs run, and that the tables are a clean run's."""

import inspect
import json
import os
import shutil
import signal
import time

import pandas as pd
import pytest
from samples import ROOT, SMALL, Shrunk, sales
from studies import Study

from horizonband.data.options import ReadOptions
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.results import FILES
from horizonband.forecasters.rolling import Origins
from horizonband.reading.read import read_panel
from horizonband.study.config import load

MIMO, SPLIT = "mimo-pinball-bagging", "mimo-pinball-split"
METHODS, SERIES = ["aenbmimocqr", "arima"], ["s0", "s1"]
TOTALS = {"ingest", "aggregate", "count"}


def jobs(stages, names, series=SERIES):
    return {f"{stage}/{name}/{one}" for stage in stages.split() for name in names for one in series}


def of_series(name):
    trained = jobs("train", [MIMO, "arima"], [name])
    return {f"stationarity/{name}"} | trained | jobs("calibrate score", METHODS, [name])


def write(study, data):
    data.to_csv(study.folder / "sales.csv", index=False)


def noise(series):
    """Without a pattern, ARIMA's search is short."""
    data = sales(series, 70)
    return data.assign(y=data["y"] * 1000 % 1)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    dataset = {"path": "sales.csv", "horizon": 4, "test_size": 10, "paper": True}
    config = {
        "methods": METHODS,
        "paper": SMALL | {"epochs": 3, "window": 20, "learner": "custom:samples.Shrunk"},
        "datasets": {"d": dataset},
    }
    study = Study(tmp_path_factory.mktemp("finished"), config)
    write(study, noise(2))
    assert study.run("aggregate") == of_series("s0") | of_series("s1") | TOTALS
    return study


@pytest.fixture
def study(finished, tmp_path):
    return finished.copy(tmp_path / "copy")


def tables(folder):
    record = json.loads((folder / "run.json").read_text()) | {"provenance": None}
    return {name: (folder / name).read_bytes() for name in FILES} | {"run.json": record}


def assert_clean(study):
    """The library, on one thread and from nothing, must write the same bytes."""
    config = load(study.config)
    methods = {name: config.settings("d", name) for name in config.methods_of("d")}
    panel = read_panel(study.folder / "sales.csv", ReadOptions())
    backtest(panel, methods, Origins(10), jobs=1).save(study.folder / "clean")
    assert tables(study.results / "d") == tables(study.folder / "clean")
    assert set(pd.read_csv(study.results / "d/stationarity.csv")["unique_id"]) == {
        one.name for one in panel.series
    }


def test_a_touched_file_a_comment_a_docstring_or_a_new_strategy(study):
    (study.folder / "sales.csv").touch()
    study.edit("learners/trainer.py", "\nimport os", "\n# A comment.\nimport os")
    entry = 'STRATEGIES = {\n    "new": Capabilities("new:New"),'
    study.edit("forecasters/capabilities.py", "STRATEGIES = {", entry)
    study.edit("calibration/quantiles.py", "The fewest scores", "The least number of scores")
    assert study.run("aggregate") == set()
    assert_clean(study)


def test_one_value_in_one_series_even_under_an_older_date(study):
    write(study, noise(2).assign(y=lambda t: t.y.mask(t.index == 100, 0.5)))
    os.utime(study.folder / "sales.csv", (1e9, 1e9))
    assert study.run("aggregate") == of_series("s1") | TOTALS
    assert_clean(study)


def test_the_code_of_a_custom_learner(study):
    (study.folder / "src/mine.py").write_text("from helper import Shrunk as make\n")
    helper = study.folder / "src/helper.py"
    helper.write_text(inspect.getsource(Shrunk).join(["import numpy as np\n", ""]))
    study.config["paper"]["learner"] = "custom:mine.make"
    expected = jobs("train", [MIMO]) | jobs("calibrate score", ["aenbmimocqr"]) | {"aggregate"}
    assert study.run("aggregate") == expected
    helper.write_text(helper.read_text().replace("0.5", "0.25"))
    assert study.run("aggregate") == expected


def test_a_series_and_a_method_added_then_removed(study):
    write(study, noise(3))
    study.config["methods"] = [*METHODS, "mimocqr"]
    all_three = [*SERIES, "s2"]
    new_method = jobs("train", [SPLIT], all_three) | jobs("calibrate score", ["mimocqr"], all_three)
    assert study.run("aggregate") == of_series("s2") | new_method | TOTALS
    assert_clean(study)
    study.config["methods"] = ["aenbmimocqr"]
    write(study, noise(3).query("unique_id != 's0'"))
    assert study.run("aggregate") == TOTALS
    assert_clean(study)


def test_the_window_and_the_rate(study):
    study.config["paper"] |= {"window": 12, "rate": 0.3}
    assert study.run("aggregate") == jobs("calibrate score", ["aenbmimocqr"]) | {"aggregate"}
    assert_clean(study)


def test_a_level_added(study):
    before = pd.read_csv(study.results / "d/intervals.csv")
    study.config["levels"] = [80, 90, 95]
    trained = {job for job in study.run("aggregate") if job.startswith("train")}
    assert trained == jobs("train", [f"{MIMO}-level80", f"{MIMO}-level95", "arima"])
    after = pd.read_csv(study.results / "d/intervals.csv").query("level == 90")
    assert (after[["lower", "upper"]].to_numpy() == before[["lower", "upper"]].to_numpy()).all()
    assert_clean(study)


def test_seeds_are_repeats_of_one_method(study):
    study.config |= {"methods": ["aenbmimocqr"], "seed": [0, 1]}
    assert len([job for job in study.run() if job.startswith("train")]) == len(SERIES)
    summary = pd.read_csv(study.results / "d/summary.csv")
    by_seed = pd.read_csv(study.results / "d/metrics.csv").groupby("seed")["winkler"].mean()
    assert summary[["method", "n_series", "n_seeds"]].to_numpy().tolist() == [["aenbmimocqr", 2, 2]]
    assert summary["winkler_sd"].item() == pytest.approx(by_seed.std()) and by_seed.std() > 0
    assert_clean(study)


def test_conformal_code(study):
    study.edit("calibration/quantiles.py", "SLACK = 1e-9", "SLACK = 2e-9")
    assert study.run("aggregate") == jobs("calibrate score", METHODS) | {"aggregate"}
    assert_clean(study)


def test_the_mlp_then_its_code(study):
    study.config["paper"]["learner"] = "mlp"
    expected = jobs("train", [MIMO]) | jobs("calibrate score", ["aenbmimocqr"]) | {"aggregate"}
    assert study.run("aggregate") == expected
    study.edit("learners/trainer.py", "STEPS_PER_CALL = 512", "STEPS_PER_CALL = 4")
    assert study.run("aggregate") == expected
    assert_clean(study)
    (study.folder / "src/tensorflow.py").write_text("raise SystemExit('imported')")
    assert study.run("aggregate") == set()


def test_metric_code_then_plotting_code(study):
    study.edit("evaluation/metrics.py", "200 / (100", "200.0 / (100")
    assert study.run("aggregate", "plot") == jobs("score", METHODS) | {"aggregate", "plot"}
    figure = study.results / "d/figures/picp_boxplot.png"
    before = figure.read_bytes()
    study.edit("reporting/style.py", "dpi=110", "dpi=50")
    assert study.run("aggregate", "plot") == {"plot"} and figure.read_bytes() != before
    assert_clean(study)


def test_killed_and_started_again_on_one_core(study, finished):
    for name in ("results", ".snakemake"):
        shutil.rmtree(study.folder / name)
    # One job stops for ever, half way through writing its output.
    stall = """if Path("stall").exists() and "s1" in path.name and method == "arima":
            scratch.write_text("half")
            Path("stall").unlink()
            __import__("time").sleep(600)
        table.to_parquet("""
    study.edit("study/calibrate.py", "table.to_parquet(", stall)
    (study.folder / "stall").touch()
    process = study.start("aggregate", cores=1)
    while (study.folder / "stall").exists() and process.poll() is None:
        time.sleep(0.1)
    assert study.run("aggregate", status=1) == set() and "Another run" in study.output
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    logs = study.results / "logs/d"
    done = {
        log.relative_to(logs).with_suffix("").as_posix().split("_")[0]
        for log in logs.rglob("*.log")
        if " took " in log.read_text()
    }
    assert "train/arima/s1" in done
    assert study.run("aggregate", cores=1) == (of_series("s0") | of_series("s1") | TOTALS) - done
    assert tables(study.results / "d") == tables(finished.results / "d")


def test_a_changed_events_file(tmp_path):
    dataset = {"path": "sales.csv", "events": "events.csv", "horizon": 4, "test_size": 10}
    study = Study(tmp_path, {"methods": ["auto"], "datasets": {"d": dataset}})
    data = sales(1, 120)
    write(study, data)
    day = f"{data['ds'].iloc[-3]:%Y-%m-%d}"

    def width_with(events):
        (tmp_path / "events.csv").write_text(events)
        study.run("aggregate", PYTHONPATH=str(ROOT / "src"))  # whose compiled code is cached
        row = pd.read_csv(study.results / "d/intervals.csv").set_index("ds").loc[day]
        return row["upper"] - row["lower"]

    assert width_with(f"name,date\nfair,{day}\n") > 2 * width_with("name,date\nfair,1990-01-01\n")

import socket

import pandas as pd
from samples import SMALL, sales
from studies import Study

from horizonband.methods.catalog import METHODS

PAPER = SMALL | {"epochs": 2, "lags": 7}
SYNTHETIC = {
    "source": "synthetic",
    "seeds": [0, 1],
    "length": 90,
    "horizon": 4,
    "test_size": 10,
    "paper": True,
}


def test_every_target_and_a_series_that_fails(tmp_path):
    own = {
        "path": "my sales.csv",
        "horizon": 4,
        "test_size": 10,
        "paper": True,
        "methods": ["auto", "enbpi"],
    }
    config = {
        "methods": list(METHODS),
        "paper": PAPER,
        "series_per_job": 2,
        "datasets": {"synthetic": SYNTHETIC, "own": own},
        "variants": {"pid": {"method": "aenbmimocqr", "controller": "pid"}},
        "ablation": {
            "controllers": {"datasets": ["synthetic"], "methods": ["aenbmimocqr", "pid"]},
            "shifts": {"datasets": ["synthetic"], "methods": ["pid"], "recovery": True},
        },
        "reference": ["own/summary.csv"],
    }
    study = Study(tmp_path, config)
    data = sales(3, 60).replace({"s0": "../$a$", "s2": "short"})
    data[:-47].to_csv(tmp_path / "my sales.csv", index=False)
    study.run("all", "ablation", "reference")

    assert "enbpi skipped 'short': too short" in study.output
    own = pd.read_csv(study.results / "reference/own/summary.csv")
    assert own[["n_series", "n_failed"]].to_numpy().tolist() == [[2, 1], [2, 1]]
    summary = pd.read_csv(study.results / "synthetic/summary.csv")
    assert summary["method"].tolist() == list(METHODS) and summary["miou"].between(0.2, 1).all()
    assert len(list(study.results.glob("synthetic/figures/*.png"))) == 6
    assert len(list(study.results.glob("synthetic/work/forecasts/*"))) == 7
    assert "Beside the paper" in (study.results / "synthetic/report.html").read_text()
    verdicts = pd.read_csv(study.results / "synthetic/published.csv")["verdict"]
    assert len(verdicts) == 5 and verdicts.str.startswith("not comparable").all()
    assert "train.train" in (study.results / "logs/run_times.csv").read_text()
    study.run("all", "--report=workflow.html")
    assert "The dashed line is the promised level" in (tmp_path / "workflow.html").read_text()


def test_without_nn5_the_synthetic_study_still_finishes(tmp_path):
    nn5 = {"source": "nn5", "horizon": 30, "test_size": 390}
    config = {
        "methods": ["enbpi"],
        "paper": {"learner": "lightgbm"} | PAPER,
        "datasets": {"nn5": nn5, "synthetic": SYNTHETIC},
    }
    study = Study(tmp_path, config)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        study.edit(
            "data/nn5.py",
            "https://raw.githubusercontent.com",
            f"http://127.0.0.1:{closed.getsockname()[1]}",
        )
        study.run("aggregate", status=1, HORIZONBAND_DATA="", no_proxy="127.0.0.1")
    assert "as data/raw/NN5.csv, or set HORIZONBAND_DATA" in study.output.splitlines()[-1]
    assert "Traceback" not in study.output
    assert (study.results / "synthetic/summary.csv").exists()


def test_a_misspelt_key_stops_before_any_job(tmp_path):
    study = Study(tmp_path, {"paper": {"epocs": 1}, "datasets": {"synthetic": SYNTHETIC}})
    assert study.run(status=1) == set() and "epocs: no such setting" in study.output


def test_real_nn5_series(tmp_path, public_data):
    nn5 = {
        "source": "nn5",
        "series": ["NN5-001", "NN5-111"],
        "horizon": 30,
        "test_size": 390,
        "paper": True,
    }
    config = {
        "methods": ["aenbmimocqr"],
        "paper": {"lags": 40, "epochs": 30},
        "datasets": {"nn5": nn5},
    }
    study = Study(tmp_path, config)
    study.run("aggregate", HORIZONBAND_DATA=str(public_data))
    intervals = pd.read_csv(study.results / "nn5/intervals.csv")
    assert len(intervals) == 2 * 390 and intervals["cutoff"].nunique() == 13
    assert (intervals["cutoff"].min(), intervals["ds"].max()) == ("1997-04-22", "1998-05-17")
    assert pd.read_csv(study.results / "nn5/metrics.csv")["picp"].between(0.8, 0.96).all()

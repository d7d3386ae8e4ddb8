import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, sales, without_last

from horizonband import IntervalForecaster

pytestmark = pytest.mark.usefixtures("briefly")

FIT = ["--horizon", 4, "--epochs", 3]


@pytest.fixture(autouse=True)
def files(tmp_path):
    sales().to_csv(tmp_path / "all.csv", index=False)
    without_last(sales(), 4).to_csv(tmp_path / "past.csv", index=False)


def state():
    return {path.name: path.read_bytes() for path in Path("state").glob("[!.]*")}


def test_inspect_says_what_it_understood(command):
    sales().drop(9).replace("s1", "[bold]x").to_csv("gap.csv", index=False)
    status, out, _ = command("inspect", "gap.csv", "--out", "tidy.csv")
    assert status == 0
    assert all(fact in out for fact in ("every day", "320, of which 1 missing", "ADF", "[bold]x"))
    assert Path("tidy.csv").read_text().splitlines()[10] == "s0,2023-01-11,"


def test_the_command_and_the_library_agree(command):
    assert (
        command(
            "backtest",
            "all.csv",
            *FIT,
            "--test-size",
            10,
            "--out",
            "out",
            "--method",
            "auto",
            "--method",
            "enbpi",
        )[0]
        == 0
    )
    table = pd.read_csv("out/intervals.csv")
    assert ",".join(table) == "unique_id,ds,cutoff,step,method,level,y,point,lower,upper"
    for method, rows in table.groupby("method"):
        theirs = IntervalForecaster(4, method, epochs=3).backtest(sales(), 10).intervals
        np.testing.assert_allclose(rows[BOUNDS], theirs[BOUNDS], rtol=1e-12)
    assert command("report", "out")[0] == 0 and Path("out/report.html").exists()
    assert len(list(Path("out/figures").iterdir())) == 5


def test_a_state_takes_one_new_row_at_a_time_and_the_same_file_twice(command):
    assert command("forecast", "past.csv", *FIT, "--state", "state")[0] == 0
    for _, rows in sales().groupby("unique_id").tail(4).groupby("ds"):
        rows.to_csv("new.csv", index=False)
        assert command("forecast", "new.csv", "--state", "state")[0] == 0
    before, forecast = state(), Path("forecast.csv").read_text()
    for again in ("new.csv", "all.csv", "past.csv"):
        assert "unchanged" in command("forecast", again, *FIT, "--state", "state")[1]
        assert state() == before and Path("forecast.csv").read_text() == forecast
    theirs = IntervalForecaster(4, epochs=3).fit("past.csv").update("all.csv").predict()
    np.testing.assert_allclose(pd.read_csv("forecast.csv")[BOUNDS], theirs[BOUNDS], rtol=1e-9)


def test_undated_rows_are_not_appended_twice(command):
    for name, rows in {"old.csv": slice(0, 150), "new.csv": slice(150, None)}.items():
        sales(1)["y"][rows].to_csv(name, index=False)
    for name in ("old.csv", "new.csv", "new.csv"):
        command("forecast", name, *FIT, "--state", "state")
    assert pd.read_csv("forecast.csv")["ds"][0] == 160


def test_changed_settings_need_a_refit(command):
    command("forecast", "past.csv", *FIT, "--state", "state")
    before = state()
    for flags in (
        ["--horizon", 5],
        ["--point=mean"],
        ["--method", "enbpi"],
        ["--set", "shared=false"],
    ):
        status, _, err = command("forecast", "all.csv", "--state", "state", *flags)
        assert status == 2 and "--refit" in err and state() == before
    _, _, err = command("forecast", "all.csv", "--state", "state", "--set", "window=9")
    assert "--calibrator aenbmimocqr" in err and state() == before
    assert command("forecast", "all.csv", "--state", "state", "--level", 80, "--refit")[0] == 0
    refitted = IntervalForecaster.load("state")
    assert (refitted.level, refitted.horizon, refitted.epochs) == (80, 4, 3)


def test_another_target_does_not_overwrite_the_stored_history(command):
    command("forecast", "past.csv", *FIT, "--state", "state")
    sales().assign(other=1.0).to_csv("two.csv", index=False)
    before = state()
    status, _, err = command("forecast", "two.csv", "--state", "state", "--target", "other")
    assert status == 2 and "--refit" in err and state() == before
    assert command("forecast", "two.csv", "--state", "state", "--target", "Y")[0] == 0


def test_several_targets_together(command):
    sales().assign(other=lambda t: t.y * 2).to_csv("two.csv", index=False)
    assert (
        command("forecast", "two.csv", *FIT, "--target", "y", "--target", "OTHER", "--together")[0]
        == 0
    )
    assert set(pd.read_csv("forecast.csv")["unique_id"]) == {"s0/y", "s0/other", "s1/y", "s1/other"}


def test_anomalies(command):
    sales().assign(y=lambda t: t.y.mask(t.index == 150, 500)).to_csv("spike.csv", index=False)
    assert command("anomalies", "spike.csv")[0] == 0
    table = pd.read_csv("anomalies.csv")
    assert ",".join(table) == "unique_id,ds,y,lower,upper,p_value,anomaly,incident"
    assert table.query("y == 500")["anomaly"].item() and Path("anomalies.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("forecast none.csv --horizon 3", "none.csv: cannot be read"),
        ("forecast . --horizon 3", "cannot be read"),
        ("forecast all.csv", "give --horizon"),
        ("forecast all.csv --horizon 3 --level 0.9", "write 90"),
        ("forecast all.csv --horizon 3 --target sales", "no column 'sales'"),
        ("forecast all.csv --horizon 3 --out all.csv", "would be overwritten"),
        ("forecast all.csv --horizon 3 --out all.csv/f.csv", "is a file"),
        ("forecast all.csv --horizon 3 --out f.ods", "End it in .csv"),
        ("forecast all.csv --horizon 3 --state past.csv", "a state is a folder"),
        ("forecast all.csv --horizon 3 --future past.csv", "--exog"),
        ("forecast all.csv --horizon 3 --set window", "KEY=VALUE"),
        ("backtest all.csv --horizon 3 --test-size 500", "too short"),
        ("backtest all.csv --horizon 3 --test-size 0", "at least 1"),
        ("report .", "no intervals.csv"),
    ],
)
def test_errors_are_one_plain_line(command, arguments, message):
    status, out, err = command(*arguments.split())
    assert (status, out) == (2, "") and message in err and err.count("\n") == 1


def test_help_inspect_and_updates_never_import_tensorflow(command):
    for method in ("auto", "aenbmimocqr"):
        command("forecast", "past.csv", *FIT, "--state", method, "--method", method)
    script = """
import sys
from horizonband.cli.app import main
for line in sys.argv[1:]:
    try:
        main(line.split())
    except SystemExit as stop:
        assert stop.code == 0, line
assert "tensorflow" not in sys.modules
"""
    lines = [
        "forecast --help",
        "inspect all.csv",
        "forecast all.csv --state auto",
        "forecast all.csv --state aenbmimocqr",
    ]
    run = subprocess.run([sys.executable, "-c", script, *lines], capture_output=True, text=True)
    assert run.returncode == 0 and "Warning" not in run.stderr
    assert run.stdout.count("is saved") == 2

"""Beside other programs: their TensorFlow, their processes, their terminals and pipes."""

import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from samples import ROOT, sales

FIT = """
import sys, warnings
from samples import sales, small
def fit(_=None):
    return len(small("aenbmimocqr").fit(sales(1, 60)).predict())
"""


def python(*arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")} | environment
    command = [sys.executable, *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)
    assert run.returncode == 0, run.stderr
    return run


def test_no_build_of_tensorflow_is_required():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert not [name for name in project["dependencies"] if "tensorflow" in name]
    run = python("-c", FIT + "sys.modules['tensorflow'] = None; print(fit())")
    assert run.stdout == "4\n" and "NumPy trains" in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_the_users_devices_are_kept_and_a_fork_works():
    script = """
import multiprocessing, tensorflow as tf
cpu = tf.config.list_physical_devices("CPU")[0]
tf.config.set_logical_device_configuration(cpu, [tf.config.LogicalDeviceConfiguration()] * 7)
fit()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(len(tf.config.list_logical_devices("CPU")), pool.map(fit, [0]))
"""
    assert python("-c", FIT + script).stdout == "7 [4]\n"


def test_ctrl_c_stops_training_in_threads():
    script = """
from horizonband.learners import trainer
check = trainer.check_for_stop
trainer.check_for_stop = lambda: (print("training", flush=True), check())
small("aenbmimocqr", epochs=10**9, jobs=2).fit(sales(2, 60))
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    handled = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", handled + FIT + script]
    with subprocess.Popen(command, env=environment, **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


def test_a_name_that_the_terminal_lacks_and_a_pipe(tmp_path):
    sales(1, 40).assign(unique_id="東京").to_csv(path := tmp_path / "data.csv", index=False)
    inspect = ["-m", "horizonband", "inspect", path]
    assert "\\u6771" in python(*inspect, PYTHONIOENCODING="ascii").stdout
    run = python("-m", "horizonband", "forecast", path, "--horizon=2", "--out=/dev/stdout")
    assert [line.count(",") for line in run.stdout.splitlines()] == [8] * 3


MINE = """
from neighbour import last

class Last:
    parallel = True

    def predict(self, histories, horizon, quantiles):
        try:
            import optional_speedup
        except ImportError:
            return [[last(one.y)] * horizon for one in histories]
"""


@pytest.mark.parametrize("forecaster", ["naive", "mine:Last"])
def test_no_file_of_the_working_folder_runs_unless_it_was_named(tmp_path, monkeypatch, forecaster):
    monkeypatch.chdir(tmp_path)
    sales(3, 150).to_csv("sales.csv", index=False)
    Path("mine.py").write_text(MINE)
    Path("neighbour.py").write_text("def last(y): return y[-1]")
    for name in ("optional_speedup", "bottleneck"):  # pandas tries to import the second
        Path(f"{name}.py").write_text("open('ran', 'w')")
    flags = ["--horizon=2", "--forecaster", forecaster, "--jobs=2", "--no-plot"]
    python("-m", "horizonband", "forecast", "sales.csv", *flags)
    assert Path("forecast.csv").read_text().count("\n") == 7 and not Path("ran").exists()


def test_a_built_in_name_leaves_the_search_path_as_it_was(command):
    before = [*sys.path]
    sales(1, 40).to_csv("sales.csv", index=False)
    assert (
        command("forecast", "sales.csv", "--horizon=2", "--forecaster=naive", "--no-plot")[0] == 0
    )
    assert sys.path == before

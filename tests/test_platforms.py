"""Pools of processes, Numba's cache, and what other operating systems do differently."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from horizonband.data import archive

LOOP = """
import numpy as np
from horizonband.compiled import compiled

@compiled
def total(values):
    return values.sum()

print(total(np.arange(4.0)))
"""
# The root user may write anywhere, so a folder is made read-only by failing Numba's own probe.
READ_ONLY = """
import tempfile
def refuse(*arguments, **named):
    raise PermissionError
tempfile.TemporaryFile = refuse
"""
POOL = """
import multiprocessing, warnings
import numpy as np
import horizonband as hb

def rows(seed):
    warnings.simplefilter("ignore")
    data = np.random.default_rng(seed).normal(size=(40, 2))
    return len(hb.IntervalForecaster(2, "arima", jobs=2).fit(data).predict())

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(rows, [0]))
"""


def run(folder, script):
    (path := folder / "script.py").write_text(script)
    return subprocess.run([sys.executable, path], capture_output=True, text=True)


def test_a_machine_without_a_folder_for_compiled_code_is_told_what_to_set(tmp_path):
    assert run(tmp_path, LOOP).stdout == "6.0\n"
    assert "Set NUMBA_CACHE_DIR" in run(tmp_path, READ_ONLY + LOOP).stderr


def test_arima_runs_in_a_users_pool(tmp_path):
    assert run(tmp_path, POOL).stdout == "[4]\n"


def test_a_drive_is_asked_to_empty_its_cache_where_that_is_offered(tmp_path, monkeypatch):
    asked = []
    macos = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda handle, order: asked.append(order))
    monkeypatch.setattr(archive, "fcntl", macos)
    archive.write_text("new", tmp_path / "file")
    assert asked == [51, 51]  # the file and its folder


def test_a_save_waits_for_a_reader_but_not_for_ever(tmp_path, monkeypatch):
    replace, readers = Path.replace, [1, 2, 3, 4, 5]

    def as_on_windows(scratch, path):
        if readers and readers.pop():
            raise PermissionError
        return replace(scratch, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(archive, "WAITS_FOR_READERS", [0, 0])
    with pytest.raises(PermissionError):
        archive.write_text("lost", tmp_path / "file")
    archive.write_text("new", tmp_path / "file")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]

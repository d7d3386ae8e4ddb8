"""Pools of processes, Numba's cache, and what other operating systems do differently."""

import os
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
FORECAST = """
import numpy as np
import horizonband as hb

y = 50 + 9 * (np.arange(60) % 7) + np.random.default_rng(0).normal(size=60)
print(hb.IntervalForecaster(2, epochs=1).fit(y).predict()["point"].round().tolist())
"""


def run(folder, script, **environment):
    if not (path := folder / "script.py").exists():
        path.write_text(script)
    done = subprocess.run(
        [sys.executable, path], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), "Compiling" in done.stderr


def test_a_damaged_cache_is_made_again_and_a_read_only_one_is_used(tmp_path):
    script = f"import os\nexec(os.environ.get('BEFORE', ''))\n{LOOP}"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert run(tmp_path, script, **cache, BEFORE=READ_ONLY) == ("6.0", True)
    assert run(tmp_path, script, **cache) == ("6.0", True)
    for pattern in ("*.nbi", "*.nbc"):
        next(tmp_path.rglob(pattern)).write_bytes(b"")
        assert run(tmp_path, script, **cache) == ("6.0", True)
    assert run(tmp_path, script, **cache, BEFORE=READ_ONLY) == ("6.0", False)


def test_auto_runs_without_the_compiler(tmp_path):
    assert run(tmp_path, FORECAST, NUMBA_DISABLE_JIT="1")[0] == run(tmp_path, FORECAST)[0]


def test_arima_runs_in_a_users_pool(tmp_path):
    assert run(tmp_path, POOL)[0] == "[4]"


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

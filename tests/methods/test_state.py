import json
import os
import shutil
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from samples import die_at, sales, small, without_last

from horizonband import InputError, IntervalForecaster
from horizonband.live import generations


@pytest.fixture
def stored(tmp_path):
    small("enbpi").fit(without_last(sales(), 10)).save(tmp_path)
    return tmp_path


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


def test_a_state_is_json_and_plain_arrays(stored):
    manifest = json.loads((stored / "state.json").read_text())
    assert manifest["format_version"] == 4
    assert set(content(stored)) == {"state.json", manifest["arrays"]}
    with zipfile.ZipFile(stored / manifest["arrays"]) as archive:
        assert all(
            np.load(archive.open(name), allow_pickle=False).dtype.kind in "biuf"
            for name in archive.namelist()
        )


def edited(**changes):
    return lambda manifest, _: manifest.write_text(
        json.dumps(json.loads(manifest.read_text()) | changes)
    )


DAMAGE = {
    "newer": (edited(format_version=5), "format 5.*Upgrade"),
    "elsewhere": (edited(arrays="../other.npz"), "damaged"),
    "cut manifest": (lambda manifest, _: manifest.write_text("{"), "damaged"),
    "other manifest": (lambda manifest, _: manifest.write_text("[]"), "damaged"),
    "cut arrays": (lambda _, arrays: arrays.write_bytes(arrays.read_bytes()[:-9]), "checksum"),
    "lost arrays": (lambda _, arrays: arrays.unlink(), "is missing"),
}


@pytest.mark.parametrize(("damage", "message"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_or_newer_state_is_named_and_left_alone(stored, damage, message):
    model = IntervalForecaster.load(stored)
    damage(stored / "state.json", next(stored.glob("*.npz")))
    before = content(stored)
    for attempt in (IntervalForecaster.load, model.save):
        with pytest.raises(InputError, match=message):
            attempt(stored)
    assert content(stored) == before


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("action", ["save", "undo"])
def test_killed_at_any_step_the_old_or_the_new_state_opens(stored, tmp_path_factory, action):
    model = IntervalForecaster.load(stored)
    forecasts = [model.predict()]
    for left in (8, 6, 4, 2):  # enough to push the oldest generation out
        model.update(without_last(sales(), left)).save(stored)
        forecasts.append(model.predict())
    old = forecasts[-1]
    new = model.update(sales()).predict() if action == "save" else forecasts[-2]
    seen = []
    for step in range(1, 50):
        folder = shutil.copytree(stored, tmp_path_factory.mktemp("killed") / "state")
        if (child := os.fork()) == 0:
            try:
                die_at(step)
                model.save(folder) if action == "save" else generations.undo(folder)
                os._exit(0)
            finally:
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        opened = IntervalForecaster.load(folder).predict()
        seen.append("old" if opened.equals(old) else "new" if opened.equals(new) else "neither")
        generations.undo(folder)
        IntervalForecaster.load(folder)
        if status != 9:
            break
    assert status == 0 and set(seen) == {"old", "new"} and len(seen) > 5


def test_the_folder_is_synced_before_anything_old_is_deleted(stored, monkeypatch):
    model = IntervalForecaster.load(stored)
    for _ in range(generations.EARLIER_GENERATIONS):
        model.save(stored)
    steps, fsync, replace, unlink = [], os.fsync, Path.replace, Path.unlink

    def synced(handle):
        steps.append("sync folder" if stat.S_ISDIR(os.fstat(handle).st_mode) else "sync file")
        fsync(handle)

    def deleted(path, **named):
        steps.extend(["delete"] * path.name.startswith("arrays"))
        unlink(path, **named)

    monkeypatch.setattr(os, "fsync", synced)
    monkeypatch.setattr(Path, "replace", lambda *paths: steps.append("rename") or replace(*paths))
    monkeypatch.setattr(Path, "unlink", deleted)
    model.save(stored)
    assert steps == [*["sync file", "rename", "sync folder"] * 2, "delete"]
    assert len(content(stored)) == 2 + generations.EARLIER_GENERATIONS


def test_a_save_over_a_state_that_has_moved_on_is_refused(stored):
    first, second = (IntervalForecaster.load(stored) for _ in range(2))
    first.update(sales()).save(stored)
    first.save(stored)
    before = content(stored)
    for attempt in (second.update(without_last(sales(), 5)), second.refit()):
        with pytest.raises(InputError, match="changed since it was loaded"):
            attempt.save(stored)
    assert content(stored) == before


def test_undo_mends_a_damaged_generation(stored):
    model = IntervalForecaster.load(stored)
    old = model.predict()
    model.update(sales()).save(stored)
    (stored / generations.listed(stored)[0]["arrays"]).write_bytes(b"")
    with pytest.raises(InputError, match="horizonband undo"):
        IntervalForecaster.load(stored)
    generations.undo(stored)
    assert IntervalForecaster.load(stored).predict().equals(old)
    with pytest.raises(InputError, match="no earlier generation"):
        generations.undo(stored)


def test_a_second_writer_is_turned_away(stored):
    sales().to_csv(stored / "data.csv", index=False)
    with generations.locked(stored):
        second = [sys.executable, "-m", "horizonband", "forecast", "data.csv", "--state", "."]
        run = subprocess.run(second, cwd=stored, capture_output=True, text=True)
    assert run.returncode == 2 and "another process is writing" in run.stderr

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, ROOT, sales, small, without_last

from horizonband import InputError, IntervalForecaster
from horizonband.methods import state
from horizonband.methods.catalog import METHODS


@pytest.fixture
def stored(tmp_path):
    small("enbpi").fit(without_last(sales(), 10)).save(tmp_path)
    return tmp_path


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


@pytest.mark.parametrize("method", METHODS)
def test_states_of_format_1_open_and_go_on(method):
    """The files under fixtures/ stand for what users have stored. Never write them again."""
    folder = ROOT / "tests/fixtures/state-1"
    expected = pd.read_csv(folder / "expected.csv").query("method == @method")
    model = IntervalForecaster.load(folder / method)
    ours = pd.concat([model.predict(), model.update(folder / "new_rows.csv").predict()])
    np.testing.assert_allclose(ours[BOUNDS], expected[BOUNDS], rtol=1e-6)


def test_a_state_is_json_and_plain_arrays(stored):
    manifest = json.loads((stored / "state.json").read_text())
    assert manifest["format_version"] == 1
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
    "newer": (edited(format_version=2), "format 2.*Upgrade"),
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
def test_killed_at_any_step_of_a_save_the_old_or_the_new_state_opens(stored):
    model = IntervalForecaster.load(stored)
    old, new, seen = model.predict(), model.update(sales()).predict(), []
    for step in range(1, 50):
        if (child := os.fork()) == 0:
            die_at(step)
            model.save(stored)
            os._exit(0)
        finished = os.waitpid(child, 0)[1] == 0
        opened = IntervalForecaster.load(stored).predict()
        seen.append("old" if opened.equals(old) else "new" if opened.equals(new) else "neither")
        if finished:
            break
    assert set(seen) == {"old", "new"} and len(seen) > 6 and len(content(stored)) == 2


def die_at(step):
    """End the process, with no clean-up, just before its n-th change to the disk."""
    steps = iter(range(step - 1, -1, -1))

    def deadly(function):
        return lambda *arguments, **named: (
            function(*arguments, **named) if next(steps) else os._exit(9)
        )

    os.fsync, Path.replace, Path.write_text = map(deadly, (os.fsync, Path.replace, Path.write_text))
    Path.unlink, np.savez = deadly(Path.unlink), deadly(np.savez)


def test_a_second_writer_is_turned_away(stored):
    sales().to_csv(stored / "data.csv", index=False)
    with state.locked(stored):
        second = [sys.executable, "-m", "horizonband", "forecast", "data.csv", "--state", "."]
        run = subprocess.run(second, cwd=stored, capture_output=True, text=True)
    assert run.returncode == 2 and "another process is writing" in run.stderr

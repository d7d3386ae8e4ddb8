"""The files under fixtures/ stand for what users have stored. Never write them again."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, ROOT, manual_module

from horizonband import HorizonbandWarning, IntervalForecaster
from horizonband.calibration.paper.settings import PAPERS_OWN
from horizonband.data.archive import read_tree
from horizonband.data.tables import tidy
from horizonband.live import generations, migrations, state
from horizonband.methods.catalog import PAPER_METHODS

THIRD = ROOT / "tests/fixtures/state-3"
# The flags that each state of format 3 needs at every call.
FLAGS = {
    "auto": ["--future", THIRD / "plan.csv"],
    "own": ["--forecaster=mine:Drift", "--calibrator=mine:RecentErrors"],
    **{name: [] for name in ("aenbmimocqr", "quantiles", "seasonal_naive", "rival")},
    **{name: [] for name in ("cumulative", "blend")},
}
REBUILT = ("auto", "seasonal_naive", "cumulative", "blend")  # their calibrator is adaptive


@pytest.mark.parametrize(
    ("version", "method"),
    [*((1, method) for method in PAPER_METHODS), (2, "aenbmimocqr")],
)
def test_stored_states_open_and_go_on(version, method):
    folder = ROOT / f"tests/fixtures/state-{version}"
    expected = pd.read_csv(folder / "expected.csv").query("method == @method")
    model = IntervalForecaster.load(folder / method)
    ours = pd.concat([model.predict(), model.update(folder / "new_rows.csv").predict()])
    np.testing.assert_allclose(ours[BOUNDS], expected[BOUNDS], rtol=1e-6)


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_auto_keeps_its_history_and_settings_and_is_trained_again(version, tmp_path):
    folder = ROOT / f"tests/fixtures/state-{version}"
    stored = read_tree(max((folder / "auto").glob("*.npz"), key=lambda path: path.stat().st_size))
    with pytest.warns(HorizonbandWarning, match=f"format {version}.*trained again"):
        model = IntervalForecaster.load(folder / "auto")
    now = model.model_.state()
    names = {"quantile": "quantile_rule", "probabilities": "quantile"}
    renamed = {names.get(name, name): value for name, value in stored["settings"].items()}
    assert all(now["settings"][name] == renamed[name] for name in renamed.keys() - PAPERS_OWN)
    for old, new in zip(stored["panel"]["series"], now["panel"]["series"], strict=True):
        np.testing.assert_array_equal(old["y"], new["y"])
    model.save(tmp_path)
    model = IntervalForecaster.load(tmp_path)
    ours = pd.concat([model.predict(), model.update(folder / "new_rows.csv").predict()])
    expected = pd.read_csv(folder / "expected.csv").query("method == 'auto'")
    np.testing.assert_allclose(ours[BOUNDS], expected[BOUNDS], atol=1)  # the noise's deviation


def assert_forecast_is(command, name, when, *file, is_renewed=False):
    status, _, err = command("forecast", *file, "--state=model", "--no-plot", *FLAGS[name])
    assert status == 0, err
    ours = pd.read_csv("forecast.csv")
    expected = pd.read_csv(THIRD / "expected.csv")
    expected = expected[(expected["state"] == name) & (expected["when"] == when)]
    expected = expected[list(ours)].reset_index(drop=True)
    if name in REBUILT:
        assert ("earlier release" in err) == (when != "updated" and not is_renewed)
        numbers = list(ours.select_dtypes(float).columns.difference(["level", "quantile"]))
        reach, was = (
            t[numbers].sub(t["point"], axis=0).abs().sum().sum() for t in (ours, expected)
        )
        assert 0.5 < reach / was < 2
        moved = (ours["point"] - expected["point"]).abs().sum()
        assert moved < 0.15 * was
        ours, expected = ours.drop(columns=numbers), expected.drop(columns=numbers)
    pd.testing.assert_frame_equal(ours, expected, check_dtype=False, rtol=1e-5)


def assert_history_is(*files):
    sent = pd.concat(pd.read_csv(THIRD / name) for name in files).sort_values(["unique_id", "ds"])
    stored = tidy([one for one in state.load(Path("model")).panel.series if not one.members])
    assert stored["y"].tolist() == sent["y"].tolist()


@pytest.mark.parametrize("name", FLAGS)
def test_a_state_of_format_3_opens_whole_and_updates(command, name):
    Path("mine.py").write_text(manual_module())
    shutil.copytree(THIRD / name, "model")
    assert command("status", "model")[0] == 0
    assert_history_is("history.csv")
    assert_forecast_is(command, name, "stored")
    assert_forecast_is(command, name, "updated", THIRD / "new_rows.csv")
    assert_history_is("history.csv", "new_rows.csv")
    assert command("undo", "model")[0] == 0
    assert_forecast_is(command, name, "stored", is_renewed=True)


@pytest.mark.parametrize("name", ["aenbmimocqr", "seasonal_naive"])
def test_an_earlier_generation_of_format_3_can_be_gone_back_to(command, name):
    shutil.copytree(THIRD / name, "model")
    assert command("report", "model")[0] == 0 and command("undo", "model")[0] == 0
    assert_forecast_is(command, name, "earlier")


def test_a_rebuild_waits_for_the_forecast_and_is_made_once(command):
    shutil.copytree(THIRD / "seasonal_naive", "model")
    before = state.load(Path("model")).coverage().by_series
    IntervalForecaster.load("model").save("model")
    assert len(before) and state.load(Path("model")).is_outdated
    assert_forecast_is(command, "seasonal_naive", "stored")
    assert_forecast_is(command, "seasonal_naive", "stored", is_renewed=True)
    pd.testing.assert_frame_equal(state.load(Path("model")).coverage().by_series, before)


def test_a_setting_that_adaptive_no_longer_reads_is_dropped_with_a_note():
    folder = THIRD / "seasonal_naive"
    content = read_tree(folder / generations.listed(folder)[0]["arrays"])
    content["settings"]["controller"] = "pid"
    with pytest.warns(HorizonbandWarning, match="does not read 'controller'"):
        assert "controller" not in migrations.upgraded(content, 3)["settings"]

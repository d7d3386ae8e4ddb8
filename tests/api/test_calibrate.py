"""Calibrating the forecasts of other tools."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, sales

from horizonband import InputError, IntervalForecaster, calibrate

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def cross_validation(series=12, length=420):
    """Seasonal naive forecasts of a week, with bounds far too narrow, and a shift of the level."""
    table = sales(series, length)
    table["y"] += 25 * (table["ds"] > table["ds"].iloc[length // 2])
    naive = table.groupby("unique_id")["y"].shift(7)
    cutoff = table["ds"] - pd.to_timedelta(table["ds"].dt.day_of_week + 1, "D")
    bounds = {"naive-lo-90": naive - 0.1, "naive-hi-90": naive + 0.1}
    return table.assign(cutoff=cutoff, naive=naive, **bounds, mean=naive / 2 + 40).dropna()


def test_each_model_comes_to_cover_its_level():
    table = calibrate(cross_validation(), [80, 90])
    assert list(table) == ["unique_id", "ds", "cutoff", "step", "method", "level", "y", *BOUNDS]
    finite = np.isfinite(table["upper"])
    first = finite[table["cutoff"] == table["cutoff"].min()].groupby(table["method"]).mean()
    assert finite.mean() > 0.95 and sorted(first) == [0, 1]  # one model has bounds of its own
    rows = table[finite & (table["method"] == "naive")]
    hits = rows["y"].between(rows["lower"], rows["upper"]).groupby(rows["level"]).mean()
    np.testing.assert_allclose(hits, [0.81, 0.91], atol=0.03)
    assert set(table["method"]) == {"naive", "mean"}


def test_a_row_knows_only_the_outcomes_at_its_cutoff():
    table = cross_validation(4, 140)
    cutoff = table["cutoff"].unique()[9]
    changed = table.assign(y=table["y"].mask(table["ds"] > cutoff, -1e4))
    before, after = calibrate(table), calibrate(changed)
    known = before["cutoff"] <= cutoff
    pd.testing.assert_frame_equal(
        before.loc[known, BOUNDS], after.loc[known, BOUNDS], check_exact=True
    )
    assert not before.loc[~known, BOUNDS].equals(after.loc[~known, BOUNDS])


def test_the_live_forecast_needs_no_outcome_or_cutoff_and_a_file_reads_alike(command):
    table = cross_validation(3, 140)
    live = table["cutoff"] == table["cutoff"].max()
    sent = table.assign(y=table["y"].mask(live), cutoff=table["cutoff"].mask(live))
    sent.to_csv("cv.csv", sep=";", decimal=",")
    status, out, _ = command("calibrate", "cv.csv", "--model", "naive")
    assert status == 0 and "before" in out and "after" in out
    expected = calibrate(table, model="naive")
    np.testing.assert_allclose(pd.read_csv("calibrated.csv")[BOUNDS], expected[BOUNDS])


def test_prophets_table_and_our_own():
    table = cross_validation(1, 140).drop(columns=["unique_id", "mean"])
    names = {"naive": "yhat", "naive-lo-90": "yhat_lower", "naive-hi-90": "yhat_upper"}
    prophet = calibrate(table.rename(columns=names))
    assert prophet[BOUNDS].equals(calibrate(table)[BOUNDS])
    ours = IntervalForecaster(5, level=[80, 90], epochs=1).backtest(sales(2), 60).intervals
    again = calibrate(ours)
    assert again["point"].tolist() == ours.query("level == 90")["point"].tolist()
    assert np.isfinite(again.groupby("unique_id").tail(30)["upper"]).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda t: t.assign(cutoff=t["cutoff"].mask(t.index == 9, t["ds"].max())),
            "row 2 .* cutoff",
        ),
        (lambda t: t.drop(columns="cutoff"), "no column 'cutoff'"),
        (lambda t: t.drop(columns="naive-hi-90"), "no 'naive-hi-90'"),
        (lambda t: pd.concat([t, t[:1]]), "repeats"),
        (lambda t: t.assign(y=np.nan), "no forecast has an outcome"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        calibrate(change(cross_validation(1, 40)))


def test_neither_it_nor_auto_imports_tensorflow(tmp_path):
    cross_validation(1, 60).to_csv(tmp_path / "cv.csv", index=False)
    script = """
import sys, horizonband
horizonband.calibrate("cv.csv")
horizonband.IntervalForecaster(3).fit("cv.csv", time="ds").predict()
assert not {"tensorflow", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], cwd=tmp_path, check=True)

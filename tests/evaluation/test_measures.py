"""The further measures, on tables that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Panel, Series
from horizonband.evaluation.metrics import score
from horizonband.evaluation.results import Design, finish
from horizonband.methods.catalog import method_settings

# The training part has a range of 20, and each day is 1 above the same day of the week before.
SERIES = Series(
    "a",
    np.r_[np.tile([0, 18, 5, 5, 5, 5, 5], 3) + np.arange(21) // 7, np.zeros(100)],
    Calendar("day"),
)


def rows(y, half):
    place = np.arange(len(y))
    table = {"ds": place + 1, "cutoff": place // 2 * 2, "step": place % 2 + 1, "y": y}
    bounds = {"point": 0.0, "lower": -half, "upper": half}
    return pd.DataFrame(table | bounds).assign(unique_id="a", method="m", level=80.0)


def test_sides_the_worst_window_and_msis():
    y = np.zeros(100)
    y[[0, 40, 89]], y[60] = 3, -2  # no 50 days in a row hold all four
    found = score(rows(y, 1.0), [SERIES], 100).iloc[0]
    assert found[["below", "above", "infinite"]].tolist() == [0.01, 0.03, 0]
    assert found["worst_window"] == 0.94
    assert found["msis"] == pytest.approx(2 + 10 * (3 * 2 + 1) / 100)
    assert score(rows(y[:10], 1.0), [SERIES], 100)["worst_window"].item() == 0.9


def test_the_share_of_infinite_bounds():
    half = np.r_[np.full(25, np.inf), np.ones(75)]
    assert score(rows(np.zeros(100), half), [SERIES], 100)["infinite"].item() == 0.25


def test_measures_by_step_and_by_width(tmp_path):
    half = np.tile([1.0, 2, 3, 4, 5, 6, 7, 8, 9, 10], 10)
    used = {"m": method_settings("auto", {"horizon": 2, "levels": [80]}).describe()}
    finish(Panel([SERIES]), rows(np.full(100, 1.5), half), {"m": {}}, Design(used, 100)).save(
        tmp_path
    )
    steps, widths = (pd.read_csv(tmp_path / name) for name in ("steps.csv", "widths.csv"))
    np.testing.assert_allclose(
        steps[["picp", "pinaw", "winkler"]], [[0.8, 0.5, 0.55], [1, 0.6, 0.6]]
    )
    assert widths["picp"].tolist() == [0.5, 1, 1, 1, 1] and set(widths["n_points"]) == {20}

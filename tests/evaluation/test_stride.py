"""Test origins at any spacing."""

import numpy as np
import pandas as pd
import pytest
from samples import Shrunk, assert_same_bounds, sales, small, without_last

from horizonband import InputError
from horizonband.api.arguments import as_panel
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.experiments import by_block
from horizonband.evaluation.metrics import coverage_over_time
from horizonband.forecasters.past_origins import stays_when_thinned
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import method_settings

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


@pytest.mark.parametrize("method", ["auto", "aenbmimocqr", "enbcqr", "seasonal_naive"])
def test_each_origin_has_the_intervals_that_a_live_model_would_give(method):
    data, model = sales(), small(method, learner=Shrunk)
    every, blocks = (model.backtest(data, 12, stride=stride).intervals for stride in (1, None))
    assert every["cutoff"].nunique() == 12
    assert_same_bounds(every[every["cutoff"].isin(blocks["cutoff"])], blocks)
    live = model.fit(without_last(data, 12)).update(without_last(data, 6)).predict()
    assert_same_bounds(every[every["cutoff"] == live["cutoff"].iloc[0]], live, rtol=1e-6)


def test_steps_are_told_from_weekdays():
    model = small("seasonal_naive", horizon=14)
    blocks, every = (model.backtest(sales(), 56, stride=stride) for stride in (None, 1))
    weekdays = [
        one.intervals.query("step == 1")["ds"].dt.day_of_week.nunique() for one in (blocks, every)
    ]
    assert weekdays == [1, 7]
    assert "weekday" in blocks.record["notes"][0] and not every.record["notes"]
    assert coverage_over_time(every.intervals)["place"].max() == 56
    assert by_block(every.intervals)["block"].tolist() == [1, 2, 3, 4]


def test_the_command_takes_a_stride(command):
    sales().to_csv("a.csv", index=False)
    flags = ["--horizon=4", "--test-size=12", "--method=seasonal_naive", "--no-plot"]
    assert command("backtest", "a.csv", *flags, "--stride=3")[0] == 0
    assert pd.read_csv("backtest/intervals.csv")["cutoff"].nunique() == 4
    with pytest.raises(InputError, match="the stride is a whole number"):
        small("seasonal_naive").backtest("a.csv", 12, stride=0)


@pytest.mark.parametrize(
    ("freq", "horizon", "pace"),
    [("D", 7, 1), ("D", 14, 3), ("D", 8, 2), ("D", 28, 3), ("h", 24, 1), ("MS", 18, 1)],
)
def test_older_origins_are_thinned_out_of_step_with_the_cycles(freq, horizon, pace):
    calendar, back = as_panel(sales(1, 40, freq=freq), {}).series[0].calendar, np.arange(1, 100)
    stays = back[stays_when_thinned(back, horizon, calendar)]
    assert stays.tolist() == [*range(1, horizon), *range(horizon, 100, pace)]


@pytest.mark.parametrize("own", [{}, {"band": "total"}, {"point": "mean"}], ids=str)
def test_a_rival_gets_every_past_origin_and_changes_nothing_for_the_default(own):
    panel, own = as_panel(sales(2, 200), {}), own | {"horizon": 12, "epochs": 1, "levels": [98]}
    both = {
        name: method_settings("auto", own | {"calibrator": name}) for name in ("adaptive", "split")
    }
    alone, beside = (
        backtest(panel, methods, Origins(24), jobs=1).intervals
        for methods in ({"adaptive": both["adaptive"]}, both)
    )
    assert_same_bounds(beside.query("method == 'adaptive'"), alone)
    assert np.isfinite(beside["upper"]).all()  # which takes 99 scores of each step

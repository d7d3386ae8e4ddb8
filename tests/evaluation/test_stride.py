"""Test origins at any spacing."""

import pandas as pd
import pytest
from samples import Shrunk, assert_same_bounds, sales, small, without_last

from horizonband import InputError
from horizonband.evaluation.experiments import by_block
from horizonband.evaluation.metrics import coverage_over_time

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

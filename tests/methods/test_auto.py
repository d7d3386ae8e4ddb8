import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds, sales, small, without_last

from horizonband import IntervalForecaster
from horizonband.data.synthetic import shifting
from horizonband.data.table_kinds import covered
from horizonband.data.tables import tidy
from horizonband.evaluation.experiments import by_block
from horizonband.evaluation.metrics import width
from horizonband.forecasters.auto import pipeline


def staggered():
    data = sales(4, 200)
    ends = data["unique_id"].map({"s0": 120, "s1": 130, "s2": 200, "s3": 200})
    return data[data.groupby("unique_id").cumcount() < ends]


def test_no_series_learns_from_what_others_did_after_its_cutoff():
    data = staggered()
    before = small("auto").backtest(data, 24).intervals
    for cutoff in before["cutoff"].unique()[[0, 4, 7]]:
        changed = data.assign(y=data["y"].mask(data["ds"] > cutoff, data["y"] ** 2 % 17))
        after = small("auto").backtest(changed, 24).intervals
        known = before["cutoff"] <= cutoff
        np.testing.assert_allclose(after.loc[known, BOUNDS], before.loc[known, BOUNDS], rtol=1e-12)


def test_a_staggered_panel_updates_as_it_backtests_also_with_a_history_cut_short(monkeypatch):
    monkeypatch.setattr(pipeline, "LONGEST_HISTORY", 100)
    data, model = staggered(), small("auto")
    blocks = [
        model.fit(without_last(data, 8)).predict(),
        model.update(without_last(data, 4)).predict(),
    ]
    assert_same_bounds(pd.concat(blocks), model.backtest(data, 8).intervals)


def test_noise_that_grows_fourfold_and_falls_again():
    data = tidy([shifting("noise_rise", seed, 680, 400) for seed in range(100, 140)])
    calm = tidy([shifting("noise_rise", seed, 680, 680) for seed in range(100, 140)])
    data = data.where(data.groupby("unique_id").cumcount() < 540, calm)
    blocks = by_block(IntervalForecaster(14).backtest(data, 280).intervals)
    assert blocks["picp"][0] < 0.5
    assert blocks["picp"][1] > 0.7 and blocks["picp"][2:10].min() > 0.85
    assert blocks["picp"][1:10].mean() == pytest.approx(0.9, abs=0.05)
    assert (
        blocks["width"][9] > 11 and blocks["width"][19] < 5.5
    )  # the ideal widths are 13.2 and 3.3


def test_random_walks_get_the_width_of_theory():
    walks = (
        pd.DataFrame(np.random.default_rng(7).normal(size=(300, 30)).cumsum(axis=0)).add_prefix("w")
        - 100
    )
    result = IntervalForecaster(9).backtest(walks, 90)
    half = (
        result.intervals.assign(half=lambda t: (t.upper - t.lower) / 2)
        .groupby("step")["half"]
        .mean()
    )
    np.testing.assert_allclose(half, 1.645 * np.sqrt(half.index), rtol=0.2)
    assert result.summary["picp"].item() == pytest.approx(0.9, abs=0.03)


def test_one_short_series():
    forecast = (
        IntervalForecaster(3)
        .fit([12, 15, 11, 14, 13, 16, 12, 15, 14, 13, 15, 14, 12, 14])
        .predict()
    )
    assert forecast["lower"].between(0, 13).all() and forecast["upper"].between(15, 28).all()


def test_dead_and_newly_launched_series_do_not_spoil_the_panel():
    rng, t = np.random.default_rng(4), np.arange(120)
    kinds = {"live": t >= 0, "never": t < 0, "ended": t < 20, "launched": t >= 60}
    wide = pd.DataFrame(
        {
            f"{kind} {i}": rng.normal(50, 3, 120) * on
            for kind, on in kinds.items()
            for i in range(10)
        }
    )
    rows = IntervalForecaster(10).backtest(wide, 40).intervals
    rows = rows.assign(kind=rows["unique_id"].str[:-2], hit=covered(rows), width=width(rows))
    means = rows.groupby("kind")[["hit", "width"]].mean()
    assert means.loc["never"].tolist() == [1, 0]
    # Among so many odd neighbours the live series pay something: alone, their width would be 10.
    assert means.loc["live", "hit"] > 0.82 and means.loc["live", "width"] < 16
    assert means["width"].max() < 50


@pytest.mark.parametrize(("unit", "offset"), [(1e-40, 0), (1, 1e11)])
def test_widths_follow_the_noise_not_the_size(unit, offset):
    forecast = small("auto").fit(sales(1).assign(y=lambda t: t.y * unit + offset)).predict()
    assert (forecast.eval("upper - lower") / unit).between(2, 6).all()


def test_a_lone_constant_is_forecast_exactly():
    assert (IntervalForecaster(3).fit([4.0] * 30).predict()[BOUNDS] == 4).all(axis=None)

"""Closures and seasons without sales, and an updated model against a fresh one."""

import numpy as np
import pandas as pd
import pytest
from random_series import judge
from samples import BOUNDS, assert_same_bounds

from horizonband import IntervalForecaster
from horizonband.data.calendar import Calendar
from horizonband.forecasters.auto.effects.hierarchy import panel_prior
from horizonband.forecasters.auto.effects.pauses import idle, pauses

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def test_only_a_run_that_is_too_long_for_chance_is_a_pause():
    y, daily = np.full(300, 100.0), Calendar("day", 1, 0)
    y[:20] = y[100:160] = y[200:205] = y[260:270] = 0
    y[263], y[220:240] = np.nan, 1
    found = [*range(100, 160), *range(260, 263), *range(264, 270)]
    assert np.flatnonzero(pauses(y, daily)).tolist() == found
    assert np.flatnonzero(idle(y, daily) & ~pauses(y, daily)).tolist() == [*range(220, 240)]
    assert pauses(np.random.default_rng(0).poisson(0.3, 3000) * 1.0, daily).mean() < 0.05


@pytest.mark.parametrize("left", [0, 0.02])
def test_a_flag_that_is_stuck_through_a_closure_does_not_move_its_effect(left):
    rng, times = np.random.default_rng(0), pd.date_range("2021-01-03", periods=128, freq="W")
    promo = (rng.random(128) < 0.4) * 1.0
    y = 1000 * 1.25**promo * rng.lognormal(0, 0.04, 128)
    promo[78:103], y[78:103] = 1, left * y[78:103]
    table = pd.DataFrame({"ds": times, "y": y, "promo": promo})
    model = IntervalForecaster(13).fit(table[:30], target="y", exog="promo").update(table[30:115])
    rows = model.predict(table[115:].drop(columns="y"))
    np.testing.assert_allclose(rows["point"], 1000 * 1.25 ** promo[115:], rtol=0.08)
    assert model.covariate_effects_["effect"].item() == pytest.approx(25, abs=4)


def seasonal(freq):
    times = pd.date_range("2020-01-01", "2023-06-30", freq=freq)
    y = pd.Series(np.random.default_rng(0).normal(300, 15, len(times)), times, name="y")
    return y.where(times.month.isin(range(5, 10)), 0)


@pytest.mark.parametrize(("freq", "horizon"), [("W", 13), ("MS", 4)])
def test_an_off_season_is_learnt_on_the_way_and_live_equals_the_backtest(freq, horizon, tmp_path):
    y, model = seasonal(freq), IntervalForecaster(horizon, jobs=1)
    expected = model.backtest(y, 6 * horizon).intervals
    blocks = [model.fit(y[: -6 * horizon]).predict()]
    for hidden in range(5 * horizon, 0, -horizon):
        model.save(tmp_path)
        model = IntervalForecaster.load(tmp_path).update(y[: -hidden - 2])
        blocks.append(model.update(y[:-hidden]).predict())
    assert_same_bounds(pd.concat(blocks), expected, rtol=1e-6)
    last = blocks[-1].set_index("ds")[BOUNDS]
    assert (last[:"2023-04-20"] == 0).all(axis=None)
    assert last.loc["2023-05-10":, ["point", "upper"]].stack().between(280, 380).all()
    assert "off season" in set(model.explain()["part"])
    cutoff = expected["cutoff"].unique()[3]
    changed = model.backtest(y.mask(y.index > cutoff, 300 - y), 6 * horizon).intervals
    known = expected["cutoff"] <= cutoff
    pd.testing.assert_frame_equal(changed.loc[known, BOUNDS], expected.loc[known, BOUNDS])


def test_one_closure_is_no_off_season():
    y = pd.Series(100.0, pd.date_range("2020-01-01", "2022-02-25")) + np.arange(787) % 3
    y["2020-03-01":"2021-04-30"] = 0
    assert IntervalForecaster(28).fit(y).predict()["lower"].min() > 80


def test_the_panels_prior_is_the_mean_and_the_variance_of_its_series():
    effects = np.random.default_rng(0).normal(0.5, 0.2, 400)
    seen = effects + np.random.default_rng(1).normal(0, 0.1, 400)
    mean, variance = panel_prior(np.full((400, 1, 1), 100.0), 100 * seen[:, None], np.ones(1))
    assert [*mean, *np.sqrt(variance)] == pytest.approx([0.5, 0.2], abs=0.03)


@pytest.mark.parametrize("seed", [4, 48, 153, 176, 313, 321, 884])
def test_random_series_that_were_once_far_off(seed):
    found = judge(seed)
    assert found["fresh"] < 5 and found["updated_over_fresh"] < 1.5

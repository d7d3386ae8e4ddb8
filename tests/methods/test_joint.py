import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from horizonband import IntervalForecaster
from horizonband.data.synthetic import led_pair, ordinary
from horizonband.data.tables import tidy

pytestmark = pytest.mark.filterwarnings("ignore:.*no quantile loss|Unused")
PAIR = (
    tidy(led_pair(21, 3000, lead=4))
    .pivot(index="ds", columns="unique_id", values="y")
    .set_axis(["follower", "leader"], axis=1)
)


def linear(**named):
    return IntervalForecaster(3, "aenbmimocqr", lags=6, learner=LinearRegression(), **named)


def test_a_leader_narrows_its_follower():
    alone, joint = (
        linear(together=t).backtest(PAIR, 2000).metrics.set_index("unique_id")
        for t in (False, True)
    )
    np.testing.assert_allclose(joint["picp"], 0.9, atol=0.02)
    assert joint["pinaw"]["follower"] < 0.4 * alone["pinaw"]["follower"]


def test_an_input_helps_without_being_forecast():
    forecast = linear(together=True).fit(PAIR, target="follower", input="leader").predict()
    assert set(forecast["unique_id"]) == {"follower"}
    np.testing.assert_allclose(forecast["point"], PAIR["leader"].iloc[-4:-1], atol=0.1)


@pytest.mark.parametrize("joint", ["max", "bonferroni"])
@pytest.mark.parametrize("band", ["path", "targets"])
def test_joint_bands_hold_jointly(band, joint):
    summary = (
        linear(together=True, band=band, settings={"joint": joint})
        .backtest(PAIR, 2000)
        .summary.iloc[0]
    )
    assert summary[f"{band}_picp"] == pytest.approx(0.9, abs=0.03)
    assert summary["picp"] > 0.93


def test_paths_and_totals_of_dependent_steps():
    walks = tidy([ordinary("random_walk", seed, 700) for seed in range(30, 45)]).assign(
        y=lambda t: t.y + 500
    )
    path, total = (
        IntervalForecaster(5, band=band).backtest(walks, 402) for band in ("path", "total")
    )
    assert path.summary["path_picp"].item() == pytest.approx(0.9, abs=0.03)
    assert total.summary["picp"].item() == pytest.approx(0.9, abs=0.03)
    rows = total.intervals.query("unique_id == 'seed-30'")
    np.testing.assert_allclose(rows["y"], walks["y"][298:698].to_numpy().reshape(80, 5).sum(axis=1))
    # The sum of five steps of a walk has the variance 1 + 4 + 9 + 16 + 25.
    assert total.intervals.eval("upper - lower").mean() == pytest.approx(3.29 * 55**0.5, rel=0.2)

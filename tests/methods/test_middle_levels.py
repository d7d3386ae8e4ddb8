"""Coverage at levels 40 and 80, on series that are short and alone."""

import numpy as np
import pandas as pd
import pytest
from samples import sales, small

from horizonband import IntervalForecaster

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


@pytest.mark.parametrize(("freq", "length"), [("YS", 25), ("MS", 60)])
def test_a_short_walk_with_drift(freq, length):
    rng, horizon, covered = np.random.default_rng(0), 4, []
    times = pd.date_range("1990-01-01", periods=length, freq=freq)
    for _ in range(40):
        paths = 100 + rng.normal(0.5, 1, (500, horizon)).cumsum(axis=1)
        past = rng.normal(0.5, 1, length).cumsum()
        y = pd.Series(100 + past - past[-1], times, name="y")
        rows = IntervalForecaster(horizon, level=[40, 80]).fit(y).predict()
        covered.append(
            [
                ((one["lower"].to_numpy() <= paths) & (paths <= one["upper"].to_numpy())).mean()
                for _, one in rows.groupby("level")
            ]
        )
    np.testing.assert_allclose(np.mean(covered, axis=0), [0.4, 0.8], atol=0.06)


@pytest.mark.parametrize("method", ["aenbmimocqr", "mimocqr", "enbpi", "enbcqr"])
@pytest.mark.parametrize(("level", "settings"), [(90, {}), (80, {"nesting": "none"})])
def test_further_levels_leave_a_level_of_the_papers_methods_as_it_is(method, level, settings):
    alone, among = (
        small(method, level=levels, settings=settings).fit(sales()).predict()
        for levels in (level, [70, 80, 90, 95])
    )
    bounds = ["lower", "upper"]
    np.testing.assert_array_equal(among[among["level"] == level][bounds], alone[bounds])
    by_level = among.groupby(["unique_id", "ds"])[bounds].diff().dropna()
    assert settings or ((by_level["lower"] <= 0) & (by_level["upper"] >= 0)).all()

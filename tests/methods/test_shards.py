"""A panel that is larger than auto's sample: shards, jobs, new series and long horizons."""

import logging

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds, sales, without_last

from horizonband import IntervalForecaster, progress
from horizonband.calibration.paper.memories import Ring
from horizonband.forecasters import units
from horizonband.forecasters.auto.filters import Filters
from horizonband.study.runner import Quietly

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
DATA = sales(9, 120)


def auto(jobs=1, sample=3):
    return IntervalForecaster(4, epochs=2, settings={"sample": sample}, jobs=jobs)


def test_neither_jobs_nor_shards_change_a_result(monkeypatch):
    whole = auto().backtest(DATA, 12).intervals
    monkeypatch.setattr(units, "SHARD_SERIES", 2)
    alone, shared = (auto(jobs).backtest(DATA, 12).intervals for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert_same_bounds(alone, whole)


def test_followers_updated_and_stored_give_the_backtest(tmp_path):
    expected = auto().backtest(DATA, 12).intervals
    auto().fit(without_last(DATA, 12)).save(tmp_path)
    tables = []
    for left in (12, 11, 8, 4):
        model = IntervalForecaster.load(tmp_path).update(without_last(DATA, left))
        model.save(tmp_path)
        tables += [model.predict()] * (left % 4 == 0)
    assert [part.follows for part in model.model_.fitted] == [False, True]
    assert_same_bounds(pd.concat(tables), expected)


def test_no_follower_learns_from_a_series_that_is_further_on():
    ends = DATA["unique_id"].str[1].astype(int) * 5 + 80
    ragged = DATA[DATA.groupby("unique_id").cumcount() < ends]
    cutoff = DATA["ds"].iloc[90]
    changed = ragged.assign(y=ragged["y"].where(ragged["ds"] <= cutoff, 3 * ragged["y"]))
    ours, theirs = (auto().backtest(data, 12).intervals for data in (ragged, changed))
    early = ours["cutoff"] <= cutoff
    assert ours["unique_id"][early].nunique() > 3
    assert_same_bounds(ours[early], theirs[early])
    assert not np.allclose(ours["upper"][~early], theirs["upper"][~early])


def test_a_new_series_follows_without_training():
    model = auto(sample=1000).fit(DATA[DATA["unique_id"] != "s8"]).update(DATA)
    new = model.predict().query("unique_id == 's8'")
    assert model.model_.fitted[-1].follows and (new["upper"] - new["lower"]).between(2, 6).all()


@pytest.mark.parametrize("length", [200, 2000])
def test_an_update_runs_the_stages_over_the_same_few_values(monkeypatch, length):
    data, calls, advance = sales(1, length), [], Filters.advance
    model = auto().fit(data[:-1])
    monkeypatch.setattr(Filters, "advance", lambda *given: calls.append(1) or advance(*given))
    model.update(data[-1:])
    assert len(calls) == 1 + 4 + 7  # the new value, the horizon, and those that may be revised


def test_the_state_is_linear_in_the_horizon(tmp_path):
    sizes = []
    for horizon in (128, 512):
        IntervalForecaster(horizon, epochs=1).fit(sales(1, 60)).save(
            folder := tmp_path / f"{horizon}"
        )
        sizes.append(sum(path.stat().st_size for path in folder.iterdir()))
    assert sizes[1] < 4 * sizes[0]


def test_a_window_that_is_kept_in_order_equals_a_sorted_one():
    rng, ring = np.random.default_rng(0), Ring((2, 3), 600)
    for _ in range(150):
        new = rng.integers(50, size=(2, 3, 12)).astype(float)
        ring.push(np.where(rng.random(new.shape) < 0.3, np.nan, new))
        np.testing.assert_array_equal(ring.ordered(), np.sort(ring.values))


def test_progress_rises_to_one():
    shares = []
    with progress.listening(shares.append):
        auto().backtest(DATA, 12)
    assert (np.diff(shares) > -1e-9).all() and shares[-1] == 1 and len(set(shares)) > 5


def test_the_workflow_reports_each_percent_also_after_jobs_are_added():
    counts, quietly = [(5, 10), (6, 1000), (9, 1000), (10, 1000)], Quietly()
    records = [logging.makeLogRecord({"done": done, "total": total}) for done, total in counts]
    assert [quietly.filter(record) for record in records] == [True, True, False, True]

import numpy as np
import pandas as pd
import pytest

from horizonband import InputError, detect_anomalies
from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy


def clean(kind="seasonal", length=900):
    return tidy([ordinary(kind, 50, length)])


@pytest.mark.parametrize("kind", ["seasonal", "heavy_tails", "random_walk"])
def test_the_level_sets_the_false_alarm_rate(kind):
    table = detect_anomalies(clean(kind, 4000))
    assert table["anomaly"].mean() == pytest.approx(0.01, abs=0.005)
    assert (table["p_value"] <= 0.3).mean() == pytest.approx(0.3, abs=0.03)
    assert (table["anomaly"] != table["y"].between(table["lower"], table["upper"])).all()


@pytest.mark.parametrize("kind", ["seasonal", "random_walk"])
def test_a_spike_neither_blinds_nor_echoes(kind):
    data = clean(kind)
    data.loc[[600, 625], "y"] += [1e5, 9]
    flags = detect_anomalies(data, train_size=600)["anomaly"]
    assert flags[0] and flags[25] and flags[:60].sum() <= 4


def test_spikes_in_a_constant_series():
    y = np.ones(1500)
    y[[1200, 1300]] = 5
    assert detect_anomalies(y).query("anomaly")["ds"].tolist() == [1200, 1300]


def test_a_lasting_shift_is_absorbed():
    data = clean()
    data.loc[600:, "y"] += 30
    table = detect_anomalies(data, train_size=600)
    assert table["anomaly"][0] and table["anomaly"][25:].sum() <= 6
    assert table.eval("upper - lower")[200:].mean() < 12


def test_only_the_past_is_used_and_gaps_are_not_judged():
    data = clean(length=400)
    data.loc[250, "y"] = np.nan
    whole, early = detect_anomalies(data), detect_anomalies(data[:300])
    pd.testing.assert_frame_equal(whole[: len(early)], early)
    assert whole.loc[whole["y"].isna(), ["p_value", "anomaly"]].fillna(-1).to_numpy().tolist() == [
        [-1, False]
    ]


def test_a_series_inside_its_training_stretch_is_named():
    with pytest.raises(InputError, match=r"'seed-50': too short.*--train-size"):
        detect_anomalies(clean(length=60))

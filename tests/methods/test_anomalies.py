import numpy as np
import pandas as pd
import pytest

from horizonband import InputError, detect_anomalies, detect_incidents
from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy


def clean(kind="seasonal", length=900):
    return tidy([ordinary(kind, 50, length)])


@pytest.mark.parametrize("kind", ["seasonal", "heavy_tails", "random_walk"])
def test_the_level_sets_the_false_alarm_rate(kind):
    table = detect_anomalies(clean(kind, 3000))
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


def traffic(weeks=6, seed=0):
    rng, t = np.random.default_rng(seed), np.arange(168 * weeks)
    usual = (1000 + 800 * np.sin(2 * np.pi * t / 24)) * np.where(t // 24 % 7 > 4, 0.7, 1)
    y = (usual * rng.lognormal(0, 0.06, len(t))).round()
    return pd.DataFrame({"ds": pd.date_range("2024-01-01", periods=len(t), freq="h"), "y": y})


def only_incident(data, **named):
    found = detect_incidents(data, **named)
    assert len(found) == 1
    return found.iloc[0]


@pytest.mark.parametrize("start", [800, 812])
@pytest.mark.parametrize("kind", ["zeros", "slide"])
def test_an_outage_or_a_slide_is_one_incident_for_as_long_as_it_lasts(kind, start):
    data, hours = traffic(), np.arange(start, start + 12)
    lost = data["y"][hours] * (1 if kind == "zeros" else np.arange(1, 13) / 20)
    data.loc[hours, "y"] -= lost
    flags = detect_anomalies(data, train_size=start)["anomaly"]
    assert flags[0 if kind == "zeros" else 6 : 12].all() and flags[12:].mean() < 0.03
    incident = only_incident(data)
    assert incident["status"] == "ended" and incident["start"] <= data["ds"][start + 5]
    assert data["ds"][start + 11] <= incident["end"] <= data["ds"][start + 14]
    assert incident["size"] == pytest.approx(-lost[data["ds"] >= incident["start"]].sum(), rel=0.2)


@pytest.mark.parametrize("kind", ["blank", "stuck"])
def test_a_dead_feed_stays_open_for_days_and_ends_with_its_first_value(kind):
    data = traffic()
    data.loc[801:900, "y"] = np.nan if kind == "blank" else data["y"][800]
    for end, status in ((806, "open"), (901, "open"), (902, "ended"), (1000, "ended")):
        incident = only_incident(data[:end])
        assert (incident["kind"], incident["status"]) == (kind, status)
        assert incident["end"] == data["ds"][min(end - 1, 900)]


def test_lone_flags_regular_gaps_and_sparse_zeros_are_no_incidents():
    rng, spiky, gappy = np.random.default_rng(0), clean(), traffic()
    spiky.loc[200::50, "y"] *= 5
    gappy.loc[gappy["ds"].dt.day_of_week > 4, "y"] = np.nan
    sparse = clean().assign(y=rng.poisson(0.05, 900))
    night = traffic().assign(y=lambda t: t["y"].where(t["ds"].dt.hour.between(7, 17), 0))
    assert all(detect_incidents(data).empty for data in (spiky, gappy, sparse, night))


@pytest.mark.parametrize("factor", [0.5, 3])
def test_a_new_level_is_accepted_after_the_stated_time(factor):
    data = traffic(8)
    data.loc[800:, "y"] *= factor
    incident = only_incident(data, accept_after=48)
    assert (incident["status"], incident["values"]) == ("accepted", 48)
    assert "accepted" in incident["note"]
    assert incident["percent"] == pytest.approx(100 * factor - 100, rel=0.1)
    assert detect_anomalies(data, accept_after=48)["anomaly"][-490:].mean() < 0.03


def test_a_new_closing_day_is_expected_after_three_weeks():
    data = clean()
    data.loc[600::7, "y"] = 0
    assert detect_anomalies(data, train_size=600)["anomaly"][::7].tolist()[:9] == [1] * 3 + [0] * 6


def test_the_blizzard_is_one_incident(public_data):
    rides = pd.read_csv(public_data / "nyc_taxi.csv")[-3500:]
    blizzard = detect_incidents(rides).iloc[-1]
    assert blizzard["start"] < pd.Timestamp("2015-01-26 18:00") and blizzard["percent"] < -50
    assert blizzard["end"] > pd.Timestamp("2015-01-27 18:00")

"""The parts of a forecast, and the table of effects."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import sales, shop, without_future

from horizonband import InputError, IntervalForecaster

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]
EXOG = {"exog": ["price", "promotion"]}


def by_part(parts):
    return parts.pivot(index=["unique_id", "ds"], columns="part", values="amount")


def test_each_part_of_a_sum_of_known_ones():
    rng, days = np.random.default_rng(0), pd.date_range("2023-01-02", periods=407)
    week, degrees = np.array([-6, -3, 0, 1, 2, 3, 3.0])[days.day_of_week], rng.normal(0, 4, 407)
    fair = np.isin(np.arange(407), [40, 130, 220, 300, 403])
    y = 5 + week + 2 * degrees + 30 * fair + rng.normal(0, 0.3, 407)
    table = pd.DataFrame({"ds": days, "y": np.where(np.arange(407) < 400, y, np.nan)})
    model = IntervalForecaster(7, events=pd.DataFrame({"name": "fair", "date": days[fair]}), jobs=1)
    parts = by_part(model.fit(table.assign(degrees=degrees), exog="degrees").explain())
    usual = np.median(degrees[:400])
    expected = {
        "level and trend": 5 + 2 * usual,
        "weekly cycle": week[400:],
        "fair": 30 * fair[400:],
        "degrees": 2 * (degrees[400:] - usual),
        "rest": 0,
    }
    assert set(parts) == set(expected)
    for name, amount in expected.items():
        np.testing.assert_allclose(parts[name], amount, atol=0.7, err_msg=name)


@pytest.mark.parametrize("band", ["step", "total", "cumulative"])
def test_the_parts_add_up_for_members_sums_and_newcomers(band):
    table = shop(4, 200)
    table = without_future(table[(table["unique_id"] != "s3") | (table.index >= 790)], 7)
    model = IntervalForecaster(7, band=band, jobs=1).fit(table, sum_by="total", **EXOG)
    parts, points = (
        by_part(model.explain()),
        model.predict().set_index(["unique_id", "ds"])["point"],
    )
    np.testing.assert_allclose(parts.sum(axis=1)[points.index], points)
    members = parts.drop(["total", "s3"])
    assert (members["rest"].abs() < 0.1 * members.sum(axis=1)).all()
    np.testing.assert_allclose(parts.loc["total", "price"], members["price"].groupby("ds").sum())


def test_explaining_changes_no_forecast():
    model = IntervalForecaster(7, jobs=1).fit(sales())
    before = model.predict()
    assert model.covariate_effects_.empty and len(model.explain()) == 2 * 7 * 3
    pd.testing.assert_frame_equal(model.predict(), before)


def test_the_effects_in_a_planners_terms():
    table = shop(1, 400).assign(noise=np.random.default_rng(1).normal(size=400))
    table["promotion"] = np.where(table["promotion"], "leaflet", "none")
    model = IntervalForecaster(7, jobs=1).fit(table, exog=["price", "promotion", "noise"])
    effects = model.covariate_effects_
    cheaper = effects[effects["change"].str.startswith("10% lower")].iloc[0]
    assert cheaper["effect"] == pytest.approx(100 * (0.9**-2.5 - 1), abs=1.5)
    assert "more" in cheaper["summary"] and cheaper["unit"] == "percent"
    assert effects.query("covariate == 'promotion'")[["change", "effect"]].to_numpy().tolist() == [
        ["'leaflet' instead of 'none'", pytest.approx(100, abs=6)]
    ]
    assert effects.query("covariate == 'noise'")["summary"].str.contains("no effect").all()


def test_the_interval_of_an_effect_holds_the_true_one():
    tables = [shop(1, 150, seed, noise=0.15).assign(unique_id=f"s{seed}") for seed in range(30)]
    fits = (IntervalForecaster(7, epochs=1, jobs=1).fit(table, **EXOG) for table in tables)
    rows = pd.concat(model.covariate_effects_.query("covariate == 'promotion'") for model in fits)
    assert 0.75 <= ((rows["lower"] < 100) & (rows["upper"] > 100)).mean() < 1


def test_the_command_writes_both_tables_and_a_picture(command):
    without_future(shop(2, 150), 7).rename(columns={"price": "=p $x$"}).to_csv(
        "in.csv", index=False
    )
    flags = ["forecast", "in.csv", "--horizon", 7, "--exog", "=p $x$", "--exog", "promotion"]
    status, out, _ = command(*flags, "--explain", "why.csv")
    assert (
        status == 0
        and "why.csv, why_weights.csv, why_effects.csv and why.png" in out
        and Path("why.png").exists()
    )
    totals = pd.read_csv("why.csv").groupby(["unique_id", "ds"])["amount"].sum()
    np.testing.assert_allclose(totals, pd.read_csv("forecast.csv")["point"])
    assert not any(line.count(",=") for line in Path("why_effects.csv").read_text().splitlines())
    for more, cause in [
        (["--explain", "forecast.csv"], "written twice"),
        (["--explain", "in.csv"], "is an input"),
        (["--explain", "why.csv", "--forecaster", "naive"], "cannot take its forecast apart"),
    ]:
        status, _, err = command(*flags, *more)
        assert status == 2 and cause in err


def test_python_refuses_another_forecaster():
    with pytest.raises(InputError, match="auto can"):
        IntervalForecaster(7, "seasonal_naive").fit(sales()).explain()

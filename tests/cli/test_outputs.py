"""Results that fit the next tool, and notes that are said once."""

import warnings

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from samples import assert_same_bounds, sales, shop, without_future, without_last

import horizonband as hb
from horizonband.data import outputs

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]
NAMES = {"s0": "=1+2", "s1": "007", "s2": "{=A1}", "s3": "https://example.com"}


def test_a_workbook_and_parquet_hold_what_the_csv_does(command):
    sales(4, 60).replace(NAMES).to_csv("sales.csv", index=False)
    flags = ["--horizon=3", "--level=80", "--level=99.99", "--forecaster=naive", "--no-plot"]
    for name in ("f.csv", "f.parquet", "f.xlsx"):
        assert command("forecast", "sales.csv", *flags, "--out", name)[0] == 0
    table = pd.read_parquet("f.parquet")
    assert set(table["unique_id"]) == {*NAMES.values()} and np.isinf(table["upper"]).any()
    np.testing.assert_allclose(table["upper"], pd.read_csv("f.csv")["upper"])
    header, *rows = openpyxl.load_workbook("f.xlsx").active.iter_rows()
    assert {(row[0].data_type, row[0].hyperlink) for row in rows} == {("s", None)}
    cells = pd.DataFrame(
        [[c.value for c in row] for row in rows], columns=[c.value for c in header]
    )
    pd.testing.assert_frame_equal(cells.astype(table.dtypes), table)


def test_a_workbook_keeps_a_zone_and_refuses_too_many_rows(tmp_path, monkeypatch):
    table = pd.DataFrame({"ds": pd.date_range("2024-10-27", periods=5, freq="h", tz="CET")})
    outputs.write_table(table, path := tmp_path / "f.xlsx")
    assert pd.read_excel(path)["ds"][2:4].str[11:].tolist() == ["02:00:00+02:00", "02:00:00+01:00"]
    monkeypatch.setattr(outputs, "MOST_ROWS", 4)
    with pytest.raises(hb.InputError, match="a sheet holds 4 rows"):
        outputs.write_table(table, path)


def test_own_ids_join_to_the_users_table(tmp_path):
    ids = {"store": [1, 1, 22, 22], "item": ["a/b", "c", "a/b", "c"], "region": [*"nnss"]}
    ids = pd.DataFrame(ids).assign(unique_id=[f"s{number}" for number in range(4)])
    data = sales(4, 60).merge(ids).drop(columns="unique_id")
    reading = {"id": ["item", "store"], "sum_by": ["region", "store", "total"]}
    hb.IntervalForecaster(1).fit(data, **reading).save(tmp_path)
    table = hb.IntervalForecaster.load(tmp_path).predict(own_ids=True)
    joined = ids.merge(table[~table["is_sum"]], on=["store", "item", "region"])
    np.testing.assert_allclose(joined["point"], [40, 60, 80, 100], atol=6)
    sums = table[table["is_sum"]].set_index("unique_id")[["item", "store", "region"]]
    assert {name: row.dropna().to_dict() for name, row in sums.iterrows()} == {
        "region=n": {"region": "n"},
        "region=s": {"region": "s"},
        "store=1": {"store": 1},
        "store=22": {"store": 22},
        "total": {},
    }


def test_own_ids_with_several_targets_and_a_name_of_ours(command):
    data = sales(2, 60).rename(columns={"unique_id": "level"}).assign(returns=lambda t: t["y"] / 9)
    data.to_csv("sales.csv", index=False)
    flags = ["--id=level", "--target=y", "--target=returns", "--own-ids", "--sum-by=total"]
    assert command("forecast", "sales.csv", "--horizon=1", "--no-plot", *flags)[0] == 0
    table = pd.read_csv("forecast.csv", keep_default_na=False).iloc[:, :3]
    assert table.columns.tolist() == ["level_id", "target", "is_sum"]
    assert table.to_numpy().tolist()[3:5] == [["s1", "returns", False], ["", "y", True]]


def test_ids_that_a_slash_would_merge_are_refused():
    data = sales(2, 30).replace({"s0": "a/b", "s1": "a"})
    data["item"] = np.where(data["unique_id"] == "a", "b/c", "c")
    data.loc[30:, "ds"] += pd.Timedelta(days=30)
    with pytest.raises(hb.InputError, match="a/b/c"):
        hb.read(data, id=["unique_id", "item"])


def test_levels_come_from_a_state_of_quantiles_without_a_fit(monkeypatch):
    model = hb.IntervalForecaster(3, quantile=[0.05, 0.5, 0.95]).fit(sales(2))
    monkeypatch.setattr(type(model.model_), "fit", None)
    values, interval = model.predict(), model.predict(level=90)
    assert list(interval)[-4:] == ["level", "point", "lower", "upper"]
    for bound, quantile in (("lower", 0.05), ("upper", 0.95)):
        expected = values["value"][values["quantile"] == quantile].tolist()
        assert interval[bound].tolist() == model.predict(quantile=quantile)["value"].tolist()
        assert interval[bound].tolist() == expected


def test_quantiles_from_a_state_of_levels_are_those_of_a_model_fitted_for_them(command, tmp_path):
    data = sales(2)
    own = hb.IntervalForecaster(4, quantile=0.95).fit(without_last(data, 20)).update(data)
    model = hb.IntervalForecaster(4).fit(without_last(data, 20)).update(data)
    model.predict()
    model.save("model")
    status, said, notes = command("forecast", "--state=model", "--quantile=0.95")
    assert status == 0 and "is unchanged" in said and "fitted with level 90" in notes
    np.testing.assert_allclose(pd.read_csv("forecast.csv")["value"], own.predict()["value"])
    assert_same_bounds(own.predict(level=90), model.predict())


def test_a_lazy_frame_is_read():
    data = sales(2, 20)
    pd.testing.assert_frame_equal(hb.read(pl.from_pandas(data).lazy()), hb.read(data))


def test_a_night_says_only_what_is_new_and_the_table_says_all(command):
    data = sales(2, 200)
    data.loc[[100, 398], "y"] = 900, 800
    said = []
    for left in (10, 9, 0):
        without_last(data, left).to_csv("sales.csv", index=False)
        flags = ["--horizon=3", "--state=model", "--notes=notes.csv", "--no-plot"]
        said.append(command("forecast", "sales.csv", *flags)[2])
    assert "900 on" in said[0] and said[1] == ""
    assert "800 on" in said[2] and "900" not in said[2]
    notes = pd.read_csv("notes.csv").query("kind == 'set_aside'")
    assert notes[["unique_id", "since"]].to_numpy().tolist() == [
        ["s0", "2023-07-10"],
        ["s1", "2023-07-20"],
    ]
    model = hb.IntervalForecaster.load("model")
    with warnings.catch_warnings(action="error", category=hb.HorizonbandWarning):
        model.predict()
    assert model.notes_["note"].str.contains("900 on").any()


@pytest.mark.parametrize("name", ["unique_id", "store"])
@pytest.mark.parametrize("kind", ["int64", "int16", "Int64", "uint64"])
def test_ids_come_back_in_the_callers_type(name, kind):
    data = sales(2, 30)
    data[name] = data.pop("unique_id").map({"s0": 7, "s1": 12}).astype(kind)
    model = hb.IntervalForecaster(1, forecaster="naive")
    table = model.fit(data).predict(own_ids=True)
    assert table[name].dtype == kind and table[name].tolist() == [7, 12]
    table = model.fit(data, sum_by="total").predict(own_ids=True)
    assert len(data.merge(table, on=name)) == 60 and table["unique_id"].iloc[-1] == "total"


@pytest.mark.parametrize("sums", [[], ["--sum-by=total"]])
@pytest.mark.parametrize("name", ["unique_id", "store"])
def test_long_ids_are_text_in_a_workbook(command, name, sums):
    data, ids = sales(2, 30), {"s0": 541448812345678901, "s1": 541448812345678902}
    data[name] = data.pop("unique_id").map(ids)
    data.to_parquet("sales.parquet")
    flags = ["--horizon=1", "--forecaster=naive", "--own-ids", "--no-plot", "--out=f.xlsx", *sums]
    assert command("forecast", "sales.parquet", *flags)[0] == 0
    cells = {
        column[0]: column[1:3]
        for column in zip(*openpyxl.load_workbook("f.xlsx").active.values, strict=True)
    }
    assert cells[name] == tuple(map(str, ids.values()))


@pytest.mark.parametrize("name", ["rest", "level and trend"])
def test_a_covariate_with_the_name_of_a_part(command, name):
    data = without_future(shop(1, 200), 3).rename(columns={"promotion": name})
    data.loc[198, name] = 1
    data.to_csv("sales.csv", index=False)
    flags = ["--horizon=3", "--exog", name, "--exog=price", "--explain=why.csv"]
    assert command("forecast", "sales.csv", *flags)[0] == 0
    parts = pd.read_csv("why.csv").pivot(index="ds", columns="part", values="amount")
    np.testing.assert_allclose(parts.sum(axis=1), pd.read_csv("forecast.csv")["point"])
    assert parts[f"{name} (covariate)"].iloc[1] > 50 and name in parts

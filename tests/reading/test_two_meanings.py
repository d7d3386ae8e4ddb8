"""A file that can mean two things is refused, and the flag that is named settles it."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from samples import ROOT, sales

import horizonband as hb
from horizonband import InputError

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
DAYS = pd.date_range("2023-01-02", periods=140)
RNG = np.random.default_rng(0)
COUNTS, NEAR_100 = RNG.poisson(0.4, 140), RNG.normal(100, 5, 140).round(1)
COUNTS[[0, -1]] = 1


@pytest.fixture
def saved(tmp_path):
    def save(*lines):
        (path := tmp_path / "export").write_text("\n".join(lines))
        return path

    return save


def flag_of(flag, path, **reading):
    with pytest.raises(InputError) as refusal:
        hb.read(path, **reading)
    return re.search(rf"--{flag} ([\w.-]*\w)", str(refusal.value))[1]


@pytest.mark.parametrize("freq", ["h", "D", "B", "W", "MS"])
@pytest.mark.parametrize("price", [1, 2.49])
def test_sales_without_their_zeros(freq, price):
    whole = pd.DataFrame({"date": pd.date_range("2011-01-03", periods=140, freq=freq)})
    whole["y"] = COUNTS * price
    busy = whole.assign(item="busy", y=50)
    table = pd.concat([busy, whole[COUNTS > 0].assign(item="rare")])
    with pytest.raises(InputError, match=r"'rare' is never 0.*--gaps zero.*--gaps missing"):
        hb.read(table)
    with pytest.raises(InputError, match="--gaps zero"):
        hb.read(table.pivot(index="date", columns="item", values="y"))
    assert hb.read(table, gaps="zero")["y"][140:].tolist() == whole["y"].tolist()
    assert hb.read(table, gaps="missing")["y"][140:].isna().tolist() == (COUNTS == 0).tolist()


def open_at(freq, periods, is_open):
    times = pd.date_range("2020-01-06", periods=periods, freq=freq)
    return pd.Series(7 + np.arange(periods) % 5, times)[is_open(times)]


NOT_ZEROS = {
    "closed on two weekdays": open_at("D", 140, lambda t: t.day_of_week > 1),
    "closed at night": open_at("h", 96, lambda t: t.hour > 9),
    "closed in winter": open_at("D", 1100, lambda t: t.month.isin(range(4, 11))),
    "months of a season": open_at("MS", 60, lambda t: t.month.isin(range(4, 11))),
    "few absent": open_at("D", 140, lambda t: t.day % 8 > 0),
    "it has zeros": pd.Series(np.arange(140) % 3, DAYS)[COUNTS > 0],
    "measurements": pd.Series(NEAR_100, DAYS)[COUNTS > 0],
    "blanks": pd.Series(COUNTS, DAYS).where(COUNTS > 0),
}


@pytest.mark.parametrize("series", NOT_ZEROS.values(), ids=NOT_ZEROS)
def test_closed_or_missing_times_need_no_flag(series):
    assert hb.read(series)["y"].dropna().tolist() == series.dropna().tolist()


def test_a_stored_state_keeps_its_reading_of_absent_days():
    model = hb.IntervalForecaster.load(ROOT / "tests/fixtures/state-3/absent")
    later = pd.DataFrame({"date": pd.date_range("2024-06-01", periods=140), "units": COUNTS})
    y = model.update(later[COUNTS > 0]).model_.panel.series[0].y
    assert np.isnan(y[-140:]).tolist() == (COUNTS == 0).tolist()


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([*NEAR_100[:-2], -999, -999], -999),
        ([*NEAR_100[:-1], 9999], 9999),
        ([*range(0, 4170, 30), -999], -999),
        ([0, 1, -999, *[1] * 137], -999),
        ([-9999] * 139 + [3], -9999),
    ],
)
def test_a_code_for_missing(values, code):
    series = pd.Series(values, DAYS, float)
    with pytest.raises(InputError, match=f"--na {code};.*--na none"):
        hb.read(series)
    np.testing.assert_array_equal(hb.read(series, na="none")["y"], series)
    assert hb.read(series, na=code)["y"].dropna().tolist() == series[series != code].tolist()


@pytest.mark.parametrize(
    "values", [[99], [-1, 0, 1, 0], [-200, -100, 300, 5], [-200, -180, 40, 50]]
)
def test_values_that_only_look_like_codes(values):
    assert hb.read(pd.Series(np.resize(values, 140), DAYS))["y"].count() == 140


def test_a_code_in_an_update_a_covariate_a_plan_or_an_outcome():
    data = pd.DataFrame({"ds": DAYS, "y": NEAR_100, "heat": NEAR_100[::-1] / 5})
    model = hb.IntervalForecaster(2, forecaster="naive").fit(data[:-2], exog="heat")
    past = data.assign(cutoff=DAYS - pd.Timedelta("1D"), y=[*NEAR_100[:-1], -999])
    for attempt in (
        lambda: model.update(data[-2:].assign(y=-999)),
        lambda: model.update(data[-2:].assign(heat=-999)),
        lambda: model.predict(data[-2:].drop(columns="y").assign(heat=-999)),
        lambda: hb.calibrate(past),
    ):
        with pytest.raises(InputError, match="--na -999"):
            attempt()
    assert len(model.predict(data[-2:].drop(columns="y").assign(heat=-999), na="none")) == 2
    model.update(data[-2:-1].assign(y=-999), na="none").update(data[-1:])
    assert model.model_.panel.series[0].y[-2:].tolist() == [-999, NEAR_100[-1]]


@pytest.mark.parametrize("wrong", [slice(70, 71), slice(70, 120)])
def test_a_word_in_a_wide_file(saved, wrong):
    table = pd.DataFrame({"date": DAYS, "a": NEAR_100, "b": NEAR_100.astype(object), "c": 1.5})
    table.iloc[wrong, 2] = "err"
    with pytest.raises(InputError, match=r"'err' in row 72 of 'b'.*--na"):
        hb.read(path := saved(table.to_csv(index=False)))
    assert hb.read(path, na="err")["unique_id"].unique().tolist() == ["a", "b", "c"]


def test_numbers_that_may_be_a_spreadsheets_dates():
    table = pd.DataFrame({"ds": 44_928 + np.arange(140), "y": NEAR_100})
    assert flag_of("date-format", table) == "excel"
    assert hb.read(table, date_format="excel")["ds"].tolist() == DAYS.tolist()
    assert hb.read(table, date_format="count")["ds"].tolist() == table["ds"].tolist()
    assert hb.read(table.rename(columns={"ds": "step"}))["ds"].tolist() == table["ds"].tolist()


@pytest.mark.parametrize("offset", [7, 150])
def test_series_that_are_measured_at_other_moments(saved, offset):
    starts = {"web": 1_650_000_000.5, "db": 1_650_000_000.5 + offset}
    document = [
        {"labels": {"host": host}, "values": [[start + 300 * n, str(n % 9)] for n in range(40)]}
        for host, start in starts.items()
    ]
    path = saved(json.dumps(document))
    table = hb.read(path, id=flag_of("id", path))
    assert table["y"].tolist() == [n % 9 for n in range(40)] * 2
    assert table["ds"].iloc[[0, 40]].dt.year.tolist() == [2022, 2022]


def test_one_name_under_two_headings(saved):
    path = saved(
        "Account,2024-01,2024-02,2024-03,2024-04",
        *["In,,,,", "Freight,4,1,3,2", "Goods,9,8,9,8"],
        *["Out,,,,", "Freight,7,5,8,6", "Rent,2,2,2,2"],
    )
    for reading in ({}, {"duplicates": "sum"}):
        with pytest.raises(InputError, match="two headings") as refusal:
            hb.read(path, **reading)
        assert "--duplicates" not in str(refusal.value)
    assert hb.read(path, rows=flag_of("rows", path))["y"].tolist() == [4, 1, 3, 2, 9, 8, 9, 8]


def test_an_opening_balance_and_totals_have_no_time(saved):
    rows = [
        f"{day:%F},{y},kg,{n + 7.5}" for n, (day, y) in enumerate(zip(DAYS, NEAR_100, strict=True))
    ]
    path = saved("date,moved,unit,stock", ",,opening,7.5", *rows, ",14000,kg,", ",0,t,")
    reading = {"target": "moved", "rows": flag_of("rows", path, target="moved")}
    assert hb.read(path, **reading)["y"].tolist() == NEAR_100.tolist()
    path = saved("date,moved,unit,stock", ",,opening,7.5", *rows)
    assert hb.read(path, target="moved")["y"].tolist() == NEAR_100.tolist()


def test_several_tables_of_other_widths(saved):
    def table(names):
        return ["", "# Last week", f"Nth day,{names}"] + [
            f"{day:04}" + f",{day + 10}" * len(names.split(",")) for day in range(12)
        ]

    path = saved(*table("users"), *table("buyers"), *table("a,b,c"), *table("d,e,f,g"))
    with pytest.raises(InputError, match="several tables"):
        hb.read(path)
    first = hb.read(path, rows=flag_of("rows", path))
    assert set(first["unique_id"]) == {"users"} and first["y"].tolist() == list(range(10, 22))


@pytest.fixture
def past():
    table = sales(3, 60)
    table = table.assign(cutoff=table["ds"] - pd.Timedelta(days=1), m=table["y"].round())
    return table.assign(**{"m-lo-80": table["m"] - 1, "m-hi-80": table["m"] + 2})


@pytest.mark.parametrize("beside", [[], ["mean"], ["predictions"]])
def test_columns_of_quantiles_are_one_models(past, beside):
    theirs = past.rename(columns={"m-lo-80": "0.1", "m": "0.5", "m-hi-80": "0.9"})
    theirs[beside] = 0.0
    expected = hb.calibrate(past, 80, calibrator="none").assign(method="model")
    pd.testing.assert_frame_equal(hb.calibrate(theirs, 80, calibrator="none"), expected)
    long = theirs.melt([*past.columns[:4]], var_name="output_type_id")
    with pytest.raises(InputError, match="a row for each quantile"):
        hb.calibrate(long)


def test_a_table_of_forecasts_without_ids_serves_one_series_only(past, tmp_path):
    data, table = past[["unique_id", "ds", "y"]], past[:60].drop(columns="unique_id")
    table.to_csv(path := tmp_path / "theirs.csv", index=False)
    model = hb.IntervalForecaster(1, forecaster=f"table:{path}")
    assert model.fit(data[:50]).predict()["point"].tolist() == [table["m"][50]]
    for attempt in (
        lambda: model.update(data),
        lambda: model.fit(data),
        lambda: hb.IntervalForecaster(1, forecaster="naive").backtest(data, 9, against=table),
    ):
        with pytest.raises(InputError, match="names no series"):
            attempt()


def test_a_name_that_is_once_typed_in_another_case():
    table = pd.DataFrame({"date": DAYS, "item": "bread", "y": NEAR_100})
    table.loc[139, "item"] = "Bread"
    assert flag_of("id", table) == "item"
    assert hb.read(table, id="item")["unique_id"].unique().tolist() == ["bread", "Bread"]

"""What pandas, Arrow, spreadsheets and Nixtla's libraries hand over is taken at its word."""

import csv
import datetime
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from babel.dates import format_date
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from samples import sales

import horizonband as hb
from horizonband.data.tables import write_csv
from horizonband.reading.events import read_events

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
DAYS = pd.date_range("2024-01-13", periods=30)


@pytest.fixture
def past():
    table = sales(2, 60).replace({"s1": "Łódź"})
    return table.assign(cutoff=table["ds"] - pd.Timedelta(days=1), M=table["y"].round())


def test_calibrate_takes_the_users_names(past, command):
    expected, own = hb.calibrate(past), {"unique_id": "branch", "ds": "day", "y": "units"}
    named = hb.calibrate(past.rename(columns=own), id="branch", time="day", target="units")
    pd.testing.assert_frame_equal(named, expected)
    for name in ("Unique Id", "store"):
        pd.testing.assert_frame_equal(
            hb.calibrate(past.rename(columns={"unique_id": name})), expected
        )
    past.rename(columns=own).to_csv("past.csv", index=False)
    assert "--id" in command("calibrate", "past.csv", "--time=day", "--target=units")[2]
    assert command("calibrate", "past.csv", "--time=day", "--target=units", "--id=branch")[0] == 0


def test_calibrate_takes_a_median_for_the_point_and_one_name_in_two_forms(past):
    past = past.assign(**{"M-lo-90": past["M"] - 1, "M-hi-90": past["M"] + 1})
    expected, theirs = hb.calibrate(past), past.rename(columns={"M": "M-median"})
    theirs.loc[100:, "unique_id"] = unicodedata.normalize("NFD", "Łódź")
    pd.testing.assert_frame_equal(hb.calibrate(theirs), expected)


@pytest.mark.parametrize("zone", ["-05:00", "+05:30", "dateutil/America/New_York"])
@pytest.mark.parametrize("freq", ["D", "h"])
def test_a_zone_without_a_name_keeps_its_instants(zone, freq):
    if zone.startswith("dateutil") and pd.__version__ < "3":
        pytest.skip("this pandas cannot make times in the zones of today's dateutil")
    times = pd.date_range("2024-02-25", periods=30, freq=freq, tz=zone)
    assert hb.read(pd.Series(1.0, times))["ds"].tolist() == times.tolist()


@pytest.mark.parametrize("spelling", ["MMM y", "MMMM y", "d MMM y"])
@pytest.mark.parametrize("language", ["th", "hi"])
def test_months_that_differ_by_a_vowel_mark(language, spelling):
    months = pd.date_range("2022-01-01", periods=24, freq="MS")
    cells = [format_date(month, spelling, language) for month in months]
    assert hb.read(pd.DataFrame({"date": cells, "y": 1.0}))["ds"].tolist() == months.tolist()


def test_a_thai_year():
    table = pd.DataFrame({"date": ["ม.ค. 2567", "ก.พ. 2567", "มี.ค. 2567"], "y": 1.0})
    assert hb.read(table)["ds"].astype(str).tolist() == ["2024-01-01", "2024-02-01", "2024-03-01"]


def test_serials_count_from_the_workbooks_own_epoch(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in [("date", "y"), *(((day - pd.Timestamp("1904")).days, 1.5) for day in DAYS)]:
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert hb.read(path)["ds"].tolist() == DAYS.tolist()
    book.active["B1"] = "name"
    book.save(path)
    assert str(read_events(path)[0].date) == "2024-01-13"


@pytest.mark.parametrize("form", ["hh:mm", "[h]:mm"])
def test_a_cell_of_24_00_is_midnight(tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(("date", "time", "y"))
    for hour in range(72):
        book.active.append((DAYS[hour // 24].date(), (hour % 24 + 1) / 24, hour))
        book.active.cell(hour + 2, 2).number_format = form
    book.save(path := tmp_path / "book.xlsx")
    table = hb.read(path)
    assert table["y"].tolist() == list(range(72)) and table["ds"].iloc[-1] == DAYS[3]


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize("mapper", [None, pd.ArrowDtype])
def test_arrows_types(tmp_path, mapper, as_file):
    columns = {
        "ds": pa.array(DAYS.date, pa.date32()),
        "unique_id": [b"shop"] * 30,
        "tags": [["a", "b"]] * 30,
        "blob": [b"\xff\x00"] * 30,
        "more": [{"k": datetime.date(2024, 1, 1)}] * 30,
        "y": np.arange(30.0),
    }
    data = pa.table(columns).to_pandas(types_mapper=mapper)
    if as_file:
        data.to_parquet(data := tmp_path / "data.parquet")
    table = hb.read(data)
    assert table["ds"].tolist() == DAYS.tolist() and set(table["unique_id"]) == {"shop"}


def test_a_carriage_return_in_a_name_starts_no_row(tmp_path):
    write_csv(pd.DataFrame({"unique_id": ["shop\r=1+2"], "y": [1.5]}), path := tmp_path / "a.csv")
    with path.open(newline="") as file:
        assert list(csv.reader(file)) == [["unique_id", "y"], ["shop\r=1+2", "1.5"]]


def test_an_event_is_one_however_its_name_is_typed():
    typed = ["Sale", "SALE", "sale.", "ｓａｌｅ", "Sale 1.5", "Sale 15"]
    events = read_events([{"name": n, "date": f"2024-0{m}-01"} for m, n in enumerate(typed, 1)])
    assert [event.name for event in events] == [*["Sale"] * 4, "Sale 1.5", "Sale 15"]

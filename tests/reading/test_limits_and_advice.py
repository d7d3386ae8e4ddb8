"""Sizes are refused before they are allocated, and advice leads to the right result."""

import io
import re
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from exports import options_of
from openpyxl.styles import PatternFill

from horizonband import InputError, read
from horizonband.data.options import ReadOptions
from horizonband.reading.read import read_panel

DAYS = pd.date_range("2024-01-13", periods=30)


def book():
    workbook = openpyxl.Workbook()
    for row in [("date", "y"), *zip(DAYS, range(30), strict=True)]:
        workbook.active.append(row)
    return workbook


def test_a_far_cell_is_refused_if_it_has_a_value_and_ignored_if_it_has_a_colour(tmp_path):
    workbook, path = book(), tmp_path / "book.xlsx"
    workbook.active["AZ1048576"].fill = PatternFill("solid", fgColor="FFFF00")
    workbook.save(path)
    assert read(path)["y"].tolist() == list(range(30))
    workbook.active["AZ1048576"] = 1
    workbook.save(path)
    with pytest.raises(InputError, match="reaches to row 1,048,576"):
        read(path)


def test_a_far_cell_in_an_open_document_is_refused(tmp_path):
    cell = '<t:table-cell t:number-columns-repeated="50"/><t:table-cell><p>1</p></t:table-cell>'
    content = (
        '<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><t:table><t:table-row '
        f't:number-rows-repeated="1000000"/><t:table-row>{cell}</t:table-row></t:table></d>'
    )
    with zipfile.ZipFile(path := tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    with pytest.raises(InputError, match="reaches to row 1,000,001"):
        read(path)


def test_a_tiny_file_reserves_no_gigabyte(tmp_path):
    pd.DataFrame({"date": DAYS, "y": 1.5}).to_csv(path := tmp_path / "data.csv.gz", index=False)
    read(path)
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**25


def lines(header, row, count=30):
    return "\n".join([header, *(row(i) for i in range(count))]) + "\n"


def packed(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


PLAIN = lines("date,y", lambda i: f"{DAYS[i]:%F},{i}")
HOURS = pd.date_range("2024-11-02 20:00", periods=30, freq="h", tz="America/New_York")
COUNT = list(range(30))
# The file, which flags of the message to take, and then the first series' frequency and values.
ADVICE = {
    "order of a date": (
        lines("d,y", lambda i: f"0{i + 1}/02/2024,{i}", 5),
        r"--date-format %m[^)]+",
        ("month", COUNT[:5]),
    ),
    "decimal mark": (
        lines("d;y", lambda i: f"{DAYS[i]:%F};{i + 1}.000"),
        r"--decimal \.",
        ("day", [i + 1 for i in COUNT]),
    ),
    "repeated hour": (
        lines("t,y", lambda i: f"{HOURS[i]:%F %R},{i}"),
        r"--zone [\w/]+",
        ("hour", COUNT),
    ),
    "unnamed weeks": (
        lines("year,n,y", lambda i: f"{2021 + i // 52},{i % 52 + 1},{i}.0", 104),
        r"--time year --time n --date-format [\w+]+",
        ("week", list(range(104))),
    ),
    "serials under our own name": (
        lines("ds,y", lambda i: f"{45_300 + i},{i}"),
        r"--date-format excel",
        ("day", COUNT),
    ),
    "unknown times": (
        lines("date,y", lambda i: f"day the {i}th,{i}"),
        r"--time none",
        ("no dates", COUNT),
    ),
    "hours or series": (
        lines(
            "date," + ",".join(map(str, range(1, 25))), lambda i: f"{DAYS[i]:%F}" + ",7.5" * 24, 3
        ),
        r"--shape matrix",
        ("hour", [7.5] * 72),
    ),
    "second table": (
        PLAIN + "\nday,other\n" + PLAIN.partition("\n")[2],
        r"--rows [\d-]+",
        ("day", COUNT),
    ),
    "mixed periods": (
        lines("period,y", lambda i: f"{1990 + i},9") + "2020 JAN,1\n2020 FEB,2\n2020 MAR,3\n",
        r"--freq MS",
        ("month", [1, 2, 3]),
    ),
    "two values for a time": (
        PLAIN + f"{DAYS[-1]:%F},1\n",
        r"--duplicates sum",
        ("day", [*COUNT[:-1], 30]),
    ),
    "a code for missing": (
        PLAIN.replace(",3\n", ",-999\n"),
        r"--na -999",
        ("day", [*COUNT[:3], np.nan, *COUNT[4:]]),
    ),
    "absent zeros": (
        lines("date,y", lambda i: f"{DAYS[[0, 1, 5, 6, 16][i]]:%F},1", 5),
        r"--gaps zero",
        ("day", [int(i in (0, 1, 5, 6, 16)) for i in range(17)]),
    ),
}


@pytest.mark.parametrize(("content", "advice", "expected"), ADVICE.values(), ids=ADVICE)
def test_following_the_advice_gives_the_right_result(tmp_path, content, advice, expected):
    (path := tmp_path / "data.csv").write_text(content)
    with pytest.raises(InputError) as refusal:
        read_panel(path, ReadOptions())
    said = str(refusal.value)
    assert re.search(advice, said), said
    first = read_panel(path, options_of(re.search(advice, said)[0])).series[0]
    assert first.calendar.describe().removeprefix("every ") == expected[0]
    np.testing.assert_array_equal(first.y, expected[1])


def test_the_member_of_an_archive_can_be_chosen_as_advised(tmp_path):
    (path := tmp_path / "data.zip").write_bytes(packed(plan=PLAIN + "2024-02-12,1", actual=PLAIN))
    with pytest.raises(InputError, match=r"'actual.csv'.*--member"):
        read(path)
    assert read(path, member="actual.csv")["y"].tolist() == COUNT


def test_of_a_wide_file_a_row_counter_is_no_series_and_an_empty_column_is_named(tmp_path):
    table = pd.DataFrame({"date": DAYS, "RECORD": COUNT, "north": 3.5, "south": "n/a", "": ""})
    (path := tmp_path / "data.csv").write_text(table.to_csv(index=False))
    panel = read_panel(path, ReadOptions())
    assert [one.name for one in panel.series] == ["north"]
    assert list(panel.notes) == ["Unused columns: 'RECORD', 'south'."]


@pytest.mark.parametrize(
    ("other", "noted"), [("BREAD", True), ("bread.", True), ("ｂread", True), ("breads", False)]
)
def test_names_that_look_alike_stay_apart_with_a_note(other, noted):
    table = pd.DataFrame({"date": DAYS.repeat(2), "item": ["bread", other] * 30, "y": range(60)})
    panel = read_panel(table, ReadOptions())
    assert {one.name: one.y.sum() for one in panel.series} == {"bread": 870, other: 900}
    assert [f"'{other}'" in note and "'bread'" in note for note in panel.notes] == [True] * noted

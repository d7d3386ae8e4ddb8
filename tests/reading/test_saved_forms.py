"""One table, saved in the ways that people and spreadsheets save it."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from horizonband import HorizonbandWarning, InputError, read
from horizonband.data.tables import write_csv
from horizonband.reading.cells import limits

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
DAYS = pd.date_range("2024-02-25", periods=20)
CLEAN = pd.DataFrame(
    {
        "unique_id": ["Zürich"] * 20 + ["007"] * 20,
        "ds": [*DAYS, *DAYS],
        "y": np.r_[1000.25 + 100 * np.arange(20), -0.5 * np.arange(20)],
    }
)
CLEAN.loc[4, "y"] = np.nan
TEXT = CLEAN.to_csv(index=False)
WIDE = CLEAN.pivot(index="ds", columns="unique_id", values="y")[["Zürich", "007"]]


@pytest.fixture
def reads(tmp_path):
    def run(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return run


def assert_clean(table):
    ours, theirs = (t.sort_values(["unique_id", "ds"], ignore_index=True) for t in (table, CLEAN))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)


def numbers(spell, sep=","):
    return CLEAN.assign(y=CLEAN["y"].map(spell, na_action="ignore")).to_csv(index=False, sep=sep)


SAVED = {
    **{
        name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{f"separator {sep!r}": CLEAN.to_csv(index=False, sep=sep) for sep in ";\t| "},
    **{
        f"line end {end!r}": TEXT.replace("\n", end)
        for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")
    },
    **{
        f"dates {spelling}": CLEAN.to_csv(index=False, date_format=spelling)
        for spelling in [
            *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%Y/%m/%d", "%d-%b-%y", "%d %B %Y"],
            *["%b %d, %Y", "%A, %B %d, %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p"],
            *["%Y-%m-%d 00:00:00+09:00", "%Y年%m月%d日"],
        ]
    },
    "German months": CLEAN.to_csv(index=False, date_format="%d. %B %Y")
    .replace("February", "Februar")
    .replace("March", "März"),
    "Excel dates": CLEAN.assign(ds=45347 + np.tile(range(20), 2))
    .rename(columns={"ds": "Date"})
    .to_csv(index=False),
    "Unix time": CLEAN.assign(ds=CLEAN["ds"].to_numpy("M8[s]").astype(int)).to_csv(index=False),
    "year, month and day": CLEAN.assign(Year=2024, Month=CLEAN.ds.dt.month, Day=CLEAN.ds.dt.day)
    .drop(columns="ds")
    .to_csv(index=False),
    "decimal comma": CLEAN.to_csv(index=False, sep=";", decimal=","),
    "thousands": numbers("{:,.2f}".format),
    "German thousands": numbers(lambda y: f"{y:_.2f} €".replace(".", ",").replace("_", "."), ";"),
    "French thousands": numbers(
        lambda y: f"{y:_.2f}".replace(".", ",").replace("_", "\u202f"), ";"
    ),
    "accounting": numbers(lambda y: f"${y:,.2f}" if y > 0 else f"(${-y:.2f})"),
    "exponents": numbers("{:.8E}".format),
    "typographic minus": numbers(lambda y: str(y).replace("-", "−")),
    "full-width digits": numbers(lambda y: "".join(chr(ord(c) + 0xFEE0) for c in str(y))),
    "rows of empty cells": TEXT.replace("\n", "\n,,\n"),
    "units": TEXT.replace("y\n", "y\n,,kg\n", 1),
    "decomposed accent": TEXT.replace("ü", "u\u0308", 3),
    "#N/A": CLEAN.to_csv(index=False, na_rep="#N/A"),
    "capitals": TEXT.replace("unique_id,ds,y", "UNIQUE_ID, DS ,Y"),
    "other names": TEXT.replace("unique_id,ds,y", "Filiale,Tag,Umsatz"),
    "no header": TEXT.partition("\n")[2],
    "titles": "Sales report\nExported,2024-04-01\n\n" + TEXT + "\nTotal,,123\nSource: till\n",
    "a title that is a year": "2024\n" + TEXT,
    "declared separator": "sep=;\n" + CLEAN.to_csv(index=False, sep=";"),
    "row numbers": CLEAN.to_csv(),
    "shuffled": CLEAN.sample(frac=1, random_state=0).to_csv(index=False),
    "absent row": CLEAN.dropna().to_csv(index=False),
    "joined to itself": TEXT + TEXT,
    "quoted": CLEAN.to_csv(index=False, quoting=1),
    "gzip": gzip.compress(TEXT.encode()),
    "parquet": CLEAN.to_parquet(),
    "wide": WIDE.to_csv(),
    "wide parquet": WIDE.to_parquet(),
    "dates across": WIDE.T.to_csv(),
}


@pytest.mark.parametrize("name", SAVED)
def test_reads_like_the_clean_file(reads, name):
    assert_clean(reads(SAVED[name]))


@pytest.mark.parametrize("table", [CLEAN.set_index("unique_id"), WIDE, WIDE.T])
def test_workbooks(tmp_path, table):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as book:
        pd.DataFrame({"About": ["Sales by store"]}).to_excel(book, sheet_name="Notes", index=False)
        table.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
        book.sheets["Data"]["A1"] = "Sales"
    assert_clean(read(path))


def test_several_sheets_of_data_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as book:
        (WIDE + 1).to_excel(book, sheet_name="Plan")
        WIDE.to_excel(book, sheet_name="Actual")
    with pytest.raises(InputError, match=r"'Plan', 'Actual'.*--sheet"):
        read(path)
    assert_clean(read(path, sheet="actual"))


def test_a_zip_of_one_file(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", TEXT)
    assert_clean(read(path))


def test_tsf(reads):
    head = "# note\n@attribute name string\n@attribute start date\n@frequency quarterly\n@data\n"
    table = reads(head + "A:2020-01-01 00-00-00:1,?,3\n")
    assert table["ds"].dt.month.tolist() == [1, 4, 7] and table["y"].fillna(0).tolist() == [1, 0, 3]


def test_names_stay_text_and_come_back(tmp_path):
    names = ["007", "7", "NA", "a/b", "=1+1", "@x", "'=y", "-3", "T1", "T11", 'say "hi", ok']
    table = pd.DataFrame(
        [(n, d, 10.0 * i) for i, n in enumerate(names) for d in DAYS], columns=CLEAN.columns
    )
    write_csv(table, path := tmp_path / "names.csv")
    assert not any(line[0] in "=@+-" for line in path.read_text().splitlines())
    pd.testing.assert_frame_equal(read(path), table, check_dtype=False)


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        ("v\n1,5\n2\n3,25\n", {}, [1.5, 2, 3.25]),
        ("1.5\n2\n\n3\n4\n", {}, [1.5, 2, np.nan, 3, 4]),
        ('a,b\n1,5\n"",""\n\n3,7\n,\n4,8\n', {"target": "a"}, [1, np.nan, 3, np.nan, 4]),
        ("id,d,v\n1,2024-01-01,5\n2,2024-01-02,6\n", {}, [5, 6]),
        ("d,a,b,c\n2024-01-01,2001,2002,2003\n2024-01-02,5,6,7\n", {"target": "a"}, [2001, 5]),
        ("t,v\n10,1\n20,2\n40,4\n50,5\n", {}, [1, 2, np.nan, 4, 5]),
        ("year,v\n2001,1\n2002,2\n2004,4\n", {}, [1, 2, np.nan, 4]),
        ("q,v\n2020Q4,1\n2021Q1,2\n2021Q3,4\n", {}, [1, 2, np.nan, 4]),
        ("m,v\nNov-23,1\nDec-23,2\nJan-24,3\n", {}, [1, 2, 3]),
        ("d;v\n2024-01-01;1.234\n2024-01-02;5\n", {"decimal": ","}, [1234, 5]),
        ("d,v\n2024-01-01,1\n2024-01-02,-200.0\n2024-01-03,3\n", {"na": -200}, [1, np.nan, 3]),
        (
            "d,v\n2024-01-01,1\n2024-01-02,\n2024-01-04,3\n2024-01-05,3\n2024-01-06,1\n",
            {"gaps": "zero"},
            [1, 0, 0, 3, 3, 1],
        ),
        ("d,v\n01/02/2024,1\n02/02/2024,2\n", {"date_format": "%d/%m/%Y"}, [1, 2]),
        (
            "d,v\n2024-01-01 09:12,1\n2024-01-01 17:00,2\n2024-01-02 10:00,4\n",
            {"freq": "D", "duplicates": "sum"},
            [3, 4],
        ),
        ("d,v\n2024-01-01 08:12,1\n2024-01-02 07:55,2\n2024-01-03 08:30,4\n", {}, [1, 2, 4]),
        (
            "Date;Time;v\n13/03/2004;23.00.00;1\n14/03/2004;00.00.00;2\n14/03/2004;01.00.00;3\n",
            {},
            [1, 2, 3],
        ),
        (
            "d,v\n2024-10-27T02:00+02:00,1\n2024-10-27T02:00+01:00,2\n2024-10-27T03:00+01:00,3\n",
            {},
            [1, 2, 3],
        ),
        (
            "d,v\n2024-10-27 01:00,1\n2024-10-27 02:00,2\n2024-10-27 02:00,3\n",
            {"duplicates": "mean"},
            [1, 2.5],
        ),
        ("d,v\n2024-01-04,1\n2024-01-05,2\n2024-01-08,3\n2024-01-10,5\n", {}, [1, 2, 3, np.nan, 5]),
    ],
)
def test_small_cases(reads, content, options, values):
    np.testing.assert_array_equal(reads(content, **options)["y"], values)


def test_first_days_of_months_are_told_from_days_by_their_regularity(reads):
    months = pd.DataFrame({"d": pd.date_range("2020-01-01", periods=30, freq="MS"), "v": 1})
    for spelling in ("%d/%m/%Y", "%m/%d/%Y"):
        with pytest.warns(HorizonbandWarning, match="as 2020-02-01"):
            assert (
                reads(months.to_csv(index=False, date_format=spelling))["ds"].tolist()
                == months["d"].tolist()
            )


REFUSED = [
    ("", "empty"),
    ("date,y\n", "no column holds numbers|no rows"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
    (gzip.compress(TEXT.encode())[:-20], "cut off"),
    (CLEAN.to_parquet()[:-20], "cut off"),
    (TEXT.encode().replace(b"1100.25", b"1100.25\xff"), "in row 3 of 'y' is not a number"),
    ('{"y": [1, 2', "JSON is damaged or cut off"),
    ("d,v\n03/04/2024,1\n03/05/2024,2\n", r"2024-04-03 \(--date-format %d/%m/%Y\) or 2024-03-04"),
    ("d;v\n2024-01-01;1.234\n2024-01-02;5\n", "'1.234' in row 2.*--decimal"),
    ("d;v\n2024-01-01;1.5\n2024-01-02;2,5\n", "differ in decimal mark"),
    ("d,v\n2024-01-01,1\n2024-01-02,1,234\n2024-01-03,5\n2024-01-04,5\n", "row 3 has more cells"),
    ("d,v\nJan 10,1\nJan 11,2\nJan 12,2\n", "no clear year"),
    (TEXT.replace("1100.25", "about 5"), "'about 5' in row 3.*--na"),
    (TEXT.replace("1000.25", "closed"), "'closed' in row 2"),
    (TEXT.replace("1100.25", "1e400"), "row 3.*infinite"),
    (TEXT.replace("Zürich,2024-03-01", "Zürich,2024-02-31"), "'2024-02-31' in row 7"),
    (TEXT.replace("Zürich,2024-03-01", "Zürich,2999-03-01"), "2999-03-01 in row 7"),
    (TEXT.replace("Zürich,2024-03-01", "Zürich,1900-01-01"), "1900-01-01 in row 7"),
    (TEXT.replace("Zürich,2024-03-01", "Zürich,"), "row 7 has no time"),
    (TEXT.replace("Zürich,2024-03-01", ",2024-03-01"), "row 7 has no series name"),
    (TEXT.replace("Zürich,2024-03-01", '"Zürich,2024-03-01'), "row 7 opens a quotation"),
    (TEXT + "007,2024-03-01,9\n", "2024-03-01 of '007'.*rows 27 and 42.*--duplicates"),
    (
        CLEAN.rename(columns={"y": "a"}).assign(b=range(40)).to_csv(index=False),
        "'a', 'b'.*--target",
    ),
    ("d,v,v\n2024-01-01,1,2\n2024-01-02,1,2\n", "two columns are named 'v'"),
    ("d,v\n2024-01-01,1\n", "--freq"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[m[:25] for _, m in REFUSED])
def test_refusals_name_the_cause(reads, content, message):
    with pytest.raises(InputError, match=message):
        reads(content)


def test_limits(reads, monkeypatch):
    with pytest.raises(InputError, match="limit of 5,000,000 steps"):
        reads("d,v\n2020-01-01,1\n2021-01-01,1\n2022-01-01,1\n2023-01-01,1\n", freq="s")
    monkeypatch.setattr(limits, "MAX_BYTES", len(TEXT) - 1)
    for content, message in [(TEXT, "is more than"), (SAVED["gzip"], "unpacks to more than")]:
        with pytest.raises(InputError, match=message):
            reads(content)


def test_every_public_series_file_reads(public_data):
    tables = [p for p in public_data.iterdir() if p.suffix in (".csv", ".tsf")]
    paths = [p for p in tables if "future" not in p.name and "scores" not in p.name]
    codes = {"AirQualityUCI.csv": -200}
    assert len(paths) >= 10
    assert all(read(path, na=codes.get(path.name))["y"].count() >= 1000 for path in paths)


def test_nn5_keeps_the_days_on_which_every_series_is_blank(public_data):
    undated, dated = (
        read(public_data / name)
        for name in ("NN5.csv", "nn5_daily_dataset_with_missing_values.tsf")
    )
    np.testing.assert_allclose(undated["y"], dated["y"])


def test_air_quality_reads_alike_from_csv_and_workbook(public_data):
    text, book = (
        read(public_data / f"AirQualityUCI.{end}", na=-200, target="T") for end in ("csv", "xlsx")
    )
    assert len(text) == 9357 and text["ds"].equals(book["ds"])
    np.testing.assert_allclose(text["y"], book["y"], atol=0.051)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "München Düsseldorf"),
        ("cp1250", "Łódź Wrocław"),
        ("cp1251", "Київ Львів"),
        ("cp932", "東京 大阪"),
        ("gbk", "北京 上海"),
    ],
)
def test_a_few_names_show_the_code_page_wherever_they_stand(reads, encoding, names):
    ids = [*(f"shop {number}" for number in range(600)), *names.split()]
    text = "store,date,units\n" + "".join(f"{n},{day:%F},2.5\n" for n in ids for day in DAYS)
    with pytest.warns(HorizonbandWarning, match=f"such as '{names.split()[0]}'"):
        assert reads(text.encode(encoding))["unique_id"].unique().tolist() == ids


def test_a_long_id_in_json_keeps_its_digits(reads):
    rows = [f'{{"shop": {{"id": {2**60 + 1}}}, "date": "{day:%F}", "y": 1.5}}' for day in DAYS]
    assert set(reads("\n".join(rows), id="shop.id")["unique_id"]) == {str(2**60 + 1)}

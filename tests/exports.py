"""Random panels, written in random combinations of the forms that publishers use."""

import gzip
import io
import json
import shlex
import zipfile
from typing import NamedTuple

import numpy as np
import pandas as pd
from babel.dates import format_date

from horizonband.data.options import ReadOptions

NAMES = {
    "utf-8": ["north", "Łódź", "東京", "007"],
    "utf-8-sig": ["Shop A", "Shop B", "NA", "a/b"],
    "utf-16": ["rain", "Ελλάδα", "snow", "wind"],
    "cp1252": ["Zürich", "Genève", "Málaga", "Köln"],
    "cp1250": ["Łódź", "Kraków", "Gdańsk", "Poznań"],
    "cp1251": ["Москва", "Казань", "Самара", "Пермь"],
    "cp932": ["東京", "大阪", "さっぽろ", "名古屋"],
}


def pattern(spelling, name="date"):
    return lambda times: {name: times.strftime(spelling)}


def in_language(spelling, locale):
    return lambda times: {"period": [format_date(time, spelling, locale) for time in times]}


def epoch(unit):
    return lambda times: {"open_time": times.to_numpy(f"M8[{unit}]").astype(int)}


def serial(times):
    return {"Date": (times - pd.Timestamp("1899-12-30")).days}


def ranges(times):
    ends = times + (times[1] - times[0])
    return {"MTU": times.strftime("%d.%m.%Y %H:%M - ") + ends.strftime("%d.%m.%Y %H:%M")}


def iso_weeks(times):
    return {"Year": times.isocalendar()["year"], "Week": times.isocalendar()["week"]}


DAYS = [
    *map(pattern, ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y%m%d", "%d %b %Y"]),
    in_language("d MMMM y", "fr"),
    serial,
    epoch("s"),
    lambda times: {"Year": times.year, "Month": times.month, "Day": times.day},
    lambda times: {"YEAR": times.year, "DOY": times.dayofyear},
]
CLOCKS = [
    *map(pattern, ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%Y%m%d%H%M", "%m/%d/%Y %I:%M %p"]),
    epoch("s"),
    epoch("ms"),
    ranges,
    lambda times: {"Date": times.strftime("%Y-%m-%d"), "Time": times.strftime("%H:%M")},
]
TIMES = {
    "D": DAYS,
    "B": DAYS,
    "SMS": DAYS[:2],
    "ME": DAYS[:3],
    "W-MON": [*DAYS[:3], pattern("%G-W%V", "week"), iso_weeks],
    "MS": [
        *map(pattern, ["%Y-%m", "%YM%m", "%b %Y", "%Y%m", "%m/%Y", "%Y-%m-%d"]),
        *(in_language("LLLL y", locale) for locale in ("pl", "de", "es", "ru")),
        serial,
        lambda times: {"Jahr": times.year, "Monat": times.month},
        lambda times: {"Year": times.year, "Month": times.month_name()},
        lambda times: {"time": np.round(times.year + (times.month - 1) / 12, 3)},
    ],
    "QS": [
        lambda times: {"period": [f"{t.year}-Q{t.quarter}" for t in times]},
        lambda times: {"period": [f"Q{t.quarter} {t.year}" for t in times]},
        lambda times: {"Year": times.year, "Quarter": times.quarter},
        lambda times: {"time": times.year + (times.quarter - 1) / 4},
    ],
    "YS": [pattern("%Y", "Year"), pattern("%Y-%m-%d")],
    "h": CLOCKS,
    "30min": CLOCKS,
    "250ms": [pattern("%Y-%m-%d %H:%M:%S.%f"), epoch("ms")],
}
NUMBERS = [
    "{:.2f}".format,
    "{:,.2f}".format,
    "${:,.2f}".format,
    lambda y: f"{y:.2f}".replace(".", ","),
    lambda y: f"{y:_.2f}".replace(".", ",").replace("_", " "),
    lambda y: f"{y:.2f}" + (" p" if int(y) % 4 == 0 else ""),
    lambda y: f"{y / 1000:.5f}K" if y > 1000 else f"{y:.2f}",
]


class Export(NamedTuple):
    content: bytes
    truth: pd.DataFrame  # a column for each series; that of a lone one has no name


def export(seed):
    rng = np.random.default_rng(seed)

    def one_of(choices):
        return list(choices)[rng.integers(len(choices))]

    freq, encoding = one_of(TIMES), one_of(NAMES)
    start = pd.Timestamp("1995-01-01") + pd.Timedelta(days=int(rng.integers(9000)))
    times = pd.date_range(start, periods=rng.integers(26, 60), freq=freq).as_unit("us")
    names = NAMES[encoding][: rng.integers(1, 5)]
    truth = pd.DataFrame(rng.uniform(5, 3000, (len(times), len(names))).round(2), times, names)
    truth.iloc[rng.integers(2, len(times) - 2, 2), 0] = np.nan
    cells = truth.map(one_of(NUMBERS), na_action="ignore").fillna(one_of(["", ":", "NA", ".."]))
    keys = pd.DataFrame({n: list(c) for n, c in one_of(TIMES[freq])(times).items()}).astype(str)
    shapes = [long, long, two_ids, wide] + [across] * (keys.shape[1] == 1)
    if len(names) == 1 and freq in ("MS", "30min"):
        shapes, truth = [matrix], truth.set_axis([""], axis=1)
    shape = one_of(shapes)
    table = shape(keys, cells.reset_index(drop=True), times)
    if shape is two_ids:
        truth = pd.concat([truth.add_suffix("/1"), truth.add_suffix("/2")], axis=1)
    if shape in (long, wide) and rng.random() < 0.3:
        table = table[::-1]
    return Export(one_of([delimited] * 4 + [workbook, as_json])(table, encoding, rng), truth)


def wide(keys, cells, times):
    return keys.join(cells)


def long(keys, cells, times):
    return pd.concat([keys.assign(region=name, sales=cells[name]) for name in cells])


def two_ids(keys, cells, times):
    parts = [(name, number) for name in cells for number in "12"]
    tables = [keys.assign(store=name, dept=number, sales=cells[name]) for name, number in parts]
    return pd.concat(tables)


def across(keys, cells, times):
    return cells.set_axis(keys.iloc[:, 0].tolist()).T.rename_axis("country").reset_index()


def matrix(keys, cells, times):
    name, down, top = ("Year", "%Y", "%b") if times.freqstr == "MS" else ("Date", "%F", "%H:%M")
    order = pd.date_range("2000", periods=12 if name == "Year" else 48, freq=times.freq)
    column = pd.Series(cells.iloc[:, 0].tolist(), [times.strftime(down), times.strftime(top)])
    table = column.unstack().reindex(columns=order.strftime(top)).fillna("")
    return table.rename_axis(name).reset_index()


def delimited(table, encoding, rng):
    separator = ",;\t|"[rng.integers(4)]
    above = ["", "Monthly report\n\n", f"Source{separator}Office\nUnit{separator}tonnes\n\n"]
    below = ["", "\nSource: made up\n", "\nNote: values marked p are provisional.\n"]
    text = rng.choice(above) + table.to_csv(index=False, sep=separator) + rng.choice(below)
    text = text.replace("\n", rng.choice(["\n", "\r\n"]))
    fits = text.encode(encoding, "ignore").decode(encoding) == text
    content = text.encode(encoding if fits else "utf-8")
    if rng.random() < 0.8:
        return content
    if rng.random() < 0.5:
        return gzip.compress(content, mtime=0)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("Metadata.csv"), "code,meaning\np,provisional\n")
        archive.writestr(zipfile.ZipInfo("data.csv"), content)
    return packed.getvalue()


def workbook(table, encoding, rng):
    table.to_excel(book := io.BytesIO(), index=False, startrow=int(rng.integers(3)))
    return book.getvalue()


def as_json(table, encoding, rng):
    records = table.to_dict("records")
    forms = [records, {"meta": {"unit": "t"}, "data": records}]
    texts = [*map(json.dumps, forms), "\n".join(map(json.dumps, records))]
    return texts[rng.integers(3)].encode()


def options_of(flags):
    """As the command line takes them."""
    words, options = shlex.split(flags), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        options.setdefault(flag[2:].replace("-", "_"), []).append(value)
    repeatable = ("time", "id", "target", "input", "exog", "na", "header")
    return ReadOptions(**{n: v if n in repeatable else v[0] for n, v in options.items()})

"""No export is misread, with no flags or after any of the advice that is given."""

import json

import numpy as np
import pandas as pd
import pytest
from advice import outcomes, ways_in
from business import CASES
from business.forms import DAYS, SALES, A, B, lines

from horizonband import InputError, IntervalForecaster, read


def is_true(series, case, with_zeros):
    for values in case.truth:
        values = pd.Series(values, case.times, float)
        if series.calendar.dated:
            labels = series.calendar.labels(np.arange(len(series))).tz_localize(None)
            found, values = pd.Series(series.y, labels).dropna(), values.dropna()
            if with_zeros:
                found, values = found[found != 0], values[values != 0]
            if list(found.index) == list(values.index) and np.allclose(found, values):
                return True
        elif np.array_equal(series.y, values):
            return True
    return False


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_every_way_ends_in_the_truth_or_in_its_cause(tmp_path, case):
    content = case.content if isinstance(case.content, bytes) else case.content.encode()
    (path := tmp_path / "export").write_bytes(content)
    found = outcomes(path, case.answers)
    panels = {flags: one for flags, one in found.items() if not isinstance(one, str)}
    for flags, panel in panels.items():
        wrong = [one.name for one in panel.series if not is_true(one, case, "gaps zero" in flags)]
        assert not wrong, (flags, panel.notes)
        assert len(panel.series) == len(case.truth) or "--duplicates" in flags or case.answers
    assert panels or (case.refusal and case.refusal in found.popitem()[1]), found


def test_the_advice_is_taken_apart_as_a_user_would():
    message = "Give --time 'a b' with --date-format, or --time none to count. Choose with --target"
    assert ways_in(message, {"date-format": "%d"}) == [
        "--time 'a b' --date-format %d",
        "--time none",
    ]


def test_a_till_is_summed_by_item_and_a_rare_sale_is_no_mistake(tmp_path):
    rng, days = np.random.default_rng(1), pd.date_range("2023-01-01", periods=365)
    columns = {"item": ["pie", "tea", "bun"], "paid": ["cash", "card", "app"], "clerk": [*"ABC"]}
    sales = pd.DataFrame({name: rng.choice(values, 400) for name, values in columns.items()})
    sales = sales.assign(date=np.sort(rng.choice(days, 400)), quantity=rng.integers(1, 9, 400))
    sales.loc[[0, 1, 399], "item"] = "cake"
    sales.to_csv(path := tmp_path / "till.csv", index=False)
    flags, panel = next(iter(outcomes(path, {}).items()))
    assert flags == "--id item --duplicates sum --gaps zero" and not isinstance(panel, str), panel
    totals = {one.name: np.nansum(one.y) for one in panel.series}
    assert totals == sales.groupby("item")["quantity"].sum().to_dict()


@pytest.mark.parametrize(
    ("name", "reading", "cause"),
    [
        ("unknown times and a total", {"time": "none"}, "row 30 is a total"),
        ("unknown times of two regions", {"time": "none"}, "Give --id region"),
        ("two runs of unknown columns", {"time": "none", "shape": "across"}, "not one time axis"),
    ],
)
def test_the_guards_also_run_after_flags_that_were_not_advised(tmp_path, name, reading, cause):
    (path := tmp_path / "export.csv").write_text(lines(CASES[name].content))
    with pytest.raises(InputError, match=cause):
        read(path, **reading)


@pytest.mark.parametrize(
    "columns",
    [
        {"SE": A, "NO": sorted(B)},
        {"sales_CA": A, "sales_ID": B},
        {"Full price": A, "Half price": B},
        {"north": range(28), "south": B},
        {"gdp": [21 * 10**12 + value * 10**8 for value in A], "rate": B},
    ],
    ids=["countries", "states", "tickets", "a straight line", "large sums"],
)
def test_measures_that_look_like_bookkeeping_are_kept(columns):
    table = pd.DataFrame({"date": DAYS} | {name: list(one)[:28] for name, one in columns.items()})
    for reading in ({}, {"duplicates": "sum"}):
        assert set(read(table, **reading)["unique_id"]) == set(columns)


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_a_sum_that_was_not_advised_leaves_out_prices_and_references():
    sales = SALES[["time", "units"]].assign(
        **{"Unit price (EUR)": SALES["units"] % 3 + 0.5, "Check #": np.arange(168) % 6 + 1}
    )
    found = read(sales, freq="D", duplicates="sum")
    assert set(found["unique_id"]) == {"units"} and found["y"].sum() == sales["units"].sum()


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
@pytest.mark.parametrize(
    ("name", "sides", "is_refused"),
    [
        ("Soll/Haben", "SH", True),
        ("Type", ["Debit", "Credit"], True),
        ("Day type", "SH", False),
    ],
)
def test_amounts_without_their_sign_are_refused_unless_the_user_insists(name, sides, is_refused):
    table = pd.DataFrame({"date": DAYS, name: [*sides] * 14, "amount": A[:28]})
    if is_refused:
        with pytest.raises(InputError, match="has no sign"):
            read(table)
    assert read(table, **{"id": "none"} if is_refused else {})["y"].tolist() == A[:28]


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
@pytest.mark.parametrize("name", ["BZN|DK1", "red;blue", '"a|b|c|d|e"', '"a;b;c;d;e"'])
def test_a_mark_within_names_is_no_separator(tmp_path, name):
    rows = (f"{day:%F},{name},{value}" for day, value in zip(DAYS, A, strict=False))
    (path := tmp_path / "export.csv").write_text(lines("date,area,load", rows))
    assert read(path)["y"].tolist() == A[:28]


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_a_time_of_dot_net_keeps_its_local_day(tmp_path):
    midnights = DAYS.tz_localize("+02:00")
    rows = [{"date": f"/Date({day.timestamp() * 1000:.0f}+0200)/", "y": 1} for day in midnights]
    pd.DataFrame(rows).to_json(path := tmp_path / "export.json", orient="records")
    assert [f"{day:%F}" for day in read(path)["ds"]] == [f"{day:%F}" for day in DAYS]


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_one_row_under_many_titles_is_still_a_table(tmp_path):
    titles = [f"Remark {letter},none" for letter in "abcdefghijklmnopqrst"]
    across = [["item", *(f"{day:%F}" for day in DAYS)], ["cap", *map(str, A[:28])]]
    (path := tmp_path / "export.csv").write_text(lines(titles, map(",".join, across)))
    assert read(path)["y"].tolist() == A[:28]

    rows = [f"{day:%F},{value}" for day, value in zip(DAYS, A, strict=False)]
    path.write_text(lines(titles, "day,sold\ndate,units", rows[:-1]))
    model = IntervalForecaster(horizon=1, forecaster="naive").fit(path)
    path.write_text(lines(titles, "day,sold\ndate,units", rows[-1:]))
    assert model.update(path).predict()["point"].tolist() == [A[27]]


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_accounts_that_keep_to_one_side_need_no_sign():
    accounts = {"rent": "Expense", "wages": "Expense", "sales": "Income"}
    table = pd.concat(
        pd.DataFrame({"date": DAYS, "account": name, "side": side, "amount": A[:28]})
        for name, side in accounts.items()
    )
    assert set(read(table)["unique_id"]) == set(accounts)


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_an_export_that_was_pasted_twice_is_not_taken_for_tickets():
    table = pd.DataFrame({"date": DAYS, "open": 1, "units": A[:28]})
    assert read(pd.concat([table, table]))["y"].tolist() == [1] * 28 + A[:28]


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
@pytest.mark.parametrize(
    "rows",
    [
        [{"values": [{"value": a} for a in A[:28]]}],
        [{"f": [{"v": f"{d:%F}"}, {"v": "cap"}, {"v": a}]} for d, a in zip(DAYS, A, strict=False)],
    ],
    ids=["a series", "a row"],
)
def test_a_list_of_wrapped_cells(tmp_path, rows):
    (path := tmp_path / "export.json").write_text(json.dumps({"rows": rows}))
    assert read(path)["y"].tolist() == A[:28]

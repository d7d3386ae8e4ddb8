"""Ordinary nights of an unattended job, and those that go wrong."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import ROOT

from horizonband.data.tables import tidy
from horizonband.live import state
from horizonband.methods.catalog import PAPER_METHODS

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]
DAYS = pd.date_range("2024-01-01", "2024-04-30")


def rows(stores=("north", "south"), days=DAYS, level=50):
    rng = np.random.default_rng(len(days))
    parts = [
        pd.DataFrame({"store": store, "date": days, "units": rng.poisson(level, len(days))})
        for store in stores
    ]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def night(command):
    """Send a table or a text, and get the exit status and all that was printed."""

    def send(data, *flags, encoding="utf-8"):
        text = data if isinstance(data, str) else data.to_csv(index=False)
        Path("tonight.csv").write_text(text, encoding=encoding)
        before = stored_bytes()
        arguments = ["tonight.csv", "--state=model", "--horizon=7", "--no-plot", *flags]
        status, out, err = command("forecast", *arguments)
        assert status == 0 or stored_bytes() == before
        return status, out + err

    return send


def stored_bytes():
    return {path.name: path.read_bytes() for path in Path("model").glob("[!.]*")}


def history():
    table = tidy(state.load(Path("model")).panel.series)
    return table.set_index(["unique_id", "ds"])["y"]


def forecast():
    return pd.read_csv("forecast.csv", dtype={"unique_id": str}).set_index("unique_id")


HEAD = "store,date,units\n"


def test_a_correction_under_gaps_zero_changes_two_values(night):
    night(rows(["north"]), "--gaps=zero")
    expected = history()
    assert "2024-04-01 from" in night(HEAD + "north,2024-04-01,61\nnorth,2024-05-01,52\n")[1]
    expected["north", pd.Timestamp("2024-04-01")] = 61
    assert history().tolist() == [*expected, 52] and forecast()["point"].min() > 40


def test_zeros_run_to_the_files_last_time_but_not_into_its_future(night):
    data = pd.concat([rows(["north"]), rows(["old"], DAYS[:-30])]).assign(price=1.0)
    future = rows(["north", "old"], pd.date_range("2024-05-01", periods=7))
    data = pd.concat([data, future.assign(units=np.nan, price=2.0)])
    night(data, "--gaps=zero", "--exog=price")
    assert history()["old"].iloc[-30:].eq(0).all() and len(history()["old"]) == len(DAYS)
    assert set(forecast()["cutoff"]) == {"2024-04-30"}


@pytest.mark.parametrize("ids", [{"store": "north", "item": "a"}, {"store": 1, "item": 2}])
def test_one_store_alone_keeps_its_name(night, ids):
    other = dict(zip(ids, [ids["store"] * 2, ids["item"] * 2], strict=True))
    keys = [ids, other, ids | {"item": other["item"]}]
    night(pd.concat([rows(["x"]).assign(**key)[[*ids, "date", "units"]] for key in keys]))
    names = history().index.unique(0).tolist()
    assert night(pd.DataFrame([ids | {"date": "2024-05-01", "units": 9}]))[0] == 0
    assert history().index.unique(0).tolist() == names and history()[names[0]].iloc[-1] == 9


@pytest.mark.parametrize(
    ("encoding", "names"), [("cp1251", "Москва Уфа"), ("cp932", "さっぽろ 津")]
)
def test_the_stored_encoding_is_used(night, encoding, names):
    night(rows(names.split()), encoding=encoding)
    night(f"{HEAD}{names.split()[1]},2024-05-01,9\n", encoding=encoding)
    assert history().index.unique(0).tolist() == names.split() and history().iloc[-1] == 9


def test_another_quantity_is_refused(night):
    night(rows(["north"]).drop(columns="store"))
    status, said = night("date,returns\n2024-04-30,1\n2024-05-01,2\n")
    assert status == 2 and "'units'" in said and "'returns'" in said


@pytest.mark.parametrize("later", ["north,2025-05-01,5", "north,2024-05-01,5\nnorth,2042-05-02,5"])
def test_a_leap_is_refused_with_its_row(night, later):
    night(rows())
    status, said = night(f"{HEAD}south,2024-05-01,5\n{later}\n")
    assert status == 2 and f"row {3 + later.count(chr(10))}" in said and "--allow-gap" in said


def test_a_real_pause_is_accepted_with_the_flag(night):
    night(rows())
    assert night(rows(days=pd.date_range("2025-01-01", periods=3)), "--allow-gap")[0] == 0
    assert set(forecast()["cutoff"]) == {"2025-01-03"}


def test_an_earlier_file_does_not_undo_a_correction(night):
    night(rows())
    night(yesterday := HEAD + "north,2024-05-01,500\nsouth,2024-05-01,48\n")
    night(HEAD + "north,2024-05-01,50\n")
    before = stored_bytes()
    status, said = night(yesterday)
    assert status == 2 and "--overlap replace" in said and stored_bytes() == before
    assert night(yesterday, "--overlap=replace")[0] == 0 and history()["north"].iloc[-1] == 500


@pytest.mark.parametrize(("overlap", "expected"), [("add", 103), ("replace", 3)])
def test_a_late_receipt(night, overlap, expected):
    night(pd.concat([rows().assign(units=70), rows().assign(units=30)]), "--duplicates=sum")
    status, said = night(receipt := HEAD + "south,2024-04-30,3\n")
    assert status == 2 and f"--overlap {overlap}" in said
    night(receipt, "--overlap", overlap)
    assert history().iloc[-1] == expected


@pytest.mark.parametrize(("freq", "last"), [("MS", "2024-05-31"), ("W", "2024-05-05")])
def test_a_period_in_three_batches(night, freq, last):
    data = rows(["north"], pd.date_range("2021-02-01", last))
    flags = ["--duplicates=sum", f"--freq={freq}"]
    assert "not finished" in night(data[:-6], *flags)[1]
    periods = len(history())
    assert "not finished" in night(data[-6:-5])[1] and len(history()) == periods
    night(data[-5:])
    assert history().iloc[-1] == data["units"][-31 if freq == "MS" else -7 :].sum()


def test_a_header_alone_gives_the_forecast_as_it_stands(night):
    night(rows())
    before = forecast()
    Path("forecast.csv").unlink()
    status, said = night(HEAD)
    assert status == 0 and "no rows" in said and forecast().equals(before)


@pytest.mark.parametrize(("method", "said"), [("auto", "borrowed"), ("arima", "skipped 'new'")])
def test_older_history_for_a_short_series_is_fitted(night, method, said):
    old = rows() if method == "auto" else rows(["north"], DAYS[-30:])  # ARIMA is slow
    data = pd.concat([old, rows(["new"], DAYS[-3:])])
    assert said in night(data, "--method", method)[1]
    assert said not in night(rows(["new"], DAYS[-30:-3]))[1]
    assert set(forecast().index) == set(data["store"])


def test_older_history_for_a_fitted_series_waits_for_a_refit(night, command):
    night(rows(days=DAYS[60:]))
    before = forecast()
    night(rows(days=DAYS[:60]))
    assert forecast().equals(before) and "Older history" in command("status", "model")[1]
    command("forecast", "--state=model", "--refit", "--no-plot")
    refitted = forecast()
    night(history().reset_index(), "--refit")
    assert forecast().equals(refitted) and "refit" not in command("status", "model")[1]


def test_a_series_that_stopped_is_named(night, command):
    night(rows())
    assert command("status", "model")[0] == 0
    assert "'south' stopped" in night(rows(["north"], pd.date_range("2024-05-01", periods=20)))[1]
    status, out, _ = command("status", "model", "--json")
    south = json.loads(out)["series"][1]
    assert status == 1 and south["stale"] and south["last"] == "2024-04-30"


def test_new_covariates_alone_are_used(night):
    data = rows(["north"], pd.date_range("2024-01-01", "2024-05-07"))
    data["offer"] = np.random.default_rng(0).integers(2, size=len(data)) * (data.index < 121)
    data["units"] = (data["units"] + 60 * data["offer"]).where(data.index < 121)
    night(data, "--exog=offer")
    before = forecast()["point"].mean()
    night(data[121:].assign(offer=1))
    assert forecast()["point"].mean() > before + 30


@pytest.mark.parametrize("out", ["tonight.csv/f.csv", "/proc/f.csv"])
def test_an_output_that_cannot_be_written_is_named_first(night, out):
    night(rows())
    status, said = night(HEAD + "north,2024-05-01,50\n", "--out", out)
    assert status == 2 and out in said and "partial" not in said


def test_an_output_keeps_its_mode(night):
    Path("forecast.csv").touch(0o600)
    night(rows())
    assert Path("forecast.csv").stat().st_mode & 0o777 == 0o600


def test_one_huge_value_stops_one_arima_series_until_it_is_mended(night):
    night(rows(days=DAYS[-30:]), "--method=arima")
    status, said = night(HEAD + "north,2024-05-01,1e40\nsouth,2024-05-01,50\n")
    assert status == 0 and "skipped 'north'" in said and set(forecast().index) == {"south"}
    night(HEAD + "north,2024-05-01,50\n")
    assert set(forecast().index) == {"north", "south"}


def test_a_dry_run_says_what_would_change_and_undo_takes_it_back(night, command):
    night(rows())
    before, first = stored_bytes(), history()
    tonight = HEAD + "north,2024-04-29,0\nnorth,2024-05-01,50\nwest,2024-05-01,5\n"
    said = night(tonight, "--dry-run")[1]
    assert stored_bytes() == before and "'west'" in said and "2024-04-29 from" in said
    night(tonight)
    changed = history()
    assert command("undo", "model")[0] == 0 and history().equals(first)
    assert command("undo", "model")[0] == 2
    night(tonight)
    assert history().equals(changed)


def test_status_agrees_with_the_output_files_and_a_refit_answers_its_alert(night, command):
    data = rows(days=pd.date_range("2024-01-01", periods=200))
    night(data.groupby("store").head(130), "--method=mimocqr", "--epochs=3")
    issued = [forecast()]
    for known in (131, 150, 200):
        night(data.groupby("store").head(known))
        issued.append(forecast())
    outcomes = history().reset_index().astype({"ds": str})
    shown = pd.concat(issued).reset_index().merge(outcomes)
    found = json.loads(command("status", "model", "--json")[1])
    assert found["ok"] and found["coverage"][0]["count"] == len(shown) == 42
    assert found["coverage"][0]["coverage"] == round(shown.eval("lower <= y <= upper").mean(), 4)
    assert command("status", "model", "--max-age=0")[0] == 1
    for week in pd.date_range("2024-07-19", periods=4, freq="7D"):
        night(rows(days=pd.date_range(week, periods=7), level=500))
    status, out, _ = command("status", "model")
    assert status == 1 and "has lately covered" in out and "--refit" in out
    command("forecast", "--state=model", "--refit", "--no-plot")
    assert command("status", "model")[0] == 0


@pytest.mark.parametrize("method", ["auto", *PAPER_METHODS])
def test_a_state_of_format_1_learns_its_layout_and_can_be_gone_back_to(night, command, method):
    fixtures = ROOT / "tests/fixtures/state-1"
    shutil.copytree(fixtures / method, "model")
    before = history()
    flags = ["--state=model", "--no-plot"]
    Path("other.csv").write_text("ds,returns\n2023-06-01,1\n2023-06-02,1\n")
    assert command("forecast", "other.csv", *flags)[0] == 2
    assert command("forecast", fixtures / "new_rows.csv", *flags)[0] == 0
    assert (
        len(history()) > len(before) and state.load(Path("model")).panel.source["layout"]["columns"]
    )
    assert command("undo", "model")[0] == 0 and history().equals(before)

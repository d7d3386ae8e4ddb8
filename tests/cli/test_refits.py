"""No step but ``undo`` takes a value out of a stored history."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import sales, without_last

from horizonband import IntervalForecaster
from horizonband.data.tables import tidy
from horizonband.live import generations, state

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]
FIRST = ["--horizon=4", "--forecaster=naive"]


@pytest.fixture
def send(command):
    def run(table, *flags):
        table.to_csv("tonight.csv", index=False)
        before = stored_bytes()
        status, _, err = command("forecast", "tonight.csv", "--state=model", "--no-plot", *flags)
        assert status == 0 or (status == 2 and stored_bytes() == before)
        return err if status else None

    return run


def stored_bytes():
    return {path.name: path.read_bytes() for path in Path("model").glob("[!.]*")}


def history():
    table = tidy(state.load(Path("model")).panel.series).dropna()
    return table.set_index(["unique_id", "ds"])["y"].to_dict()


def as_history(table):
    return table.dropna().set_index(["unique_id", "ds"])["y"].to_dict()


def test_the_advice_to_refit_trains_on_the_whole_history(send):
    data = sales(1, 410).round({"y": 2})
    send(data[:400], *FIRST)
    assert "--refit" in send(data[400:], "--horizon=7")
    assert send(data[400:], "--horizon=7", "--refit") is None
    assert history() == as_history(data)
    assert state.load(Path("model")).fitted[0].trained.tolist() == [410]


def test_only_the_whole_history_may_be_read_in_a_new_way(send):
    data = sales(2, 70).round({"y": 2}).assign(price=np.arange(140) % 3 + 1.5)
    send(without_last(data, 7), *FIRST)
    for part in (data.groupby("unique_id").tail(30), data[:70]):
        assert "a new --state" in send(part, "--refit", "--exog=price")
    assert "no column 'prize'" in send(data, "--refit", "--exog=prize")
    assert send(data, "--refit", "--exog=price") is None
    assert state.load(Path("model")).panel.exog_names == ["price"]
    assert history() == as_history(data)


def test_a_refit_takes_out_the_values_that_are_now_called_missing(send):
    data = sales(1, 70).round({"y": 2})
    data.loc[30, "y"] = 0
    send(data, *FIRST)
    assert send(data, "--refit", "--na=0") is None
    assert history() == as_history(data.drop(30))


def test_a_refit_adds_undated_rows_that_outnumber_the_stored_ones(send):
    y = sales(1, 70).round({"y": 2})[["y"]]
    send(y[:30], *FIRST)
    assert send(y[30:], "--refit") is None and [*history().values()] == y["y"].tolist()


def test_a_state_that_python_has_replaced_comes_back(send, command):
    send(data := sales(2, 70).round({"y": 2}), *FIRST)
    IntervalForecaster(2, forecaster="naive").fit(sales(1, 20)).save("model")
    assert len(history()) == 20
    assert command("undo", "model")[0] == 0 and history() == as_history(data)


@pytest.mark.parametrize(("overlap", "zeros"), [("add", [0, 0]), ("replace", [0])])
def test_the_same_undated_value_on_two_nights(send, overlap, zeros):
    first, zero = pd.DataFrame({"y": [3, 0, 1, 2] * 10}), pd.DataFrame({"y": [0]})
    send(first, *FIRST)
    assert send(zero) is None
    assert f"--overlap {overlap}" in send(zero)
    assert send(zero, "--overlap", overlap) is None
    assert [*history().values()] == [*first["y"], *zeros]
    assert send(pd.DataFrame({"y": [*history().values()]})) is None  # the grown file
    assert [*history().values()] == [*first["y"], *zeros]


@pytest.mark.parametrize("seed", range(4))
def test_a_state_holds_the_last_value_that_was_given_and_not_undone(send, command, seed):
    rng, start = np.random.default_rng(seed), pd.Timestamp("2024-01-01")

    def rows(names, days):
        keys = [(name, start + pd.Timedelta(days=int(day))) for name in names for day in days]
        values = rng.integers(20, 60, len(keys)) / 2
        return pd.DataFrame(keys, columns=["unique_id", "ds"]).assign(y=values, price=2.5)

    files = [rows("ab", range(40))]
    assert send(files[0], *FIRST) is None
    kept, today, outcomes = [as_history(files[0])], 40, set()
    for _ in range(30):
        if rng.random() < 0.2:
            status = command("undo", "model")[0]
            assert (status == 0) == (len(kept) > 1)
            kept = kept[:-1] or kept
        else:
            names, count = rng.choice(["a", "b", "ab", "abc"]), rng.integers(1, 12)
            table = [
                rows(names, range(today, today + count)),
                rows(names, rng.choice(today, count, replace=False)),
                rows(names, range(rng.integers(2) * 20, today)),
                files[rng.integers(len(files))],
            ][rng.integers(4)]
            setting = rng.choice(["--horizon=3", "--horizon=5", "--season=5", "--target=price"])
            flags = [[], [], [setting], ["--refit"], ["--refit", "--horizon=6"]][rng.integers(5)]
            newest = generations.listed(Path("model"))[0]["arrays"]
            refusal = send(table, *flags)
            outcomes.add(refusal is None)
            if refusal is None:
                files.append(table)
                today = max(today, (table["ds"].max() - start).days + 1)
                held = kept[-1] | as_history(table)
                is_saved = generations.listed(Path("model"))[0]["arrays"] != newest
                kept = [*kept[: None if is_saved else -1], held]
                kept = kept[-1 - generations.EARLIER_GENERATIONS :]
        assert history() == kept[-1]
    assert outcomes == {True, False}


@pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
def test_an_undated_file_that_holds_the_latest_window(send, columns):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(43, 2)).round(3), columns=[*"ab"])
    send(data[columns][:40], *FIRST)
    assert "--overlap replace" in send(data[columns][3:])
    assert send(data[columns][3:], "--overlap=replace") is None
    assert [*history().values()] == data[columns].T.to_numpy().ravel().tolist()

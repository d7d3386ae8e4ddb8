"""Alarms on a stream, from a stored state."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import die_at, sales, without_last

from horizonband import detect_anomalies, detect_incidents

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


@pytest.fixture
def send(command):
    def run(data, *flags):
        data.to_csv("rows.csv", index=False)
        status, out, err = command("anomalies", "rows.csv", "--state=watch", "--no-plot", *flags)
        return status, out + err

    return run


@pytest.mark.parametrize("reading", [{}, {"sum_by": "total"}, {"gaps": "zero"}], ids=str)
def test_however_the_rows_come_the_alarms_are_those_of_one_file(tmp_path, reading):
    data = sales(2, 700)
    data.loc[[*range(640, 650), *range(1360, 1400)], "y"] /= 2
    data.loc[670:675, "y"] = np.nan
    day, parts = data.groupby("unique_id").cumcount(), []
    for first, end in ((0, 50), (50, 600), (0, 642), (642, 643), (643, 675), (0, 700)):
        rows = data[(first <= day) & (day < end)]
        parts.append(detect_anomalies(rows, state=tmp_path, **reading))
    whole = detect_anomalies(data, **reading)
    pieces = pd.concat(parts).sort_values("unique_id", kind="stable", ignore_index=True)
    pd.testing.assert_frame_equal(pieces, whole)
    pd.testing.assert_frame_equal(detect_anomalies(data, state=tmp_path), parts[-1])
    incidents = detect_incidents(None, state=tmp_path)
    pd.testing.assert_frame_equal(incidents, detect_incidents(data, **reading))
    assert {"ended", "accepted"} == set(incidents["status"])


def test_the_exit_status_is_1_while_an_incident_is_open(send, command):
    data = sales(2, 200)
    data.loc[180:185, "y"] = 0
    statuses = [send(without_last(data, left))[0] for left in (20, 19, 18, 14, 12)]
    assert statuses == [0, 0, 1, 1, 0] and command("undo", "watch")[0] == 0
    status, out, _ = command("anomalies", "--state=watch")
    assert status == 1 and "s0: " in out and "since 2023-07-01" in out
    assert pd.read_csv("anomalies_incidents.csv")["status"].tolist() == ["open"]
    assert command("anomalies", "rows.csv", "--no-plot")[0] == 0


def test_rows_that_are_late_open_an_incident_and_are_judged_when_they_come(send):
    data = sales(2, 200)
    data.loc[197, "y"] = 0
    status, said = send(data.drop(range(192, 200)))
    assert status == 1 and "s0: No values since 2023-07-13" in said
    assert send(data[192:200])[0] == 0
    assert pd.read_csv("anomalies.csv").query("y == 0")["anomaly"].tolist() == [True]


def test_the_state_does_not_grow_with_the_history(tmp_path):
    for years in (4, 8):
        detect_anomalies(sales(1, 365 * years), state=tmp_path / str(years))
    short, long = (next((tmp_path / n).glob("*.npz")).stat().st_size for n in "48")
    assert long < 1.02 * short


def test_each_kind_of_state_refuses_the_other_command(send, command):
    send(sales(1))
    assert "level 99, not 95" in send(sales(1), "--level=95")[1]
    flags = ["rows.csv", "--horizon=2", "--no-plot", "--forecaster=naive"]
    for refused in (command("forecast", *flags, "--state=watch"), command("status", "watch")):
        assert refused[0] == 2 and "`horizonband anomalies --state`" in refused[2]
    command("forecast", *flags, "--state=model")
    assert "`horizonband forecast --state`" in command("anomalies", "rows.csv", "--state=model")[2]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_run_that_is_killed_at_any_step_can_be_run_again(send):
    data = sales(1, 130)
    data.loc[126:, "y"] = 0
    send(data[:120])
    shutil.copytree("watch", "before")
    expected = send(data[120:])[0], Path("anomalies.csv").read_text()
    for step in range(1, 50):
        shutil.rmtree("watch"), shutil.copytree("before", "watch"), Path("anomalies.csv").unlink()
        if (child := os.fork()) == 0:
            try:
                die_at(step)
                send(data[120:])
            finally:
                os._exit(0)
        was_killed = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
        assert (send(data[120:])[0], Path("anomalies.csv").read_text()) == expected
        if not was_killed:
            break
    assert 10 < step < 49 and expected[0] == 1

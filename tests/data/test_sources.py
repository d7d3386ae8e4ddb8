import errno
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from horizonband import InputError, IntervalForecaster
from horizonband.data import fetching, nn5
from horizonband.data.archive import replacing
from horizonband.data.calendar import Calendar
from horizonband.data.covariates import holiday_counts, is_working_day, public_holidays
from horizonband.data.panel import Series
from horizonband.data.stationarity import adf_table, stationary_counts
from horizonband.data.synthetic import paper_process

BODY = b"a,b\n1,2\n"


class Files(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked = getattr(self.server, "asked", 0) + 1
        is_busy = self.path == "/busy" and self.server.asked < 3
        self.send_response(404 if self.path == "/gone" else 503 if is_busy else 200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"/cut": BODY[:3], "/wrong": BODY.upper()}.get(self.path, BODY))


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.core.time.sleep", lambda seconds: None)
    with HTTPServer(("127.0.0.1", 0), Files) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/"
        yield lambda name: fetching.download(
            tmp_path / "NN5.csv", url + name, hashlib.sha256(BODY).hexdigest()
        )
        server.shutdown()


@pytest.mark.parametrize("name", ["right", "busy"])
def test_a_right_download_is_kept(fetch, tmp_path, name):
    fetch(name)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"NN5.csv": BODY}


@pytest.mark.parametrize(
    ("name", "cause"), [("cut", "connection"), ("wrong", "checksum"), ("gone", "404")]
)
def test_a_bad_download_is_never_kept(fetch, tmp_path, name, cause):
    with pytest.raises(InputError, match=rf"{cause}.*Save http.*NN5\.csv, or set HORIZONBAND_DATA"):
        fetch(name)
    assert not list(tmp_path.iterdir())


def test_a_region_is_found_in_any_case():
    august = Calendar("day", start=int(np.datetime64("2024-08-08", "s").astype(int)))
    assert [holiday_counts(august, 1, name)[0] for name in ("DE-Augsburg", "de-by")] == [1, 0]


def test_a_full_disk_is_named(fetch, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        fetch("right")


def test_a_cut_off_copy_is_refused(tmp_path):
    (tmp_path / "NN5.csv").write_bytes(BODY)
    with pytest.raises(InputError, match="NN5 has 791"):
        nn5.load(tmp_path / "NN5.csv")


def test_the_adf_counts_are_the_papers(public_data):
    table = adf_table(nn5.load(public_data / "NN5.csv").series, 40)
    assert stationary_counts(table)["stationary"].tolist() == [92, 84, 67]


def test_adf_tells_noise_from_a_walk_and_passes_over_a_constant():
    noise = np.random.default_rng(0).normal(size=300)
    p = adf_table([Series("", y) for y in (noise, noise.cumsum(), 0 * noise)])["p_value"]
    assert p[0] < 0.01 < 0.1 < p[1] and np.isnan(p[2])


@pytest.mark.parametrize(("steep", "last"), [(False, 0.1999), (True, 1.14)])
def test_the_oracle_of_the_synthetic_process(steep, last):
    series = paper_process(0, steep)
    mean, deviation = series.oracle.T
    assert mean[500] == pytest.approx(np.log(np.sum(series.y[460:500] ** 2)))
    assert deviation[-1] / mean[-1] == pytest.approx(last)
    assert np.mean(np.abs(series.y - mean) <= 1.645 * deviation) == pytest.approx(0.9, abs=0.025)


def test_the_synthetic_process_is_that_of_the_authors_file(public_data):
    y, mean, deviation = pd.read_csv(public_data / "SD.csv").to_numpy().T
    ours = paper_process(0).oracle
    np.testing.assert_allclose(deviation / mean, ours[:, 1] / ours[:, 0])
    assert mean[500] == pytest.approx(np.log(np.sum(y[460:500] ** 2)))


@pytest.mark.parametrize(
    ("unit", "step", "start", "counts"),
    [
        ("day", 1, "2024-07-03", [0, 1, 0]),
        ("second", 43_200, "2024-07-03T12", [0, 1, 1]),
        ("month", 1, "2024-07-01", [1, 0, 1]),
        ("month_end", 1, "2024-07-31", [1, 0, 1]),
    ],
)
def test_holidays_are_counted_in_their_period(unit, step, start, counts):
    calendar = Calendar(unit, step, int(np.datetime64(start, "s").astype(int)))
    assert holiday_counts(calendar, 3, "us").tolist() == counts


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "table.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("country", "month", "count"),
    [("CN", "2024-02", 18), ("AE", "2021-05", 19), ("US", "2024-07", 22)],
)
def test_working_days_follow_exchanged_and_changed_weekends(country, month, count):
    start = np.datetime64(month)
    assert (
        is_working_day(country, np.arange(start, start + 1, dtype="M8[D]").astype(int)).sum()
        == count
    )


def test_a_code_that_the_library_also_has_for_a_month():
    assert public_holidays("MAR", 2024, 2024) == public_holidays("MA", 2024, 2024) != []
    with pytest.raises(InputError, match="no public holidays"):
        public_holidays("JAN", 2024, 2024)


def test_years_without_public_holidays_are_named():
    data = pd.Series(np.arange(900.0) % 7, pd.date_range("2022-01-02", periods=900))
    with pytest.warns(match="'UA' has no known public holidays in 2023 to 2024"):
        IntervalForecaster(3, holidays="UA", epochs=1).fit(data)

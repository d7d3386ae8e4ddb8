"""The size of the live page for 10,000 series, and how soon it can be used. It needs Chromium."""

import shutil
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import horizonband as hb
from horizonband.reporting.live import write_report

SERIES, DAYS = 10_000, 150


def store(folder: Path) -> None:
    """A fit and one night's update."""
    rng, days = np.random.default_rng(0), pd.date_range("2024-01-01", periods=DAYS)
    week = rng.lognormal(0, 0.2, (7, SERIES))[days.day_of_week]
    data = pd.DataFrame(50 * week * rng.lognormal(0, 0.1, week.shape), days).add_prefix("item ")
    model = hb.IntervalForecaster(14, level=[80, 95]).fit(data[:-1])
    model.predict()
    model.save(folder)
    model.update(data[-1:]).predict()
    model.save(folder)


def use(path: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri(), wait_until="commit")
        page.wait_for_selector("#plot .legend")
        opened = time.perf_counter()
        print(f"Open, with its chart, in {opened - start:.1f} s")
        page.fill("#search", f"item {SERIES - 1}")
        page.wait_for_selector(f"#name:has-text('item {SERIES - 1}')")
        print(f"A search takes {time.perf_counter() - opened:.1f} s")
        print(page.inner_text("h2"), page.inner_text("#left-out"), sep="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hb.HorizonbandWarning)
    with tempfile.TemporaryDirectory() as folder:
        store(Path(folder))
        start = time.perf_counter()
        path = write_report(Path(folder))
        print(f"{path.stat().st_size / 1e6:.1f} MB, written in {time.perf_counter() - start:.0f} s")
        use(path)

"""The page of a backtest."""

import json
import re

import pandas as pd
import pytest
from browsing import (
    HOSTILE,
    assert_nothing_is_cut,
    downloaded,
    readout,
    shown_table,
    tab_to,
)
from samples import Shrunk, sales

from horizonband import IntervalForecaster
from horizonband.data.options import ReadOptions
from horizonband.evaluation.backtest import backtest
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import method_settings
from horizonband.reading.read import read_panel
from horizonband.reporting import report

pytestmark = pytest.mark.usefixtures("briefly")


@pytest.fixture
def folder(tmp_path):
    panel = read_panel(sales(8).replace("s3", HOSTILE), ReadOptions())
    own = {"horizon": 4, "levels": [80, 90], "learner": Shrunk}
    methods = {"aenbmimocqr": own, "enbpi": own | {"conformal": False}}
    backtest(panel, {m: method_settings(m, s) for m, s in methods.items()}, Origins(40)).save(
        tmp_path
    )
    return tmp_path


def test_the_verdicts_follow_the_coverage(folder):
    page = report.write_report(folder).read_text()
    verdicts = re.findall(r'<h3>(\w+)</h3>\s*<p class="verdict (\w+)"', page)
    assert ("enbpi", "bad") in verdicts and ("aenbmimocqr", "good") in verdicts
    assert HOSTILE not in page


def test_a_large_panel_embeds_a_stated_selection(folder, monkeypatch):
    monkeypatch.setattr(report, "EXPLORER_VALUES", 3000)
    page = report.write_report(folder).read_text()
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    assert len(data["series"]) == 4 and "holds 4 of the 8 series" in page


def written(folder, name):
    return pd.read_csv(folder / name, float_precision="round_trip")


def test_the_cards_and_the_worst_covered_follow_the_level(in_a_browser, folder):
    summary, metrics = written(folder, "summary.csv"), written(folder, "metrics.csv")
    with in_a_browser(report.write_report(folder)) as page:
        assert page.inner_text("section").startswith("Verdict\nBest method\naenbmimocqr has")
        for level in (90, 80):
            page.select_option("#level", str(level))
            card = page.locator(".card:visible").first
            shown = dict(
                zip(*(card.locator(t).all_inner_texts() for t in ("dt", "dd")), strict=True)
            )
            row = summary[summary["level"] == level].iloc[0]
            assert shown["Covered"] == f"{row['picp']:.1%}"
            assert shown["Bias"] == f"{row['relative_bias']:.1%}"
            assert shown["Gain over seasonal naive"] == f"{row['gain']:.1%}"
            assert float(shown["Mean width"]) == pytest.approx(row["width"], rel=1e-3)
            assert float(shown["Mean error (MAE)"]) == pytest.approx(row["mae"], rel=1e-3)
            worst = metrics[metrics["level"] == level]["picp"].nsmallest(10)
            table = shown_table(page, f"#failing [data-level='{level}']")
            assert table["Covered"].tolist() == [f"{share:.1%}" for share in worst]
        assert "moving average" in page.inner_text("#failing") and "May" in page.text_content(
            "#times"
        )
        pd.testing.assert_frame_equal(downloaded(page, "#download-summary"), summary)


def test_the_explorer_in_a_browser(in_a_browser, folder):
    rows = written(folder, "intervals.csv").query("unique_id.str.contains('img')")
    with in_a_browser(report.write_report(folder)) as page:
        page.fill("#search", "IMG ")
        page.fill("#search", "")
        page.select_option("#level", "80")
        page.select_option("#method", "enbpi")
        page.reload()
        assert page.inner_text("#name") == HOSTILE
        time, shown = readout(page, 0.5)
        row = rows.query("level == 80 and method == 'enbpi'").set_index("ds").loc[time]
        labels = {
            "Observed": "y",
            "Forecast": "point",
            "Lower bound": "lower",
            "Upper bound": "upper",
        }
        assert shown == pytest.approx({k: row[name] for k, name in labels.items()}, abs=0.05)
        assert page.locator("#plot .points path").count() == 40
        pd.testing.assert_frame_equal(downloaded(page, "#download"), rows.reset_index(drop=True))
        page.go_back()
        assert page.input_value("#method") == "aenbmimocqr"


@pytest.mark.parametrize("width", [390, 1280])
def test_the_keyboard_zooms_and_picks_a_day_and_a_link_keeps_the_view(in_a_browser, folder, width):
    rows = written(folder, "intervals.csv").query("level == 80 and ds == '2023-05-20'")
    with in_a_browser(report.write_report(folder), width) as page:
        assert "2023-05-02 to 2023-06-10" in page.inner_text("header")
        tab_to(page, "#level")
        page.keyboard.press("ArrowUp")
        tab_to(page, "#download")
        tab_to(page, link := "#failing [data-level='80'] a")
        assert_nothing_is_cut(page)
        address, name = page.get_attribute(link, "href"), page.inner_text(link)
        assert "level=80" in address
        page.keyboard.press("Enter")
        for field, keys in (("#from", "0515"), ("#to", "0525"), ("#day", "05202023")):
            tab_to(page, field)
            page.keyboard.type(keys)
        tab_to(page, "#method")
        page.keyboard.press("ArrowUp")
        link = page.url
        page.goto("about:blank")
        page.goto(link)
        row = rows[(rows["unique_id"] == name) & (rows["method"] == "aenbmimocqr")].iloc[0]
        assert page.inner_text("#readout").startswith("2023-05-20. Observed: ")
        upper = float(page.inner_text("#readout").split(": ")[-1].rstrip("."))
        assert upper == pytest.approx(row["upper"], abs=0.05)
        assert "of 11 values in this range" in page.inner_text("#reading")
        assert page.evaluate("plot.data.at(-1).x.length") == 11 and page.title().startswith(name)
        assert 0 < page.locator("#plot").bounding_box()["y"] < 500


def test_the_mouse_zooms_into_the_address(in_a_browser, folder):
    with in_a_browser(report.write_report(folder), 1280) as page:
        page.locator("#plot").scroll_into_view_if_needed()
        box = page.locator("#plot .nsewdrag").bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 100, steps=4)
        page.mouse.up()
        page.wait_for_url("**from=2023-05-1*to=2023-05-2*")
        page.go_back()
        assert "of 40 values." in page.inner_text("#reading")


def test_a_backtest_of_quantiles_in_a_browser(in_a_browser, command, tmp_path):
    sales(2).to_csv("sales.csv", index=False)
    flags = ["--horizon=4", "--test-size=40", "--quantile=0.5", "--quantile=0.95"]
    assert "pinball" in command("backtest", "sales.csv", *flags)[1]
    assert command("report", "backtest")[0] == 0
    with in_a_browser(tmp_path / "backtest/report.html") as page:
        words = page.inner_text("main")
        assert "Pinball loss" in words and "Winkler" not in words and "ADF" not in words
        assert set(readout(page, 0.5)[1]) == {"Observed", "Forecast", "95% quantile"}


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_the_verdict_names_low_points_and_a_baseline_that_is_not_beaten(tmp_path):
    data = sales(6, 200)
    data["y"] += 40 * (data.groupby("unique_id").cumcount() % 7 < 2)
    IntervalForecaster(7, forecaster="naive").backtest(data, 56).save(tmp_path)
    verdicts = re.findall(
        r'<dt>([\w ]+)</dt><dd class="verdict (\w+)">(.*?)<',
        report.write_report(tmp_path).read_text(),
    )
    found = {topic: (tone, words) for topic, tone, words in verdicts}
    assert found["Baseline"][0] == found["Bias"][0] == "bad"
    assert "too little" in found["Bias"][1] and "--point mean" in found["Bias"][1]


def test_a_folder_without_the_points_measures_still_gets_its_page(folder):
    record = json.loads((folder / "run.json").read_text())
    del record["point_ranges"], record["sums"]
    (folder / "run.json").write_text(json.dumps(record))
    for name, first in (("metrics.csv", "too_low"), ("summary.csv", "n_too_low")):
        table = written(folder, name)
        table.iloc[:, : table.columns.get_loc(first)].to_csv(folder / name, index=False)
    page = report.write_report(folder).read_text()
    assert "<dt>Best method" in page and "<dt>Baseline" not in page

import json
import re
import shutil
from contextlib import contextmanager

import pytest
from samples import Shrunk, sales, without_last

from horizonband import IntervalForecaster
from horizonband.data.options import ReadOptions
from horizonband.evaluation.backtest import backtest
from horizonband.methods.catalog import method_settings
from horizonband.reading.read import read_panel
from horizonband.reporting import report

HOSTILE = "</script><img src=x onerror=console.error(1)>"


@pytest.fixture
def folder(tmp_path):
    panel = read_panel(sales(8).replace("s3", HOSTILE), ReadOptions())
    own = {"horizon": 4, "levels": [80, 90], "learner": Shrunk}
    methods = {"aenbmimocqr": own, "enbpi": own | {"conformal": False}}
    backtest(panel, {m: method_settings(m, s) for m, s in methods.items()}, 40).save(tmp_path)
    return tmp_path


def test_the_verdicts_follow_the_coverage(folder):
    page = report.write_report(folder).read_text()
    verdicts = re.findall(r'<h3>(\w+)</h3>\s*<p class="verdict (\w+)"', page)
    assert ("enbpi", "bad") in verdicts and ("aenbmimocqr", "good") in verdicts
    assert HOSTILE not in page


def test_a_large_panel_embeds_a_stated_selection(folder, monkeypatch):
    monkeypatch.setattr(report, "EXPLORER_VALUES", 2400)
    page = report.write_report(folder).read_text()
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    assert len(data["series"]) == 4 and "holds 4 of the 8 series" in page


@contextmanager
def in_a_browser(path):
    """On a phone's screen. The page may raise no error, and ask for nothing else."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    url, errors, requests = path.as_uri(), [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(url)
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        browser.close()
    assert errors == [] and requests == [url]


def test_the_explorer_in_a_browser(folder):
    with in_a_browser(report.write_report(folder)) as page:

        def band():
            return page.locator("#plot .js-fill").first.get_attribute("d")

        seen = [band()]
        page.fill("#search", "IMG")
        assert page.inner_text("#reading").startswith(HOSTILE)
        seen.append(band())
        for control, value in [("#level", "80"), ("#method", "enbpi")]:
            page.select_option(control, value)
            seen.append(band())
        assert len(set(seen)) == 4 and page.locator("#plot .points path").count() == 40


def test_a_backtest_of_quantiles_in_a_browser(command, tmp_path):
    sales(2).to_csv("sales.csv", index=False)
    flags = ["--horizon=4", "--test-size=40", "--quantile=0.5", "--quantile=0.95"]
    assert "pinball" in command("backtest", "sales.csv", *flags)[1]
    assert command("report", "backtest")[0] == 0
    with in_a_browser(tmp_path / "backtest/report.html") as page:
        assert "Pinball loss" in page.inner_text(".cards") and "Winkler" not in page.inner_text(
            "main"
        )
        assert "50% quantile" in page.text_content("#plot .legend")


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
def test_a_live_model_in_a_browser(command, tmp_path):
    data = sales(2, 300).replace("s1", HOSTILE)
    data.loc[data["ds"].dt.is_month_end, "y"] *= 2
    data.loc[590, "y"] = 900
    IntervalForecaster(7).fit(without_last(data, 35)).update(data).save("model")
    assert command("report", "model")[0] == 0
    with in_a_browser(tmp_path / "model/report.html") as page:
        assert "70" in page.inner_text(".card") and "outliers" not in page.text_content("#plot")
        page.fill("#search", "IMG")
        last = f"{data['ds'].max():%F}"
        assert page.inner_text("#reading").startswith(f"{HOSTILE}: last value of {last}")
        assert "the last day of the month" in page.inner_text("#days")
        legend = page.text_content("#plot .legend")
        assert all(word in legend for word in ("earlier forecasts", "observed", "outliers"))

"""The page of a stored model."""

import numpy as np
import pandas as pd
import pytest
from browsing import HOSTILE, downloaded, readout, shown_table, tab_to
from samples import sales, shop, without_last

from horizonband.reporting import live

pytestmark = pytest.mark.usefixtures("briefly")

LABELS = {"Forecast": "point", "Lower bound": "lower", "Upper bound": "upper"}


def night(command, data, *flags):
    data.to_csv("sales.csv", index=False)
    status, _, notes = command("forecast", "sales.csv", "--state=model", "--no-plot", *flags)
    assert status == 0, notes
    return pd.read_csv("forecast.csv", float_precision="round_trip")


@pytest.fixture
def page_of(in_a_browser, command, tmp_path):
    def opened(width=390):
        assert command("report", "model")[0] == 0
        return in_a_browser(tmp_path / "model/report.html", width)

    return opened


def test_the_morning_after_an_outlier(page_of, command):
    data = sales(3, 300).replace("s1", HOSTILE)
    data.loc[data["ds"].dt.is_month_end, "y"] *= 2
    data.loc[[200, 598], "y"] = 900
    before = night(command, without_last(data, 3), "--horizon=7", "--level=80", "--level=90")
    with page_of() as page:
        assert page.inner_text("h2") == "No series needs attention"
    now = night(command, data)
    own = now.query("unique_id.str.contains('img') and level == 90")
    with page_of() as page:
        assert page.inner_text("h2") == "1 series needs attention"
        assert page.inner_text("#name") == HOSTILE and "900 on" in page.inner_text("#attention")
        table = shown_table(page, "#forecast")
        assert table["Time"].tolist() == own["ds"].tolist()
        np.testing.assert_allclose(
            table[[*LABELS]].astype(float), own[[*LABELS.values()]], atol=0.05
        )
        earlier = before.query("unique_id.str.contains('img') and level == 90")["point"][3:]
        np.testing.assert_allclose(table["Before"][:4].astype(float), earlier, atol=0.05)
        assert page.inner_text("#change").startswith("3 new values. Over the 4 steps")
        time, shown = readout(page, 0.9)
        row = own.set_index("ds").loc[time]
        assert shown == pytest.approx({k: row[name] for k, name in LABELS.items()}, abs=0.05)
        parts = shown_table(page, "#parts").set_index("Time").astype(float)
        np.testing.assert_allclose(parts.iloc[:, :-1].sum(axis=1), own["point"], atol=0.2)
        days = shown_table(page, "#days").set_index("Day")
        assert days["Next"].to_dict() == {"the last day of the month": "2023-10-31"}
        assert "outliers" in page.text_content("#plot .legend")
        everything = downloaded(page, "#download-all").sort_values("unique_id", kind="stable")
        expected = now.sort_values("unique_id", kind="stable", ignore_index=True)
        pd.testing.assert_frame_equal(everything.reset_index(drop=True), expected)


@pytest.mark.parametrize("width", [390, 1280])
def test_the_keyboard_alone_and_back(page_of, command, width):
    table = night(command, sales(3), "--horizon=4").groupby("unique_id")["point"].first()

    def shown():
        point = float(shown_table(page, "#forecast")["Forecast"][0])
        name = page.inner_text("#name")
        assert name == page.inner_text("#series option:checked")
        assert point == pytest.approx(table[name], abs=0.01)
        return name

    with page_of(width) as page:
        tab_to(page, "#series")
        page.keyboard.press("ArrowDown"), page.keyboard.press("ArrowDown")
        assert shown() == "s2" and page.title().startswith("s2")
        page.goto("about:blank")
        page.go_back()
        assert shown() == "s2"
        tab_to(page, "#search")
        page.keyboard.type("S1 ")
        assert shown() == "s1"
        page.go_back()
        assert shown() == "s2"
        page.focus("#search")
        page.keyboard.type("s1x")  # whose first letters match
        page.wait_for_selector("#name:text('s2')")
        assert page.is_visible("#no-match") and shown() == "s2"
        assert set(downloaded(page, "#download", "s2.csv")["unique_id"]) == {"s2"}
        page.go_back()
        assert shown() == "s0" and not page.is_visible("#no-match")
        page.evaluate("location.hash = 'series=gone'")
        page.wait_for_selector("#unknown:has-text('gone')")


def test_the_page_shows_the_issued_forecast_and_no_what_if(page_of, command):
    data = shop(1, 200)
    plan = data.tail(5).drop(columns="y")
    flags = ["--horizon=5", "--exog=price", "--exog=promotion", "--future=plan.csv"]
    issued = None
    for price in (8, 10):
        plan.assign(price=price).to_csv("plan.csv", index=False)
        forecast = night(command, data.head(195), *flags)
        issued = forecast if issued is None else issued
    with page_of() as page:
        pd.testing.assert_frame_equal(downloaded(page, "#download"), issued)
        assert "price" in page.inner_text("#effects") and not forecast.equals(issued)
    assert command("undo", "model")[0] == 2  # a plan makes no generation


def test_a_sum_names_its_members_and_an_item_waits_for_its_own_series(page_of, command):
    names = {f"s{n}": f"a shop with a long name, number {n}, " * 3 + "ltd" for n in range(8)}
    data = sales(8, 200).replace(names)
    late, spiky = names["s0"], names["s1"]
    data.loc[399, "y"] = 900
    night(command, without_last(data, 14), "--horizon=7", "--sum-by=total")
    night(command, data[(data["unique_id"] != late) | (data.index < 186)])
    with page_of(1280) as page:
        tab_to(page, "#attention a:text-is('total')")
        page.keyboard.press("Enter")
        assert f"It waits for '{late}', whose values stop 14 steps" in page.inner_text("#reasons")
        assert page.locator("#members a").all_inner_texts() == [*names.values()]
        assert "All its times have passed" in page.inner_text("#reading")
    night(command, data[186:200])
    with page_of() as page:
        items = dict(
            text.split(": ", 1) for text in page.locator("#attention li").all_inner_texts()
        )
        assert items.keys() == {spiky, "total"} and "900 on" in items[spiky]
        assert f"'{spiky}' had an outlier" in items["total"]


def test_every_series_that_needs_attention_can_be_seen(page_of, command):
    night(command, sales(13, 40).query("unique_id == 's0' or ds < '2023-02-01'"), "--horizon=2")
    with page_of() as page:
        assert page.inner_text("#attention summary") == "Show 2 more"
        tab_to(page, "#attention summary")
        page.keyboard.press("Enter")
        tab_to(page, "#attention details li:last-child a")
        assert page.locator("#attention li:visible").count() == 12


@pytest.mark.parametrize("band", ["total", "cumulative"])
def test_a_page_of_stock_levels(page_of, command, band):
    data, flags = sales(1, 139), ["--horizon=7", f"--band={band}", "--quantile=0.95", "--whole"]
    night(command, data[:-3], *flags)
    stock = night(command, data)["value"].iloc[-1]
    with page_of() as page:
        words = page.inner_text("#promise").replace("Saturday,", "Saturday")
        assert words.startswith(
            f"{stock:.0f} lasts until Saturday 27 May 2023 with a chance of 95%"
        )
        last = shown_table(page, "#forecast").iloc[-1]
        assert last[["Day", "Step", "95% quantile"]].tolist() == ["Sat", "7", f"{stock:.0f}"]
        observed = "plot.data.find(one => one.name === 'observed').y.filter(Number.isFinite)"
        assert len(page.evaluate(observed)) == 21
        assert page.evaluate(observed)[-1] == pytest.approx(data["y"][-7:].sum())
        tab_to(page, "#whole-history")
        page.keyboard.press("Space")
        assert len(page.evaluate(observed)) == 133


def test_a_holiday_among_the_parts_is_among_the_special_days(page_of, command):
    data = sales(4, 720)
    data.loc[data["ds"] == "2023-12-25", "y"] *= 0.95
    night(command, data, "--horizon=7", "--holidays=US")
    with page_of() as page:
        assert "Christmas Day" in shown_table(page, "#parts")
        assert "Christmas Day" in shown_table(page, "#days")["Day"].tolist()


def test_infinite_totals_are_said_in_words_and_in_the_download(page_of, command):
    flags = ["--horizon=4", "--band=total", "--quantile=0.9999", "--forecaster=naive"]
    flags.append("--calibrator=aenbmimocqr")
    forecast = night(command, sales(1), *flags)
    with page_of() as page:
        assert "infinite" in page.inner_text("#attention")
        assert shown_table(page, "#forecast")["99.99% quantile"].tolist() == ["∞"]
        pd.testing.assert_frame_equal(downloaded(page, "#download"), forecast)


def test_a_large_panel_says_what_it_leaves_out(page_of, command, monkeypatch):
    night(command, sales(8).iloc[:-5], "--horizon=4")
    monkeypatch.setattr(live, "FORECAST_BYTES", 1_500)
    monkeypatch.setattr(live, "ALL_BYTES", 4_000)
    with page_of() as page:
        names = page.locator("#series option").all_inner_texts()
        assert names[0] == "s7" and 1 < len(names) < 8
        assert f"forecasts of {len(names)} of the 8 series" in page.inner_text("#left-out")
        page.select_option("#series", index=len(names) - 1)
        assert page.is_visible("#no-details") and len(shown_table(page, "#forecast")) == 4

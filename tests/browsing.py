"""Open a page as a reader would."""

import shutil
from contextlib import contextmanager

import pandas as pd
import pytest

HOSTILE = '=</script><img src=x onerror=console.error(1)>, "a&b#c"'


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def in_a_browser(browser):
    @contextmanager
    def opened(path, width=390):
        """By default on a phone's screen. The page may raise no error, and ask for nothing else."""
        url, errors, requests = path.as_uri(), [], []
        with browser.new_page(viewport={"width": width, "height": 700}) as page:
            page.on("console", lambda said: said.type == "error" and errors.append(said.text))
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(url)
            yield page
            assert_nothing_is_cut(page)
        assert errors == [] and all(request.startswith((url, "blob:")) for request in requests)

    return opened


def assert_nothing_is_cut(page):
    width = page.viewport_size["width"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    edges = "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    assert max(page.eval_on_selector_all("td, li", edges)) <= width


def tab_to(page, selector):
    """With the keyboard alone. What has the focus on the way is never under something else."""
    is_seen = """() => {
        const node = document.activeElement, box = node.getClientRects()[0];
        const top = box && document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
        return node === document.body || node.contains(top);
    }"""
    target = page.locator(selector).first
    is_behind = "node => node.compareDocumentPosition(document.activeElement) & 4"
    for _ in range(200):
        if target.evaluate("node => node === document.activeElement"):
            return
        page.keyboard.press("Shift+Tab" if target.evaluate(is_behind) else "Tab")
        assert page.evaluate(is_seen)
    raise AssertionError(f"the keyboard does not reach {selector}")


def shown_table(page, selector):
    header, *rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
    )
    return pd.DataFrame(rows, columns=header)


def readout(page, share):
    """The time and the labelled numbers that the pointer gets at that share of the width."""
    page.locator("#plot").scroll_into_view_if_needed()
    box = page.locator("#plot .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    shown = page.locator("#plot .hovertext tspan.line")
    shown.first.wait_for()
    time, *lines = shown.all_text_contents()
    return time, {label: float(value) for label, value in (line.split(": ") for line in lines)}


def downloaded(page, button, name=None):
    """With the keyboard, and without taking off the apostrophe that keeps a name text."""
    with page.expect_download() as download:
        page.press(button, "Enter")
    assert name in (None, download.value.suggested_filename)
    return pd.read_csv(download.value.path(), float_precision="round_trip")

"""Open a page as a reader would."""

import shutil
from contextlib import contextmanager

import pandas as pd
import pytest

HOSTILE = '=</script><img src=x onerror=console.error(1)>, "a&b#c"'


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
    assert errors == [] and all(request.startswith((url, "blob:")) for request in requests)


def shown_table(page, selector):
    header, *rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
    )
    return pd.DataFrame(rows, columns=header)


def readout(page, share):
    """The time and the labelled numbers that the pointer gets at that share of the width."""
    page.locator("#plot").scroll_into_view_if_needed()
    box = page.locator("#plot .nsewdrag, #plot .area").bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    shown = page.locator("#plot .hovertext tspan.line, #plot .readout div")
    shown.first.wait_for()
    time, *lines = shown.all_text_contents()
    return time, {label: float(value) for label, value in (line.split(": ") for line in lines)}


def downloaded(page, button):
    """With the keyboard, and without taking off the apostrophe that keeps a name text."""
    with page.expect_download() as download:
        page.press(button, "Enter")
    return pd.read_csv(download.value.path(), float_precision="round_trip")

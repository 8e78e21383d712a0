"""Opening reports in Chromium."""

import json
import shutil

import pytest
from conftest import BUILT, run
from playwright.sync_api import sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def opened(browser):
    """Opens a file, which must then load nothing, open no dialog and log nothing."""
    pages, faults = [], []

    def open_file(path, **device):
        page = browser.new_page(**(device or {"viewport": {"width": 1100, "height": 1000}}))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, faults.append)
        page.on("request", lambda request: request.url.endswith(".html") or faults.append(request.url))
        page.set_default_timeout(20_000)
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_file
    for page in pages:
        page.close()
    assert faults == []


def rows(page, table):
    titles = page.locator(f"#{table} th").all_text_contents()
    cells = page.locator(f"#{table} tbody tr").evaluate_all("all => all.map(r => [...r.cells].map(c => c.textContent))")
    return [dict(zip(titles, row, strict=True)) for row in cells]


def siting_of(*arguments, cwd=None):
    return json.loads(run(BUILT / "terrainguard", *arguments, "--json", cwd=cwd))["siting"]

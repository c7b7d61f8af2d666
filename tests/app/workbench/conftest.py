"""The pages in headless Chromium. Any console error or outside request fails a test."""

import shutil
from contextlib import ExitStack

import pytest

from benchmarks.service import serving

QUIET = ["--disable-background-networking", "--disable-quic", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture(scope="module")
def url():
    with serving() as service:
        yield service.url


@pytest.fixture
def visitor(browser, url):
    """Opens a page in a browser of its own, by default on 15 December 2026."""
    faults = []

    def is_local(request):
        return request.url.startswith(("http://127.0.0.1:", "data:", "blob:"))

    def visit(locale="en-US", day="2026-12-15"):
        permissions = ["clipboard-read", "clipboard-write"]
        context = browser.new_context(base_url=url, permissions=permissions, locale=locale, timezone_id="UTC")
        page = contexts.enter_context(context).new_page()
        if day:
            page.clock.set_system_time(f"{day}T12:00:00Z")
        page.faults = faults
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: is_local(request) or faults.append(request.url))
        return page

    with ExitStack() as contexts:
        yield visit
    assert faults == []


@pytest.fixture
def page(visitor):
    return visitor()

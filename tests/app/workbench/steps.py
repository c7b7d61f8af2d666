"""What a user does on a page."""

import csv
import re
from pathlib import Path

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=30_000)


def settled(page):
    page.wait_for_function("() => document.querySelector('#priced .results[aria-busy=false]')")
    return page.locator("#priced .results")


def show(page, view):
    page.goto(f"/#{view}")
    expect(page.locator("nav [aria-current]")).to_have_attribute("href", f"#{view}")
    return settled(page)


def field(page, label):
    return page.locator("#priced").get_by_label(label, exact=True).first


def enter(page, label, text):
    field(page, label).fill(text)
    page.keyboard.press("Tab")
    settled(page)


def choose(page, label, value):
    field(page, label).select_option(value)
    settled(page)


def refuses(page, label, text, reason):
    enter(page, label, text)
    expect(field(page, label)).to_have_accessible_description(re.compile(reason))
    expect(settled(page)).to_contain_class("stale")


def copied(page, name):
    page.get_by_role("button", name=name).click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def forgive(page, status):
    """The browser itself logs a request that the service refuses."""
    settled(page)
    assert {status in fault for fault in page.faults} == {True}
    page.faults.clear()


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download CSV").first.click()
    return list(csv.reader(Path(started.value.path()).read_text().splitlines()))

"""Reloads, links, and a page under a prefix with a key."""

import base64

import pytest

from benchmarks.service import serving
from tests.app.workbench.steps import copied, enter, expect, field, forgive, settled, show

pytestmark = pytest.mark.needs("playwright", "chromium")

UNDER_A_PREFIX = """
import sys, fastapi, uvicorn
from app.main import create_app
parent, app = fastapi.FastAPI(), create_app()
parent.mount("/credit", app)
parent.get("/health")(lambda: "ok")
uvicorn.run(parent, host=sys.argv[2], port=int(sys.argv[4]), log_level="error")
"""


def test_a_reload_keeps_the_inputs_and_a_link_reproduces_them(page, visitor):
    show(page, "basis")
    enter(page, "Clean price", "91")
    show(page, "cds")
    enter(page, "Price", "97.25")
    expected, link = settled(page).text_content(), copied(page, "Copy link")
    page.reload()
    assert settled(page).text_content() == expected
    show(page, "basis")
    expect(field(page, "Clean price")).to_have_value("91")

    colleague = visitor("de-DE", day="2027-06-01")
    colleague.goto(link)
    assert settled(colleague).text_content() == expected
    colleague.goto(link[:-20])
    expect(colleague.locator(".notices")).to_contain_text("cut short or damaged")


def test_the_page_works_under_a_prefix_with_a_key_that_it_never_gives_away(page):
    with serving(command=("-c", UNDER_A_PREFIX), api_keys="sesame") as service:
        page.goto(f"{service.url}/credit/")
        expect(page.locator(".notices")).to_contain_text("needs a valid API key")
        forgive(page, "401")
        page.get_by_label("API key").fill("sesame")
        page.keyboard.press("Tab")
        expect(settled(page)).to_contain_text("Bought protection")
        command = copied(page, "Copy as curl")
        assert "/credit/v1/cds/convert" in command
        assert "$HAZARDLINE_API_KEY" in command
        enter(page, "Price", "97")
        fragment = page.url.split("#cds/")[1]
        assert b"sesame" not in base64.urlsafe_b64decode(fragment + "==")
        assert "sesame" not in page.evaluate("JSON.stringify([sessionStorage, localStorage])")

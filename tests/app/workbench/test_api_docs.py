"""The interactive docs at `/docs`."""

import pytest

from tests.app.workbench.steps import expect
from tests.sheets import EXAMPLES

pytestmark = pytest.mark.needs("playwright", "chromium")


def test_the_api_docs_run_an_example(visitor):
    page = visitor(day=None)
    page.goto("/docs")
    page.get_by_text("/v1/cds/convert", exact=True).click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"upfront"')


def test_the_api_docs_upload_files_and_make_up_no_options(visitor):
    page = visitor(day=None)
    page.goto("/docs")
    page.get_by_text("/v1/cds/book-files", exact=True).click()
    expect(page.locator("tr.parameters").first).to_contain_text("quotes")
    for picker, name in enumerate(("quotes", "trades", "rates")):
        page.locator("input[type=file]").nth(picker).set_input_files(EXAMPLES / f"{name}.csv")
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"valued": 4')
    expect(page.locator(".live-responses-table")).to_contain_text('"warnings": []')

"""The pages in headless Chromium. Any console error or outside request fails a test."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import pricing_core as pc
from benchmarks.portfolio import HAWKES
from benchmarks.service import serving
from tests.sheets import EXAMPLES

pytestmark = pytest.mark.needs("playwright", "chromium")
playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=30_000)

CHARTS = {"cds": 2, "curves": 5, "recovery": 2, "merton": 2, "tranches": 3, "sweep": 1}
QUIET = ["--disable-background-networking", "--disable-quic", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture(scope="module")
def url():
    with serving() as service:
        yield service.url


@pytest.fixture
def page(browser, url):
    page = browser.new_context(base_url=url, permissions=["clipboard-read", "clipboard-write"]).new_page()
    page.faults = []
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or page.faults.append(r.url))
    yield page
    page.context.close()
    assert page.faults == []


def settled(page):
    expect(page.locator(".results[aria-busy=false]")).to_be_attached()
    return page.locator(".results")


def show(page, view):
    page.goto(f"/#{view}")
    return settled(page)


def enter(page, label, text):
    page.get_by_label(label, exact=True).first.fill(text)
    page.keyboard.press("Tab")
    settled(page)


def forgive(page, status):
    """The browser itself logs a request that the service refuses."""
    settled(page)
    assert {status in fault for fault in page.faults} == {True}
    page.faults.clear()


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download CSV").first.click()
    return list(csv.reader(Path(started.value.path()).read_text().splitlines()))


@pytest.mark.parametrize("view", CHARTS)
def test_each_view_opens_plotted_fits_a_phone_and_exports(page, view):
    page.set_viewport_size({"width": 360, "height": 700})
    results = show(page, view)
    expect(results.locator("canvas")).to_have_count(CHARTS[view])
    # The first series is blue; axes and grid are grey.
    pixels = "c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
    blue = f"c => {pixels}.some((v, i, d) => i % 4 == 2 && v - d[i - 2] > 150)"
    assert all(canvas.evaluate(blue) for canvas in results.locator("canvas").all())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(
        "[...document.querySelectorAll('input, select, textarea')].every(input => input.labels.length)"
    )
    assert len(download(page)) > 3
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    command = shlex.split(page.evaluate("navigator.clipboard.readText()").split("\n\n")[0].replace("\\\n", ""))
    assert "warnings" in json.loads(subprocess.run([*command, "-sf"], capture_output=True, check=True).stdout)


@pytest.mark.parametrize(
    ("view", "label"), [("curves", "Intensity"), ("merton", "Intensity"), ("tranches", "Model"), ("sweep", "View")]
)
def test_every_choice_of_model_prices(page, view, label):
    results, select = show(page, view), page.get_by_label(label, exact=True).first
    for value in select.evaluate("select => [...select.options].map(option => option.value)"):
        select.select_option(value)
        expect(settled(page).locator("canvas")).to_have_count(CHARTS[view])
        expect(results).not_to_contain_class("stale")


def test_the_calculator_shows_the_services_numbers_by_keyboard_alone(page):
    results = show(page, "cds")
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.id") == "trade/coupon":
            break
    page.keyboard.type("500\n")
    spreads = {"1Y": 0.0052, "3Y": 0.0088, "5Y": 0.0125, "7Y": 0.015, "10Y": 0.0168}
    curve = {
        "type": "cds_quotes",
        "recovery": 0.4,
        "quotes": [{"maturity": m, "par_spread": s} for m, s in spreads.items()],
    }
    trade = {"maturity": "6Y", "coupon": 0.05, "notional": 1e7, "side": "buy"}
    value = pc.price_cds(
        {"rates": {"type": "flat", "rate": 0.04}, "intensity": curve}, trade, valuation_date="2026-12-15"
    )
    expect(results).to_contain_text(f"Cash received on 2026-12-18{-value.cash_amount:,.2f}")


def test_errors_show_at_their_field_and_warnings_on_the_page(page):
    results = show(page, "curves")
    second = page.locator("[id='other/intensity/sigma']")
    for text, message in (
        ("-5", "Must be greater than or equal to 0 %."),
        ("1,5", "Enter a number, with a point for decimals."),
    ):
        second.fill(text)
        page.keyboard.press("Enter")
        expect(second).to_have_accessible_description(message)
        expect(results).to_contain_class("stale")
    second.fill("60")
    enter(page, "Volatility σ (%)", "50")
    expect(page.locator(".notices")).to_contain_text("can touch zero")
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)


def test_uploaded_names_stay_text(page):
    show(page, "cds")
    name = '=1+1<img src=x onerror="alert(1)">'
    sheet = 'Ticker,1Y,5Y,Recovery\n"{}",1%,2%,40%\n__proto__,2%,3%,25%'.format(name.replace('"', '""'))
    page.get_by_label("Or upload").set_input_files({"name": "q.csv", "mimeType": "text/csv", "buffer": sheet.encode()})
    expect(page.locator("h2").first).to_contain_text(name)
    assert page.locator("main img").count() == 0
    assert download(page)[1][0] == f"'{name}"
    page.get_by_label("Curve", exact=True).select_option("__proto__")
    expect(page.locator(".figures")).to_contain_text("Recovery (%)25.0")


def test_an_upload_is_read_again_when_its_options_change(page):
    results = show(page, "cds")
    page.get_by_label("Bare numbers are").select_option("decimal")
    upload = {"name": "q.csv", "mimeType": "text/csv", "buffer": b"Date,Ticker,5Y,10Y\n2026-03-03,A,250,250"}
    page.get_by_label("Or upload").set_input_files(upload)
    expect(page.get_by_label("Uploaded file")).to_have_accessible_description(re.compile("Row 2, column 3"))
    forgive(page, "422")
    page.get_by_label("Bare numbers are").select_option("bp")
    expect(results).to_contain_text("Par spread (bp)250.00")
    expect(page.get_by_label("Trade date")).to_have_value("2026-03-03")
    page.get_by_role("button", name="Remove the file").click()
    enter(page, "Paste tenors and spreads, or a whole sheet", "Tenor,Spread\n2Y,600\n5Y,100")
    expect(page.locator("textarea")).to_have_accessible_description(re.compile(r"spread 100 bp .* from [\d.]+ bp"))


def test_a_mistake_in_one_view_does_not_break_the_sweep(page):
    show(page, "tranches")
    enter(page, "Tranche points (%)", "0 2,5 7")
    expect(page.get_by_label("Tranche points")).to_have_attribute("aria-invalid", "true")
    enter(page, "Tranche points (%)", "3")
    page.get_by_role("link", name="Sweep").click()
    expect(page.locator(".notices")).to_contain_text("at least two points")


def test_a_sweep_takes_two_clicks(page):
    show(page, "tranches")
    page.get_by_label("Model", exact=True).select_option("hawkes")
    page.get_by_role("button", name="Sweep Intensity: Feedback δ").click()
    page.get_by_role("button", name="Index", exact=True).click()
    expect(page.get_by_role("heading", name="Index spread")).to_be_visible()
    header, first, *_ = download(page)
    tranches = [{"attachment": 0, "detachment": 1}]
    index = pc.tranche_spreads({"type": "flat", "rate": 0.05}, HAWKES | {"delta": float(first[0])}, 5, tranches).index
    assert (header[1], float(first[1])) == ("Index spread (bp)", pytest.approx(1e4 * index.fair_spread))


def test_the_page_asks_for_an_api_key_and_then_works(page):
    with serving(api_keys="sesame") as service:
        page.goto(service.url)
        expect(page.locator(".notices")).to_contain_text("needs a valid API key")
        forgive(page, "401")
        enter(page, "API key", "sesame")
        expect(page.locator("canvas")).to_have_count(2)
        page.get_by_role("button", name="Copy as curl").click()
        expect(page.locator("pre")).to_contain_text("$HAZARDLINE_API_KEY")


def test_the_api_docs_run_an_example(page):
    page.goto("/docs")
    page.get_by_text("/v1/cds/convert", exact=True).click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"upfront"')


def test_the_api_docs_upload_files_and_make_up_no_options(page):
    page.goto("/docs")
    page.get_by_text("/v1/cds/book-files", exact=True).click()
    expect(page.locator("tr.parameters").first).to_contain_text("quotes")
    for picker, name in enumerate(("quotes", "trades", "rates")):
        page.locator("input[type=file]").nth(picker).set_input_files(EXAMPLES / f"{name}.csv")
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"valued": 4')
    expect(page.locator(".live-responses-table")).to_contain_text('"warnings": []')

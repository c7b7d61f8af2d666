"""The pages in headless Chromium. Any console error or outside request fails a test."""

import base64
import csv
import json
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack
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

CHARTS = {
    "cds": 0,
    "options": 1,
    "basis": 1,
    "tranches": 2,
    "losses": 3,
    "curves": 5,
    "recovery": 2,
    "merton": 2,
    "sweep": 1,
}
QUIET = ["--disable-background-networking", "--disable-quic", "--disable-component-update", "--disable-sync"]
MARKIT_RATES = (
    "1m 0.3081, 2m 0.5525, 3m 0.7163, 6m 1.2413, 9m 1.4, 12m 1.5488, 2y 1.1907, 3y 1.699, 4y 2.1198, 5y 2.444, "
    "6y 2.6937, 7y 2.8967, 8y 3.0504"
)
UNDER_A_PREFIX = """
import sys, fastapi, uvicorn
from app.main import create_app
parent, app = fastapi.FastAPI(), create_app()
parent.mount("/credit", app)
parent.get("/health")(lambda: "ok")
uvicorn.run(parent, host=sys.argv[2], port=int(sys.argv[4]), log_level="error")
"""


@pytest.fixture(scope="module")
def browser():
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


def test_each_view_opens_plotted_without_a_warning_and_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    # The first series is blue; axes and grid are grey.
    pixels = "c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
    blue = f"all => all.every(c => {pixels}.some((v, i, d) => i % 4 == 2 && v - d[i - 2] > 150))"
    for view, charts in CHARTS.items():
        results = show(page, view)
        assert page.locator(".notices").text_content() == "", view
        expect(results.locator("canvas")).to_have_count(charts)
        assert results.locator("canvas").evaluate_all(blue), view
        assert results.locator(".card").first.bounding_box()["y"] < page.locator("#priced form").bounding_box()["y"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, view
        assert page.locator("input, select, textarea").evaluate_all("all => all.every(input => input.labels.length)")


@pytest.mark.parametrize(("view", "label"), [("curves", "Intensity"), ("losses", "Model"), ("sweep", "View")])
def test_every_choice_of_model_prices(page, view, label):
    results = show(page, view)
    if view == "sweep":
        enter(page, "Points", "3")
    for value in field(page, label).evaluate("select => [...select.options].map(option => option.value)"):
        choose(page, label, value)
        expect(results).not_to_contain_class("stale")


def test_markits_trade_ties_out_from_any_of_its_quotes(page):
    results = show(page, "cds")
    expect(field(page, "Trade date")).to_have_value("15 Dec 2026")
    enter(page, "Trade date", "5/21/09")
    enter(page, "Maturity (tenor or date)", "20-Jun-16")
    enter(page, "Notional", "10mm")
    choose(page, "Discount on", "ibor")
    enter(page, "Tenors and swap rates", "Tenor\tUSD 3M\n" + MARKIT_RATES.replace(", ", "\n").replace(" ", "\t"))
    enter(page, "Spread (bp)", "1,000")
    markit = "Principal paid3,545,843.42Accrued, 63 days17,500.00Cash paid3,528,343.42"
    expect(results).to_contain_text(markit)
    assert download(page)[1][:5] == ["2009-06-22", "2009-03-20", "2009-06-21", "94", "26111.111111111"]
    command = shlex.split(copied(page, "Copy as curl").replace("\\\n", ""))
    reply = json.loads(subprocess.run([*command, "-sf"], capture_output=True, check=True).stdout)
    assert reply["principal"] == pytest.approx(3_545_843.418, abs=0.005)

    for label, text in {
        "Points upfront (%)": "35.45843418",
        "Price": "64.54156582",
        "Cash paid": "3,528,343.42",
    }.items():
        enter(page, "Spread (bp)", "a slip")
        enter(page, label, text)
        expect(field(page, "Spread (bp)")).to_have_value("1,000.0000")
        expect(results).to_contain_text(markit)
    choose(page, "Protection", "sell")
    expect(results).to_contain_text(markit.replace("paid", "received"))

    page.get_by_role("button", name="Reset").click()
    expect(settled(page)).to_contain_text("to 20 Dec 2031")
    page.get_by_role("button", name="Load Markit's trade").click()
    expect(results).to_contain_text(markit)


@pytest.mark.parametrize(
    ("locale", "day", "coupon"), [("en-US", "4 Mar 2027", None), ("de-DE", "3 Apr 2027", "1.5"), ("ja-JP", None, None)]
)
def test_what_is_typed_is_read_in_the_browsers_language_or_refused(visitor, locale, day, coupon):
    page = visitor(locale)
    show(page, "cds")
    for label, text, shown in (
        ("Trade date", "03/04/2027", day),
        ("Trade date", "31/02/2027", None),
        ("Coupon (bp)", "1,5", coupon),
        ("Coupon (bp)", "1.250", None if locale == "de-DE" else "1.25"),
        ("Price", "97,125", "97.125" if locale == "de-DE" else "97125"),
        ("Trade date", "3. Okt. 27", "3 Oct 2027" if locale == "de-DE" else None),
        ("Coupon (bp)", "5%", "500"),
        ("Notional", "10m", None),
        ("Notional", "2.5 mm", "2,500,000"),
        ("Notional", "10.000", None if locale == "de-DE" else "10"),
        ("Maturity (tenor or date)", "1.5 yrs", "18M"),
    ):
        enter(page, label, text)
        is_refused = field(page, label).get_attribute("aria-invalid") == "true"
        assert (field(page, label).input_value(), is_refused) == (shown or text, shown is None)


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


def test_two_pasted_columns_price_on_a_curve_by_keyboard_alone(page):
    results = show(page, "cds")

    def tab_to(path):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.id") == path:
                return

    tab_to("trade/coupon")
    page.keyboard.type("500\n")
    tab_to("curve/source")
    page.keyboard.press("ArrowDown")
    spreads = {"1Y": 0.0052, "3Y": 0.0088, "5Y": 0.0125, "7Y": 0.015, "10Y": 0.0168}
    quotes = [{"maturity": maturity, "par_spread": spread} for maturity, spread in spreads.items()]
    curve = {"type": "cds_quotes", "recovery": 0.4, "quotes": quotes}
    trade = {"maturity": "5Y", "coupon": 0.05, "notional": 1e7, "side": "buy"}
    value = pc.price_cds(
        {"rates": {"type": "flat", "rate": 0.04}, "intensity": curve}, trade, valuation_date="2026-12-15"
    )
    expect(results.locator("canvas")).to_have_count(2)
    expect(results).to_contain_text(f"Cash received{-value.cash_amount:,.2f}")

    label = "Tenors and spreads, or a whole sheet"
    refuses(page, label, "2y\t600\n5y\t100", r"spread 100 bp .* from [\d.]+ bp")
    refuses(page, label, "2y\t60\n5y\tn/a", "Line 2")
    refuses(page, label, "2y\t0.006\n5y\t0.01", "look like percent or decimals")
    refuses(page, label, "2y\t0.6\n5y\t1.25", "look like percent")
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_text("Nothing to copy")).to_be_visible()
    page.evaluate("navigator.clipboard.writeText('Tenor\\tSpread\\n2y\\t0.6\\n5y\\t1.25')")
    field(page, label).press("Control+a")
    page.keyboard.press("Control+v")
    expect(page.locator(".notices")).to_contain_text("less than 5 bp")
    page.keyboard.type("0")
    expect(results.locator(".card").first).to_have_css("opacity", "0.3")


def test_an_upload_stays_text_stays_out_of_the_link_and_says_what_it_overrides(page):
    results = show(page, "cds")
    name = '=1+1<img src=x onerror="alert(1)">'
    sheet = 'Date,Ticker,5Y,Recovery\n2026-03-03,"{}",250,40%\n2026-03-03,__proto__,300,25%'
    upload = {"name": "q.csv", "mimeType": "text/csv", "buffer": sheet.format(name.replace('"', '""')).encode()}
    choose(page, "Curve", "file")
    choose(page, "Bare numbers are", "decimal")
    field(page, "Quote sheet").set_input_files(upload)
    expect(field(page, "Quote sheet")).to_have_accessible_description(re.compile("Row 2, column 3"))
    forgive(page, "422")
    choose(page, "Bare numbers are", "bp")
    expect(results.locator("h2").first).to_contain_text(name)
    assert page.locator("main img").count() == 0
    expect(field(page, "Trade date")).to_have_value("3 Mar 2026")
    address = page.url
    choose(page, "Name", "__proto__")
    expect(results).to_contain_text("Par spread (bp)300.00")
    expect(field(page, "Recovery (%)")).to_have_accessible_description("No effect: the sheet gives 25%.")
    assert page.url == address


def test_an_options_premium_gives_back_its_volatility(page):
    results = show(page, "options")
    premium = field(page, "Premium (bp)").input_value()
    enter(page, "Spread volatility (%)", "80")
    enter(page, "Premium (bp)", premium)
    assert float(field(page, "Spread volatility (%)").input_value()) == pytest.approx(45, abs=0.02)
    choose(page, "Quoted in", "price")
    expect(results).not_to_contain_class("stale")


def test_base_correlations_reprice_the_quotes_or_name_the_one_that_fails(page):
    show(page, "tranches")
    assert [float(row[1]) for row in download(page)[1:]] == pytest.approx([36, 8, -0.2], abs=1e-4)
    refuses(page, "Upfront 2 (%)", "95", "upfront")


def test_errors_show_at_their_field_and_a_warning_names_its_factor(page):
    show(page, "losses")
    refuses(page, "Volatility σ (%)", "-5", "Must be greater than or equal to 0 %")
    enter(page, "Volatility σ (%)", "17")
    page.locator("[id='loss_model/factors/1/sigma']").fill("25")
    page.keyboard.press("Enter")
    expect(page.locator(".notices")).to_have_text(re.compile("^Factor 2, .* can touch zero"))
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)
    enter(page, "Tranche points (%)", "3")
    show(page, "sweep")
    expect(page.locator(".notices")).to_contain_text("at least two points")


def test_a_sweep_takes_two_clicks(page):
    show(page, "losses")
    choose(page, "Model", "hawkes")
    page.get_by_role("button", name="Sweep Intensity: Feedback δ").click()
    page.get_by_role("button", name="Index", exact=True).click()
    expect(page.get_by_role("heading", name="Index spread")).to_be_visible()
    header, first, *_ = download(page)
    tranches = [{"attachment": 0, "detachment": 1}]
    index = pc.tranche_spreads({"type": "flat", "rate": 0.05}, HAWKES | {"delta": float(first[0])}, 5, tranches).index
    assert (header[1], float(first[1])) == ("Index spread (bp)", pytest.approx(1e4 * index.fair_spread))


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

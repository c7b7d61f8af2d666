"""The book view in headless Chromium, and the routes that it alone needs."""

import json
import shutil
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

import pricing_core as pc
from benchmarks.service import serving
from tests.sheets import EXAMPLES

DESK = {name: (EXAMPLES / "desk" / f"{name}.csv").read_bytes() for name in ("quotes", "trades", "rates", "fx")}
IN_DOLLARS = {"reporting_currency": "USD"}
WIDER = json.dumps([{"name": "wider", "shocks": [{"type": "spread", "absolute": 0.0001}]}])
QUIET = ["--disable-background-networking", "--disable-quic", "--disable-component-update", "--disable-sync"]
TRADES = "ID,Desk,Ticker,Maturity,Coupon,Notional,Side\n"
RATES = b"Ccy,Tenor,Rate\nUSD,1Y,4%\nUSD,10Y,4%"
TWO_DAYS = b"Date,Ticker,5Y,Recovery\n2026-12-14,A,1%,40%\n2026-12-15,A,2%,40%"
NEW_TRADE = b"ID,Ticker,Maturity,Coupon,Notional,Side,Trade Date\n1,A,2031-12-20,100bp,1mm,buy,2026-12-15"
in_browser = pytest.mark.needs("playwright", "chromium")


def test_the_packaged_example_is_that_of_the_docs():
    folder = EXAMPLES.parent / "app/workbench/views/book/example"
    assert {path.stem: path.read_bytes() for path in folder.iterdir()} == DESK


def test_the_overview_adds_up_in_the_reporting_currency(client):
    found = client.post("/v1/book/overview-files", files=DESK, data=IN_DOLLARS).json()
    totals = pc.value_book_files(**DESK, **IN_DOLLARS, risk=True).totals
    for name, total in {"pv": totals.pv, "cs01": totals.risk.cs01, "ir01": totals.risk.ir01}.items():
        assert sum(position[name] for position in found["positions"]) == pytest.approx(total)
    assert sum(sum(name["cs01_by_tenor"].values()) for name in found["names"]) == pytest.approx(totals.risk.cs01)
    assert found["tenors"] == ["1Y", "3Y", "5Y", "7Y", "10Y"]
    assert [position["notional"] for position in found["positions"][4:6]] == [25e6, 5e6]


def test_a_names_risk_is_what_stresses_give(client):
    names = client.post("/v1/book/overview-files", files=DESK, data=IN_DOLLARS).json()["names"]
    damson = next(name for name in names if name["curve"] == "DAMSON")
    shocks = [{"type": "default"}, {"type": "spread", "absolute": [0, 0, 1e-7, 0, 0]}]
    stresses = json.dumps([{"name": "s", "shocks": [shock | {"curves": ["DAMSON"]}]} for shock in shocks])
    default, bump = pc.book_scenarios_files(**DESK, **IN_DOLLARS, stresses=stresses).scenarios
    assert damson["jump_to_default"] == pytest.approx(default.pnl)
    assert damson["cs01_by_tenor"]["5Y"] == pytest.approx(1000 * bump.pnl, rel=1e-3)


@pytest.mark.parametrize("stresses", ["[", "[]", "null", '[{"name": "a", "shocks": [{"type": "spread"}]}]'])
def test_bad_stresses_are_refused_at_their_field(client, stresses):
    reply = client.post("/v1/book/scenarios-files", files=DESK, data=IN_DOLLARS | {"stresses": stresses})
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"].startswith("/stresses")


def test_a_workbook_of_one_day_has_stresses_but_no_history(client):
    data = IN_DOLLARS | {"stresses": WIDER, "valuation_date": "2026-11-09"}
    sheets = openpyxl.load_workbook(BytesIO(client.post("/v1/book/workbook-files", files=DESK, data=data).content))
    assert {"Values", "Stresses", "Risk by name"} <= set(sheets.sheetnames)
    assert "Scenarios" not in sheets.sheetnames


def test_a_workbook_leaves_out_a_report_that_the_files_cannot_give(client):
    files = {"quotes": TWO_DAYS, "trades": NEW_TRADE, "rates": RATES}
    sheets = openpyxl.load_workbook(BytesIO(client.post("/v1/book/workbook-files", files=files).content))
    assert "Scenarios" in sheets.sheetnames
    assert "There is no P&L sheet" in str(list(sheets["Warnings"].values))
    assert client.post("/v1/book/workbook-files", files=files, data={"start_date": "2026-01-05"}).status_code == 422


@pytest.fixture(scope="module")
def playwright():
    return pytest.importorskip("playwright.sync_api", reason="playwright is not installed")


@pytest.fixture(scope="module")
def expect(playwright):
    playwright.expect.set_options(timeout=15_000)
    return playwright.expect


@pytest.fixture(scope="module")
def new_context(playwright):
    with serving() as service, playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield lambda: browser.new_context(base_url=service.url)


@pytest.fixture
def page(new_context):
    page, faults = new_context().new_page(), []
    # The browser itself logs a request that the service refuses.
    page.on("console", lambda line: line.type == "error" and "422" not in line.text and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or faults.append(r.url))
    page.goto("/#book")
    page.locator(".book[aria-busy=false]").wait_for()
    yield page
    page.context.close()
    assert faults == []


def upload(page, **files):
    chosen = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": data} for name, data in files.items()]
    page.get_by_label("Choose files").set_input_files(chosen)


def card(page, title):
    return page.get_by_role("region", name=title)


@in_browser
def test_a_book_from_upload_to_download_and_after_a_reload(page, expect):
    upload(page, **DESK)
    page.locator(".book-error").get_by_label("Reporting currency").fill("usd")
    page.keyboard.press("Enter")
    pv = pc.value_book_files(**DESK, **IN_DOLLARS).totals.pv
    risk = pc.book_scenarios_files(**DESK, **IN_DOLLARS).value_at_risk
    pnl = pc.explain_book_files(**DESK, **IN_DOLLARS).totals.pnl
    figures = page.locator(".book-figures")
    expect(figures).to_contain_text(f"Value at risk (99%){risk:,.0f}P&L{pnl:,.0f}")
    expect(page.locator(".book canvas")).to_have_count(2)
    expect(card(page, "How the files were read")).to_contain_text("header in row 1")
    page.get_by_text("Add your own").click()
    card(page, "Stresses").get_by_label("Spreads (bp)").fill("7")
    page.keyboard.press("Enter")
    expect(card(page, "Stresses")).to_contain_text("Spreads +7 bp")
    with page.expect_download() as started:
        page.get_by_role("button", name="Download workbook").click()
    sheets = openpyxl.load_workbook(BytesIO(Path(started.value.path()).read_bytes()))
    assert {"Values", "Risk by name", "Scenarios", "P&L"} <= set(sheets.sheetnames)
    assert sheets["Stresses"]["A2"].value == "Spreads +7 bp"
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    expect(figures).to_contain_text(f"PV (USD){pv:,.0f}")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert "csv" not in page.url


@in_browser
def test_an_ambiguous_file_is_asked_about_in_place(page, expect):
    trades = TRADES + "1,Flow,A,5Y,100,1mm,buy"
    upload(page, quotes=b"Date,Ticker,5Y,Recovery\n2026-12-15,A,250,40%", trades=trades.encode(), rates=RATES)
    question = page.locator(".book-error")
    expect(question).to_contain_text("Row 2, column 3")
    question.get_by_label("Bare spreads are in").select_option("bp")
    question.get_by_label("Bare coupons are in").select_option("bp")
    expect(card(page, "Scenario P&L")).to_contain_text("needs quotes of two days")
    expect(question).to_have_count(0)
    expect(page.get_by_label("Bare spreads are in")).to_have_value("bp")


@in_browser
def test_failed_positions_lead_and_names_stay_text(page, expect):
    name = "<img src=x onerror=alert(1)>"
    quotes = f"Date,Ticker,5Y,Recovery\n2026-12-15,{name},1%,40%\n2026-12-15,__proto__,2%,40%"
    rows = [f"a,{name},{name}", "b,__proto__,__proto__", f"lost{name},Flow,<img src=y>"]
    trades = TRADES + "\n".join(f"{row},5Y,100bp,1mm,buy" for row in rows)
    upload(page, quotes=quotes.encode(), trades=trades.encode(), rates=RATES)
    positions = card(page, "Positions")
    rows = positions.locator(".tabulator-row")
    expect(rows.first).to_contain_text("has no curve “<img src=y>”")
    for second in (name, "__proto__"):
        positions.get_by_role("button", name="PV").press("Enter")
        expect(rows.nth(1)).to_contain_text(second)
        expect(rows.first).to_contain_text("lost")
    positions.get_by_label("Group by").select_option(label="Desk")
    expect(positions.locator(".tabulator-group b")).to_have_text(["Failed", "__proto__", name])
    positions.get_by_label("Filter").fill("proto")
    expect(rows).to_have_count(2)
    expect(card(page, "CS01 by name and tenor")).to_contain_text(name)
    assert page.locator(".book img").count() == 0


@in_browser
def test_long_work_shows_and_can_be_cancelled(page, expect):
    page.route("**/scenarios-files", lambda route: None)
    with page.expect_request("**/scenarios-files"):
        page.get_by_role("button", name="Load the example desk").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    with page.expect_event("requestfailed"):
        page.get_by_role("button", name="Cancel").click()
    expect(card(page, "P&L explained")).to_contain_text("Cancelled")
    expect(card(page, "Positions")).to_contain_text("9 positions")
    page.unroute("**/scenarios-files")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".book canvas")).to_have_count(2)


@in_browser
def test_a_headline_says_what_it_leaves_out(page, expect):
    figures = page.locator(".book-figures")
    upload(page, quotes=TWO_DAYS, trades=NEW_TRADE + b"\n2,A,2031-12-20,100bp,1mm,buy,2026-01-05", rates=RATES)
    expect(figures).to_contain_text("without 1 position")
    upload(page, trades=b"ID,Ticker,Maturity,Coupon,Notional,Side\n1,A,2025-12-20,100bp,1mm,buy")
    expect(card(page, "P&L explained")).to_contain_text("No position has a figure")
    expect(figures).to_contain_text("0 and 1 failedPV (USD)–CS01–IR01–Value at risk (99%)–P&L–")


@in_browser
def test_the_next_days_file_is_never_ignored_in_silence(page, expect):
    figures = page.locator(".book-figures")
    upload(page, marks_1215=TWO_DAYS, trades=NEW_TRADE, rates=RATES)
    expect(figures).to_contain_text("2026-12-15")
    upload(page, marks_1216=TWO_DAYS + b"\n2026-12-16,A,3%,40%")
    expect(figures).to_contain_text("2026-12-16")
    upload(page, latest=TWO_DAYS + b"\n2026-12-17,A,3%,40%")
    expect(page.locator(".book-warning")).to_contain_text("latest.csv: No figure depends on this file")
    upload(page, latest=b"")
    expect(page.locator(".book-error")).to_contain_text("latest.csv: This file is empty")
    expect(figures).to_be_hidden()

"""The book view."""

from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

import pricing_core as pc
from tests.app.desks import DESK, IN_DOLLARS, NEW_TRADE, RATES, TWO_DAYS
from tests.app.workbench.steps import expect

pytestmark = pytest.mark.needs("playwright", "chromium")

TRADES = "ID,Desk,Ticker,Maturity,Coupon,Notional,Side\n"


@pytest.fixture
def page(browser, url):
    page, faults = browser.new_context(base_url=url).new_page(), []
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


def test_a_book_from_upload_to_download_and_after_a_reload(page):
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


def test_an_ambiguous_file_is_asked_about_in_place(page):
    trades = TRADES + "1,Flow,A,5Y,100,1mm,buy"
    upload(page, quotes=b"Date,Ticker,5Y,Recovery\n2026-12-15,A,250,40%", trades=trades.encode(), rates=RATES)
    question = page.locator(".book-error")
    expect(question).to_contain_text("Row 2, column 3")
    question.get_by_label("Bare spreads are in").select_option("bp")
    question.get_by_label("Bare coupons are in").select_option("bp")
    expect(card(page, "Scenario P&L")).to_contain_text("needs quotes of two days")
    expect(question).to_have_count(0)
    expect(page.get_by_label("Bare spreads are in")).to_have_value("bp")


def test_failed_positions_lead_and_names_stay_text(page):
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


def test_long_work_shows_and_can_be_cancelled(page):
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


def test_a_headline_says_what_it_leaves_out(page):
    figures = page.locator(".book-figures")
    upload(page, quotes=TWO_DAYS, trades=NEW_TRADE + b"\n2,A,2031-12-20,100bp,1mm,buy,2026-01-05", rates=RATES)
    expect(figures).to_contain_text("without 1 position")
    upload(page, trades=b"ID,Ticker,Maturity,Coupon,Notional,Side\n1,A,2025-12-20,100bp,1mm,buy")
    expect(card(page, "P&L explained")).to_contain_text("No position has a figure")
    expect(figures).to_contain_text("0 and 1 failedPV (USD)–CS01–IR01–Value at risk (99%)–P&L–")


def test_the_next_days_file_is_never_ignored_in_silence(page):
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


def test_a_recovery_given_as_a_decimal_is_asked_about(page):
    files = {"quotes": b"Date,Ticker,5Y\n2026-12-15,A,2%", "trades": NEW_TRADE, "rates": RATES}
    upload(page, **files)
    question = page.locator(".book-error")
    question.get_by_label("Recovery of names without one").fill("0.4")
    page.keyboard.press("Enter")
    expect(question).to_contain_text("Write 40% for the decimal 0.4")
    question.get_by_label("Recovery of names without one").fill("40%")
    page.keyboard.press("Enter")
    pv = pc.value_book_files(**files, recovery=0.4).totals.pv
    expect(page.locator(".book-figures")).to_contain_text(f"PV (USD){pv:,.0f}")

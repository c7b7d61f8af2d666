"""The CDS calculator, and how a form reads what is typed or pasted."""

import json
import re
import shlex
import subprocess

import pytest

import pricing_core as pc
from tests.app.workbench.steps import choose, copied, download, enter, expect, field, forgive, refuses, settled, show

pytestmark = pytest.mark.needs("playwright", "chromium")

MARKIT_RATES = (
    "1m 0.3081, 2m 0.5525, 3m 0.7163, 6m 1.2413, 9m 1.4, 12m 1.5488, 2y 1.1907, 3y 1.699, 4y 2.1198, 5y 2.444, "
    "6y 2.6937, 7y 2.8967, 8y 3.0504"
)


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
    expect(page.locator(".notices")).to_contain_text("widest spread was read as 1.25 bp")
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


def test_a_decimal_in_a_field_of_percent_is_asked_about(page):
    expected = show(page, "cds").text_content()
    for label, decimal, meant in (("Recovery (%)", "0.4", "40%"), ("Interest rate (%)", "0.04", "4%")):
        refuses(page, label, decimal, f"Write {meant} for the decimal {decimal}")
        enter(page, label, f"{decimal}%")
        expect(settled(page)).not_to_contain_class("stale")
        assert settled(page).text_content() != expected
        enter(page, label, meant)
        assert settled(page).text_content() == expected


def test_a_distressed_curve_in_percent_does_not_pass_for_basis_points(page):
    results, label = show(page, "cds"), "Tenors and spreads, or a whole sheet"
    choose(page, "Curve", "text")
    for text in ("1y\t35\n5y\t28", "5y\t28\n1y\t35", "1y\t9\n5y\t12", "1y\t9\n5y\t12%"):
        refuses(page, label, text, "look like percent")
    enter(page, label, "Tenor\tSpread\n1y\t35\n5y\t28")
    expect(page.locator(".notices")).to_contain_text("widest spread was read as 35 bp")
    for text, spread in (("1y\t35bp\n5y\t28bp", "28.00"), ("1y\t15\n5y\t40", "40.00")):
        enter(page, label, text)
        expect(results).to_contain_text(f"Par spread (bp){spread}")
    enter(page, label, "1y\t35\n5y\t28")
    choose(page, "Bare numbers are", "percent")
    expect(results).to_contain_text("Par spread (bp)2,800.00")


def test_the_header_of_two_pasted_columns_states_their_unit(page):
    show(page, "basis")
    label = "Tenors and CDS par spreads, in bp"
    enter(page, label, "5y\t2500")
    expected = settled(page).text_content()
    enter(page, label, "Tenor\tSpread (%)\n5y\t25")
    expect(settled(page)).not_to_contain_class("stale")
    assert settled(page).text_content() == expected
    refuses(page, label, "Tenor\tSpread (%)\n5y\t0.0125", "look like decimals")

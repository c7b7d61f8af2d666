"""No sheet is priced as something that it is not."""

import io
import json
import re
import zipfile

import pytest

from tests.sheets import FILES, workbook

HEADER = ["ID", "Ticker", "Maturity", "Coupon (bp)", "Notional", "Side"]
TRADE = ["T1", "BIRCH", "2031-12-20", 500, 1_000_000, "buy"]


def with_column(header, cell):
    """A trade that has the cell, and one that leaves it blank."""
    rows = [[*HEADER, header], [*TRADE, cell], ["T2", *TRADE[1:], ""]]
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.fixture
def plain_pv(book):
    return book(trades=workbook([HEADER, TRADE])).json()["totals"]["pv"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Status", cell) for cell in ("Cancelled", "TERMINATED", "Pending", "Not live")),
        *(("Product", cell) for cell in ("CDS Option", "Tranche", "Bond", "Fixed Recovery CDS", "LCDS", "CDSOption")),
        *(
            ("Instrument", cell)
            for cell in ("BIRCH Equity", "BIRCH 5.25 2031 Corp", "Index ETF", "CDX 3-7%", "CDS Swptn")
        ),
        *(
            (header, "CDS Option")
            for header in ("PRODUCTTYPE", "Product Description", "Prod Type", "Category", "Description")
        ),
        *(
            (header, "2027-06-20")
            for header in ("EFFECTIVEDATE", "Effective Date (Adj)", "Swap Start Date", "Effective From")
        ),
        *((header, "CNCL") for header in ("TRADESTATUS", "Trade Status Code", "Trade State")),
        ("PAYMENTFREQUENCY", "6M"),
        ("tradeStatus", "Void"),
        ("Confirmation Status", "Cancelled"),
        ("Is Active", "N"),
        ("Cancelled", "Yes"),
        ("instrument_type", "Payer swaption"),
        ("Strike", "120"),
        ("Attachment Point", "3%"),
        ("Effective Date", "2026-12-17"),
        ("Accrual Start", "20/03/2027"),
        ("Start", "46400"),
        ("Start Date", "soon"),
        ("Trade Date", "2027-01-04"),
        ("Trade Date (yyyy-mm-dd)", "2027-01-04"),
        ("Value Date", "2026-12-24"),
        *(
            (header, "2026-12-15")
            for header in ("Close Date", "CLOSEDATE", "Date Closed", "Trade Close Date", "Unwind Date (yyyy-mm-dd)")
        ),
        ("Unwind Date", "Nov 2026"),
        ("DayCount", "ACT/365"),
        ("Basis", "30/360"),
        ("Pay Freq", "6M"),
        ("Pay Accrued", "FALSE"),
        ("Business Day Convention", "Preceding"),
        ("Fixed Recovery", "0%"),
        ("Factor", "97"),
    ],
)
def test_a_row_that_is_no_live_standard_cds_fails_alone(book, plain_pv, header, cell):
    result = book(trades=with_column(header, cell)).json()
    assert f"Row 2, column 7 ({header}): `{cell}`" in result["trades"][0]["error"]["message"]
    assert (result["totals"]["failed"], result["totals"]["pv"]) == (1, plain_pv)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Status", cell) for cell in ("Live", "ACTIVE", "Confirmed")),
        *(("Product Type", cell) for cell in ("CDS", "Single-name CDS", "CreditDefaultSwap", "CDS Index", "BIRCH 5Y")),
        *(("Trade Type", cell) for cell in ("New", "Buy", "Fixed Income", "Swap", "XR14", "CDS Non-Financial")),
        ("Instrument Code", "SP1A2B3C"),
        ("Margin Call Frequency", "Daily"),
        ("Settlement Option", "Auction"),
        ("Day Count", "ACT/360 (ISDA)"),
        ("Frequency", "4.0"),
        ("Fixed Recovery", "N"),
        ("Start Date", "T+1"),
        *(("Value Date", cell) for cell in ("2023-01-05", "2026-12-18", "T+3")),
        *(("Close Date", cell) for cell in ("2026-12-16", "Open", "00/00/0000", "9999-12-31")),
        ("Clearing Status", "Pending"),
        ("Counterparty Type", "Bank"),
        ("Effective Date", "2026-12-16"),
        ("Start Date", "03/04/2025"),
        ("Day Count", "Actual/360"),
        ("Basis", "-12"),
        ("Frequency", "Q"),
        ("Strike", "0"),
        ("Factor", "100%"),
    ],
)
def test_the_standard_terms_change_nothing(book, plain_pv, header, cell):
    assert book(trades=with_column(header, cell)).json()["totals"]["pv"] == 2 * plain_pv


@pytest.mark.parametrize("header", ["Value Date", "Inception Date", "Start"])
def test_a_seasoned_trades_tenor_does_not_count_from_today(book, plain_pv, header):
    seasoned, *new = (
        with_column(header, day).replace("2031-12-20", "5Y") for day in ("2023-01-05", "2026-12-16", "T+1")
    )
    assert "from which a tenor counts" in book(trades=seasoned).json()["trades"][0]["error"]["message"]
    assert [book(trades=trades).json()["totals"]["pv"] for trades in new] == [2 * plain_pv] * 2


@pytest.mark.parametrize("side", ["Receive Protection", "Pay protection"])
def test_a_side_that_could_be_either_fails(book, side):
    assert "could name either leg" in book(trades=workbook([HEADER, [*TRADE[:5], side]])).text


def test_another_product_need_not_have_the_terms_of_a_cds(book):
    result = book(
        trades=with_column("Product", "CDS").replace("T2,BIRCH,2031-12-20,500,1000000,buy,", "B,BIRCH,,,,long,Bond")
    )
    assert (result.json()["totals"]["valued"], result.json()["trades"][1]["error"]["pointer"]) == (1, "/trades/1")


def test_a_factor_scales_the_notional(book, plain_pv):
    assert book(trades=with_column("Index Factor", "0.96")).json()["totals"]["pv"] == pytest.approx(1.96 * plain_pv)


@pytest.mark.parametrize(
    ("number_format", "stored"),
    [
        *((text, 1e6) for text in ("[$GBP] #,##0", '"GBP" #,##0', r"#,##0\ \G\B\P", "[$£-809]#,##0;[Red]-#,##0")),
        ('0.0,,"mm"', 1e6),
        *((text, 1e6) for text in ('[<1000]0"K";#,##0', '"K"#,##0')),
        *((text, 1) for text in ('0.0"mm"', '[>=1000]#,##0.0,"bn";0"mm"', '0" millions"', '0"USDm"')),
        ('#,##0,"mm"', 1_000),
    ],
)
def test_an_amount_is_what_its_format_shows(book, plain_pv, number_format, stored):
    trades = workbook([HEADER, [*TRADE[:4], stored, "buy"]], {"E2": number_format})
    assert book(trades=trades).json()["totals"]["pv"] == plain_pv


def with_saved_result(data, result, calculate_on_load):
    """The workbook as a library writes it that cannot calculate, but stores some result."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w") as target:
        for name in source.namelist():
            part = re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % result, source.read(name))
            target.writestr(name, part if calculate_on_load else part.replace(b'fullCalcOnLoad="1"', b""))
    return output.getvalue()


def test_a_formula_saved_as_zero_counts_only_if_it_was_calculated(book, plain_pv):
    trades = workbook([HEADER, [*TRADE[:3], "=5*100", *TRADE[4:]]])
    assert "D2 was never calculated" in book(trades=with_saved_result(trades, b"0", True)).json()["detail"]
    assert book(trades=with_saved_result(trades, b"500", True)).json()["totals"]["pv"] == plain_pv
    assert book(trades=with_saved_result(trades, b"0", False)).json()["trades"][0]["accrued"] == 0
    aside = workbook([[*HEADER, "Check"], [*TRADE, "=1+1"]])
    assert book(trades=with_saved_result(aside, b"0", True)).json()["totals"]["pv"] == plain_pv


@pytest.mark.parametrize(
    ("currency", "options", "fields", "warnings"),
    [
        ("GBP", {}, {"currency": "GBP"}, []),
        ("JPY", {"benchmark": "ibor"}, {"currency": "JPY", "benchmark": "ibor"}, []),
        ("AUD", {"spot_lag": 2}, {"currency": "AUD", "spot_lag": 2}, []),
        ("NOK", {}, {}, ["conventions_assumed"]),
    ],
)
@pytest.mark.parametrize("is_stated", [True, False])
def test_a_rates_sheet_takes_the_conventions_of_the_books_currency(
    book, currency, options, fields, warnings, is_stated
):
    files = {name: FILES[name].replace(b"USD", currency.encode()) for name in ("quotes", "trades")}
    sheet = f"Tenor,Rate,Ccy\nON,4.1%,{currency * is_stated}\n10Y,3.8%,{currency * is_stated}"
    rates = {
        "type": "rate_quotes",
        "quotes": [{"tenor": "1D", "rate": 0.041}, {"tenor": "10Y", "rate": 0.038}],
        **fields,
    }
    result = book(options, rates=sheet, **files).json()
    assert result["totals"] == book(rates=json.dumps(rates), **files).json()["totals"]
    assert [warning["code"] for warning in result["warnings"]] == warnings

import csv
import io
import json
import zipfile
from datetime import date

import pytest

from tests.sheets import EXAMPLES, FILES, as_xlsx, rows_of, workbook

WIDE = "Ticker,1Y,5Y,Recovery\nSociété Générale,0.83%,1250.5bp,40%\n"
CURVES = {
    "Société Générale": {
        "type": "cds_quotes",
        "recovery": 0.4,
        "quotes": [{"maturity": "1Y", "par_spread": 0.0083}, {"maturity": "5Y", "par_spread": 0.12505}],
    }
}


SAME_QUOTES = {
    **{code: (WIDE.encode(code), {}) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "title and blanks": (
        "Quotes, today\r\n\r\n TICKER ,Note,1 yr,Spread3y,Spread5y,Rating5y,recovery\r\n,,,\r\n"
        "Société Générale,x,83 bps,N/A,12.505 %,BB,0.4\r\n",
        {},
    ),
    "semicolons": ("sep=;\nName;1Y;5Y;Recovery\nSociété Générale;83;1.250,5;40\n", {"unit": "bp"}),
    "thousands": ('Name,1Y,5Y\nSociété Générale,83,"1,250.5"\n', {"unit": "bp", "recovery": "0.4"}),
    "tabs": ("Name\t1Y (bp)\t5Y (%)\tRecovery %\nSociété Générale\t83\t12.505\t40\n", {"decimal_mark": "point"}),
    "a row a quote": (
        "Ticker,Tenor,Spread,Recovery\nSociété Générale,1 Year,0.0083,0.4\nSOCIÉTÉ GÉNÉRALE,5y,0.12505,\n",
        {"unit": "decimal"},
    ),
    "xlsx": (
        workbook([["Ticker", "1Y", "5Y", "Recovery"], ["Société Générale", 0.0083, 1250.5, 0.4]], {"B2": "0.00%"}),
        {"unit": "bp"},
    ),
}


@pytest.mark.parametrize(("data", "options"), SAME_QUOTES.values(), ids=SAME_QUOTES)
def test_sheets_as_people_save_them(sheet, data, options):
    reply = sheet(data, **options).json()
    assert reply.get("curves") == CURVES, reply


def test_a_cyrillic_code_page(sheet):
    reply = sheet(WIDE.replace("Société Générale", "Северная берёза").encode("cp1251")).json()
    assert (list(reply["curves"]), reply["warnings"][0]["code"]) == (["Северная берёза"], "encoding_assumed")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (text, {})
            for text in ("09-JUN-15", "2015/06/09", "20150609", '"June 9th, 2015"', "9 Jun 2015", "2015-06-09T00:00:00")
        ),
        ("09.06.2015", {"date_order": "day_first"}),
        ("6/9/15", {"date_order": "month_first"}),
    ],
)
def test_date_spellings(sheet, text, options):
    assert sheet(f"Date,Ticker,5Y,Recovery\n{text},A,1%,40%", **options).json()["valuation_date"] == "2015-06-09"


UNCLEAR = [
    ("Ticker,5Y,Recovery\nA,83,40%", "Row 2, column 2 (5Y): `83` has no unit"),
    ("Ticker,5Y,Recovery\nA,83bp,500", "Row 2, column 3 (Recovery): `500` is no recovery"),
    ("Ticker,5Y,Recovery\nA,83bp,40\nB,83bp,0.4", "Row 3, column 3"),
    ("Date,Ticker,5Y,Recovery\n03/04/2027,A,1%,40%", "Row 2, column 1 (Date): `03/04/2027` could be day-first"),
    ("Ticker;5Y;Recovery\nA;1,250bp;40%", "decimal mark or a thousands separator"),
    ("Ticker,5Y,Recovery\nA,0,83%,40%", "Row 2 has more cells"),
    ("Ticker,5Y,Recovery\nA,1%,40%\nA,2%,40%", "repeats the 5Y quote"),
    ("Ticker,5Y,5 yr\nA,1%,2%", "mean the same"),
    ("Ticker,5Y\nA,1%", "no recovery"),
    ('Ticker,5Y,Recovery\nA,1%,"4', "cut short"),
    ("Date,Ticker,5Y,Recovery\n2027-01-04,A,1%,0\n2027-01-05,A,1%,0", "choose a `valuation_date`"),
    ("Ticker,5Y Bid,5Y Change\nA,1%,2%", "Row 1 has Ticker; not understood are 5Y Bid, 5Y Change"),
    ("Ticker,5Y Bid,5Y Ask,RR\nA,1%,,40%", "column 3 (5Y Ask): the empty cell leaves a quote with one side"),
    ("Date,ALDER,BIRCH\n2026-12-15,1%,2%", "Give `tenor`"),
    ("Ticker,Tenor,Spread,Upfront,Coupon\nA,5Y,5%,3%,5%", "give `spread_type`"),
    ("Ticker,Tenor,Upfront,Coupon\nA,5Y,3,5%", "Give `upfront_unit`"),
    ("Ticker,Tenor,Price,Coupon\nA,5Y,0.97,5%", "no price in points"),
    ("Ticker,Tenor,Spread\nA,12,1%\nA,36,2%", "neither a tenor"),
    ("Date,Ticker,5Y,Recovery\n26-11-17,A,1%,40%", "`date_order`"),
    ("Ticker,Recovery,5Y (bp),Comment\nA,40%,1,250,wide", "Row 2 has more cells than"),
    ("Ticker,1Y,,5Y,,Recovery\nA,1%,1.1%,2%,2.1%,40%", "Column 3 has numbers but no header"),
    ("Ticker,Tenor,Quote,Quote Type\nA,5Y,12.5%,Upfront", "needs the contract's coupon"),
    ("Ticker,5Y,Old recovery\nA,1%,20%", "Column 3 (Old recovery) is not understood"),
    ("Tenor,Desk,Spread\n1Y,A,1%\n5Y,B,5%", "may tell names apart"),
    ("Ticker,5Y,Recovery %\nA,1%,0.4", "reads as 0.40%"),
    ("just words", "No header"),
    (b"", "empty"),
    (b"PK\x03\x04 broken", "no readable XLSX"),
    (workbook([["Ticker", "1Y", "5Y", "Recovery"], ["A", "1%", "=1/100", 0.4]]), "C2 was never calculated"),
]


@pytest.mark.parametrize(("data", "saying"), UNCLEAR, ids=[saying for _, saying in UNCLEAR])
def test_nothing_is_guessed(sheet, data, saying):
    reply = sheet(data)
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"] == "/quotes"
    assert saying in reply.json()["detail"]


def test_a_workbook_that_unpacks_beyond_the_limit(sheet):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(33 * 2**20))
    assert sheet(output.getvalue()).json()["code"] == "limit_exceeded"


def test_the_example_workbook_has_quoted_spreads(sheet):
    quote = sheet((EXAMPLES / "quotes-by-row.xlsx").read_bytes()).json()["curves"]["BIRCH"]["quotes"][0]
    assert quote == {"maturity": "1Y", "quoted_spread": 0.09, "coupon": 0.05}


def test_a_skipped_column_of_numbers_is_named(sheet):
    (warning,) = sheet("Ticker,1Y,5Y Bid,Sector,Recovery\nA,1%,2%,Banks,40%").json()["warnings"]
    assert warning["message"].endswith("not read: 5Y Bid.")


def test_a_unit_that_is_only_a_label_in_the_number_format(sheet):
    data = workbook(
        [["Ticker", "1Y", "5Y", "Recovery"], ["Société Générale", 0.83, 1250.5, 0.4]], {"B2": '0.00"%"', "C2": '0" bp"'}
    )
    assert sheet(data, unit="decimal").json()["curves"] == CURVES


@pytest.mark.parametrize(
    ("trades", "saying"),
    [
        ("Ticker;Maturity;Coupon;Notional;Side\nBIRCH;5Y;5.00%;500.000;buy", "could be in thousands"),
        ("Ticker,Trade Date,Tenor,Coupon,Notional,Side\nBIRCH,2023-01-10,5Y,5%,1e6,buy", "from which a tenor counts"),
        ("Ticker,Tenor,Expiry,Coupon,Notional,Side\nBIRCH,5Y,2027-12-20,5%,1e6,buy", "(Expiry) is not understood"),
        ("Ticker,Tenor,Coupon,Side,Notional,Book\nBIRCH,5Y,5%,buy,500,000,HY", "more cells"),
    ],
)
def test_unclear_trades(book, trades, saying):
    reply = book(trades=trades).json()
    assert saying in (reply.get("detail") or reply["trades"][0]["error"]["message"])


def test_a_trades_own_currency_and_tier_count_where_its_curve_states_none(book):
    trades = "Ticker,Tier,Ccy,Tenor,Coupon,Notional,Side\nA,SUB,JPY,5Y,5%,1e9,buy\n"
    trades += "A,SUB,USD,5Y,5%,1e6,buy\nA,SNR,USD,5Y,5%,1e6,buy"
    files = {"quotes": "Date,Ticker,5Y,Recovery\n2026-12-15,A,1%,40%", "trades": trades}
    result = book(**files).json()
    assert "the trade is in JPY" in result["trades"][0]["error"]["message"]
    assert [warning["code"] for warning in result["warnings"]] == ["tiers_share_a_curve", "trades_failed"]
    assert "JPY, USD" in book(**files, rates="Tenor,Date,Discount Factor\n1Y,2027-12-15,0.96").json()["detail"]


def test_an_empty_upload_is_refused_and_a_blank_field_is_not_given(client):
    def post(file_name, blank="trades"):
        parts = {"quotes": ("book.xlsx", whole), blank: (file_name, b"")}
        head = b'--b\r\nContent-Disposition: form-data; name="%s"; filename="%s"\r\n\r\n'
        body = b"".join(head % (name.encode(), file.encode()) + data + b"\r\n" for name, (file, data) in parts.items())
        headers = {"content-type": "multipart/form-data; boundary=b"}
        return client.post("/v1/cds/book-files", content=body + b"--b--", headers=headers).json()

    whole = as_xlsx({name: rows_of(data.decode()) for name, data in FILES.items()})
    assert post("today.csv")["detail"].startswith("/trades: This file is empty")
    assert post("")["totals"]["valued"] == 4
    assert post("", blank="quotes")["errors"][0]["pointer"] == "/quotes"


def test_a_broken_form(client):
    headers = {"content-type": "multipart/form-data; boundary=b"}
    for body in (b"junk", b'--b\r\nContent-Disposition: form-data; name="quotes"\r\n\r\nTicker,5Y'):
        assert client.post("/v1/cds/quote-sheet", content=body, headers=headers).json()["code"] == "invalid_form"


def test_files_give_the_same_book_as_json(client, sheet, book):
    curves = sheet(FILES["quotes"]).json()["curves"]
    assert list(curves) == ["ALDER.SNRFOR", "ALDER.SUBLT2", "BIRCH", "CEDAR"]
    rates = {"type": "rate_quotes", "quotes": [{"tenor": "1Y", "rate": 0.04}, {"tenor": "10Y", "rate": 0.038}]}
    trade = {
        "id": "T2",
        "curve": "ALDER.SUBLT2",
        "maturity": "2030-06-20",
        "coupon": 0.01,
        "notional": 5e6,
        "side": "sell",
    }
    direct = client.post(
        "/v1/cds/book", json={"valuation_date": "2026-12-15", "rates": rates, "curves": curves, "trades": [trade]}
    )
    for rate_file in (json.dumps(rates), "Tenor;Rate (%)\n1y;4,0\n10y;3,8"):
        assert book(rates=rate_file).json()["trades"][1]["pv"] == pytest.approx(
            direct.json()["trades"][0]["pv"], rel=1e-12
        )


def test_other_currencies_and_unclear_tickers_fail_their_trades(book):
    quotes = FILES["quotes"].replace(b"CEDAR,SNRFOR,USD", b"CEDAR,SNRFOR,EUR")
    result = book(quotes=quotes, trades=FILES["trades"].replace(b"T1,ALDER,SNRFOR", b"T1,ALDER,")).json()
    first, *_, last = result["trades"]
    assert "Row 2: `ALDER` fits the curves ALDER.SNRFOR, ALDER.SUBLT2" in first["error"]["message"]
    assert "in EUR" in last["error"]["message"]
    assert (result["currency"], result["totals"]["failed"]) == ("USD", 2)
    assert book({"currency": "EUR"}).status_code == 422


def test_csv_holds_the_same_numbers_and_no_formula(book):
    trades = workbook(
        [
            ["ID", "Curve", "Maturity", "Coupon (bp)", "Notional", "Side"],
            ["@SUM(1)", "birch", date(2029, 12, 20), 500, 1e6, "Sell"],
            ["x;=1", "+A1", "5Y", 100, 1, "B"],
        ]
    )
    valued, failed = csv.DictReader(io.StringIO(book({"format": "csv", "risk": "true"}, trades=trades).text))
    expected = book({"risk": "true"}, trades=trades).json()["trades"][0]
    assert (valued["id"], failed["curve"], failed["pv"]) == ("'@SUM(1)", "'+A1", "")
    assert (float(valued["pv"]), float(valued["cs01_2029-12-20"])) == (
        expected["pv"],
        expected["risk"]["cs01_buckets"][1],
    )

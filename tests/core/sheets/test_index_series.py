"""A tenor of an index series ends on the series' own date, in quotes and trades, on every route."""

import pytest

import pricing_core as pc
from pricing_core.desk.desk import Desk
from pricing_core.desk.overview import overview_of
from pricing_core.sheets.desk_sheets import DeskFiles
from pricing_core.sheets.options import DeskOptions
from tests.support import TODAY, codes, refused

RATES = b"Ccy,1Y,10Y\nUSD,4%,4%"
PRICES = "Date,Ticker,Series,Tenor,Price,Coupon,Recovery"
TRADE = "Id,Ticker,Series,Maturity,Coupon,Notional,Side,Trade Date\nX,{},{},{},500bp,100000000,sell,2025-01-06"


def quoted(name, series=""):
    sheet = f"Ticker,Series,5Y\n{name},{series},300bp".encode()
    curves = pc.read_quote_sheet(sheet, recovery=0.4, valuation_date=TODAY)
    return str(curves.curves[name].quotes[0].maturity), codes(curves)


def prices(*rows):
    return "\n".join(
        [PRICES, *(f"{day},CDX.NA.HY,{series},{end},{price},500bp,30%" for day, series, end, price in rows)]
    ).encode()


@pytest.mark.parametrize(
    "name",
    [
        *("CDX.NA.HY.43", "CDX.NA.HY.43 V2", "CDX HY CDSI S43 5Y", "CDX-NAHYS43V1-5Y", "cdx_ig_43_5y", "CDXHY543"),
        *("HY43", "Markit CDX North America High Yield Index Series 43", "CDX.NA.IG.43 12/29", "CDX IG S43 Dec29"),
        *("ITRX XOVER CDSI S42 5Y Corp", "iTraxx Main S42", "ITRAXX-EUROPES42V1-5Y", "ITRX EUR SNR FIN S42"),
        *("iTraxx Europe Subordinated Financials 42", "SUBFIN CDSI S42 5Y", "CDX.EM.42", "ITXEB542 Curncy"),
        *("iTraxx Europe Crossover Series 42 Version 2", "ITRAXX-FINSENS42V1-5Y", "ITRAXX-FINSUBS42V1-5Y", "FINSEN42"),
        *("iTraxx Fin Sub 42", "X-Over S42", "CDX IG43 1% 20Dec29", "CDX.NA.IG.43 XR14", "CDX.NA.IG.43.1"),
        "CDX US IG 43",
    ],
)
def test_a_name_may_state_its_family_and_series(name):
    assert quoted(name) == ("2029-12-20", [])


@pytest.mark.parametrize("series", ["43", "S43", "Series 43", "43.0", "43 V2"])
@pytest.mark.parametrize("name", ["CDX HY", "HY", "CDX.NA.HY.43"])
def test_a_column_may_state_the_series(name, series):
    assert quoted(name, series) == ("2029-12-20", [])


@pytest.mark.parametrize(
    "name",
    ["CDX.NA.IG.HVOL", "CDX.NA.HY.BB", "CDX.NA.XO", "iTraxx Japan", "iTraxx Asia ex-Japan IG", "LCDX.NA", "GROVE"],
)
def test_another_family_keeps_todays_roll_with_a_warning(name):
    assert quoted(name, "43") == ("5Y", ["series_maturity_assumed"])


@pytest.mark.parametrize("name", ["CDX.NA.HY", "CDX IG CDSI GEN 5Y", "MAIN", "HY", "3M Co"])
def test_a_name_without_a_series_rolls(name):
    assert quoted(name) == ("5Y", [])


@pytest.mark.parametrize(
    ("name", "series", "said"),
    [("CDX.NA.IG", 3, "irregular"), ("CDX.NA.IG", 49, "starts on 2027-09-20"), ("CDX.NA.IG.43", 44, "not the series")],
)
def test_an_impossible_series_is_refused(name, series, said):
    with refused("/quotes", saying=said):
        quoted(name, series)


def test_a_code_takes_its_family_from_the_name_but_a_member_does_not():
    sheet = b"Ticker,Name,Index,Series,5Y\n2I65BY,CDX.NA.IG,,43,50bp\nALDER,Alder Inc,CDX.NA.IG,43,50bp"
    curves = pc.read_quote_sheet(sheet, recovery=0.4, valuation_date=TODAY).curves
    assert [str(curve.quotes[0].maturity) for curve in curves.values()] == ["2029-12-20", "5Y"]


@pytest.mark.parametrize(
    "sheet",
    [
        "Ticker,Description,5Y\nIBOXUMAE,CDX.NA.IG.43,50bp",
        "Series: 43\nTicker,5Y\nCDX.NA.IG,50bp",
        "Ticker,Name,Tenor,Spread\nCDX IG,CDX.NA.IG.43 5Y,5Y,50bp\nCDX IG,CDX.NA.IG.43 7Y,7Y,60bp",
    ],
)
def test_a_description_or_a_line_above_may_state_the_series(sheet):
    (curve,) = pc.read_quote_sheet(sheet.encode(), recovery=0.4, valuation_date=TODAY).curves.values()
    assert str(curve.quotes[0].maturity) == "2029-12-20"


def test_the_members_of_an_index_have_no_series():
    sheet = b"Series: 43\nTicker,Description,5Y\nALDER,CDX.NA.IG.43,50bp\nBIRCH,CDX.NA.IG.43,50bp"
    curves = pc.read_quote_sheet(sheet, recovery=0.4, valuation_date=TODAY).curves
    assert [curve.quotes[0].maturity for curve in curves.values()] == ["5Y", "5Y"]


@pytest.mark.parametrize(("header", "cell"), [("Description", "CDX.NA.HY.43 5Y"), ("Security", "CDX HY S43 5Y")])
def test_a_trades_description_may_state_its_series(header, cell):
    trades = TRADE.replace("Series", header).format("CDX.NA.HY", cell, "5Y").encode()
    (trade,) = pc.price_book_files(prices((TODAY, "", "5Y", 107)), trades, RATES).trades
    assert str(trade.maturity_date) == "2029-12-20"


def test_a_title_may_name_the_series_of_a_history():
    sheet = f",CDX IG CDSI S43 5Y Corp\nDate,PX_LAST\n{TODAY},50bp".encode()
    assert str(pc.read_quote_sheet(sheet, recovery=0.4, tenor="5Y").curves["curve"].quotes[0].maturity) == "2029-12-20"


def test_a_price_is_not_taken_for_a_spread():
    with refused("/quotes", saying="is a price"):
        pc.read_quote_sheet(b"Ticker,Tenor,PX_LAST\nCDX HY CDSI S43 5Y PRC Corp,5Y,107", unit="bp", recovery=0.3)


@pytest.mark.parametrize("route", [pc.price_book_files, pc.value_book_files])
@pytest.mark.parametrize(("name", "series"), [("CDX.NA.HY", "43"), ("CDX.NA.HY", ""), ("CDX HY S43", "")])
def test_a_trade_at_the_quoted_tenor_is_worth_the_quoted_price(route, name, series):
    book = route(prices((TODAY, 43, "5Y", 107)), TRADE.format(name, series, "5Y").encode(), RATES)
    dated = route(prices((TODAY, 43, "2029-12-20", 107)), TRADE.format(name, series, "2029-12-20").encode(), RATES)
    accrued = 100_000_000 * 0.05 * 86 / 360
    assert book.totals.pv == dated.totals.pv == pytest.approx(7_000_000 + accrued, rel=1e-3)
    assert codes(book) == []


@pytest.mark.parametrize(("series", "warnings"), [(43, ["series_maturity_assumed"]), (47, [])])
def test_quotes_without_a_series_are_right_only_for_the_newest(series, warnings):
    trades = TRADE.format("CDX.NA.HY", series, "5Y").encode()
    assert codes(pc.price_book_files(prices((TODAY, "", "5Y", 107)), trades, RATES)) == warnings


@pytest.mark.parametrize("route", [pc.explain_book_files, pc.book_scenarios_files])
def test_the_roll_does_not_move_a_series(route):
    def result(end):
        quotes = prices(("2026-09-18", 43, end, 107), ("2026-09-21", 43, end, 107), ("2026-09-21", 47, "5Y", 108))
        book = route(quotes, TRADE.format("CDX.NA.HY", 43, end).encode(), RATES)
        return book.totals.pnl if route is pc.explain_book_files else book.scenarios[0].pnl

    assert result("5Y") == result("2029-12-20")
    assert abs(result("5Y")) < 50_000


def test_the_overview_buckets_a_series_by_its_remaining_life():
    files = DeskFiles(prices((TODAY, 43, "5Y", 107)), TRADE.format("CDX.NA.HY", 43, "5Y").encode(), RATES)
    (name,) = overview_of(Desk(files, DeskOptions(), 2**20)).names
    assert name.cs01_by_tenor == {"3Y": pytest.approx(name.cs01, rel=1e-3)}

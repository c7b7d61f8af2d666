"""Each layout gives the result of the clean file."""

import json

import pytest

import pricing_core as pc
from tests.core.sheets.samples import (
    CURVES,
    ICE,
    ISDA_XML,
    ORE,
    QUOTE_LAYOUTS,
    QUOTES,
    RATES,
    TODAY,
    TRADES,
    curves,
    value,
)
from tests.support import FLAT, TRADE, codes, quote_curve, refused

PAR_RATES = {"type": "rate_quotes", "currency": "USD"} | {
    "quotes": [{"tenor": tenor, "rate": rate} for tenor, rate in (("3M", 0.0425), ("1Y", 0.04), ("5Y", 0.0375))]
}
ZERO_RATES = {"type": "zero_rates", "times": ["2028-02-03", "2032-02-03"], "rates": [0.04, 0.035]}


@pytest.mark.parametrize(("data", "options"), QUOTE_LAYOUTS.values(), ids=QUOTE_LAYOUTS)
def test_quotes(data, options):
    found = curves(data, **options).curves
    read = {name: (curve.recovery, {q.maturity: q.par_spread for q in curve.quotes}) for name, curve in found.items()}
    assert read == {name: (options.get("recovery", r), quotes) for name, (r, quotes) in CURVES.items()}


def test_prices_become_upfronts():
    sheets = (
        ICE,
        "Name,Maturity,Coupon,Clean Price\nELM,Dec 31,1%,99.25",
        "Name,Maturity,Coupon,Points Upfront\nELM,48202,1%,0.75",
    )
    for sheet in sheets:
        (quote,) = curves(sheet, recovery=0.4).curves["ELM"].quotes
        assert (str(quote.maturity), quote.upfront, quote.coupon) == ("2031-12-20", 0.0075, 0.01)


def test_a_quote_type_says_what_its_row_holds():
    sheet = "Tenor,Quote,Quote Type,Coupon\n1Y,4%,Par Spread,\n3Y,5%,Conventional,5%\n5Y,3%,Upfront,5%"
    quotes = curves(sheet, recovery=0).curves["curve"].quotes
    assert [set(quote.model_dump(exclude_none=True)) - {"maturity", "coupon"} for quote in quotes] == [
        {"par_spread"},
        {"quoted_spread"},
        {"upfront"},
    ]
    assert codes(curves(sheet, recovery=0)) == ["zero_recovery"]


def test_series_of_an_index_are_curves_of_their_own():
    quotes = f"Date,Name,Series,Version,Term,Composite Spread\n{TODAY},IG,41,2,5Y,1%\n{TODAY},IG,42,1,5Y,2%"
    book = value(quotes, "Index,Series,Tenor,Coupon,Notional,Side\nIG,42,5Y,1%,1m,B\nIG,,5Y,1%,1m,B", recovery=0.4)
    assert book.trades[0].par_spread == pytest.approx(0.02)
    assert "fits the curves IG.S41V2, IG.S42V1" in book.trades[1].error.message


def test_the_lines_above_a_header_may_give_its_date_and_recovery():
    found = curves("Spreads as of 3 Feb 2027\nRecovery:,35%\nTicker,5Y\nELM,1%")
    assert (str(found.valuation_date), found.curves["ELM"].recovery) == (TODAY, 0.35)


@pytest.mark.parametrize(
    ("today", "single", "index"),
    [
        ("2014-03-19", "2019-03-20", "5Y"),
        ("2014-03-20", "5Y", "5Y"),
        ("2014-06-20", "2019-09-20", "5Y"),
        ("2015-12-20", "5Y", "5Y"),
    ],
)
def test_single_names_rolled_each_quarter_until_2015(today, single, index):
    found = curves("Name,5Y\nELM,1%\nCDX.NA.IG,1%", recovery=0.4, valuation_date=today).curves
    assert [str(curve.quotes[0].maturity) for curve in found.values()] == [single, index]
    direct = pc.price_cds({"rates": FLAT, "intensity": quote_curve(Y5=0.01)}, TRADE, valuation_date=today)
    assert codes(direct) == ["tenors_on_todays_roll"] * (single != "5Y")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("Term,SOFR Bid,SOFR Ask\n3M,4.2%,4.3%\n12M,3.9%,4.1%\n5 Years,3.7%,3.8%\nSource: made up", PAR_RATES),
        ("Tenor (years),Mid Yield (%),Bid Yield\n0.25,4.25,1\n1,4,1\n5,3.75,1", PAR_RATES),
        (
            "Tenor,Maturity Date,Par Rate,Zero Rate\n3M,2027-05-05,4.25%,1%\n"
            "1Y,2028-02-07,4%,1%\n5Y,2032-02-05,3.75%,1%",
            PAR_RATES,
        ),
        (f"Date,3M,1Y,5Y\n2027-02-02,1%,1%,1%\n{TODAY},4.25%,4%,3.75%", PAR_RATES),
        ("Tenor,EUR,USD\n3M,1%,4.25%\n1Y,1%,4%\n5Y,,3.75%", PAR_RATES),
        (
            "Tenor,Rate,Type,Day Count,Frequency\n3M,4.25%,Deposit,A/360,\n1Y,4%,Deposit,Act/360,\n"
            "5Y,3.75%,Swap,30/360,Semi",
            PAR_RATES | {"swap_day_count": "30/360", "swap_frequency": "semiannual"},
        ),
        (
            "Valuation Date,Tenor,Instrument Type,Rate,Curve Convention\n"
            + "\n".join(f"{TODAY},{row},ISDA_USD" for row in ("3M,M,0.0425", "1Y,M,0.04", "5Y,S,0.0375")),
            PAR_RATES | {"benchmark": "ibor"},
        ),
        (ISDA_XML, PAR_RATES | {"benchmark": "ibor", "deposit_day_count": "ACT/ACT ISDA", "spot_lag": 3}),
        (ORE, ZERO_RATES),
        (f"As of,Tenor,Zero Rate,Compounding\n{TODAY},1Y,4%,Continuous\n{TODAY},5Y,3.5%,", ZERO_RATES),
    ],
)
def test_rates(data, expected):
    book = value(rates=data, currency="USD")
    assert book.totals.pv == value(rates=json.dumps(expected)).totals.pv
    assert "quotes_of_another_day" not in codes(book)


def test_the_usual_fields_of_isdas_xml_are_not_warned_of():
    fields = "<swaps><snaptime>2027-02-02T21:00:00Z</snaptime><floatingpaymentfrequency>3M</floatingpaymentfrequency>"
    assert codes(value(rates=ISDA_XML.replace("<swaps>", fields))) == []


def test_a_history_of_rates_that_lacks_the_day_gives_the_last_before_it():
    book = value(rates="Date,3M,1Y,5Y\n2027-02-01,1%,1%,1%\n2027-02-02,4.25%,4%,3.75%\n2027-02-04,1%,1%,1%")
    assert (book.totals.pv, codes(book)) == (value().totals.pv, ["quotes_of_another_day"])


def test_several_curves_of_a_currency_need_an_option():
    rates = ORE + f"\n{TODAY} ZERO/RATE/USD/LIBOR/A365/1Y 0.05"
    with refused("/rates", saying="SOFR, LIBOR. Give the one that discounts as `rate_curve`"):
        value(rates=rates, currency="USD")
    assert (
        value(rates=rates, currency="USD", rate_curve="sofr").totals.pv == value(rates=json.dumps(ZERO_RATES)).totals.pv
    )


@pytest.mark.parametrize(
    ("data", "saying"),
    [
        ("Tenor,Rate,Type\n3M,4%,Future", "neither a deposit nor a par swap"),
        ("Tenor,Zero Rate,Compounding\n1Y,4%,Annual", "read as continuous"),
        ("Tenor,Rate,Day Count\n2Y,4%,30/360\n3Y,4%,ACT/360", "another swap day count"),
        ("Years,Rate\n1,4%\n5,4%", "Zero rates go under"),
        ("Tenor,Rate\n1Y,4%\n5Y,four", "is not a number"),
        (ISDA_XML.replace("<tenor>5Y", "<tenor>9M"), "does not fit its section"),
        (QUOTES, "The same table fits as quotes and as rates"),
    ],
)
def test_unclear_rates(data, saying):
    with refused("/rates", saying=saying):
        value(rates=data)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (
            "dealRef;Issuer;End_Date;Fixed Rate [%];Nominal (USD mm);B/S\n"
            "A;elm;20.12.31;1,0;10;B\nB;fir;20.06.29;5,0;2,5;S",
            {},
        ),
        (
            "Ticker,Expiry,Spread,Size,Direction\n"
            "ELM,20Dec2031,100bp,USD 10MM,Long Protection\nFIR,Jun-29,5%,$2500k,long risk",
            {},
        ),
        (
            'Ticker,Maturity,Coupon,Notional\nELM,12/20/2031,1%,(10m)\nFIR,6/20/2029,5%,"2,500,000"',
            {"positive_notional": "sell"},
        ),
        (
            "Ticker,Maturity,Coupon,Notional,Side\nELM,20311220,1%,1e7,Short\nFIR,47289,5%,2.5e6,Long",
            {"positive_notional": "sell"},
        ),
        (TRADES.replace("2500000", "-2500000"), {}),
        (TRADES + "Total,,,180,12500000,\n\nNotes: sides are ours, as agreed, by both\n", {}),
        (TRADES.replace("Side\n", "Side,,Ticker,Limit\n").replace("buy", "buy,,OAK,5") + ",,,,,,,ASH,6", {}),
        (
            "<book>"
            + "".join(
                f"<t><ticker>{n}</ticker><maturity>{m}</maturity><coupon>{c}</coupon><notional>{a}</notional><side>{s}</side></t>"
                for n, m, c, a, s in (
                    ("ELM", "2031-12-20", "1%", "10m", "buy"),
                    ("FIR", "2029-06-20", "5%", "2.5m", "sell"),
                )
            )
            + "</book>",
            {},
        ),
    ],
)
def test_trades(data, options):
    book = value(trades=data, **options)
    assert [trade.pv for trade in book.trades] == [trade.pv for trade in value().trades]
    assert not book.warnings


@pytest.mark.parametrize(
    ("row", "field", "saying"),
    [
        ("C,ELM,soon,100,1m,buy", "maturity", "neither a tenor"),
        ("C,ELM,,,1m,", "side", "neither `buy` nor `sell`"),
        ("C,ELM,5Y,100,ten,buy", "notional", "`ten` is not a number"),
        ("C,ELM,5Y,100,€1m,buy", "notional", "another currency"),
        ("C,ELM,5Y,100,-1m,buy", "notional", "negative beside a side"),
        ("C,ELM,5Y,100,1m,long", "side", "`positive_notional`"),
        ("C,,5Y,100,1m,buy", "curve", "should name the curve"),
        ("C,TOTAL,5Y,100,1m,buy", "curve", "no curve `TOTAL`"),
        ("C,ELM,5Y,100,1,000,buy", "", "more cells"),
    ],
)
def test_a_bad_trade_fails_alone(row, field, saying):
    book = value(trades=TRADES + row)
    assert (book.totals.pv, book.trades[2].error.pointer) == (value().totals.pv, f"/trades/2/{field}".rstrip("/"))
    assert "Row 4" in book.trades[2].error.message
    assert saying in book.trades[2].error.message


def test_a_status_beyond_a_spacer_still_counts():
    trades = TRADES.replace("Side", "Side,,Status").replace("sell", "sell,,Cancelled")
    assert (value(trades=trades).totals.valued, value(trades=trades).totals.failed) == (1, 1)


def test_a_trade_may_give_the_companys_name_or_another_word_for_its_tier():
    quotes = f"Date,Ticker,ShortName,Tier,5Y,RR\n{TODAY},ELM,Elm Inc,SNRFOR,1%,40\n{TODAY},ELM,Elm Inc,SUBLT2,2%,20"
    book = value(quotes, "Name,Seniority,Tenor,Coupon,Notional,Side\nelm inc,Sub,5Y,1%,1m,buy")
    assert list(book.totals.by_curve) == ["ELM.SUBLT2"]


def test_the_reply_says_what_was_read():
    trades = "My book\n" + TRADES.replace("Side", "Side,Trader") + "Total,,,,12500000,\n,,,,12500000"
    book = value(trades=trades, rates=RATES + "1Y,2,EUR", currency="USD")
    quotes, trades, rates = book.readings
    assert (quotes.layout, str(quotes.date), quotes.columns[2].field, quotes.columns[2].unit) == (
        "a row a name",
        TODAY,
        "1Y par_spread",
        "bp",
    )
    assert (trades.format, trades.header_row, [column.header for column in trades.skipped_columns]) == (
        "csv",
        2,
        ["Trader"],
    )
    assert [column.field for column in trades.columns] == ["id", "ticker", "maturity", "coupon", "notional", "side"]
    assert [(skipped.reason, skipped.rows) for skipped in trades.skipped_rows + rates.skipped_rows] == [
        ("is a total", [5]),
        ("has an amount but no terms", [6]),
        ("is of another currency or curve", [5]),
    ]
    assert codes(book) == ["rows_without_terms"]

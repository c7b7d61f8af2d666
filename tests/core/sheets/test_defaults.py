"""A name that the quotes mark as defaulted is never priced as alive."""

import pytest

import pricing_core as pc
from tests.support import TODAY, codes, refused

TRADES = b"Id,Ticker,Maturity,Coupon,Notional,Side\nT1,ELM,2031-12-20,500bp,10000000,buy\nT2,FIR,5Y,100bp,5000000,buy"
RATES = b"Ccy,1Y,10Y\nUSD,4%,4%"
DATE_HEADERS = ["Default Date", "Credit Event Date", "EVENT_DETERMINATION_DATE", "Date of Default"]
FLAGS = [("Defaulted", "yes"), ("Credit Event", "Bankruptcy"), ("Status", "In default"), ("Notes", "Defaulted")]


def quotes(header, cell, spread="4000bp"):
    return f"Date,Ticker,5Y,Recovery,{header}\n{TODAY},ELM,{spread},25%,{cell}\n{TODAY},FIR,90bp,40%,".encode()


@pytest.mark.parametrize("header", DATE_HEADERS)
@pytest.mark.parametrize("spread", ["4000bp", ""])
def test_premium_stops_at_the_default_date(header, spread):
    book = pc.value_book_files(quotes(header, "2026-12-01", spread), TRADES, RATES)
    # 72 days from 21 September, the day of default included.
    assert book.positions[0].pv == pytest.approx(7_500_000 - 10_000_000 * 0.05 * 72 / 360)
    assert codes(book) == []


@pytest.mark.parametrize(("header", "cell"), FLAGS)
def test_a_default_without_a_date_accrues_until_today(header, cell):
    book = pc.value_book_files(quotes(header, cell), TRADES, RATES)
    assert book.positions[0].pv == pytest.approx(7_500_000 - 10_000_000 * 0.05 * 86 / 360)


@pytest.mark.parametrize(("header", "cell"), [*FLAGS, ("Default Date", "2026-12-01")])
def test_the_routes_of_plain_curves_point_to_the_desk(header, cell):
    defaulted, alive = pc.price_book_files(quotes(header, cell), TRADES, RATES).trades
    assert "as defaulted" in defaulted.error.message
    assert "/v1/book/value-files" in defaulted.error.message
    assert alive.pv == pc.price_book_files(quotes(header, ""), TRADES, RATES).trades[1].pv
    sheet = pc.read_quote_sheet(quotes(header, cell))
    assert (list(sheet.curves), codes(sheet)) == (["FIR"], ["defaulted_names_left_out"])


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Default Date", "1900-01-00"), ("Credit Event", "no"), ("Status", "Active"), ("Notes", "default recovery used")],
)
def test_a_living_name_stays_alive(header, cell):
    sheet = pc.read_quote_sheet(quotes(header, cell))
    assert (list(sheet.curves), codes(sheet)) == (["ELM", "FIR"], [])


def test_a_history_may_show_the_date_on_every_day():
    def explained(earlier_cell):
        earlier = f"\n2026-11-30,ELM,3500bp,25%,{earlier_cell}\n2026-11-30,FIR,90bp,40%,".encode()
        return pc.explain_book_files(quotes("Default Date", "2026-12-01") + earlier, TRADES, RATES).positions[0].pnl

    assert explained("2026-12-01") == explained("") > 1_000_000


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (quotes("Default Date", "2027-01-12"), "after the quotes' day"),
        (quotes("Defaulted,Default Date", "no,2026-12-01"), "as to its default"),
        (quotes("Defaulted", "maybe"), "neither `yes` nor `no`"),
        (b"Tenor,ELM,FIR\n5Y,1%,2%\nDefaulted,yes,no", "marks a default"),
        (b"Tenor,ELM,FIR,Defaulted\n5Y,1%,2%,yes", "which of the row's names"),
        (b"Ticker,5Y,Defaulted\nCDX.NA.HY,1%,yes", "does not default"),
    ],
)
def test_a_default_that_is_unclear_is_refused(sheet, said):
    with refused("/quotes", saying=said):
        pc.read_quote_sheet(sheet, recovery=0.4)

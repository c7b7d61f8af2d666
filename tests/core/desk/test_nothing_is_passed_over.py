"""What a sheet says beside its figures is honoured, refused or warned of."""

import pytest

import pricing_core as pc
from tests.support import TODAY, close, codes, refused

QUOTES = "Ticker,5Y,Recovery\nMAIN,125bp,40%"
TRADES = "Id,Ticker,Maturity,Coupon,Notional,Side\nT1,MAIN,2031-12-20,100bp,10000000,buy"
RATES = "Ccy,1Y,5Y,10Y\nUSD,4%,4%,4%"


def valued(quotes=QUOTES, trades=TRADES, rates=RATES, **options):
    files = (text.encode() for text in (quotes, trades, rates))
    return pc.value_book_files(*files, **{"valuation_date": TODAY} | options)


def with_column(sheet, header, cell):
    return sheet.replace("\n", f",{header}\n") + f",{cell}"


def test_a_factor_in_the_quotes_makes_an_index_of_any_name():
    close(valued(with_column(QUOTES, "Factor", 0.9)).totals.pv, 0.9 * valued().totals.pv)


@pytest.mark.parametrize(("header", "cell"), [("Protection", "Receive"), ("Pay/Receive Protection", "Pay")])
def test_paying_or_receiving_protection_is_no_side(header, cell):
    with refused("/trades", saying="either leg"):
        valued(trades=TRADES.replace("Side", header).replace("buy", cell))


@pytest.mark.parametrize("title", ["Zero rates (annual compounding)", "Swap zero curve"])
def test_a_title_of_zero_rates_that_is_not_understood_is_warned_of(title):
    assert codes(valued(rates=f"{title}\n{RATES}")) == ["conventions_assumed"]


def test_spot_rates_are_zero_rates():
    spot, zero = (valued(rates=f"{title} rates\n{RATES}").totals for title in ("Spot", "Zero"))
    assert spot == zero != valued().totals


def test_a_recovery_among_words_must_be_that_of_the_option():
    assert valued("Recovery: 40% (senior)\nTicker,5Y\nMAIN,125bp", recovery=0.4).totals == valued().totals
    with refused("/quotes", saying="recovery above"):
        valued("Recovery,approx 25%\nTicker,5Y\nMAIN,125bp", recovery=0.4)


@pytest.mark.parametrize("no_date", ["1900-01-00", "1/0/1900", "1900-01-01", "1899-12-30", "0001-01-01", "1970-01-01"])
def test_a_systems_first_day_is_no_close_date(no_date):
    assert valued(trades=with_column(TRADES, "Close Date", no_date)).totals == valued().totals


def test_a_close_date_that_cannot_be_read_is_refused_at_any_hour():
    with refused("/trades", saying="not a date"):
        valued(trades=with_column(TRADES, "Close Date", "2026-11-31 19:00"))


def test_a_trade_may_settle_across_holidays():
    trades = with_column(TRADES, "Value Date", "2026-12-29")
    assert valued(trades=trades, valuation_date="2026-12-23", holidays="2026-12-25").totals.valued == 1

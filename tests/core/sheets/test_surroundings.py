"""What stands around the figures: captions, further headers, notes and unusual columns."""

import pytest

import pricing_core as pc
from tests.core.sheets.samples import QUOTES, RATES, TODAY, TRADES, value
from tests.sheets import as_html, as_parquet, rows_of, workbook
from tests.support import codes

IN_MILLIONS = TRADES.replace("10000000", "10").replace("2500000", "2.5")
BARE_QUOTES = QUOTES.replace(" (bp)", "")
GROUPED = f",,Bid (bp),,Ask (bp)\nDate,Ticker,1Y,5Y,1Y,5Y,Recovery\n{TODAY},ELM,39,120,41,121,0.4\n"
GROUPED += f"{TODAY},FIR,299,449,301,451,0.25"


def with_column(header, first, second):
    return "\n".join(map(",".join, zip(TRADES.splitlines(), (header, first, second), strict=True)))


SAME = {
    "a caption in millions": {"trades": "All amounts in USD millions\n" + IN_MILLIONS},
    "a caption about something else": {"trades": "P&L in millions\n" + TRADES},
    "initials above the header": {"trades": "MM\n" + TRADES},
    "millions as zeros": {"trades": IN_MILLIONS.replace("Notional", "Notional ('000'000)")},
    "millions joined to a currency": {"trades": IN_MILLIONS.replace("Notional", "Notional (USDm)")},
    "a format that shows millions": {
        "trades": workbook(rows_of(TRADES.replace("Notional", "Notional (mm)")), {"E2": "0,,", "E3": '0.0,,"mm"'})
    },
    "a side under another header": {"trades": TRADES.replace("Side", "Action"), "positive_notional": "buy"},
    "a side as Pay/Rec": {"trades": TRADES.replace("Side", "Pay/Rec").replace("buy", "Pay").replace("sell", "Rec")},
    "another party's side": {
        "trades": TRADES.replace("Side", "Client Action").replace("2500000,sell", "-2500000,buy"),
        "positive_notional": "buy",
    },
    "a date's pattern in a header": {"trades": TRADES.replace("Maturity", "Maturity (yyyy-mm-dd)")},
    "a time zone": {"trades": TRADES.replace("2031-12-20", "2031-12-20 00:00:00 EST")},
    "totals by side": {"trades": TRADES + "Total,,,,10000000,buy\nWeighted avg,,,180,12500000,"},
    "a ruled line": {"trades": TRADES + "---,---,---,---,---,==="},
    "text after a quotation": {"trades": '"Draft" book\n' + TRADES.replace("ELM", '"ELM" ') + '"Indicative" only'},
    "a footnote's mark": {"trades": as_html({"": rows_of(TRADES)}).replace(b"2500000.0", b"2500000<sup>1</sup>")},
    "text as bytes": {"trades": as_parquet([[b"ELM" if c == "ELM" else c for c in row] for row in rows_of(TRADES)])},
    "a caption in basis points": {"quotes": "CDS spreads in bp\n" + BARE_QUOTES, "unit": "percent"},
    "a type of name": {"quotes": QUOTES.replace("Recovery", "Recovery,Type").replace("0.4", "0.4,Corporate")},
    "an average of quotes": {"quotes": QUOTES + "Average,,170,285,"},
    "an average of rates": {"rates": RATES + "Average,4,"},
    "full width": {"quotes": QUOTES.replace("ELM,40", "\uff25LM,\uff140")},
    "tenors in groups": {"quotes": GROUPED},
    "a tenor joined to words": {"quotes": QUOTES.replace("5Y", "5ymidspread").replace("1Y", "1Y Snr")},
    "a note with commas": {"quotes": QUOTES + "Source: dealers, composite, mid, close"},
    "a note under daily rates": {"rates": f"Date,3M,1Y,5Y\n{TODAY},4.25%,4%,3.75%\nSource: brokers, daily"},
    "a caption in percent": {"rates": "Swap rates in %\n" + RATES.replace(" (%)", "")},
    "rates with three decimals": {"rates": "Tenor;Rate (%)\n3M;4,250\n1Y;4,000\n5Y;3,750"},
}


@pytest.mark.parametrize("files", SAME.values(), ids=SAME)
def test_the_result_is_that_of_the_clean_files(files):
    assert [trade.pv for trade in value(**files).trades] == [trade.pv for trade in value().trades]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"quotes": QUOTES + f"Date,Ticker,5Y (bp),1Y (bp),Recovery\n{TODAY},OAK,9,5,0.4"}, "second table"),
        ({"trades": TRADES + IN_MILLIONS.replace("Notional", "Notional (mm)")}, "second table"),
        ({"quotes": ",,Upfront\n" + QUOTES}, "coupon"),
        ({"quotes": QUOTES.replace("Recovery", "LGD"), "recovery": 0.4}, "LGD"),
        ({"quotes": f"Recovery: 25% (sub)\nDate,Ticker,5Y\n{TODAY},ELM,1%", "recovery": 0.4}, "recovery above"),
        ({"rates": "Tenor,USD,EUR Bid\n1Y,4%,2%", "currency": "USD"}, "one side"),
        ({"rates": "Currency: EUR\nTenor,Rate\n1Y,2%", "currency": "USD"}, "in EUR"),
        ({"rates": "Tenor;Rate (bp)\n1Y;1,250"}, "decimal_mark"),
        ({"trades": TRADES.replace("ELM", '"ELM').replace("FIR", '"FIR"')}, "quotation mark"),
    ],
)
def test_what_could_be_misread_is_refused(files, message):
    with pytest.raises(pc.InvalidInputError, match=message):
        value(**files)


@pytest.mark.parametrize(
    "column",
    [
        ("Current Notional", "10mm", "1mm"),
        ("Unwind Date", "", "2027-01-05"),
        ("Payments per Year", "4", "2"),
        ("Payment Schedule", "Quarterly", "Annual"),
        ("Inception Date", "2026-01-05", "2028-01-05"),
        ("Start Date (yyyy-mm-dd)", "2026-01-05", "2028-01-05"),
        ("Sec Typ", "CDS", "Bond"),
        ("Underlying Type", "Corporate", "Tranche"),
        ("Denomination", "USD", "EUR"),
    ],
)
def test_a_term_fails_its_row_alone(column):
    assert [hasattr(trade, "error") for trade in value(trades=with_column(*column)).trades] == [False, True]


@pytest.mark.parametrize("header", ["Idx Factor", "Curr Factor", "Remaining Factor"])
def test_a_factor_under_another_header_scales(header):
    assert value(trades=with_column(header, "1", "0.5")).trades[1].pv == pytest.approx(value().trades[1].pv / 2)


@pytest.mark.parametrize("rates", [RATES, f"Date,3M,1Y,5Y\n{TODAY},4.25%,4%,3.75%"])
def test_a_title_makes_plain_rates_zero_rates(rates):
    assert value(rates="Zero rates\n" + rates).totals == value(rates=RATES.replace("Rate", "Zero Rate")).totals


@pytest.mark.parametrize(("day", "warnings"), [("03/02/2027", []), ("03/04/2026", ["quotes_of_another_day"])])
def test_an_unclear_date_above_the_header_is_warned_of_unless_it_could_be_today(day, warnings):
    assert codes(value(rates=f"As of: {day}\n" + RATES)) == warnings


def test_tiny_notionals_are_warned_of():
    assert "check_units" in codes(value(trades=IN_MILLIONS))


@pytest.mark.parametrize(("ticker", "kind"), [("IDXX", "cds"), ("IDXIG", "index"), ("CDXIG", "index")])
def test_a_name_that_only_starts_like_an_index_is_a_single_name(ticker, kind):
    quotes = f"Date,Ticker,Recovery,5Y\n2026-12-15,{ticker},40%,125bp".encode()
    trades = f"Id,Ticker,Maturity,Coupon,Notional,Side\nT1,{ticker},2031-12-20,100bp,1000000,Buy".encode()
    book = pc.value_book_files(quotes, trades, b"Currency,Tenor,Rate\nUSD,1Y,4%\nUSD,10Y,4%")
    assert book.to_arrow()["type"].to_pylist() == [kind]

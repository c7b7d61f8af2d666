"""A desk's files give what the JSON route gives, and a row that cannot be read fails aloud."""

import pytest

import pricing_core as pc
from pricing_core.desk.library import value_book_files
from tests.core.desk.example import BOND, CDS, DESK, INDEX, TODAY, assert_same, market, run, sheet_of, valued
from tests.sheets import as_xlsx, rows_of
from tests.support import codes


def test_values_and_risk_are_those_of_the_json_route(client):
    assert_same(client, "value", market(TODAY) | {"risk": True}, risk="true")


def test_one_workbook_may_hold_every_sheet(client):
    book = as_xlsx({name: rows_of(text) for name, text in DESK.items()})
    assert_same(client, "value", market(TODAY), files={"quotes": book})


def test_a_factor_counts_once_wherever_it_stands():
    unstated = {"quotes": DESK["quotes"].replace("0.992", ""), "trades": sheet_of(INDEX | {"Factor": "0.992"})}
    expected = pytest.approx(run(value_book_files, unstated).positions[0].pv)
    assert valued(INDEX).pv == expected
    assert valued(INDEX | {"Factor": "99.2%"}).pv == expected


def test_any_row_of_a_curve_may_mark_its_default():
    def files(short, long):
        rows = [f"{TODAY},ALDER,USD,{tenor},900bp,30%,{flag}" for tenor, flag in (("1Y", short), ("5Y", long))]
        return {
            "quotes": "\n".join(["Date,Ticker,Ccy,Tenor,Spread,Recovery,Defaulted", *rows]),
            "trades": sheet_of(BOND),
        }

    book = run(value_book_files, files("", "yes"))
    assert (book.totals.pv, codes(book)) == (pytest.approx(1_500_000), ["no_default_date"])
    with pytest.raises(pc.InvalidInputError, match="differs from this curve's in row 2"):
        run(value_book_files, files("no", "yes"))


def test_a_default_in_the_quotes_is_honoured():
    quotes = f"Date,Ticker,Ccy,5Y,Recovery,Defaulted\n{TODAY},ALDER,USD,900bp,30%,yes"
    assert run(value_book_files, {"quotes": quotes, "trades": sheet_of(BOND)}).totals.pv == pytest.approx(1_500_000)


@pytest.mark.parametrize(
    ("cells", "multiple"),
    [
        ({"Side": "Long", "Type": "Corporate Bond", "Frequency": "2", "Day Count": "30U/360"}, 1),
        ({"Side": "Short"}, -1),
        ({"Side": "sell", "Notional": "(5mm)"}, -1),
        ({"Factor": "0.5"}, 0.5),
        ({"Trade Price": "97", "Callable": "No", "Coupon Type": "Fixed", "Status": "Live"}, 1),
    ],
)
def test_the_spellings_of_a_bond(cells, multiple):
    assert valued(BOND | cells).pv == pytest.approx(multiple * valued(BOND).pv)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (BOND | {"Frequency": ""}, "needs its frequency"),
        (BOND | {"Day Count": "ACT/ACT ISDA"}, "no day count of a bond"),
        (BOND | {"Maturity": "5Y"}, "not a date"),
        (BOND | {"Type": "Callable Bond"}, "no standard CDS, index or fixed-coupon bond"),
        (BOND | {"Coupon Type": "Floating"}, "plain fixed-coupon bond"),
        (BOND | {"Next Call Date": "2028-08-15"}, "does not have"),
        (BOND | {"Price": "99.5"}, "Clean Price"),
        (BOND | {"Clean Price": "0.995"}, "no price in points"),
        (BOND | {"Side": "buy protection"}, "of the bond"),
        (BOND | {"Notional": "-5000000"}, "is negative"),
        (BOND | {"Coupon": "5.25"}, "unlikely coupon"),
        (BOND | {"Status": "Cancelled"}, "live trade"),
        (BOND | {"Ticker": "CDX.NA.IG"}, "is an index"),
        (BOND | {"Ccy": "EUR"}, "no curve `ALDER EUR`"),
        (BOND | {"Issue Date": "2026-01-05", "First Coupon Date": "2025-08-15"}, "first_coupon_date"),
        (CDS | {"Clean Price": "99.5"}, "valued on its quotes"),
        (CDS | {"Frequency": "semiannual"}, "quarterly"),
        (CDS | {"Type": "Index Option"}, "no standard CDS"),
        (INDEX | {"Factor": "0.984"}, "not the factor in the quotes"),
    ],
)
def test_a_row_that_cannot_be_honoured_fails_alone(row, said):
    message = valued(row, coupon_unit="bp").error.message
    assert message.startswith("Row 4")
    assert said in message

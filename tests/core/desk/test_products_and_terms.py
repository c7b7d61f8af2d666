"""A row's product is established, each term that it names is refused, and each other column is accounted for."""

import pytest

import pricing_core as pc
from tests.core.desk.example import BOND, CDS, TODAY, sheet_of
from tests.support import codes

QUOTES = f"Date,Ticker,Ccy,5Y,Recovery\n{TODAY},ALDER,USD,125bp,40%\n{TODAY},FIR,USD,90bp,40%".encode()
RATES = b"Ccy,1Y,10Y\nUSD,4%,4%"
UNMARKED = {"Ticker": "ALDER", "Maturity": "2033-05-15", "Coupon": "4.85%", "Notional": "5000000", "Side": "buy"}


def book(*rows, route=pc.value_book_files):
    """These rows, after a sound one, so that the file is not refused as a whole."""
    return route(QUOTES, sheet_of(CDS | {"Ticker": "FIR"}, *rows).encode(), RATES)


def last(result):
    return (getattr(result, "positions", None) or result.trades)[-1]


def pairs(text):
    return [tuple(pair.strip().split("=")) for pair in text.split(";")]


@pytest.mark.parametrize(
    ("header", "cell"),
    pairs(
        """Amortizing=Y; Perp=Y; IS_PERPETUAL=Y; ISCALLABLE=1; SINKABLE=Y; Trading Flat=TRUE; Defaulted=Y; PIK=x;
        Default Date=2026-11-02; Index=SOFR; Index=CPI; RESET_IDX=US0003M; Benchmark=3M Euribor; Margin=135bp;
        NXT_CALL_DT=2028-05-15; Call Price=102; Fixed/Floating=Floating; Bullet=N; CPN_TYP=PAY-IN-KIND;
        Coupon Type=Range accrual; MTY_TYP=CALL/SINK; INFLATION_LINKED_INDICATOR=Y; CAPITAL_CONTINGENT_SECURITY=Y;
        Security=ALDER FRN 05/15/33; SECURITY_DES=ALDER V5.25 08/15/31; Name=ALDER 5 1/4 PERP; Name=ALDER Float Corp;
        Description=Alder Mills Inc 5.25% CoCo; Description=ALDER 10NC5; Description=PIK toggle note; Name=ALDER AT1;
        Issuer=ALDER FRN 2031; Notes=callable from 2028; Notes=flat; Features=Sinking fund; Rate Basis=€STR;
        CPN_TYP=STEP CPN; Seniority=AT1; Notes=a perpetual bond bought in May; Accrual Status=Non-accrual"""
    ),
)
def test_a_bond_with_another_term_fails(header, cell):
    assert f"({header}): `{cell}`" in last(book(BOND | {header: cell})).error.message


@pytest.mark.parametrize(
    ("header", "cell"),
    pairs(
        """Fixed/Floating=Fixed; Callable=N; Callable=Not callable; Amortizing=0; MTY_TYP=AT MATURITY; CPN_TYP=FIXED;
        Redemption Type=Bullet; Bullet=Y; Next Call Date=1900-01-00; Asset Class=Fixed Income; Margin=0.00%;
        Issuer=Perpetual; Name=Flat Glass 5.25 2031; Name=The Vita Coco Company Inc; Name=Option Care Health;
        Security=ALDER 5 1/4 08/15/31 Corp; Description=Non-callable senior note; Index=Global Corporate;
        Notes=call Sonia about the flat curve; Notes=hedges the FRN; Notes=not callable; Strategy=Convertible arbitrage;
        ISIN=XX0000000011; Market Value=5100000; Weight (%)=1.2; YTM (%)=5.4; Yield to Call (%)=5.4; Mod. Duration=4;
        Moody's=Baa2; Location=Ireland; ID_CUSIP=000000AA1; DUR_ADJ_MID=4.1; Option Adjusted Spread=120"""
    ),
)
def test_a_standard_term_or_a_label_changes_nothing_for_a_bond(header, cell):
    result = book(BOND | {header: cell})
    assert (last(result).pv, codes(result)) == (last(book(BOND)).pv, [])


@pytest.mark.parametrize("route", [pc.value_book_files, pc.price_book_files])
class TestOnEveryRoute:
    @pytest.mark.parametrize(
        ("header", "cell"),
        pairs(
            """Quanto=Y; Fixed Recovery=40%; Strike Price=102; Digital=yes; Callable=Y; Notes=quanto into EUR;
            Description=ALDER fixed recovery CDS; Name=ALDER 3-7%; Name=ALDER 5Y Payer; Index=SOFR; Style=Swaption"""
        ),
    )
    def test_a_cds_with_another_term_fails(self, route, header, cell):
        assert f"({header}): `{cell}`" in last(book(CDS | {header: cell}, route=route)).error.message

    @pytest.mark.parametrize(
        ("header", "cell", "warnings"),
        [
            *(
                (*pair, [])
                for pair in pairs(
                    """Quanto=N; Notes=against the callable FRN; Notes=put on by Anna; Desk=Tranches; Trader=Sonia;
                    Asset Class=Fixed Income; Jump to Default=3000000; CS01=2200; Initial Margin=100000; UTI=ABC123;
                    Reference Obligation=ALDER FRN 2030; Convention=USD-STANDARD"""
                )
            ),
            *(
                (*pair, ["columns_ignored"])
                for pair in pairs(
                    """Knock Out=Y; Review=2027-01-04; Flavour=mint; Basis=-12; Order Type=Limit;
                    Instrument=CDS Special; Discount Curve=SOFR; Floating Rate Payer=Bank"""
                )
            ),
        ],
    )
    def test_any_other_column_is_a_label_or_is_named(self, route, header, cell, warnings):
        result = book(CDS | {header: cell}, route=route)
        assert (last(result).pv, codes(result)) == (last(book(CDS, route=route)).pv, warnings)
        assert all(header in warning.message for warning in result.warnings)

    @pytest.mark.parametrize(
        ("cells", "header"),
        [
            ({"Asset Class": "Fixed Income"}, "Asset Class"),
            ({"Par Value": "5000000"}, "Par Value"),
            ({"face_value": "5000000", "Notional": ""}, "face_value"),
            ({"bond_id": "B1", "Clean Price": "99", "Maturity": "2031-12-20", "Coupon": "5%"}, "Clean Price"),
            ({"CUSIP": "000000AA1"}, "CUSIP"),
            ({"YLD_YTM_MID": "5.1"}, "YLD_YTM_MID"),
            ({"Security": "ALDER 4.85 05/15/33"}, "Security"),
            ({"Security Type": "Corporate"}, "Security Type"),
            ({"Anlageklasse": "Anleihen"}, "Anlageklasse"),
            ({"Frequency": "2"}, "Frequency"),
        ],
    )
    def test_what_speaks_of_a_bond_rules_out_a_cds(self, route, cells, header):
        message = last(book(UNMARKED | cells, route=route)).error.message
        assert f"({header})" in message
        assert ("lacks `Bond`" if route is pc.value_book_files else "/v1/book/value-files") in message

    def test_a_cds_may_name_its_reference_bond(self, route):
        result = book(CDS | {"Type": "", "ISIN": "XX0000000011"}, route=route)
        assert (last(result).pv, codes(result)) == (last(book(CDS, route=route)).pv, [])

    def test_terms_like_a_bonds_are_warned_of(self, route):
        assert codes(book(UNMARKED, route=route)) == ["product_assumed"]
        assert codes(book(UNMARKED | {"Side": "buy protection"}, route=route)) == []


@pytest.mark.parametrize(
    "cells",
    [
        {"Notional Value": "4870000", "Par Value": "5000000"},
        {"Notional Value": "4870000", "Face (mm)": "5"},
        {"Notional Value": "4870000", "Current Face": "5000000"},
        {"Quantity": "5000", "Face Amount": "5000000"},
        {"Notional": "5000000", "Face Value": "1000"},
        {"Par": "5000000"},
    ],
)
def test_the_face_held_is_found_among_the_amounts(cells):
    bond = {header: cell for header, cell in BOND.items() if header != "Notional"}
    assert pc.value_book_files(QUOTES, sheet_of(bond | cells).encode(), RATES).totals.pv == last(book(BOND)).pv


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"Notional Value": "4870000", "Market Value": "4870000"}, "is the market value"),
        ({"Notional Value": "4870000", "Par Value": ""}, "Par Value"),
        ({"Quantity": "500", "Face Value": "1000"}, "either could be the face"),
        ({"AMT_OUTSTANDING": "750000000"}, "whole issue"),
    ],
)
def test_an_amount_that_may_not_be_the_face_fails(cells, said):
    bond = {header: cell for header, cell in BOND.items() if header != "Notional"}
    with pytest.raises(pc.InvalidInputError, match=said):
        pc.value_book_files(QUOTES, sheet_of(bond | cells).encode(), RATES)


@pytest.mark.parametrize("role", ["quotes", "rates", "fx"])
def test_a_market_sheet_names_a_column_of_text(role):
    files = {"quotes": QUOTES, "trades": sheet_of(CDS).encode(), "rates": RATES, "fx": b"Pair,Rate\nEURUSD,1.2"}
    header, *rows = files[role].splitlines()
    files[role] = b"\n".join([header + b",Flavour,Source", *(row + b",mint,Broker" for row in rows)])
    (warning,) = pc.value_book_files(**files, reporting_currency="EUR").warnings
    assert warning.message == f"These columns of the {role} were not read: Flavour."

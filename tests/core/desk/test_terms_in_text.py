"""A term counts wherever a row states it of itself, and nowhere else."""

import pytest

import pricing_core as pc
from tests.core.desk.example import BOND, CDS, sheet_of
from tests.core.desk.test_products_and_terms import QUOTES, RATES, book, last, pairs
from tests.support import codes


@pytest.mark.parametrize(
    ("header", "cell"),
    pairs(
        """Reference Index=SOFR; REFERENCE_INDEX=US0003M; Ref Index=SONIA; Index Ticker=SOFRRATE; Index Code=SOFR;
        Reference=SOFR; Index=BP0003M; Index=CPI-U; Index=UKRPI; Index=CPURNSA; Index=HICPxT; Index=H15T5Y;
        Index=Compounded SONIA; Description=ALDER Floaters 2033; Description=ALDER 4.85 Convertibles;
        Description=ALDER Perpetuals; Description=ALDER 4.85 05/15/33 DEFAULT; Description=ALDER DFLT;
        Description=ALDER CVT 2033; Description=ALDER CNV; Description=ALDER FLTR; Description=ALDER INFL 2033;
        Description=ALDER 4.85 CLBL; Description=ALDER 3mL+250; Description=ALDER Wandelanleihe;
        Description=ALDER variabel; Description=Alder Industries PIK 4.85 2033; ID=ALDER FRN 05/15/33;
        Bloomberg Ticker=ALDER Float 05/15/33 Corp; Symbol=ALDER 4.85 PERP; Issuer=ALDER 4.85 PERP; Sector=Convertible;
        Section=Floating Rate Notes; Accrued Interest=FLAT; Notes=PIK since 2025; Notes=perp, first call 2028;
        Notes=CoCo 7% trigger; Notes=AT1 issued 2021; Notes=floating after 2028; Notes=callable, hedged with CDS;
        Notes=FRN vs 3m SOFR; DFLT=Y; Cvt=Y; Infl Linked=Y; isPaidKind=Y; isContngtConvrtbl=Y"""
    ),
)
def test_a_bond_fails_wherever_its_term_is_named(header, cell):
    assert f"({header}): `{cell}`" in last(book(BOND | {header: cell})).error.message


@pytest.mark.parametrize(
    ("header", "cell"),
    pairs(
        """Description=ALDER 6 1/2% 05/15/33; Description=ALDER 7 3/8% Senior Notes due 2033; Name=ALDER 5-1/4% 2033;
        Description=ALDER Series 2 - 4.85%; Name=CEMEX SAB DE CV; Description=Alder S.A.B. de C.V. 4.85 2033;
        Name=Sally Call Centers; Name=Dell Intl Prime; Name=ALDER SER F 05/15/33; Z-Spread (SOFR)=120; ASW vs SOFR=120;
        Spread to SOFR=120; Flat Yield=5; Amort Cost=990000; Default Rate=2%; Short Term Rating=Prime-1;
        Sleeve=Convertible Arb; Custody=Prime; Coupon Type=F; Coupon Type=Fest; Coupon Type=Semi-Annual;
        Interest Type=Simple; Notes=bought in two tranches; Currency Type=Local; Trustee=Perpetual Trustee Co;
        Netting Set=DEFAULT; Index=Bloomberg US Corporate Total Return; ID=PUT-17"""
    ),
)
def test_a_bond_is_valued_where_a_terms_word_means_something_else(header, cell):
    assert last(book(BOND | {header: cell})).pv == last(book(BOND)).pv


def test_a_bonds_unknown_index_is_named():
    assert codes(book(BOND | {"Index": "XYZ3"})) == ["columns_ignored"]


def test_a_principal_factor_scales_the_face():
    assert last(book(BOND | {"PRINCIPAL_FACTOR": "0.5"})).pv == last(book(BOND)).pv / 2


@pytest.mark.parametrize("route", [pc.value_book_files, pc.price_book_files])
class TestOnEveryRoute:
    @pytest.mark.parametrize(
        ("header", "cell"),
        pairs(
            """Recovery Type=Fixed; Fixed/Floating Recovery=Fixed; Notes=quanto hedge; Notes=amortising notional;
            Notes=fixed recovery 40, hedges the loan; Notes=cancellable after 2y; Notes=iTraxx mezz tranche"""
        ),
    )
    def test_a_cds_fails_wherever_its_term_is_named(self, route, header, cell):
        assert f"({header}): `{cell}`" in last(book(CDS | {header: cell}, route=route)).error.message

    @pytest.mark.parametrize(
        ("header", "cell"),
        pairs(
            """Recovery Type=Floating; Fixed/Floating Recovery=Floating; Name=CEMEX SAB DE CV; Default PnL=100;
            Default Loss=100; Default01=100; PAI Index=SOFR; OIS Index=SOFR; Par (bp)=120; Par CDS=120;
            Reference Security=ALDER FRN; Underlying Bond=ALDER FRN 2033; Asset Class=Fixed Income Derivatives;
            Description=Hedge for ALDER term loan; Description=ALDER CDS vs convertible; Notes=second tranche;
            Origin=Swaption exercise; Notes=tranche hedge; Notes=amortising loan hedge; Notes=ref ob is callable"""
        ),
    )
    def test_a_cds_is_valued_where_a_terms_word_means_something_else(self, route, header, cell):
        assert last(book(CDS | {"Type": "", header: cell}, route=route)).pv == last(book(CDS, route=route)).pv

    @pytest.mark.parametrize("maturity", ["2033-05-15", "2033-06-20"])
    @pytest.mark.parametrize(
        ("header", "cell"),
        pairs(
            """Investment Type=Fixed Income; Description=ALDER 4.85% Senior Notes due 2033; Sector=Corporate Bond;
            CUSIP=000000AA1; YTM=5; Clean Price=99; ID=XX0000000011"""
        ),
    )
    def test_a_list_of_bonds_is_refused_at_any_maturity(self, route, maturity, header, cell):
        row = {"Ticker": "ALDER", "Coupon": "4.85%", "Maturity": maturity, "Nominal": "1000000", header: cell}
        assert f"({header})" in last(book(row | {"Notional": "1000000", "Side": "buy"}, route=route)).error.message

    @pytest.mark.parametrize(
        ("cells", "warnings"),
        [({"Coupon": "137bp", "ISIN": "XX0000000011"}, []), ({"Coupon": "1.37%"}, ["product_assumed"])],
    )
    def test_an_old_cds_may_pay_any_coupon(self, route, cells, warnings):
        result = route(QUOTES, sheet_of(CDS | {"Type": ""} | cells).encode(), RATES)
        assert (result.totals.valued, codes(result)) == (1, warnings)

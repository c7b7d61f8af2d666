import pytest

import pricing_core as pc
from tests.support import QUOTES, TODAY, TRADE, WITHOUT_FLAT_HAZARD, ZERO_RATES, close, flat, quote_curve, refused

CURVES = {
    "A": QUOTES | {"currency": "USD"},
    "B": quote_curve(0.25, Y1=0.09, Y3=0.075, Y5=0.068),
    "C": quote_curve(0.4, Y1=0.01, Y3=0.02, Y5=0.03),
    "in/verted": quote_curve(Y1=0.2, Y3=0.01, Y5=0.01),
    "EURO": QUOTES | {"currency": "EUR"},
}


def index(**fields):
    return pc.price_index(ZERO_RATES, 0.4, TRADE, valuation_date=TODAY, risk=True, **fields)


def test_an_index_is_a_single_name_on_its_remaining_notional():
    single = pc.convert_cds(ZERO_RATES, 0.4, TRADE, valuation_date=TODAY, quoted_spread=0.02, risk=True)
    for quote in ({"quoted_spread": 0.02}, {"price": single.clean_price}):
        quoted = index(factor=0.96, **quote).quoted
        close(
            [quoted.pv, quoted.risk.cs01, quoted.upfront],
            [0.96 * single.pv, 0.96 * single.risk.cs01, single.upfront],
            1e-9,
        )


def test_the_intrinsic_value_adds_up_the_names():
    result = index(quoted_spread=0.03, constituents=[{"curve": CURVES["A"], "weight": 3}, {"curve": CURVES["B"]}])
    a, b = (
        pc.price_cds({"rates": ZERO_RATES, "intensity": CURVES[n]}, TRADE, valuation_date=TODAY, risk=True)
        for n in "AB"
    )
    for measure in (
        lambda v: v.pv,
        lambda v: v.risk.cs01,
        lambda v: v.risk.recovery01,
        lambda v: v.risk.jump_to_default,
    ):
        close(measure(result.intrinsic), 0.75 * measure(a) + 0.25 * measure(b))
    close(index(quoted_spread=result.intrinsic_spread).quoted.upfront, result.intrinsic.upfront)
    assert result.basis == pytest.approx(0.03 - result.intrinsic_spread)
    with refused("/constituents/0/curve/quotes/1", "no_solution"):
        index(constituents=[{"curve": CURVES["in/verted"]}])


def test_a_constituent_without_risk_is_named():
    names = [{"curve": CURVES["C"]}, {"curve": WITHOUT_FLAT_HAZARD}]
    with refused("/constituents/1/curve/quotes", "no_solution", "without `risk`"):
        pc.price_index(flat(-0.01), 0.4, TRADE, valuation_date=TODAY, constituents=names, risk=True)

from datetime import date

import numpy as np
import pytest

import pricing_core as pc
from tests.support import CIR, FLAT, QUOTES, TODAY, TRADE, VASICEK, ZERO_RATES, close, codes, flat, refused


def convert(trade=None, **fields):
    return pc.convert_cds(ZERO_RATES, 0.4, TRADE | (trade or {}), valuation_date=TODAY, **fields)


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("field", ["upfront", "clean_price", "cash_amount"])
def test_each_form_of_a_quote_gives_the_same_contract(side, field):
    first = convert({"side": side}, quoted_spread=0.0164, risk=True)
    again = convert({"side": side}, risk=True, **{field: getattr(first, field)})
    close([again.quoted_spread, again.pv, again.risk.cs01], [0.0164, first.pv, first.risk.cs01], 1e-9)


@pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])
@pytest.mark.parametrize("intensity", [QUOTES, CIR])
def test_the_legs_add_up(side, sign, intensity):
    model = {"rates": ZERO_RATES, "intensity": intensity}
    value = pc.price_cds(model, TRADE | {"side": side}, recovery=0.4, valuation_date=TODAY)
    close(value.pv, sign * (value.protection_leg - value.premium_leg))
    close([value.principal, value.cash_amount], [sign * 1e7 * value.upfront, value.principal - sign * value.accrued])
    close(value.par_spread * value.risky_annuity * 1e7, value.protection_leg)
    assert value.schedule is None


def test_the_schedule_lists_the_coupons_that_make_the_premium_leg():
    value = convert({"maturity": "2027-06-20"}, quoted_spread=0, schedule=True)
    # 20 December 2026 and 20 June 2027 are Sundays, and 20 March 2027 is a Saturday.
    assert [(c.accrual_start, c.accrual_end, c.payment_date, c.days) for c in value.schedule] == [
        (date(2026, 9, 21), date(2026, 12, 20), date(2026, 12, 21), 91),
        (date(2026, 12, 21), date(2027, 3, 21), date(2027, 3, 22), 91),
        (date(2027, 3, 22), date(2027, 6, 20), date(2027, 6, 21), 91),
    ]
    close(sum(c.amount * c.discount_factor * c.survival for c in value.schedule), value.premium_leg)
    risky = pc.price_cds(
        {"rates": FLAT, "intensity": flat(0.1)}, TRADE, recovery=0, valuation_date=TODAY, schedule=True
    )
    close(risky.schedule[0].survival, np.exp(-0.1 * 5 / 365))


@pytest.mark.parametrize(
    ("fields", "pointer", "saying"),
    [
        ({"upfront": 0.68}, "/upfront", "1 - recovery = 0.6"),
        ({"clean_price": 32}, "/clean_price", "1 - clean_price / 100"),
        ({"upfront": -0.2}, "/upfront", "more than all the coupons"),
        ({"cash_amount": 1e300}, "/cash_amount", "times the notional"),
    ],
)
def test_a_refusal_gives_its_cause(fields, pointer, saying):
    with refused(pointer, "no_solution", saying):
        convert(**fields)


def test_two_forms_of_a_quote_are_one_too_many():
    with refused("/cash_amount", saying="exactly one"):
        convert(upfront=0.01, cash_amount=1e5)


def test_a_spread_that_no_request_would_take_comes_with_a_warning():
    near_default = convert(upfront=0.5995)
    assert near_default.quoted_spread > 5
    assert codes(near_default) == ["cannot_be_sent_back"]
    assert convert(quoted_spread=5).quoted_spread == 5
    assert codes(convert(quoted_spread=5)) == ["check_units"]
    assert codes(pc.cds_spreads({"rates": FLAT, "intensity": flat(20)}, [1], recovery=0.4)) == ["cannot_be_sent_back"]


def test_a_rate_that_reverts_within_days_is_discounted_as_its_own_daily_factors():
    rates = VASICEK | {"initial": 0.9, "theta": 0.02, "kappa": 100, "sigma": 0}
    hours = (np.arange(1, 3_000) / (24 * 365)).tolist()
    factors = pc.zero_bonds({"rates": rates, "intensity": flat(0)}, 0, "zero", hours).price
    smooth, stepped = (
        pc.convert_cds(curve, 0.4, TRADE | {"maturity": "2027-03-20"}, valuation_date=TODAY, quoted_spread=2)
        for curve in (rates, {"type": "factors", "times": hours, "factors": factors})
    )
    close(smooth.pv, stepped.pv, 0, 0.5)

import re
from datetime import date

import numpy as np
import pytest

import pricing_core as pc
from tests.support import CURVE, FLAT, TODAY, ZERO_RATES, close, codes, flat, refused

MODEL = {"rates": FLAT, "intensity": flat(0.02)}


def test_a_spread_stays_exact_where_the_price_underflows():
    bonds = pc.zero_bonds({"rates": FLAT, "intensity": flat(50)}, 0.4, "market_value", [1e-5, 100])
    close(bonds.spread, 30)
    assert bonds.price[1] == 0


@pytest.mark.parametrize("frequency", ["annual", "monthly", "continuous"])
def test_z_spread_and_yield_of_a_flat_world(frequency):
    bond = pc.coupon_bond(
        MODEL, 0.4, "market_value", {"maturity": 6.1, "coupon": 0.05, "frequency": frequency, "face": 100}
    )
    times = {"annual": 1, "monthly": 12}.get(frequency)
    close([bond.z_spread, bond.yield_to_maturity], [0.012, times * np.expm1(0.052 / times) if times else 0.052])
    close(bond.coupon_value + bond.principal_value + bond.recovery_value, bond.dirty_price)
    if times:
        close(sum(flow.amount * flow.discount_factor for flow in bond.cash_flows), bond.riskless_price)


@pytest.mark.parametrize(
    ("day_count", "accrued", "first_coupon"),
    [
        ("30/360", 105 / 360, 0.5),
        ("ACT/ACT", 106 / 362, 0.5),
        ("ACT/360", 106 / 360, 181 / 360),
        ("ACT/365F", 106 / 365, 181 / 365),
    ],
)
def test_a_dated_bond_keeps_to_month_ends(day_count, accrued, first_coupon):
    bond = pc.coupon_bond(
        MODEL, 0.4, "par", {"maturity": "2029-02-28", "coupon": 0.06, "day_count": day_count}, valuation_date=TODAY
    )
    assert [flow.date for flow in bond.cash_flows[:3]] == [date(2027, 2, 28), date(2027, 8, 31), date(2028, 2, 29)]
    close([bond.accrued, bond.cash_flows[0].amount], [0.06 * accrued, 0.06 * first_coupon])


def test_a_dated_bond_at_par_on_a_coupon_date_yields_its_coupon():
    terms = {"maturity": "2031-12-15", "coupon": 0.06}
    curve = pc.implied_survival(FLAT, [terms | {"clean_price": 1}], 0.4, "par", valuation_date=TODAY).curve
    bond = pc.coupon_bond({"rates": FLAT, "intensity": curve}, 0.4, "par", terms, valuation_date=TODAY)
    close([bond.accrued, bond.yield_to_maturity], [0, 0.06])


def test_treasury_above_par_warns():
    assert codes(pc.coupon_bond(MODEL, 0.9, "treasury", {"maturity": 20, "coupon": 0.1})) == ["treasury_above_par"]


@pytest.mark.parametrize("coupon", [0, 0.05])
@pytest.mark.parametrize("convention", ["zero", "treasury", "par", "market_value"])
def test_implied_survival_returns_the_curve_behind_the_prices(convention, coupon):
    model, terms = {"rates": ZERO_RATES, "intensity": CURVE}, [{"maturity": t, "coupon": coupon} for t in (5, 1, 10, 3)]
    bonds = [bond | {"clean_price": pc.coupon_bond(model, 0.4, convention, bond).clean_price} for bond in terms]
    implied = pc.implied_survival(ZERO_RATES, bonds, 0.4, convention)
    close(implied.hazard_rate, [0.03, 0.02, 0.035, 0.025], 1e-9)
    assert any("deterministic" in text for text in implied.assumptions) == (convention == "market_value")


def test_an_impossible_bond_price_gets_a_range_that_works():
    with refused("/bonds/0", "no_solution") as caught:
        pc.implied_survival(FLAT, [{"maturity": 5, "clean_price": 95}], 0.4, "treasury")
    for price in re.search(r"from (\S+) to (\S+)", str(caught.value)).groups():
        assert (
            pc.implied_survival(FLAT, [{"maturity": 5, "clean_price": float(price)}], 0.4, "treasury").survival[0] < 1
        )


@pytest.mark.parametrize(("hazard", "maturity"), [(0.35, 10), (0.08, 20)])
def test_a_par_price_near_its_lowest_is_still_matched(hazard, maturity):
    price = pc.zero_bonds({"rates": flat(0.05), "intensity": flat(hazard)}, 0.4, "par", [maturity]).price[0]
    curve = pc.implied_survival(flat(0.05), [{"maturity": maturity, "dirty_price": price}], 0.4, "par").curve
    close(pc.zero_bonds({"rates": flat(0.05), "intensity": curve}, 0.4, "par", [maturity]).price, price)

"""Under recovery of par, several hazards may give one price, or none."""

import pricing_core as pc
from tests.support import FLAT, close, codes, flat, refused

RATES = flat(0.03)


def par_prices(rates, hazards, bonds):
    curve = {"type": "piecewise", "times": [bond["maturity"] for bond in bonds], "rates": hazards}
    model = {"rates": rates, "intensity": curve}
    return [bond | {"dirty_price": pc.coupon_bond(model, 0.5, "par", bond).dirty_price} for bond in bonds]


def test_only_the_higher_root_of_a_bond_may_fit_the_next():
    bonds = par_prices(flat(0.1), [0.2, 0.1], [{"maturity": 10, "coupon": 0.01}, {"maturity": 20, "coupon": 0.08}])
    assert pc.implied_survival(flat(0.1), bonds[:1], 0.5, "par").hazard_rate[0] < 0.1
    implied = pc.implied_survival(flat(0.1), bonds, 0.5, "par")
    close(implied.hazard_rate, [0.2, 0.1], 1e-8)
    assert codes(implied) == []


def test_of_two_curves_that_fit_the_lower_comes_with_a_warning():
    bonds = par_prices(RATES, [0.3], [{"maturity": 20, "coupon": 0}])
    implied = pc.implied_survival(RATES, bonds, 0.5, "par")
    assert implied.hazard_rate[0] < 0.1
    assert codes(implied) == ["ambiguous_hazard"]
    assert "Another has 0.3 " in implied.warnings[0].message


def test_a_bond_above_its_riskless_price_is_told_so():
    with refused("/bonds/0", "no_solution", "above the bond's riskless price, 0.96078944"):
        pc.implied_survival(FLAT, [{"maturity": 1, "clean_price": 0.97}], 0.4, "par")

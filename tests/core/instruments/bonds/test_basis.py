"""Real bonds: odd coupons, ex-dividend periods and the measures of their credit."""

import re

import numpy as np
import pytest

import pricing_core as pc
from tests.support import CIR, FLAT, QUOTES, TODAY, TRADE, ZERO_RATES, close, codes, flat, refused

BOND = {"maturity": "2031-08-15", "coupon": 0.06, "face": 100}


def riskless(bond, today=TODAY, **options):
    return pc.coupon_bond(
        {"rates": FLAT, "intensity": flat(0)}, 0, "zero", BOND | bond, valuation_date=today, **options
    )


@pytest.mark.parametrize(
    ("bond", "today", "accrued", "first_coupon"),
    [
        ({"issue_date": "2026-10-15"}, TODAY, 6 * 60 / 360, 6 * 120 / 360),
        ({"issue_date": "2026-08-15"}, TODAY, 6 * 120 / 360, 3),
        (
            {"issue_date": "2026-07-01", "first_coupon_date": "2027-02-15", "day_count": "ACT/ACT"},
            TODAY,
            3 * (45 / 181 + 122 / 184),
            3 * (45 / 181 + 1),
        ),
        ({"maturity": "2031-08-31"}, "2027-03-31", 6 * 30 / 360, 3),
        ({"maturity": "2031-08-28"}, "2027-03-31", 6 * 33 / 360, 3),
        ({"maturity": "2031-08-31", "day_count": "30E/360"}, "2027-03-31", 6 * 32 / 360, 3),
    ],
)
def test_accrued_and_the_first_coupon(bond, today, accrued, first_coupon):
    found = riskless(bond, today)
    close([found.accrued, found.cash_flows[0].amount], [accrued, first_coupon])


def test_a_bond_goes_ex_dividend_after_its_record_day():
    """The coupon of Monday 15 February 2027 has its seventh business day before on the 4th."""
    bond = {"ex_dividend_days": 7}
    cum, ex = (riskless(bond, day) for day in ("2027-02-04", "2027-02-05"))
    close([cum.accrued, ex.accrued], [6 * 169 / 360, -6 * 10 / 360])
    assert str(ex.cash_flows[0].date) == "2027-08-15"
    assert riskless(bond, "2027-02-04", holidays=["2027-02-10"]).accrued < 0
    assert [flow.amount for flow in riskless(bond, "2031-08-14").cash_flows] == [100]


def test_the_last_periods_yield_is_simple():
    found = riskless({}, "2031-05-15")
    close(
        [103 / (1 + found.yield_to_maturity / 4), found.modified_duration],
        [found.dirty_price, 0.25 * found.dirty_price / 103],
    )


@pytest.mark.parametrize("today", [TODAY, "2031-05-15"])
def test_duration_is_the_slope_of_the_price_in_the_yield(today):
    low, middle, high = (pc.bond_basis(FLAT, BOND, price, 0.4, valuation_date=today) for price in (96.999, 97, 97.001))
    close(middle.modified_duration, 0.002 / (low.yield_to_maturity - high.yield_to_maturity) / middle.dirty_price, 1e-7)


@pytest.mark.parametrize("rates", [ZERO_RATES, CIR])
@pytest.mark.parametrize("hazard", [1e-4, 0.03, 2])
def test_the_measures_undo_the_price_of_a_flat_hazard(rates, hazard):
    model = {"rates": rates, "intensity": flat(hazard)}
    priced = pc.coupon_bond(model, 0.3, "par", BOND, valuation_date=TODAY)
    found = pc.bond_basis(rates, BOND, priced.clean_price, 0.3, valuation_date=TODAY, curve=QUOTES)
    close(
        [found.implied_hazard, found.z_spread, found.yield_to_maturity],
        [hazard, priced.z_spread, priced.yield_to_maturity],
        1e-6,
    )
    trade = TRADE | {"maturity": "2031-09-20"}
    own, quoted = (
        pc.price_cds(m, trade, valuation_date=TODAY, recovery=r).par_spread
        for m, r in ((model, 0.3), (model | {"intensity": QUOTES}, 0.4))
    )
    close([found.par_equivalent_spread, found.basis], [own, quoted - own], 1e-6)


def test_the_asset_swap_spread_of_a_par_bond_is_its_coupon_over_the_swap_rate():
    bond = {"maturity": "2028-12-15", "coupon": 0.07, "frequency": "quarterly", "day_count": "ACT/360"}
    found = pc.bond_basis(flat(0), bond, 1, 0.4, valuation_date=TODAY)
    close(found.asset_swap_spread, 0.07)


def test_of_two_hazards_the_lower_is_taken_and_a_rich_bond_has_a_negative_one():
    zero = {"maturity": "2056-12-15", "coupon": 0}
    price = pc.coupon_bond(
        {"rates": FLAT, "intensity": flat(0.002)}, 0.2, "par", zero | {"coupon": 0.001}, valuation_date=TODAY
    )
    close(
        pc.bond_basis(FLAT, zero | {"coupon": 0.001}, price.clean_price, 0.2, valuation_date=TODAY).implied_hazard,
        0.002,
        1e-8,
    )
    rich = pc.bond_basis(FLAT, BOND, 115, 0.4, valuation_date=TODAY)
    assert (np.sign(rich.implied_hazard), codes(rich)) == (-1, ["negative_intensity"])


def test_a_second_hazard_is_named_and_gives_the_price_too():
    zero = {"maturity": "2056-12-15", "coupon": 0, "face": 100}
    measures = pc.bond_basis(FLAT, zero, 29.9, 0.3, valuation_date=TODAY)
    assert codes(measures) == ["ambiguous_hazard"]
    lower, higher = map(float, re.findall(r"\d+\.\d+(?:e-\d+)?", measures.warnings[0].message))
    close(measures.implied_hazard, lower, 1e-5)
    assert lower < higher
    for hazard in (lower, higher):
        model = {"rates": FLAT, "intensity": flat(hazard)}
        close(pc.coupon_bond(model, 0.3, "par", zero, valuation_date=TODAY).clean_price, 29.9, 1e-6)


def test_a_price_that_no_hazard_gives_has_the_measures_that_need_none():
    terms = {"curve": QUOTES, "valuation_date": TODAY}
    distressed = pc.bond_basis(FLAT, BOND, 20, 0.4, require_hazard=False, **terms)
    with_a_hazard = pc.bond_basis(FLAT, BOND, 20, 0.1, **terms)
    assert (codes(distressed), codes(with_a_hazard)) == (["no_implied_hazard"], [])
    left_out = {"implied_hazard", "par_equivalent_spread", "basis", "warnings"}
    assert distressed.model_dump(exclude={"warnings"}, exclude_none=True) == with_a_hazard.model_dump(exclude=left_out)
    with refused("/clean_price", "no_solution", saying="set `require_hazard` to false"):
        pc.bond_basis(FLAT, BOND, 20, 0.4, **terms)


@pytest.mark.parametrize(
    ("bond", "more", "pointer", "code"),
    [
        ({"maturity": 5}, {}, "/bond/maturity", "invalid_input"),
        ({"frequency": "continuous"}, {}, "/bond/frequency", "invalid_input"),
        ({"issue_date": "2027-01-01"}, {}, "/bond/issue_date", "invalid_input"),
        (
            {"issue_date": "2026-10-01", "first_coupon_date": "2027-02-16"},
            {},
            "/bond/first_coupon_date",
            "invalid_input",
        ),
        ({}, {"settlement_date": "2031-08-15"}, "/settlement_date", "invalid_input"),
        ({"face": 1}, {}, "/clean_price", "invalid_input"),
        ({}, {"clean_price": 20}, "/clean_price", "no_solution"),
    ],
)
def test_bad_terms_are_refused_at_their_field(bond, more, pointer, code):
    with refused(pointer, code):
        pc.bond_basis(FLAT, BOND | bond, **{"clean_price": 97, "recovery": 0.4, "valuation_date": TODAY} | more)


def test_a_bond_cannot_be_ex_dividend_for_two_coupons():
    monthly = {"maturity": "2031-08-20", "frequency": "monthly"}
    close(riskless(monthly | {"ex_dividend_days": 26}).accrued, -6 * 5 / 360)
    with refused("/bond/ex_dividend_days", saying="from 0 to 26"):
        riskless(monthly | {"ex_dividend_days": 27})

import re
from datetime import date

import numpy as np
import pytest
from scipy import stats

import pricing_core as pc
from tests.support import CIR, CURVE, FLAT, TODAY, ZERO_RATES, close, codes, flat, refused

MODEL = {"rates": FLAT, "intensity": flat(0.02)}


@pytest.mark.parametrize("hazard", [0, 1e-9, 0.02, 50, 1e7])
@pytest.mark.parametrize("kind", ["curve", "process"])
def test_a_continuous_premium_is_the_credit_triangle(hazard, kind):
    hazard = min(hazard, 1e6) if kind == "process" else hazard
    intensity = flat(hazard) if kind == "curve" else CIR | {"initial": hazard, "kappa": 0, "sigma": 0}
    swaps = pc.cds_spreads(
        {"rates": ZERO_RATES, "intensity": intensity}, [0.1, 30], recovery=0.4, frequency="continuous"
    )
    close(swaps.fair_spread, 0.6 * hazard, abs=0)


@pytest.mark.parametrize("intensity", [flat(0.03), CIR | {"initial": 0.03, "sigma": 0}])
def test_a_rate_that_cancels_the_hazard(intensity):
    swaps = pc.cds_spreads({"rates": flat(-0.03), "intensity": intensity}, [1.1], recovery=0.5, frequency="annual")
    close([swaps.protection_leg[0], swaps.annuity[0]], [0.5 * 0.033, 1.1 + 0.03 * (1 + 0.01) / 2])


def test_a_transient_between_the_nodes_is_found():
    model = {"rates": flat(0), "intensity": CIR | {"initial": 500, "kappa": 5_000}}
    close(pc.cds_spreads(model, [5], recovery=0).protection_leg, pc.survival_curve(model, [5]).default_probability)


def test_act_360_and_accrual_change_only_the_annuity():
    plain, market, bare = (
        pc.cds_spreads(MODEL, [1], recovery=0.4, **terms)
        for terms in ({}, {"day_count": "ACT/360"}, {"accrual_on_default": False})
    )
    close(market.fair_spread[0], plain.fair_spread[0] * 360 / 365)
    close(bare.annuity[0], 0.25 * np.exp(-0.06 * np.arange(1, 5) / 4).sum())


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


@pytest.mark.parametrize("rate", [0.001, 0.8, 60])
def test_counts_are_poisson_under_a_curve(rate):
    counts = pc.default_counts({"intensity": flat(rate)}, 5, 20)
    close(counts.probabilities, stats.poisson.pmf(range(21), 5 * rate), 1e-9, 2e-13)
    close([counts.mean, counts.variance], 5 * rate, 1e-9)


def test_the_variance_of_a_cox_count_adds_that_of_its_hazard():
    counts = pc.default_counts({"intensity": CIR | {"initial": 2, "kappa": 0, "sigma": 1.5}}, 10, 5)
    close([counts.mean, counts.variance], [20, 20 + 2 * 1.5**2 * 1000 / 3], 1e-7)


def test_merton_firm_from_equity_matches_the_textbook():
    # Hull, Options, Futures, and Other Derivatives: the example on estimating default probabilities from equity.
    firm = pc.merton_firm(equity_value=3, equity_volatility=0.8, debt=10, rate=0.05, maturities=[1])
    close([firm.firm_value[0], firm.volatility[0], firm.default_probability[0]], [12.40, 0.2123, 0.127], 1e-3)


@pytest.mark.parametrize(("value", "volatility"), [(120, 0.25), (60, 0.3), (1e4, 0.01), (100, 2)])
def test_merton_firm_goes_to_equity_and_back(value, volatility):
    terms = {"debt": 100, "rate": 0.04, "maturities": [2]}
    firm = pc.merton_firm(firm_value=value, volatility=volatility, **terms)
    close(firm.equity_value[0] + firm.debt_value[0], value)
    leverage = stats.norm.cdf(firm.distance_to_default[0] + volatility * 2**0.5) * value / firm.equity_value[0]
    back = pc.merton_firm(equity_value=firm.equity_value[0], equity_volatility=volatility * leverage, **terms)
    close([back.firm_value[0], back.volatility[0]], [value, volatility], 1e-8)


def test_count_moments_of_a_numerical_model_without_reversion():
    squared = {"type": "quadratic_gaussian", "initial": 0.2, "kappa": 0, "theta": 0.2, "sigma": 0.1}
    counts = pc.default_counts({"intensity": squared}, 10, 5)
    # The integral of a squared Brownian motion has the variance 4 x² s² t³ / 3 + s⁴ t⁴ / 3.
    close([counts.mean, counts.variance], [0.9, 0.9 + (1.6 + 1) / 3], 1e-8)


def test_counts_whose_generating_function_is_infinite_are_refused():
    rates = {"type": "cir", "initial": 0.04, "kappa": 0.1, "theta": 0.04, "sigma": 0.2}
    with refused("/model", saying="infinite"):
        pc.default_counts({"rates": rates, "intensity": flat(0.05), "rate_loading": -0.3}, 30, 5)


@pytest.mark.parametrize("kappa", [5, 5_000])
def test_the_default_leg_where_rate_and_intensity_move_against_each_other(kappa):
    rates = {"type": "vasicek", "initial": 0.01, "kappa": kappa, "theta": 0.04, "sigma": 0}
    lock = pc.recovery_lock({"rates": rates, "intensity": flat(0.04), "rate_loading": -1}, 0.4, 0.5, [10])
    close(lock.default_leg, 0.03 / (kappa + 0.04), 1e-9, 1e-12)


@pytest.mark.parametrize(("hazard", "maturity"), [(0.35, 10), (0.08, 20)])
def test_a_par_price_near_its_lowest_is_still_matched(hazard, maturity):
    price = pc.zero_bonds({"rates": flat(0.05), "intensity": flat(hazard)}, 0.4, "par", [maturity]).price[0]
    curve = pc.implied_survival(flat(0.05), [{"maturity": maturity, "dirty_price": price}], 0.4, "par").curve
    close(pc.zero_bonds({"rates": flat(0.05), "intensity": curve}, 0.4, "par", [maturity]).price, price)

"""The Hull-White lattice, against closed forms and laws."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from tests.core.instruments.bonds.drawn_bonds import HULL_WHITE, START, analytics, at, drawn_bond, figures
from tests.support import close, codes, flat

RATE = 0.04
# A twentieth of the 0.002 on 100 that is promised.
ACCURACY = 1e-4


def zero_bond_call(model, expiry, maturity, strike):
    """Hull and White's option on a zero-coupon bond, on the flat curve."""
    kappa = max(model["kappa"], 1e-9)
    spread = model["sigma"] * np.sqrt(-np.expm1(-2 * kappa * expiry) / (2 * kappa))
    volatility = spread * -np.expm1(-kappa * (maturity - expiry)) / kappa
    bond, cash = np.exp(-RATE * maturity), strike * np.exp(-RATE * expiry)
    upper = np.log(bond / cash) / volatility + volatility / 2
    return bond * norm.cdf(upper) - cash * norm.cdf(upper - volatility)


def coupon_bond_call(model, expiry, times, amounts, strike):
    """Jamshidian's sum of options on the bond's payments."""
    kappa = max(model["kappa"], 1e-9)
    variance = model["sigma"] ** 2 * -np.expm1(-2 * kappa * expiry) / (2 * kappa)
    sensitivities = -np.expm1(-kappa * (times - expiry)) / kappa

    def zero_bonds(state):
        return np.exp(-RATE * (times - expiry) - sensitivities * state - sensitivities**2 * variance / 2)

    strikes = zero_bonds(brentq(lambda state: amounts @ zero_bonds(state) - strike, -1, 1, xtol=1e-15))
    return amounts @ zero_bond_call(model, expiry, times, strikes)


def years(days):
    return np.array([(day - START).days / 365 for day in days])


@pytest.mark.parametrize(
    ("kappa", "sigma", "expiry"),
    [(0.05, 0.01, "2031-12-16"), (0, 0.01, "2036-12-16"), (2, 0.03, "2027-12-16"), (0.05, 0.01, "2026-12-16")],
)
def test_one_call_or_put_is_worth_jamshidians_option(kappa, sigma, expiry):
    model, bond = {"kappa": kappa, "sigma": sigma}, {"maturity": "2056-12-16", "coupon": 0.0405}
    flows = figures(bond, options={"cash_flows": True}, oas=0).cash_flows
    times, amounts = years(flows.payment_dates), np.add(flows.interest, flows.principal)
    (end,) = years([date.fromisoformat(expiry)])
    times, amounts = times[times > end], amounts[times > end]
    call = coupon_bond_call(model, end, times, amounts, 100)
    put = call - amounts @ np.exp(-RATE * times) + 100 * np.exp(-RATE * end)
    for field, expected in (("calls", call), ("puts", -put)):
        terms = bond | {field: at(100, expiry), "call_style": "bermudan"}
        close(figures(terms, flat(RATE), rate_model=model, oas=0).option_value, expected, 0, 5 * ACCURACY)


def test_a_floor_is_worth_its_floorlets():
    model, floating = {"kappa": 0.05, "sigma": 0.012}, {"margin": 0.01, "fixing": 0.04}
    bond = {"maturity": "2033-10-20", "floating": floating}
    plain = figures(bond, flat(RATE), options={"cash_flows": True}, oas=0)
    floored = figures(bond | {"floating": floating | {"floor": 0.035}}, flat(RATE), rate_model=model, oas=0)
    times = years(plain.cash_flows.payment_dates)
    growth = 1 + 0.035 * np.diff(times) * 365 / 360
    floorlets = 100 * growth * zero_bond_call(model, times[:-1], times[1:], 1 / growth)
    close(floored.clean_price - plain.clean_price, floorlets.sum(), 0, 5 * ACCURACY)


def test_a_bermudan_is_worth_what_quantlibs_tree_of_4000_steps_gives():
    calls = at(102, "2028-03-10") + at(101, "2029-03-10") + at(100, "2030-03-10")
    bond = {"maturity": "2031-03-10", "coupon": 0.05, "calls": calls, "call_style": "bermudan"}
    # That tree's own price still moves by 0.0003 from 2,000 steps.
    close(figures(bond, flat(RATE), oas=0).clean_price, 101.87741, 0, 5e-4)


@pytest.mark.parametrize("seed", range(10))
def test_options_that_are_never_used_leave_the_z_spread(seed):
    plain = drawn_bond(seed, with_options=False)
    bond = plain | {"calls": [call | {"price": 299} for call in drawn_bond(seed)["calls"]]}
    on_lattice, exact = (figures(terms, clean_price=95) for terms in (bond, plain))
    close(on_lattice.oas, exact.z_spread, 0, 1e-8)
    close(on_lattice.effective_duration, exact.effective_duration, 0, 1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_a_call_never_raises_a_price_and_a_put_never_lowers_it(seed):
    plain, dates = drawn_bond(seed, with_options=False), drawn_bond(seed)["calls"]
    options = {"calls": dates}, {"calls": dates, "call_style": "bermudan"}, {}, {"puts": dates}
    prices = [figures(plain | terms, oas=0.01).clean_price for terms in options]
    assert np.diff(prices).min() > -ACCURACY / 100


@pytest.mark.parametrize("style", ["american", "bermudan"])
def test_the_oas_has_no_jump_as_settlement_passes_a_coupon_and_call_date(style):
    calls = at(103, "2027-03-10") + at(101, "2028-03-10") + at(100, "2029-03-10")
    bond = {"maturity": "2034-03-10", "coupon": 0.06, "face": 100, "calls": calls, "call_style": style}
    days = [date(2027, 3, 3) + timedelta(day) for day in range(15)]
    rows = [{"bond": bond, "clean_price": 99, "settlement_date": day} for day in days]
    spreads = [row.oas for row in analytics(rows, rate_model={"kappa": 0.05, "sigma": 0.01}).bonds]
    # A jump bends the line on two days. The coupon bends it on one, since accrued interest does not compound.
    *others, largest = np.sort(np.abs(np.diff(spreads, 2)))
    assert max(others) < 1e-7 < largest < 1e-5


def test_the_price_is_smooth_in_the_spread_and_in_the_volatility():
    bond = {"maturity": "2046-03-10", "coupon": 0.06, "calls": at(100, "2028-03-10", "2031-03-10", "2036-03-10")}
    bond["call_style"] = "bermudan"
    in_spread = [figures(bond, oas=spread).clean_price for spread in np.linspace(0.02, 0.021, 12)]
    models = [{"kappa": 0.05, "sigma": sigma} for sigma in np.linspace(0.01, 0.0105, 12)]
    in_volatility = [figures(bond, rate_model=model, oas=0.02).clean_price for model in models]
    assert np.abs(np.diff([in_spread, in_volatility], 3)).max() < ACCURACY


def test_a_bond_that_is_callable_and_putable_at_one_price_ends_that_day():
    calls, puts = at(110, "2026-12-20") + at(100, "2027-06-15"), at(100, "2027-06-15")
    bond = {"maturity": "2056-12-15", "coupon": 0.05, "calls": calls, "puts": puts, "call_style": "bermudan"}
    close(figures(bond, flat(RATE), oas=0.01).dirty_price, 102.5 * np.exp(-0.05 * 182 / 365), 0, ACCURACY)


def test_two_exercise_dates_within_days_are_warned_of():
    bond = {"maturity": "2056-12-15", "coupon": 0.05, "calls": at(1.01, "2026-12-16"), "puts": at(1, "2026-12-18")}
    assert codes(analytics([{"bond": bond, "oas": 0.01}], rate_model=HULL_WHITE)) == ["tolerance_not_reached"]


def test_a_missing_or_extreme_rate_model_is_warned_of():
    rows = [{"bond": {"maturity": "2056-03-10", "coupon": 0.06, "calls": at(1, "2031-03-10")}, "oas": 0.01}]
    assert codes(analytics(rows)) == ["no_rate_volatility"]
    assert codes(analytics(rows, rate_model={"kappa": 0.05, "sigma": 0})) == []
    assert codes(analytics(rows, rate_model={"kappa": 0.05, "sigma": 0.1})) == ["tolerance_not_reached"]


def test_a_price_that_no_spread_gives_keeps_its_other_measures():
    bond = {"maturity": "2031-03-10", "coupon": 0.06, "calls": at(1, "2026-12-16"), "call_style": "bermudan"}
    reply = analytics([{"bond": bond, "clean_price": 1.1}], rate_model={"kappa": 0.05, "sigma": 0.01})
    assert (reply.bonds[0].oas, reply.bonds[0].workout_date) == (None, date(2026, 12, 16))
    assert codes(reply) == ["no_solution"]
